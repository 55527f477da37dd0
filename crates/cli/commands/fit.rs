//! `dustfit fit` and `dustfit refit`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use dustfit_driver::{
    self as driver, Batch, BatchOptions, Error, FitOptions, Fits, Fitter, Models, Observations,
};

use crate::flags::{Changes, Sharding, Threads};
use crate::reading::Reading;
use crate::summary::{describe_catalogue, present};
use crate::terminal::{Bar, Stages, note, print, tell, wrote_folder, wrote_in};

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    pub reading: Reading,

    /// Fit the numbers of a model file that are written {"free": [low, high]}; several are compared
    #[arg(long, value_name = "FILE", conflicts_with = "grid")]
    pub model: Vec<PathBuf>,

    /// Fit a grid's axes and the luminosity
    #[arg(long, value_name = "GRID.h5")]
    pub grid: Option<PathBuf>,

    /// Fit one kind alone: giant, bare_star, post_agb, young or hot_star [default: compare them all]
    #[arg(long, value_name = "NAME")]
    pub kind: Option<String>,

    /// Compare a family of your own with the others: a model file, or a grid
    #[arg(long, value_name = "FILE")]
    pub family: Vec<PathBuf>,

    /// Multiply the prior weight of a kind or a family: young=0.1
    #[arg(long, value_name = "NAME=FACTOR")]
    pub weight: Vec<String>,

    /// For a catalogue, keep only each star's verdict and estimates
    #[arg(long)]
    pub compact: bool,

    #[command(flatten)]
    pub changes: Changes,

    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    #[command(flatten)]
    pub sharding: Sharding,

    #[command(flatten)]
    pub threads: Threads,

    /// Write the result, tables, figures and a report to this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Refit {
    /// The result of an earlier fit
    #[arg(value_name = "result.json")]
    result: PathBuf,

    #[command(flatten)]
    sharding: Sharding,

    #[command(flatten)]
    threads: Threads,

    /// Write the result, tables, figures and a report to this folder
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Fit {
    /// The job and its output, for a cluster. This computes the default models, so no task has to.
    pub fn batch(&self, output: &Path) -> Result<(Batch, PathBuf), Error> {
        let observations = self.reading.read()?;
        Ok((
            Batch::of_catalogue(&self.fitter(&observations)?, &observations, output)?,
            output.into(),
        ))
    }

    fn fitter(&self, observations: &Observations) -> Result<Fitter, Error> {
        let mut options = FitOptions::default();
        (options.assignments, options.seed) = (self.changes.assignments.clone(), self.seed);
        (options.kind, options.is_compact) = (self.kind.clone(), self.compact);
        (options.families, options.weights) = (self.family.clone(), self.weight.clone());
        let files = Some(&self.model[..]).filter(|files| !files.is_empty());
        let models = files.map(Models::Files).or(self.grid.as_deref().map(Models::Grid));
        let models = models.unwrap_or_default().suited_to(observations);
        let fitter = Fitter::new(models, &options, &Bar::new("models"))?;
        note(fitter.notes());
        Ok(fitter)
    }
}

pub fn run(command: &Fit, json: bool) -> Result<String, Error> {
    let observations = command.reading.read()?;
    command.threads.start();
    let options = command.sharding.options()?;
    fit(&command.fitter(&observations)?, &observations, command.output.as_deref(), &options, json)
}

pub fn again(command: &Refit, json: bool) -> Result<String, Error> {
    command.threads.start();
    let options = command.sharding.options()?;
    let (fitter, observations) = Fitter::from_result(&command.result, &Bar::new("models"))?;
    note(fitter.notes());
    fit(&fitter, &observations, command.output.as_deref(), &options, json)
}

fn fit(
    fitter: &Fitter,
    observations: &Observations,
    folder: Option<&Path>,
    options: &BatchOptions,
    json: bool,
) -> Result<String, Error> {
    if observations.sources().len() <= 1 && options.shard.is_none() {
        return conclude(&fitter.fit(observations, &Stages(Instant::now()))?, folder, json);
    }
    let (start, bar) = (Instant::now(), Bar::new("stars").catching_interrupts());
    if folder.is_none() && !json {
        tell("note", "nothing will be kept; -o DIR writes every star's numbers and warnings");
    }
    let fitted = driver::fit_catalogue(fitter, observations, folder, options, &bar)?;
    if let (true, Some(path)) = (bar.finish(), &fitted.info.path) {
        wrote_in(path, start);
    }
    let summary = describe_catalogue(&fitted.info, false);
    if !json {
        return Ok(summary);
    }
    // The document may be larger than memory. Only its last line is left for the caller to print.
    let mut last = None;
    fitted
        .for_each_line(|line| last.replace(line.to_owned()).map_or(Ok(()), |line| print(&line)))?;
    Ok(last.unwrap_or_default())
}

fn conclude(fits: &Fits, output: Option<&Path>, json: bool) -> Result<String, Error> {
    for fit in &fits.sources {
        fit.likeliest()
            .warnings
            .iter()
            .for_each(|warning| tell("warning", &format!("{}: {warning}", fit.name)));
    }
    if let Some(folder) = output {
        wrote_folder(&fits.write(folder)?);
    }
    Ok(present(fits, json, |fits| {
        fits.sources.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n")
    }))
}
