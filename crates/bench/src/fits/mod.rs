//! Fits: their intervals on simulated stars, their results on real ones, and their cost.

pub mod calibration;
pub mod real;
pub mod simulated;
pub mod speed;

use dustfit_driver::{Fit, FitOptions, Fitter, Models, Observations, ReadOptions};

use crate::report::Outcome;

pub const LUMINOSITY: &str = "star.luminosity_lsun";
pub const RATE: &str = "dust_mass_loss_msun_yr";

/// That of the Large Magellanic Cloud.
const DISTANCE_KPC: f64 = 50.0;

fn giants(assignments: &[String]) -> Outcome<Fitter> {
    let mut options = FitOptions::default();
    (options.assignments, options.kind) = (assignments.into(), Some("giant".into()));
    Ok(Fitter::new(Models::Default, &options, &())?)
}

fn reading() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.distance_kpc = Some(DISTANCE_KPC);
    options
}

/// One star, from its table.
fn fit(fitter: &Fitter, table: &str) -> Outcome<Fit> {
    let star = Observations::from_content(table.as_bytes(), "star.csv", &reading())?;
    Ok(fitter.fit(&star, &())?.sources.remove(0))
}
