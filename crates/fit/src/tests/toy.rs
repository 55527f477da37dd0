//! A kind of data and a model that are made up, and that use only what any new ones could.

use std::f64::consts::TAU;

use dustfit_infer::pack::Pack;
use dustfit_model::predict::Observable;
use dustfit_model::spec::Bounds;
use dustfit_photometry::Channel;

use crate::dataset::{Data, Dataset, Likelihood, LnLikelihood, Nuisance, Residuals};
use crate::family::{Minimiser, NoisePriors};
use crate::predictor::{Evaluate, Predictor, Surrogate};
use crate::prior::{Parameter, Prior, Scalar};
use crate::problem::Problem;

pub fn ln_normal(x: f64, mean: f64, sigma: f64) -> f64 {
    -0.5 * ((x - mean) / sigma).powi(2) - (sigma * TAU.sqrt()).ln()
}

/// One measurement of: the prediction, plus `power` times `ln_scale`, plus any offset.
#[derive(Clone)]
pub struct Gauge {
    value: f64,
    sigma: f64,
    power: f64,
    offset: Vec<Nuisance>,
    observables: [Observable<'static>; 1],
}

impl Gauge {
    pub fn new(value: f64, sigma: f64, power: f64) -> Self {
        Self {
            value,
            sigma,
            power,
            offset: Vec::new(),
            observables: [Observable::Flux(Channel::Wavelength(1.0))],
        }
    }

    pub fn with_offset(self, bounds: Bounds) -> Self {
        Self {
            offset: vec![Nuisance { name: "offset".into(), bounds, guess: 0.0, is_scatter: false }],
            ..self
        }
    }

    fn expected(&self, predicted: &[f64], ln_scale: f64, nuisance: &[f64]) -> f64 {
        predicted[0] + self.power * ln_scale + nuisance.iter().sum::<f64>()
    }
}

impl Dataset for Gauge {
    fn observables(&self) -> &[Observable<'_>] {
        &self.observables
    }

    fn likelihood(&self, _: &NoisePriors) -> Box<dyn Likelihood> {
        Box::new(self.clone())
    }
}

impl Likelihood for Gauge {
    fn nuisance(&self) -> &[Nuisance] {
        &self.offset
    }

    fn detections(&self) -> Vec<bool> {
        vec![true]
    }

    fn ln_likelihood(&self) -> LnLikelihood<'_> {
        Box::new(|predicted, ln_scale, nuisance| {
            std::array::from_fn(|lane| {
                let offsets: Vec<f64> = nuisance.iter().map(|pack| pack[lane]).collect();
                ln_normal(
                    self.value,
                    self.expected(&[predicted[0][lane]], ln_scale[lane], &offsets),
                    self.sigma,
                )
            })
        })
    }

    fn residuals(&self, predicted: &[f64], ln_scale: f64, nuisance: &[f64]) -> Residuals {
        let z = (self.value - self.expected(predicted, ln_scale, nuisance)) / self.sigma;
        Residuals { deviations: vec![z], terms: vec![z], offsets: Vec::new() }
    }

    fn scale_precision(&self) -> f64 {
        (self.power / self.sigma).powi(2)
    }

    fn rough_scale(&self, predicted: &[Pack]) -> Pack {
        predicted[0].map(|own| (self.value - own) / self.power)
    }
}

/// A model of one parameter. It predicts that for the first datum, and zero for the others.
pub struct Identity {
    pub bounds: Bounds,
    /// Above this there is no model.
    pub most: f64,
}

impl Predictor for Identity {
    fn predictions(&self) -> Evaluate<'_> {
        Box::new(|shares, row| {
            row.fill(0.0);
            row[0] = self.bounds.value(shares[0]);
            row[0] <= self.most
        })
    }
}

impl Surrogate for Identity {
    fn derived(&self) -> Evaluate<'_> {
        Box::new(|_, _| true)
    }

    fn has_gaps(&self) -> bool {
        self.most < self.bounds.high
    }
}

pub const NO_NOISE: NoisePriors =
    NoisePriors { scatter: None, variability: None, rise_um: [1.0, 1.0], blend_share: 0.0 };

pub fn free(bounds: Bounds) -> Scalar {
    Scalar::Free(Prior::new(bounds))
}

/// `scalars` are the luminosity and the distance.
pub fn problem(bounds: Bounds, scalars: [Scalar; 2], datasets: &[&dyn Dataset]) -> Problem {
    let parameters = vec![Parameter { name: "x".into(), prior: Prior::new(bounds) }];
    Problem::of_priors(
        parameters,
        scalars,
        &NO_NOISE,
        Minimiser::LevenbergMarquardt,
        &Data::new(datasets.into()),
    )
}
