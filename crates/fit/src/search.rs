//! Finding the best fit: a scan, then minimisation from the scan's best models.

use std::cell::RefCell;

use dustfit_infer::{least_squares, simplex};
use rayon::prelude::*;

use crate::family::Minimiser;
use crate::predictor::{Predictor, Scanned};
use crate::problem::{Problem, Profiled};

/// How far apart minimisations start, in at least one coordinate.
const APART: f64 = 0.2;

/// Ends that are within this of the best in χ² may yet overtake it when the noise changes.
const CLOSE: f64 = 3.0;

/// Where a minimisation ended.
#[derive(Clone)]
pub struct Best {
    pub point: Vec<f64>,
    pub predicted: Vec<f64>,
    pub nuisance: Vec<f64>,
    pub profiled: Profiled,
    pub converged: bool,
}

impl Best {
    /// Standard deviations from the best fit at which a datum is an outlier. It then has under a
    /// quarter of its weight.
    pub const OUTLYING: f64 = 3.5;

    /// A point whose prediction is known, at its best luminosity.
    pub(crate) fn at(
        problem: &Problem,
        (point, predicted): (Vec<f64>, Vec<f64>),
        nuisance: &[f64],
        converged: bool,
    ) -> Self {
        let profiled = problem.profile(&point, &predicted, nuisance);
        Self { point, predicted, nuisance: nuisance.into(), profiled, converged }
    }

    pub(crate) fn cost(&self) -> f64 {
        self.profiled.cost()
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

/// A family's coordinates as a point, with the distance at its likeliest.
fn with_distance(problem: &Problem, shares: &[f64]) -> Vec<f64> {
    let rest = problem.free[shares.len()..].iter().map(|one| one.prior.bounds);
    let rest = rest.map(|bounds| bounds.gaussian.map_or(0.5, |(mean, _)| bounds.share(mean)));
    shares.iter().copied().chain(rest).collect()
}

/// Predicts at each of these coordinates that has a model.
pub(crate) fn scan(problem: &Problem, predictor: &dyn Predictor, all: Vec<Vec<f64>>) -> Scanned {
    let mut evaluate = predictor.predictions();
    let with_prediction = |shares: Vec<f64>| {
        let mut predicted = vec![0.0; problem.observables()];
        evaluate(&shares, &mut predicted).then_some((shares, predicted))
    };
    all.into_iter().filter_map(with_prediction).collect()
}

/// The `count` best of the scanned models that are not each other's neighbours, as points.
pub(crate) fn starts(
    problem: &Problem,
    scanned: &Scanned,
    nuisance: &[f64],
    count: usize,
) -> Vec<Vec<f64>> {
    let score = |(shares, predicted): &(Vec<f64>, Vec<f64>)| {
        let point = with_distance(problem, shares);
        (problem.profile(&point, predicted, nuisance).cost(), point)
    };
    let mut scored: Vec<_> =
        scanned.iter().map(score).filter(|(cost, _)| cost.is_finite()).collect();
    scored.sort_by(|a, b| a.0.total_cmp(&b.0));
    spread(scored, |(_, point)| point, APART, count).into_iter().map(|(_, point)| point).collect()
}

/// One minimisation, with the nuisance parameters held.
pub(crate) fn descend(
    problem: &Problem,
    predictor: &dyn Predictor,
    start: &[f64],
    nuisance: &[f64],
) -> Option<Best> {
    let evaluate = RefCell::new(match problem.minimiser {
        Minimiser::LevenbergMarquardt => predictor.for_descent(),
        Minimiser::NelderMead => predictor.predictions(),
    });
    let profile = |point: &[f64]| {
        let mut predicted = vec![0.0; problem.observables()];
        let profiled = evaluate.borrow_mut()(problem.shares(point), &mut predicted)
            .then(|| problem.profile(point, &predicted, nuisance))?;
        profiled.cost().is_finite().then_some((profiled, predicted))
    };
    let residuals = |point: &[f64]| Some(profile(point)?.0.terms().collect());
    let minimum = match problem.minimiser {
        Minimiser::LevenbergMarquardt => least_squares(residuals, start),
        Minimiser::NelderMead => simplex(residuals, start),
    }?;
    let (profiled, predicted) = profile(&minimum.point)?;
    Some(Best {
        point: minimum.point,
        predicted,
        nuisance: nuisance.into(),
        profiled,
        converged: minimum.converged,
    })
}

/// Minimises from every start, and gives the distinct ends that come close, best first.
pub(crate) fn minimise(
    problem: &Problem,
    predictor: &dyn Predictor,
    starts: &[Vec<f64>],
    nuisance: &[f64],
) -> Vec<Best> {
    let from = |start: &Vec<f64>| descend(problem, predictor, start, nuisance);
    // A catalogue's stars have few starts each, and keep the threads busy by themselves.
    let mut ends: Vec<Best> = starts.par_iter().with_min_len(2).filter_map(from).collect();
    ends.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
    let least = ends.first().map_or(0.0, Best::cost);
    ends.retain(|end| end.cost() <= least + CLOSE);
    spread(ends, |end| &end.point, 0.25 * APART, starts.len())
}
