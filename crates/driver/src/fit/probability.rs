//! A fit's likelihood and priors, for a sampler of the user's own.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use dustfit_fit::{
    Candidate, Data, Direct, Evaluate, Family, Fluxes, Predictor, Prior, Problem, ResolvedData,
    Scalar, for_star,
};
use dustfit_model::Error;
use dustfit_model::predict::Instrument;
use dustfit_model::spec::keys::LUMINOSITY;

use super::fitter::Fitter;
use crate::observations::Observations;

/// A prior is summed over so many cells. A Gaussian's range then has 1000 to a standard deviation.
const CELLS: usize = 1 << 14;

/// A prior, with its weight below each edge of the cells.
struct Cumulative {
    prior: Prior,
    below: Vec<f64>,
}

/// The posterior that a [`Fitter`] samples for one star, with the solver run at every point.
///
/// A point has a value for each of [`Self::names`], in that parameter's own unit. Each method that
/// takes one panics if it has another length.
pub struct Probability {
    family: Family,
    problem: Problem,
    instrument: Instrument,
    names: Vec<&'static str>,
    priors: Vec<Cumulative>,
}

/// [`Probability::names`] promises names that last as long as the program. Each is kept once.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(name).copied().unwrap_or_else(|| String::from(name).leak());
    names.insert(kept);
    kept
}

impl Cumulative {
    fn new(prior: Prior) -> Self {
        let mut below = vec![0.0];
        for cell in 0..CELLS {
            let ln_density = prior.ln_density_in_share((cell as f64 + 0.5) / CELLS as f64);
            below.push(below[cell] + ln_density.exp() / CELLS as f64);
        }
        Self { prior, below }
    }

    fn quantile(&self, level: f64) -> f64 {
        let Self { prior, below } = self;
        let weight = level.clamp(0.0, 1.0) * below[CELLS];
        let cell = below[1..].partition_point(|&sum| sum < weight);
        let width = (below[cell + 1] - below[cell]).max(f64::MIN_POSITIVE);
        prior.bounds.value((cell as f64 + (weight - below[cell]) / width) / CELLS as f64)
    }
}

impl Probability {
    /// For one star, and one family of models, such as a model file gives.
    pub fn new(fitter: Fitter, observations: &Observations) -> Result<Self, Error> {
        fitter.check_distance(observations)?;
        if fitter.candidates.len() != 1 {
            let remedy = r#"give a model file, with {"free": [low, high]} for each number to fit"#;
            return Err(Error::input("the models", "they are of several kinds", remedy));
        }
        let [source] = observations.sources() else {
            let cause = format!("there are {} stars", observations.sources().len());
            return Err(Error::input("the observations", cause, "give those of one star"));
        };
        let lacks = |what: &str, remedy: &str| {
            Error::input(
                observations.place(source),
                format!("{} has no {what}", source.name),
                remedy,
            )
        };
        let fluxes = Fluxes::new(&source.measurements, &fitter.data_settings);
        let resolved = ResolvedData::new(
            &source.resolved,
            &fitter.data_settings,
            fitter.candidates[0].family.plan.spec.is_round(),
        );
        let Candidate { family, .. } =
            for_star(&fitter.candidates[0], source, &fluxes, resolved.as_ref());
        let distance = family.distance(source).ok_or_else(|| {
            lacks("distance", "give one, a distance_kpc column, or observer.distance_kpc")
        })?;
        let data = Data::of(&fluxes, resolved.as_ref());
        let problem = Problem::new(&family, distance, &data);
        if problem.detections() == 0 {
            let remedy =
                "give positive fluxes that are not limits, and are over 3 times their errors";
            return Err(lacks("detection to fit", remedy));
        }
        let all = (problem.free.iter().map(|one| (lasting(&one.name), one.prior)))
            .chain(problem.luminosity.prior().map(|&prior| (LUMINOSITY, prior)))
            .chain(problem.nuisance.iter().map(|one| (lasting(&one.name), Prior::new(one.bounds))));
        let (names, priors): (_, Vec<Cumulative>) =
            all.map(|(name, prior)| (name, Cumulative::new(prior))).unzip();
        if priors.iter().any(|one| one.below[CELLS] == 0.0) {
            let remedy = "narrow its range, or raise fit.luminosity_ceiling_lsun";
            return Err(family.plan.spec.refuse(LUMINOSITY, "its prior has no weight", remedy));
        }
        let instrument =
            Instrument::new(data.observables.iter().copied(), family.plan.spec.has_pah());
        Ok(Self { family, problem, instrument, names, priors })
    }

