//! Flags that several commands share.

use std::path::Path;

use clap::{Args, value_parser};
use dustfit_driver::{BatchOptions, Error, Plan, parse_distance_kpc};
use serde_json::Value;

use crate::reading::Curves;
use crate::terminal::tell;

#[derive(Args)]
pub struct Changes {
    /// Change a key of the model file; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to use [default: one for each core, or for each that Slurm has granted]
    #[arg(long = "threads", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub count: Option<u16>,
}

impl Threads {
    /// Sizes the pool that every job shares.
    pub fn start(&self) {
        // Slurm does not always confine a task to its cores.
        let granted = || {
            let mut counts = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"].into_iter();
            counts
                .find_map(|name| std::env::var(name).ok()?.parse().ok().filter(|&count| count > 0))
        };
        let Some(count) = self.count.or_else(granted) else { return };
        if let Err(cause) = rayon::ThreadPoolBuilder::new().num_threads(count.into()).build_global()
        {
            tell("error", &format!("--threads {count}: {cause}\n  remedy: ask for fewer"));
            std::process::exit(1);
        }
    }
}

/// Which rows of a long job to compute.
#[derive(Args)]
pub struct Sharding {
    /// Compute only part I of N, counting from 0; `dustfit merge` joins the parts
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    shard: Option<String>,

    /// Discard what earlier runs have computed for this output
    #[arg(long)]
    restart: bool,
}

impl Sharding {
    pub fn options(&self) -> Result<BatchOptions, Error> {
        let mut options = BatchOptions::default();
        options.shard = self.shard.as_deref().map(str::parse).transpose()?;
        options.restart = self.restart;
        Ok(options)
    }
}

/// Who looks at a model, and through what.
#[derive(Args)]
pub struct Observer {
    /// The distance, with its unit: 50kpc, 400pc, 6.9Mpc
    #[arg(long, allow_hyphen_values = true)]
    distance: Option<String>,

    /// Predict fluxes in these bands, such as 2MASS:Ks,WISE:W3,70um
    #[arg(long, value_name = "NAME,NAME", value_delimiter = ',')]
    bands: Vec<String>,

    #[command(flatten)]
    curves: Curves,
}

impl Observer {
    /// Reads a model file, with these flags and `--set` applied.
    pub fn plan(&self, file: &Path, changes: &Changes) -> Result<Plan, Error> {
        self.plan_from(Plan::read, file, changes)
    }

    pub fn plan_from(
        &self,
        read: fn(&Path, &[String]) -> Result<Plan, Error>,
        file: &Path,
        changes: &Changes,
    ) -> Result<Plan, Error> {
        let mut assignments = changes.assignments.clone();
        if let Some(text) = &self.distance {
            assignments.push(format!("observer.distance_kpc={}", parse_distance_kpc(text)?));
        }
        if !self.bands.is_empty() {
            let names: Value = self.bands.iter().map(|name| name.trim()).collect();
            assignments.push(format!("report.bands={names}"));
        }
        Ok(read(file, &assignments)?.with_filters(self.curves.read()?))
    }
}
