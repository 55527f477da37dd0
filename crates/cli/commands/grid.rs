//! `dustfit grid` and `dustfit info`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use dustfit_driver::{self as driver, Error, GridInfo};

use crate::flags::{Changes, Observer, Threads};
use crate::summary::{line, number, physical_settings, plain, present};
use crate::terminal::{Bar, note, tell, warn};

#[derive(Args)]
pub struct Grid {
    /// A model file (JSON) with axes such as {"log": [0.1, 100, 20]}
    pub file: PathBuf,

    /// The grid file to write
    #[arg(short, long, value_name = "GRID.h5")]
    pub output: PathBuf,

    #[command(flatten)]
    pub changes: Changes,

    #[command(flatten)]
    pub observer: Observer,

    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct Info {
    /// A file that `dustfit grid` wrote
    #[arg(value_name = "GRID.h5")]
    pub file: PathBuf,
}

fn describe(info: &driver::GridInfo, json: bool) -> String {
    warn(&info.warnings);
    present(info, json, summary)
}

pub fn run(command: &Grid, json: bool) -> Result<String, Error> {
    let start = Instant::now();
    let plan = command.observer.plan(&command.file, &command.changes)?;
    note(plan.notes());
    command.threads.start();
    let info =
        driver::compute_grid(&plan, &command.output, &Bar::new("models").catching_interrupts())?;
    tell("wrote", &format!("{} in {:.1} s", info.path, start.elapsed().as_secs_f64()));
    Ok(describe(&info, json))
}

pub fn info(command: &Info, json: bool) -> Result<String, Error> {
    Ok(describe(&driver::inspect_grid(&command.file)?, json))
}

fn summary(info: &GridInfo) -> String {
    let span = |first: String, last: String| {
        if first == last { first } else { format!("{first} to {last}") }
    };
    let wavelengths = &info.wavelength_um;
    let mut lines = vec![
        format!("{}: {} models, {} failed; verified", info.path, info.models, info.failed),
        line("written by", &info.program),
        line(
            "wavelengths",
            format!(
                "{}, {} µm",
                wavelengths.len(),
                span(number(wavelengths[0]), number(wavelengths[wavelengths.len() - 1]))
            ),
        ),
        line("derived", info.derived.join(", ")),
        "Varied".into(),
    ];
    for axis in &info.parameters {
        let values = &axis.values;
        let listed = if values.len() <= 6 {
            values.iter().map(plain).collect::<Vec<_>>().join(", ")
        } else {
            format!(
                "{} values, {}",
                values.len(),
                span(plain(&values[0]), plain(&values[values.len() - 1]))
            )
        };
        lines.push(line(&axis.name, listed));
    }
    lines.push("Fixed".into());
    lines.extend(physical_settings(&info.spec));
    lines.join("\n")
}
