//! Finding the best fit: a scan, then minimisation from the scan's best models.
//!
//! The best fit has no offsets for variability, so that it is one curve through all the data.

use std::cell::RefCell;

use dustfit_infer::{Noise, Settled, least_squares, simplex};
use rayon::prelude::*;

use super::predictor::Predictor;
use super::problem::Problem;
use super::rules::SCATTER;

/// How far apart minimisations start, in at least one coordinate.
const APART: f64 = 0.2;

/// Ends that are within this of the best in χ² may yet overtake it when the scatter changes.
const CLOSE: f64 = 3.0;

#[derive(Clone)]
pub(super) struct Best {
    pub(super) point: Vec<f64>,
    pub(super) ln_model: Vec<f64>,
    pub(super) noise: Noise,
    pub(super) settled: Settled,
    pub(super) converged: bool,
}

pub(super) fn cost(settled: &Settled) -> f64 {
    settled.residuals.iter().map(|r| r * r).sum()
}

impl Best {
    pub(super) fn cost(&self) -> f64 {
        cost(&self.settled)
    }
}

/// The first `count` points that are not each other's neighbours.
fn spread<T>(sorted: Vec<T>, point: impl Fn(&T) -> &[f64], apart: f64, count: usize) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in sorted {
        let is_near =
            |other: &T| point(other).iter().zip(point(&item)).all(|(x, y)| (x - y).abs() < apart);
        if kept.len() < count && !kept.iter().any(is_near) {
            kept.push(item);
        }
    }
    kept
}

/// A shape as a point, with the distance at its likeliest.
pub(super) fn whole(problem: &Problem, shape: &[f64]) -> Vec<f64> {
    let rest = problem.free[shape.len()..]
        .iter()
        .map(|(_, bounds)| bounds.gaussian.map_or(0.5, |(mean, _)| bounds.share(mean)));
    shape.iter().copied().chain(rest).collect()
}

/// Shapes, each with its ln fluxes.
pub(super) type Scanned = Vec<(Vec<f64>, Vec<f64>)>;

/// Those of the shapes that have a model.
pub(super) fn scan(problem: &Problem, predictor: &dyn Predictor, shapes: Vec<Vec<f64>>) -> Scanned {
    let mut evaluate = predictor.fluxes();
    let with_fluxes = |shape: Vec<f64>| {
        let mut ln_model = vec![0.0; problem.data.items.len()];
        evaluate(&shape, &mut ln_model).then_some((shape, ln_model))
    };
    shapes.into_iter().filter_map(with_fluxes).collect()
}

/// The `count` best of some shapes that are not each other's neighbours, as points.
pub(super) fn starts(
    problem: &Problem,
    scanned: &[(Vec<f64>, Vec<f64>)],
    count: usize,
) -> Vec<Vec<f64>> {
    let noise = problem.family.rules.typical_noise();
    let score = |(shape, ln_model): &(Vec<f64>, Vec<f64>)| {
        let point = whole(problem, shape);
        (cost(&problem.settle(&point, ln_model, &noise)), point)
    };
    let mut scored: Vec<_> =
        scanned.iter().map(score).filter(|(cost, _)| cost.is_finite()).collect();
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    spread(scored, |(_, point)| point, APART, count).into_iter().map(|(_, point)| point).collect()
}

pub(super) fn descend(
    problem: &Problem,
    predictor: &dyn Predictor,
    start: &[f64],
    noise: Noise,
) -> Option<Best> {
    let evaluate = RefCell::new(predictor.fluxes());
    let settle = |point: &[f64]| {
        let mut ln_model = vec![0.0; problem.data.items.len()];
        let settled = evaluate.borrow_mut()(problem.shape(point), &mut ln_model)
            .then(|| problem.settle(point, &ln_model, &noise))?;
        cost(&settled).is_finite().then_some((settled, ln_model))
    };
    let residuals = |point: &[f64]| Some(settle(point)?.0.residuals);
    let minimum = if problem.family.rules.uses_simplex {
        simplex(residuals, start)
    } else {
        least_squares(residuals, start)
    }?;
    let (settled, ln_model) = settle(&minimum.point)?;
    Some(Best { point: minimum.point, ln_model, noise, settled, converged: minimum.converged })
}

/// Minimises from every start, and gives the distinct ends that come close, best first.
pub(super) fn minimise(
    problem: &Problem,
    predictor: &dyn Predictor,
    starts: &[Vec<f64>],
) -> Vec<Best> {
    let from = |starts: &[Vec<f64>], noise: Noise| {
        let mut ends: Vec<Best> = starts
            .par_iter()
            .filter_map(|start| descend(problem, predictor, start, noise))
            .collect();
        ends.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
        let least = ends.first().map_or(0.0, Best::cost);
        ends.retain(|end| end.cost() <= least + CLOSE);
        spread(ends, |end| &end.point, 0.25 * APART, starts.len())
    };
    let rules = &problem.family.rules;
    let mut ends = from(starts, Noise { variability: 0.0, ..rules.typical_noise() });
    // The scatter reweights the data, which moves the best fit, which changes the scatter a little.
    for _ in 0..if rules.fits_scatter { 6 } else { 0 } {
        let Some(best) = ends.first() else { break };
        let scatter = problem.data.likelihood.best_scatter(
            &best.ln_model,
            &best.settled,
            problem.parameters(),
            SCATTER,
        );
        if scatter.iter().zip(best.noise.scatter).all(|(new, old)| (new / old).ln().abs() < 0.1) {
            break;
        }
        let points: Vec<Vec<f64>> = ends.iter().map(|end| end.point.clone()).collect();
        ends = from(&points, Noise { scatter, variability: 0.0 });
    }
    ends
}
