//! The commands. Each runs a job of the driver, passes on its warnings, and gives the text for
//! standard output.

mod fit;
mod grid;
mod model;

use clap::{Parser, Subcommand};
use dustfit_driver::Error;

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
    Model(model::Model),
    /// Compute a grid of models and store it in HDF5
    #[command(after_help = "Example: dustfit grid grids/oxygen.json -o oxygen.h5")]
    Grid(grid::Grid),
    /// Describe and verify a grid file
    #[command(after_help = "Example: dustfit info oxygen.h5")]
    Info(grid::Info),
    /// Fit models to a star's photometry
    #[command(
        after_help = "Example: dustfit fit star.csv --distance 50kpc --grid oxygen.h5 -o out"
    )]
    Fit(fit::Fit),
}

pub fn run(arguments: &Arguments) -> Result<String, Error> {
    let json = arguments.json;
    match &arguments.command {
        Command::Model(command) => model::run(command, json),
        Command::Grid(command) => grid::run(command, json),
        Command::Info(command) => grid::info(command, json),
        Command::Fit(command) => fit::run(command, json),
    }
}