    /// The free numbers of the model by their dotted names, and then the kinds of noise.
    pub fn names(&self) -> &[&'static str] {
        &self.names
    }

    /// Each parameter's lowest and highest value.
    pub fn bounds(&self) -> Vec<[f64; 2]> {
        self.priors.iter().map(|one| [one.prior.bounds.low, one.prior.bounds.high]).collect()
    }

    fn paired(&self, point: &[f64]) -> impl Iterator<Item = (&Cumulative, f64)> {
        assert_eq!(point.len(), self.priors.len(), "a point has a value for each name");
        self.priors.iter().zip(point.iter().copied())
    }

    /// `None` outside the bounds.
    fn shares(&self, point: &[f64]) -> Option<Vec<f64>> {
        let share = |(one, value): (&Cumulative, f64)| {
            let bounds = one.prior.bounds;
            (bounds.low..=bounds.high).contains(&value).then(|| bounds.share(value))
        };
        self.paired(point).map(share).collect()
    }

    /// ln of the prior's normalised density in the parameters' own units; −∞ outside the bounds.
    pub fn ln_prior(&self, point: &[f64]) -> f64 {
        let ln_densities = self.paired(point).map(|(one, value)| one.prior.ln_density(value));
        self.shares(point).map_or(f64::NEG_INFINITY, |_| ln_densities.sum())
    }

    /// ln likelihood, less a constant of the data; −∞ outside the bounds, or where there is no model.
    pub fn ln_likelihood(&self, point: &[f64]) -> f64 {
        let solver = Direct::new(&self.family, &self.instrument, &());
        self.ln_likelihood_by(&mut solver.predictions(), point)
    }

    /// The sum of [`Self::ln_prior`] and [`Self::ln_likelihood`], and its derivative by each parameter.
    /// Those are NaN where the sum is −∞.
    pub fn ln_posterior_with_gradient(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let solver = Direct::new(&self.family, &self.instrument, &());
        // Predictions that follow from derivatives have no noise, and allow a short step.
        let beside =
            self.shares(point).and_then(|shares| solver.beside(self.problem.shares(&shares)));
        let step = match beside {
            Some(_) => 1e-6,
            None if self.family.plan.spec.is_axisymmetric() => 3e-3,
            None => 1e-4,
        };
        let mut evaluate = beside.unwrap_or_else(|| solver.predictions());
        let mut at =
            |point: &[f64]| self.ln_prior(point) + self.ln_likelihood_by(&mut evaluate, point);
        let here = at(point);
        let slope = |(k, one): (usize, &Cumulative)| {
            let (bounds, mut moved) = (one.prior.bounds, point.to_vec());
            let [below, above] = [-step, step].map(|step| {
                moved[k] = bounds.value((bounds.share(point[k]) + step).max(0.0));
                Some((moved[k], at(&moved)))
                    .filter(|side| side.1.is_finite())
                    .unwrap_or((point[k], here))
            });
            if here.is_finite() { (above.1 - below.1) / (above.0 - below.0) } else { f64::NAN }
        };
        (here, self.priors.iter().enumerate().map(slope).collect())
    }

    fn ln_likelihood_by(&self, evaluate: &mut Evaluate, point: &[f64]) -> f64 {
        let (problem, mut predicted) = (&self.problem, vec![0.0; self.problem.observables()]);
        let Some(shares) =
            self.shares(point).filter(|shares| evaluate(problem.shares(shares), &mut predicted))
        else {
            return f64::NEG_INFINITY;
        };
        let luminosity_lsun = match problem.luminosity {
            Scalar::Fixed(lsun) => lsun,
            Scalar::Free(_) => point[problem.free.len()],
            Scalar::Coordinate(place, _) => point[place],
        };
        let scale = [luminosity_lsun.ln(), 2.0 * problem.distance_kpc(&shares).ln()];
        let of_measured: f64 = problem.departures(&shares).map(|(_, z)| -0.5 * z * z).sum();
        of_measured + problem.ln_likelihood()(&predicted, scale, &point[problem.parameters()..])
    }

    /// The point at these quantiles of the priors, each from 0 to 1, as nested sampling needs it.
    pub fn prior_quantiles(&self, quantiles: &[f64]) -> Vec<f64> {
        self.paired(quantiles).map(|(one, level)| one.quantile(level)).collect()
    }
}
