//! Commands and flags.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, value_parser};

/// Model the dust shell around a star, and fit it to observations.
#[derive(Parser)]
#[command(name = "dustfit", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// Print one JSON document in place of the summary
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solve one envelope
    #[command(after_help = "Example: dustfit model model.json --set shell.tau=3 -o out")]
    Model(Model),
    /// Compute a grid of models and store it in HDF5
    #[command(after_help = "Example: dustfit grid grids/oxygen.json -o oxygen.h5")]
    Grid(Grid),
    /// Describe and verify a grid file
    #[command(after_help = "Example: dustfit info oxygen.h5")]
    Info(Info),
    /// Fit models to a star's photometry
    #[command(
        after_help = "Example: dustfit fit star.csv --distance 50kpc --grid oxygen.h5 -o out"
    )]
    Fit(Fit),
}

#[derive(Args)]
pub struct Changes {
    /// Change a key of the model file; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub assignments: Vec<String>,
}

#[derive(Args)]
pub struct Threads {
    /// Threads to use [default: one for each core]
    #[arg(long = "threads", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub count: Option<u16>,
}

#[derive(Args)]
pub struct Model {
    /// A model file (JSON) with plain values
    pub file: PathBuf,

    #[command(flatten)]
    pub changes: Changes,

    /// Write tables and a plot to this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
}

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
    pub threads: Threads,
}

#[derive(Args)]
pub struct Info {
    /// A file that `dustfit grid` wrote
    #[arg(value_name = "GRID.h5")]
    pub file: PathBuf,
}

#[derive(Args)]
#[command(group(ArgGroup::new("models").required(true).args(["model", "grid"])))]
pub struct Fit {
    /// Tables with the columns wavelength_um, flux_jy and error_jy
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The distance, with its unit: 50kpc, 400pc, 6.9Mpc
    #[arg(long, allow_hyphen_values = true)]
    pub distance: Option<String>,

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
