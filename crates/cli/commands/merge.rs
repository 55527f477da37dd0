//! `dustfit merge`.

use std::path::PathBuf;

use clap::Args;
use dustfit_driver::{self as driver, Error};

use crate::terminal::{Bar, wrote};

/// Join the shards of a grid
#[derive(Args)]
#[command(after_help = "Example: dustfit merge part-*.h5 -o oxygen.h5")]
pub struct Merge {
    /// The output of every --shard, in any order
    #[arg(required = true, value_name = "PART.h5")]
    parts: Vec<PathBuf>,

    /// The grid file to write
    #[arg(short, long, value_name = "GRID.h5")]
    output: PathBuf,
}

pub fn run(command: &Merge, json: bool) -> Result<String, Error> {
    let Merge { parts, output } = command;
    let info = driver::merge_grids(parts, output, &Bar::new("parts").catching_interrupts())?;
    wrote(std::slice::from_ref(output));
    Ok(super::grid::describe(&info, json))
}
