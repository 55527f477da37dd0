//! Fitting a family on the solver itself, with no grid or from the hints of one that will not serve.

use dustfit_infer::even_points;

use crate::emulation::{Emulated, Known, solve_all};
use crate::exploration::explore;
use crate::family::Family;
use crate::posterior::{Sampler, usual_nuisance};
use crate::predictor::Scanned;
use crate::problem::Problem;
use crate::sampling::{Sampled, Sampling, Work};
use crate::search::{self, Best};

/// The numbers of minimisations.
const STARTS_ON_SOLVER: usize = 5;
const STARTS_ON_EMULATOR: usize = 8;

/// Points at several small distances from one.
fn around(shares: &[f64], seed: u64) -> Vec<Vec<f64>> {
    let (count, widths) = (8 * shares.len(), [0.1, 0.03, 0.01, 0.003]);
    let moved = |(steps, width): (Vec<f64>, &f64)| {
        shares
            .iter()
            .zip(steps)
            .map(|(share, step)| 1.0 - (1.0 - (share + width * (step - 0.5)).abs()).abs())
            .collect()
    };
    even_points(shares.len(), count * widths.len(), seed)
        .into_iter()
        .zip(widths.iter().cycle())
        .map(moved)
        .collect()
}

/// The best fit, the posterior, and the emulator's error in ln likelihood. `None` if no model can be solved.
pub(crate) fn fit(
    family: &Family,
    problem: &Problem,
    hints: Vec<Vec<f64>>,
    work: Work,
) -> Option<(Best, Sampled, f64)> {
    let (solver, dimensions, seed) = (work.solver(family), problem.dimensions, work.seed);
    let sample =
        |emulated: &Emulated| Sampling { family, problem, surrogate: emulated, seed }.deep();
    if family.plan.spec.is_axisymmetric() && dimensions > 0 {
        return explore(problem, &solver, hints, seed, sample);
    }
    let starts = |known: &Known, nuisance: &[f64], count: usize| {
        let with_prediction = |(shares, row): &(Vec<f64>, Option<Vec<f64>>)| {
            Some((shares.clone(), row.as_ref()?[..problem.observables()].to_vec()))
        };
        search::starts(
            problem,
            &known.iter().filter_map(with_prediction).collect::<Scanned>(),
            nuisance,
            count,
        )
    };
    let count = (1 + 16 * dimensions + 5 * dimensions * dimensions).min(400);
    let mut known = solve_all(&solver, [hints, even_points(dimensions, count, seed)].concat());
    if known.iter().filter(|(_, row)| row.is_some()).count() < count / 8 {
        // Most of the space has no model, so look harder for the rest.
        let more = solve_all(&solver, even_points(dimensions, 8 * count, seed.wrapping_add(1)));
        known.extend(more.into_iter().filter(|(_, row)| row.is_some()));
    }
    let guess = problem.first_guess();
    let ends = search::minimise(
        problem,
        &solver,
        &starts(&known, &guess, STARTS_ON_SOLVER.min(1 + dimensions)),
        &guess,
    );
    known.extend(solve_all(
        &solver,
        ends.iter().map(|end| problem.shares(&end.point).into()).collect(),
    ));
    let first = ends.into_iter().next()?;

    // Visibilities make a posterior far narrower in some directions than in others, which a metric must follow.
    if solver.instrument.has_resolved() && dimensions > 0 {
        return explore(problem, &solver, around(problem.shares(&first.point), seed), seed, sample);
    }
    let sampler = Sampler::new(problem);
    let mut emulated = Emulated::learn(&sampler, &solver, &mut known, seed)?;
    let sampled = emulated.sample_checked((&sampler, &solver), (&mut known, seed), sample)?;
    // The posterior's noise moves the minimum, and the sampler may have found a deeper one.
    let nuisance = usual_nuisance(&sampled.1);
    let first = Best::at(problem, (first.point, first.predicted), &nuisance, first.converged);
    let rivals = search::minimise(
        problem,
        &emulated,
        &starts(&known, &nuisance, STARTS_ON_EMULATOR),
        &nuisance,
    );
    let rival = rivals.first().filter(|rival| rival.cost() < first.cost() - 0.01);
    let refined =
        rival.and_then(|rival| search::descend(problem, &solver, &rival.point, &nuisance));
    Some((
        refined.filter(|new| new.cost() < first.cost()).unwrap_or(first),
        sampled,
        emulated.error,
    ))
}
