//! From draws to medians and intervals.

use std::borrow::Cow;

use dustfit_fit::{Column, Columns, Comparison, FamilyFit, Mixture};
use dustfit_infer::quantiles;
use dustfit_model::Named;
use dustfit_model::spec::keys::LUMINOSITY;

use super::result::{Candidate, Estimate, Samples};

fn estimate(values: &[f64], best: Option<f64>) -> Option<Estimate> {
    let mut levels = quantiles(values.iter().copied(), [0.5, 0.1587, 0.8413, 0.025, 0.975])?;
    // A constant comes back from interpolation with noise in its last digits.
    if levels[4] - levels[3] < 1e-5 * levels[0].abs() {
        let rounded = || format!("{:.4e}", levels[0]).parse().unwrap_or(levels[0]);
        levels =
            [best.filter(|best| (best / levels[0] - 1.0).abs() < 1e-4).unwrap_or_else(rounded); 5];
    }
    let [value, low, high, low_95, high_95] = levels;
    Some(Estimate { value, low, high, low_95, high_95, best: best.filter(|best| best.is_finite()) })
}

pub(super) fn estimates(columns: &[Column]) -> Named<Estimate> {
    let named =
        |column: &Column| Some((column.name.clone(), estimate(&column.values, column.best)?));
    columns.iter().filter_map(named).collect()
}

/// The columns of each family that is of this kind. `best_derived` are its winner's, if they are known.
pub(super) fn own_columns(
    comparison: &Comparison,
    kind: &str,
    mut best_derived: &[f64],
) -> Vec<Option<Columns>> {
    let own = |fit: &FamilyFit| {
        (fit.family().kind == kind).then(|| Columns::new(fit, std::mem::take(&mut best_derived)))
    };
    comparison.fits.iter().map(own).collect()
}

/// Of a kind's families, from their [`own_columns`].
pub(super) fn mixture<'a>(
    comparison: &'a Comparison<'a>,
    kind: &str,
    own: &'a [Option<Columns>],
) -> Mixture<'a> {
    let all = comparison.fits.iter().zip(own).zip(comparison.within(kind));
    Mixture::new(all.filter_map(|((fit, columns), chance)| Some((fit, columns.as_ref()?, chance))))
}

pub(super) fn samples(columns: &Columns, mixed: &Mixture) -> Samples {
    Samples {
        candidate: mixed.draws().map(|(fit, _)| fit.family().name.clone()).collect(),
        columns: columns.all().map(|column| (column.name.clone(), column.values.clone())).collect(),
    }
}

/// One family taken alone, with its columns if they have been made.
pub(super) fn candidate(
    fit: &FamilyFit,
    columns: Option<&Columns>,
    probability: f64,
    ln_odds: f64,
) -> Candidate {
    let (problem, columns) =
        (fit.problem, columns.map_or_else(|| Cow::Owned(Columns::new(fit, &[])), Cow::Borrowed));
    let priors = (problem.free.iter().map(|one| (one.name.to_string(), one.prior.to_string())))
        .chain(problem.nuisance.iter().map(|one| (one.name.to_string(), one.bounds.to_string())))
        .chain(problem.luminosity.prior().map(|prior| (LUMINOSITY.into(), prior.to_string())));
    Candidate {
        name: fit.family().name.clone(),
        probability,
        ln_odds,
        chi2: fit.chi2(),
        parameters: estimates(&columns.parameters),
        derived: estimates(&columns.derived),
        priors: priors.collect(),
    }
}
