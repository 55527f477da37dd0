//! `dustfit grid` and `dustfit info`.

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use dustfit_driver::{self as driver, Batch, Error, GridEstimate, GridInfo, ParameterInfo, Plan};

use super::fit::catalogue;
use crate::flags::{Changes, Observer, Sharding, Threads};
use crate::summary::{line, number, physical_settings, plain, present};
use crate::terminal::{Bar, duration, note, tell, warn};

#[derive(Args)]
pub struct Grid {
    /// A model file (JSON) with axes such as {"log": [0.1, 100, 20]}, or a grid to compute again
    pub file: PathBuf,

    /// The grid file to write; the same command again resumes it
    #[arg(short, long, value_name = "GRID.h5", required_unless_present = "dry_run")]
    pub output: Option<PathBuf>,

    /// Print the number of models, the time and the size, and write nothing
    #[arg(long)]
    pub dry_run: bool,

    #[command(flatten)]
    pub sharding: Sharding,

    #[command(flatten)]
    pub changes: Changes,

    #[command(flatten)]
    pub observer: Observer,

    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct Info {
    /// A file that `dustfit grid` wrote, or the folder of a catalogue's fits
    #[arg(value_name = "GRID.h5|DIR")]
    pub file: PathBuf,
}

impl Grid {
    fn plan(&self) -> Result<Plan, Error> {
        let plan = self.observer.plan_from(Plan::read_or_extract, &self.file, &self.changes)?;
        note(plan.notes());
        Ok(plan)
    }

    /// The job and its output, for a cluster.
    pub fn batch(&self) -> Result<(Batch, PathBuf), Error> {
        let output = self.output.clone().unwrap_or_default();
        Ok((Batch::of_grid(&self.plan()?, &output)?, output))
    }
}

pub fn describe(info: &GridInfo, json: bool) -> String {
    warn(&info.warnings);
    present(info, json, summary)
}

pub fn run(command: &Grid, json: bool) -> Result<String, Error> {
    let (start, options, plan) = (Instant::now(), command.sharding.options()?, command.plan()?);
    command.threads.start();
    let Some(output) = command.output.as_ref().filter(|_| !command.dry_run) else {
        let estimate = driver::estimate_grid(&plan, &options)?;
        warn(&estimate.warnings);
        return Ok(present(&estimate, json, forecast));
    };
    let bar = Bar::new("models").catching_interrupts();
    let info = driver::compute_grid_with(&plan, output, &options, &bar)?;
    if bar.finish() {
        wrote_in(&info.path, start);
    }
    Ok(describe(&info, json))
}

pub fn wrote_in(path: &str, start: Instant) {
    let time = duration(start.elapsed().as_secs_f64());
    tell("wrote", &format!("{path} in {time} on {}", threads(rayon::current_num_threads())));
}

pub fn info(command: &Info, json: bool) -> Result<String, Error> {
    if driver::is_catalogue(&command.file) {
        return Ok(catalogue::describe(&driver::inspect_catalogue(&command.file)?, json));
    }
    Ok(describe(&driver::inspect_grid(&command.file)?, json))
}

fn threads(count: usize) -> String {
    format!("{count} thread{}", if count == 1 { "" } else { "s" })
}

fn size(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let (scale, unit) =
        units.into_iter().find(|(scale, _)| bytes as f64 >= *scale).unwrap_or((1e3, "kB"));
    format!("{:.1} {unit}", bytes as f64 / scale)
}

fn varied(parameters: &[ParameterInfo]) -> impl Iterator<Item = String> {
    let describe = |ParameterInfo { name, kind, count, values, range, .. }: &ParameterInfo| {
        let listed = match range.filter(|_| values.is_empty() || values.len() > 6) {
            Some([low, high]) => format!("{} to {}", number(low), number(high)),
            None if values.len() > 12 || values.is_empty() => "too many to list".into(),
            None => values.iter().map(plain).collect::<Vec<_>>().join(", "),
        };
        let listed = match *kind {
            "sobol" => format!("{count} Sobol points, {listed}"),
            "column" => format!("{count} rows of a table, {listed}"),
            _ if *count > 6 => format!("{count} values, {listed}"),
            _ => listed,
        };
        line(name, listed)
    };
    std::iter::once("Varied".into()).chain(parameters.iter().map(describe))
}

fn forecast(estimate: &GridEstimate) -> String {
    let time = format!("about {} on {}", duration(estimate.seconds), threads(estimate.threads));
    let mut lines = vec![
        format!("{} models; nothing was written", estimate.models),
        line("time", time),
        line(
            "CPU time",
            format!(
                "{}, judged from {} models",
                duration(estimate.cpu_seconds),
                estimate.timed_models
            ),
        ),
        line("file size", size(estimate.file_bytes)),
        line("disk space while it runs", size(estimate.disk_bytes)),
    ];
    lines.extend(varied(&estimate.parameters));
    lines.join("\n")
}

fn summary(info: &GridInfo) -> String {
    let wavelengths = &info.wavelength_um;
    let mut ends = vec![number(wavelengths[0]), number(wavelengths[wavelengths.len() - 1])];
    ends.dedup();
    let mut lines =
        vec![format!("{}: {} models, {} failed; verified", info.path, info.models, info.failed)];
    if info.models < info.total_models {
        let shard = info.shard.as_ref().map_or(String::new(), |shard| format!("{shard}, "));
        let (first, total) = (info.first_index, info.total_models);
        lines.push(line(
            "shard",
            format!("{shard}from row {first} of {total}; `dustfit merge` joins shards"),
        ));
    }
    lines.extend([
        line("written by", if info.program.is_empty() { "another program" } else { &info.program }),
        line("wavelengths", format!("{}, {} µm", wavelengths.len(), ends.join(" to "))),
        line("derived", info.derived.join(", ")),
    ]);
    lines.extend(varied(&info.parameters));
    lines.push("Fixed".into());
    let forms: Vec<String> =
        info.parameters.iter().map(|varied| format!("  {}.", varied.name)).collect();
    lines.extend(
        physical_settings(&info.spec)
            .filter(|line| !forms.iter().any(|form| line.starts_with(form))),
    );
    lines.join("\n")
}
