//! What a fit gives. These serialise to the JSON of `dustfit fit`.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::Value;

use crate::output::Named;

/// The fits of all the stars.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fits {
    /// Of this document.
    pub format_version: u32,
    /// What was assumed or left out in reading the observations.
    pub notes: Vec<String>,
    /// One a star.
    pub sources: Vec<Fit>,
    #[serde(skip)]
    pub(crate) inputs: Vec<PathBuf>,
}

/// Whether a fit can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The model describes the data.
    Ok,
    /// There is a best fit, but it does not describe the data.
    Poor,
    /// There is no result.
    Failed,
}

/// A best value and its 68% interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// At the best fit.
    pub value: f64,
    /// The interval's lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

/// A measurement beside the best fit.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FittedPoint {
    /// Where it was measured.
    pub wavelength_um: f64,
    /// The band's name.
    pub band: Option<String>,
    /// As measured.
    pub flux_jy: f64,
    /// As given.
    pub error_jy: Option<f64>,
    /// `upper` or `lower` if the flux is a limit.
    pub limit: Option<&'static str>,
    /// Whether it counted in the fit.
    pub used: bool,
    /// The best fit's flux. `None` if the fit failed.
    pub model_jy: Option<f64>,
}

/// The fit of one star.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// From the table, or else the file's.
    pub name: String,
    /// The verdict.
    pub status: Status,
    /// The reasons for it, and others for care, as sentences.
    pub warnings: Vec<String>,
    /// With the measurements' errors and the floor, but no extra scatter.
    pub chi2: Option<f64>,
    /// Detections less fitted parameters.
    pub degrees_of_freedom: i64,
    /// The calibration error added to each measurement's, as a fraction.
    pub error_floor: f64,
    /// The further error, as a fraction, that the data need to agree with the model.
    pub extra_scatter: f64,
    /// The distance used.
    pub distance_kpc: Option<f64>,
    /// The fitted numbers, by dotted name.
    pub parameters: Named<Estimate>,
    /// The best fit's values on those axes of a grid that are not numbers.
    pub choices: Named<Value>,
    /// Inner radius, masses and rates, where they apply.
    pub derived: Named<Estimate>,
    /// The best fit as a model file.
    pub model: Option<Value>,
    /// Every measurement read.
    pub points: Vec<FittedPoint>,
    /// The best fit's wavelengths (µm) and fluxes (Jy), for plots.
    #[serde(skip)]
    pub(crate) curve: Vec<(f64, f64)>,
}
