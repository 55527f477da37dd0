//! The solver, made quick enough to sample: it is interpolated between models that are placed where
//! the posterior lies, until it predicts new ones there well.

use dustfit_infer::{Effort, Emulator};
use rayon::prelude::*;

use super::posterior::{Draw, Space};
use super::predictor::{Direct, Evaluate, Predictor, Surrogate};

/// For finding where the next models should go.
const PILOT: Effort = Effort { chains: 48, length: 32 };
const MOST_ROUNDS: u64 = 7;

/// An error of this much in ln likelihood changes an interval by a few percent.
const GOOD_ENOUGH: f64 = 0.25;

/// Shapes, each with its [`Direct::row`] if it has a model.
pub(super) type Known = Vec<(Vec<f64>, Option<Vec<f64>>)>;

pub(super) fn solve_all(solver: &Direct, shapes: Vec<Vec<f64>>) -> Known {
    let solved = shapes.into_par_iter().map(|shape| (solver.row(&shape), shape));
    // With no dust at all, the quantities have no logarithm.
    solved
        .filter(|(row, _)| row.iter().flatten().all(|value| value.is_finite()))
        .map(|(row, shape)| (shape, row))
        .collect()
}

pub(super) struct Emulated {
    emulator: Emulator,
    /// How many columns are fluxes.
    items: usize,
    /// Its root-mean-square error in ln likelihood at models of the posterior, before it learnt them.
    pub(super) error: f64,
}

impl Emulated {
    /// Adds to `known`. `None` if no model can be solved.
    pub(super) fn learn(
        space: &Space,
        solver: &Direct,
        known: &mut Known,
        seed: u64,
    ) -> Option<Self> {
        let (items, dimensions) = (space.problem.data.items.len(), solver.family.shape.len());
        let mut emulated = Self { emulator: Emulator::new(known)?, items, error: 0.0 };
        for round in 0..if dimensions == 0 { 0 } else { MOST_ROUNDS } {
            // Streams that the final runs do not use.
            let posterior = space.sample(&emulated, PILOT, 1, (seed, (1 << 32) + round))?;
            let draws = space.draws(&posterior, &emulated, 12 * dimensions + 12);
            let new = solve_all(
                solver,
                draws.iter().map(|draw| space.problem.shape(&draw.point).into()).collect(),
            );
            let error = emulated.error_at(space, &draws, &new);
            known.extend(new);
            emulated = Self { emulator: Emulator::new(known)?, items, error };
            if error < GOOD_ENOUGH || solver.progress.is_cancelled() {
                break;
            }
        }
        Some(emulated)
    }

    fn error_at(&self, space: &Space, draws: &[Draw], solved: &Known) -> f64 {
        let (problem, mut evaluate, mut guess) =
            (space.problem, self.fluxes(), vec![0.0; self.items]);
        let error = |draw: &Draw| {
            let (shape, row) =
                solved.iter().find(|(shape, _)| shape == problem.shape(&draw.point))?;
            let ln_scale = draw.luminosity_lsun.ln() - 2.0 * problem.distance_kpc(&draw.point).ln();
            let density = |ln_model: &[f64]| {
                problem.data.likelihood.ln_density(ln_model, ln_scale, &draw.noise, &mut Vec::new())
            };
            evaluate(shape, &mut guess);
            // One stray model in a far tail should not outweigh the rest.
            Some((density(&guess) - density(&row.as_ref()?[..self.items])).abs().min(3.0))
        };
        let errors: Vec<f64> = draws.iter().filter_map(error).collect();
        (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64)
            .sqrt()
            .min(3.0)
    }
}

impl Predictor for Emulated {
    fn fluxes(&self) -> Evaluate<'_> {
        let mut basis = Vec::new();
        Box::new(move |shape, row| self.emulator.row(shape, row, &mut basis))
    }
}

impl Surrogate for Emulated {
    fn quantities(&self) -> Evaluate<'_> {
        let (mut evaluate, mut whole) = (self.fluxes(), Vec::new());
        Box::new(move |shape, row| {
            whole.resize(self.items + row.len(), 0.0);
            let is_known = evaluate(shape, &mut whole);
            row.copy_from_slice(&whole[self.items..]);
            is_known
        })
    }
}
