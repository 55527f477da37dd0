//! What every kind of data must provide.
//!
//! A prediction has a number for each of a dataset's observables, and no scale. `ln_scale` is
//! ln(L/d²) in L☉ and kpc: fluxes go as its exponential, and angles as the square root of that.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use dustfit_infer::ScalePriors;
use dustfit_infer::pack::{LANES, Pack};
use dustfit_model::predict::{Instrument, Observable};
use dustfit_model::spec::{Bounds, Name, Spec};

use crate::family::NoisePriors;

/// One kind of a star's data. It is the same for every family.
pub trait Dataset: Sync {
    fn observables(&self) -> &[Observable<'_>];

    /// With the noise that one family allows for.
    fn likelihood(&self, noise: &NoisePriors) -> Box<dyn Likelihood>;
}

/// A fitted number that belongs to the data, and not to the model.
#[derive(Clone, Debug)]
pub struct Nuisance {
    pub name: Name,
    /// Its prior is uniform, or log-uniform, between these.
    pub bounds: Bounds,
    /// Where the search for the best fit starts.
    pub guess: f64,
    /// Whether it measures how badly the model fits.
    pub is_scatter: bool,
}

/// A dataset against one model.
#[derive(Clone, Debug, Default)]
pub struct Residuals {
    /// Each datum's, in standard deviations.
    pub deviations: Vec<f64>,
    /// What the minimiser sees. Their squares add up to −2 ln likelihood, less a constant.
    pub terms: Vec<f64>,
    /// What the dataset has added to each datum's prediction, if it solves for any calibrations.
    pub offsets: Vec<f64>,
}

/// From eight states' predictions, `ln_scale` and nuisance parameters. It may keep buffers.
pub type LnLikelihood<'a> = Box<dyn FnMut(&[Pack], Pack, &[Pack]) -> Pack + 'a>;

/// Where the best `ln_scale` may lie.
pub struct ScaleSearch<'a> {
    pub bounds: [f64; 2],
    pub priors: ScalePriors<'a>,
}

/// The methods with a default are refinements, which a new kind of data can do without.
pub trait Likelihood: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn nuisance(&self) -> &[Nuisance];

    /// For each datum, whether it measures its value, as a limit does not.
    fn detections(&self) -> Vec<bool>;

    /// It may leave out only a constant that is the same for every family.
    fn ln_likelihood(&self) -> LnLikelihood<'_>;

    fn residuals(&self, predicted: &[f64], ln_scale: f64, nuisance: &[f64]) -> Residuals;

    /// The inverse variance of [`Self::rough_scale`], or zero if the data do not tell the scale.
    fn scale_precision(&self) -> f64 {
        0.0
    }

    /// About the `ln_scale` that suits a prediction best.
    fn rough_scale(&self, _predicted: &[Pack]) -> Pack {
        [0.0; LANES]
    }

    /// How many of its detections add nothing to their neighbours in telling one kind of source from another.
    fn redundant(&self) -> f64 {
        0.0
    }

    /// ln of the evidence for a source that no family describes, if the dataset has a model of that.
    fn ln_evidence_of_anything(&self) -> Option<f64> {
        None
    }

    /// Each datum's standard deviation with this noise, in the unit of a prediction, if it has one.
    fn errors(&self, _nuisance: &[f64]) -> Vec<f64> {
        Vec::new()
    }

    /// The best `ln_scale` and its residuals, if there is a quick way to them. It serves only when the
    /// star has no other dataset.
    fn profile(
        &self,
        _predicted: &[f64],
        _nuisance: &[f64],
        _: &ScaleSearch,
    ) -> Option<(f64, Residuals)> {
        None
    }

    /// With the errors that were given, and no fitted scatter.
    fn chi2(&self, _predicted: &[f64], _ln_scale: f64, residuals: &Residuals) -> f64 {
        residuals.deviations.iter().map(|z| z * z).sum()
    }

    /// How much a datum counts in a best fit.
    fn weight(&self, _deviation: f64) -> f64 {
        1.0
    }
}

/// All of one star's datasets.
pub struct Data<'a> {
    pub(crate) datasets: Vec<&'a dyn Dataset>,
    /// Dataset after dataset.
    pub observables: Vec<&'a Observable<'a>>,
    /// Without and with the narrow bands of PAHs.
    instruments: [OnceLock<Instrument>; 2],
}

impl<'a> Data<'a> {
    pub fn new(datasets: Vec<&'a dyn Dataset>) -> Self {
        let observables = datasets.iter().flat_map(|dataset| dataset.observables()).collect();
        Self { instruments: Default::default(), observables, datasets }
    }

    /// The fluxes come first, even if there are none.
    pub fn of(fluxes: &'a dyn Dataset, more: Option<&'a impl Dataset>) -> Self {
        Self::new([fluxes].into_iter().chain(more.map(|more| more as &dyn Dataset)).collect())
    }

    /// What predicts the observables, for models of this file.
    pub fn instrument(&self, spec: &Spec) -> &Instrument {
        let has_pah = spec.has_pah();
        self.instruments[usize::from(has_pah)]
            .get_or_init(|| Instrument::new(self.observables.iter().copied(), has_pah))
    }
}
