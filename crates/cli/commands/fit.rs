//! `dustfit fit`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use dustfit_driver::{self as driver, Error, Estimate, FitOptions, Fits, Models, Status};

use crate::flags::{Changes, Threads};
use crate::reading::Reading;
use crate::summary::{line, number, plain, present};
use crate::terminal::{Bar, tell, wrote};

#[derive(Args)]
#[command(group(ArgGroup::new("models").required(true).args(["model", "grid"])))]
pub struct Fit {
    #[command(flatten)]
    pub reading: Reading,

    /// Fit the numbers of a model file that are written {"free": [low, high]}
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,

    /// Start from a grid's best models, and fit its axes and the luminosity
    #[arg(long, value_name = "GRID.h5")]
    pub grid: Option<PathBuf>,

    #[command(flatten)]
    pub changes: Changes,

    /// Chooses the models that --model scans for starting points
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,

    #[command(flatten)]
    pub threads: Threads,

    /// Write the result, the residuals and a plot to this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
}

pub fn run(command: &Fit, json: bool) -> Result<String, Error> {
    let mut options = FitOptions::default();

    options.assignments.clone_from(&command.changes.assignments);
    options.seed = command.seed;
    let models = match (&command.model, &command.grid) {
        (Some(file), _) => Models::File(file),
        (_, Some(file)) => Models::Grid(file),
        (None, None) => unreachable!("clap requires one of them"),
    };
    let observations = command.reading.read()?;
    command.threads.start();
    let fits = driver::fit(&observations, models, &options, &Bar::new("stars"))?;
    for fit in &fits.sources {
        fit.warnings
            .iter()
            .for_each(|warning| tell("warning", &format!("{}: {warning}", fit.name)));
    }
    if let Some(folder) = &command.output {
        wrote(&driver::write_fits(&fits, folder)?);
    }
    Ok(present(&fits, json, summary))
}

fn summary(fits: &Fits) -> String {
    fits.sources.iter().map(star).collect::<Vec<_>>().join("\n\n")
}

fn star(fit: &driver::Fit) -> String {
    let (Some(chi2), Some(distance_kpc)) = (fit.chi2, fit.distance_kpc) else {
        return format!("{}: failed", fit.name);
    };
    let status = if fit.status == Status::Ok { "ok" } else { "poor" };
    let used = fit.points.iter().filter(|point| point.used).count();
    let estimate = |(name, Estimate { value, low, high, .. }): (&String, &Estimate)| {
        let interval = if low == high {
            String::new()
        } else {
            format!("{} to {}", number(*low), number(*high))
        };
        line(name, format!("{:<12}{interval}", number(*value)).trim_end())
    };
    let mut lines = vec![
        format!("{} at {} kpc: {status}", fit.name, number(distance_kpc)),
        format!(
            "  {used} of {} points used; chi2 {} for {} degrees of freedom",
            fit.points.len(),
            number(chi2),
            fit.degrees_of_freedom
        ),
        format!(
            "  error floor {:.1}%, extra scatter {:.1}%",
            100.0 * fit.error_floor,
            100.0 * fit.extra_scatter
        ),
        format!("{:<35}{:<12}68% interval", "Fitted", "best"),
    ];
    lines.extend(fit.parameters.iter().map(estimate));
    lines.extend(fit.choices.iter().map(|(name, value)| line(name, plain(value))));
    lines.push("Derived".into());
    lines.extend(fit.derived.iter().map(estimate));
    lines.join("\n")
}
