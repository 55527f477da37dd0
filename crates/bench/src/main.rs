//! Measures dustfit, and prints Markdown tables. `scripts/bench` builds and runs it.

mod accuracy;
mod batch;
mod disc_tables;
mod dusty;
mod fits;
mod grains;
mod paper;
mod process;
mod report;
mod shell_tables;
mod speed;
mod stress;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
enum Benchmark {
    /// Recompute the paper's two tables and three figures; fails if its claim is missed
    Paper {
        /// Where the tables and figures go
        #[arg(short, long, default_value = "out/paper")]
        output: PathBuf,
    },
    /// Compare the exact solver with stored solutions, DUSTY and Hyperion, and diffusion with it
    Accuracy,
    /// Time eight shells, beside the published scheme and DUSTY
    Speed {
        /// A DUSTY 2 program, with its lambda_grid.dat beside it
        #[arg(long)]
        dusty: Option<PathBuf>,
    },
    /// Time new sizes and shapes of grains, and compare their opacities with plain sums
    Grains,
    /// Compare species, forward scattering and outside light with RADMC-3D, and solve random such shells
    Shells {
        /// How many random ones
        #[arg(long, default_value_t = 2000)]
        models: u64,
    },
    /// Compare discs with RADMC-3D, and time them beside DUSTY
    Discs {
        /// A DUSTY 2 program, with its lambda_grid.dat beside it
        #[arg(long)]
        dusty: Option<PathBuf>,
    },
    /// Solve random discs and flattened shells; fails if any does not converge
    DiscStress {
        /// How many
        #[arg(long, default_value_t = 2000)]
        models: u64,
        /// How many of them to solve finely too
        #[arg(long, default_value_t = 100)]
        checked: u64,
    },
    /// Measure a grid's time, memory and disk against its size and the number of threads
    Scaling {
        /// The sizes. A million models take some ten minutes, and 4 GB of disk
        #[arg(long, value_delimiter = ',', default_value = "10000,100000,1000000")]
        models: Vec<usize>,
        /// A folder on the disk to measure
        #[arg(long, default_value = "out")]
        scratch: PathBuf,
    },
    /// Kill a grid at random moments; fails unless it ends as the same file, byte for byte
    Kills {
        /// How many times
        #[arg(long, default_value_t = 200)]
        kills: usize,
        /// Chooses the moments and the signals
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Time a catalogue, measure its memory, and compare it with single fits
    Catalogue(batch::catalogue::Options),
    /// Solve random models over the whole range; fails if any does not converge or keep its light
    Stress {
        /// How many
        #[arg(long, default_value_t = 20_000)]
        models: u64,
        /// How many of them to solve finely too
        #[arg(long, default_value_t = 1000)]
        checked: u64,
        /// Draw mixtures, atmospheres, winds and tables instead
        #[arg(long)]
        rich: bool,
    },
    /// Fit simulated stars, and count how often the intervals hold the truth
    Calibration {
        /// In each simulation
        #[arg(long, default_value_t = 500)]
        stars: u64,
        /// Run only this row of the table, counting from 1
        #[arg(long)]
        row: Option<usize>,
        /// Change the fit
        #[arg(long)]
        set: Vec<String>,
        /// A DUSTY 2 program, which solves the stars of the last two rows
        #[arg(long)]
        dusty: Option<PathBuf>,
    },
    /// Fit DESK's example stars and OGLE LMC LPV 28579, beside DESK's residuals
    Stars {
        /// The folder that holds their files
        folder: PathBuf,
        /// Change the default fit
        #[arg(long)]
        set: Vec<String>,
    },
    /// Time whole fits, and the SED's derivatives
    Fit {
        /// A DUSTY 2 program, to time beside them
        #[arg(long)]
        dusty: Option<PathBuf>,
    },
}

fn main() -> std::process::ExitCode {
    let outcome = match Benchmark::parse() {
        Benchmark::Paper { output } => paper::run(&output),
        Benchmark::Accuracy => accuracy::run(),
        Benchmark::Speed { dusty } => speed::run(dusty.as_deref()),
        Benchmark::Grains => grains::run(),
        Benchmark::Shells { models } => shell_tables::run(models),
        Benchmark::Discs { dusty } => disc_tables::references(dusty.as_deref()),
        Benchmark::DiscStress { models, checked } => disc_tables::stress(models, checked),
        Benchmark::Scaling { models, scratch } => batch::scaling::run(&models, &scratch),
        Benchmark::Kills { kills, seed } => batch::kills::run(kills, seed),
        Benchmark::Catalogue(options) => batch::catalogue::run(&options),
        Benchmark::Stress { models, checked, rich } => stress::run(models, checked, rich),
        Benchmark::Calibration { stars, row, set, dusty } => {
            fits::calibration::run(stars, row, &set, dusty.as_deref())
        }
        Benchmark::Stars { folder, set } => fits::real::beside_desk(&folder, &set),
        Benchmark::Fit { dusty } => fits::speed::run(dusty.as_deref()),
    };
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(1, |()| 0).into()
}
