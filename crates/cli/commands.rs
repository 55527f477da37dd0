//! Each command: run the driver's job, pass on its warnings, and give the text for standard output.

use std::path::PathBuf;
use std::time::Instant;

use dustfit_driver::{self as driver, Error, FitOptions, Models, Observations, Plan};
use serde::Serialize;

use crate::arguments::{self, Arguments, Command, Threads};
use crate::summary;
use crate::terminal::{Bar, tell};

pub fn run(arguments: &Arguments) -> Result<String, Error> {
    let json = arguments.json;
    match &arguments.command {
        Command::Model(command) => model(command, json),
        Command::Grid(command) => grid(command, json),
        Command::Info(command) => Ok(describe(&driver::inspect_grid(&command.file)?, json)),
        Command::Fit(command) => fit(command, json),
    }
}

fn present<T: Serialize>(result: &T, json: bool, summary: fn(&T) -> String) -> String {
    if json {
        serde_json::to_string(result).expect("results have only string keys")
    } else {
        summary(result)
    }
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell("warning", warning));
}

fn wrote(paths: &[PathBuf]) {
    paths.iter().for_each(|path| tell("wrote", &path.display().to_string()));
}

fn start_threads(threads: &Threads) {
    let Some(count) = threads.count else { return };
    if let Err(cause) = rayon::ThreadPoolBuilder::new().num_threads(count.into()).build_global() {
        tell("error", &format!("--threads {count}: {cause}\n  remedy: ask for fewer"));
        std::process::exit(1);
    }
}

fn model(command: &arguments::Model, json: bool) -> Result<String, Error> {
    let envelope = driver::solve(&Plan::read(&command.file, &command.changes.assignments)?)?;
    warn(&envelope.warnings);
    if let Some(folder) = &command.output {
        wrote(&driver::write_envelope(&envelope, folder)?);
    }
    Ok(present(&envelope, json, summary::envelope))
}

fn describe(info: &driver::GridInfo, json: bool) -> String {
    warn(&info.warnings);
    present(info, json, summary::grid)
}

fn grid(command: &arguments::Grid, json: bool) -> Result<String, Error> {
    let start = Instant::now();
    let plan = Plan::read(&command.file, &command.changes.assignments)?;
    start_threads(&command.threads);
    let info =
        driver::compute_grid(&plan, &command.output, &Bar::new("models").catching_interrupts())?;
    tell("wrote", &format!("{} in {:.1} s", info.path, start.elapsed().as_secs_f64()));
    Ok(describe(&info, json))
}

fn fit(command: &arguments::Fit, json: bool) -> Result<String, Error> {
    let mut options = FitOptions::default();
    options.distance_kpc =
        command.distance.as_deref().map(driver::parse_distance_kpc).transpose()?;
    options.assignments.clone_from(&command.changes.assignments);
    options.seed = command.seed;
    let models = match (&command.model, &command.grid) {
        (Some(file), _) => Models::File(file),
        (_, Some(file)) => Models::Grid(file),
        (None, None) => unreachable!("clap requires one of them"),
    };
    let observations = Observations::read(&command.files)?;
    observations.notes().iter().for_each(|note| tell("note", note));
    start_threads(&command.threads);
    let fits = driver::fit(&observations, models, &options, &Bar::new("stars"))?;
    for fit in &fits.sources {
        fit.warnings
            .iter()
            .for_each(|warning| tell("warning", &format!("{}: {warning}", fit.name)));
    }
    if let Some(folder) = &command.output {
        wrote(&driver::write_fits(&fits, folder)?);
    }
    Ok(present(&fits, json, summary::fits))
}
