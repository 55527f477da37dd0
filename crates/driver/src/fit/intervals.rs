//! 68% intervals from the curvature of χ² at the best fit.

use dustfit_infer::standard_errors;

use super::likelihood::Likelihood;
use super::result::Estimate;
use super::space::{Position, Space, Trial};
use crate::output::Named;
use crate::physical::{DERIVED, derived};
use crate::spec::Bounds;
use crate::spec::keys::LUMINOSITY;

/// Luminosity's errors are found within this factor of the best fit, whatever its bounds.
const LUMINOSITY_REACH: f64 = 1e3;

pub(super) struct Intervals {
    pub(super) parameters: Named<Estimate>,
    pub(super) derived: Named<Estimate>,
}

/// `None` if the curvature cannot be found.
pub(super) fn intervals(
    space: &Space,
    likelihood: &Likelihood,
    position: &Position,
    best: &Trial,
) -> Option<Intervals> {
    // Luminosity is now a coordinate like the others, so that its covariance with them counts.
    let luminosity = best.case.luminosity_lsun;
    let around = Bounds::new(luminosity / LUMINOSITY_REACH, luminosity * LUMINOSITY_REACH);
    let mut centre = position.shares.clone();
    centre.extend(space.luminosity.map(|_| 0.5));
    let numbers = derived(&best.case, &best.solution);
    let outputs = |shares: &[f64]| {
        let mut trial = space.trial(&position.row, shares, likelihood)?;
        trial.case.luminosity_lsun =
            shares.get(space.free.len()).map_or(luminosity, |&share| around.value(share));
        let mut values = likelihood.residuals(&trial.solution.sed, trial.ln_scale());
        let moved = derived(&trial.case, &trial.solution);
        values.extend(moved.iter().zip(numbers).map(|(moved, here)| moved.or(here).unwrap_or(0.0)));
        Some(values)
    };
    let residuals = likelihood.residuals(&best.solution.sed, best.ln_scale()).len();
    let errors = standard_errors(outputs, &centre, residuals)
        .filter(|errors| errors.iter().all(|e| e.is_finite()))?;

    let estimate = |bounds: &Bounds, share: f64, error: f64| {
        let [low, value, high] =
            [-error, 0.0, error].map(|step| bounds.value((share + step).max(0.0)));
        Estimate { value, low, high }
    };
    let mut parameters: Named<Estimate> = (space.free.iter().zip(&centre).zip(&errors))
        .map(|(((path, bounds), &share), &error)| ((*path).into(), estimate(bounds, share, error)))
        .collect();
    if let Some(bounds) = space.luminosity {
        let Estimate { low, high, .. } = estimate(&around, 0.5, errors[space.free.len()]);
        let (low, high) =
            (low.max(bounds.low).min(luminosity), high.min(bounds.high).max(luminosity));
        parameters.insert(LUMINOSITY.into(), Estimate { value: luminosity, low, high });
    }
    let propagated = |((name, value), &error): ((&str, Option<f64>), &f64)| {
        let value = value?;
        // A factor keeps the interval positive. It cannot, and need not, where the value is near zero.
        let (low, high) = if error < value {
            (value * (-error / value).exp(), value * (error / value).exp())
        } else {
            (0.0, value + error)
        };
        Some((name.into(), Estimate { value, low, high }))
    };
    let derived = DERIVED
        .into_iter()
        .zip(numbers)
        .zip(&errors[centre.len()..])
        .filter_map(propagated)
        .collect();
    Some(Intervals { parameters, derived })
}
