//! Proposals for Metropolis–Hastings, shaped by a pool of states.
//!
//! Two kinds take turns. Crank–Nicolson steps about the pool's Gaussian (Cotter et al. 2013) cross a
//! simple posterior in a move or two. Differences of pool members (ter Braak 2006) follow ridges,
//! reach tails and jump between peaks.

use std::array::from_fn;
use std::f64::consts::TAU;

use nalgebra::DMatrix;
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand_distr::StandardNormal;

use crate::pack::{LANES, Pack, zip};

/// The share of moves that the step sizes aim to have taken.
const TAKEN: f64 = 0.3;

#[derive(Clone, Debug)]
pub(crate) struct Moves {
    dimensions: usize,
    pool: Vec<f64>,
    mean: Vec<f64>,
    /// The lower Cholesky factor of the pool's covariance, row after row.
    factor: Vec<f64>,
    whitened: Vec<Pack>,
    /// For each kind: the size of its step, and the moves tried and taken since that was set.
    sizes: [f64; 2],
    counts: [[usize; 2]; 2],
}

/// `start`, plus the weighted sum of `terms`.
#[inline(always)]
fn sum(start: f64, weights: &[f64], terms: &[Pack]) -> Pack {
    let add = |sum, (weight, term): (&f64, &Pack)| zip(sum, *term, |sum, x| sum + weight * x);
    weights.iter().zip(terms).fold([start; LANES], add)
}

impl Moves {
    pub(crate) fn new(dimensions: usize) -> Self {
        let (pool, mean, factor) = Default::default();
        let whitened = vec![[0.0; LANES]; dimensions];
        Self { dimensions, pool, mean, factor, whitened, sizes: [0.8, 0.5], counts: [[0; 2]; 2] }
    }

    /// `pool` holds states, one after another.
    pub(crate) fn shape(&mut self, pool: Vec<f64>) {
        let d = self.dimensions;
        if d == 0 {
            return;
        }
        let (mut mean, mut moments, count) =
            (vec![0.0; d], vec![0.0; d * d], (pool.len() / d) as f64);
        for state in pool.chunks_exact(d) {
            mean.iter_mut().zip(state).for_each(|(sum, x)| *sum += x / count);
        }
        let mut offset = mean.clone();
        for state in pool.chunks_exact(d) {
            offset
                .iter_mut()
                .zip(state)
                .zip(&mean)
                .for_each(|((offset, x), mean)| *offset = x - mean);
            for (row, own) in moments.chunks_exact_mut(d).zip(&offset) {
                row.iter_mut().zip(&offset).for_each(|(sum, other)| *sum += own * other);
            }
        }
        let covariance = DMatrix::from_fn(d, d, |i, j| {
            let moment = moments[i * d + j] / count;
            if i == j { moment * (1.0 + 1e-9) + 1e-24 } else { moment }
        });
        let factor = covariance.cholesky().map_or_else(|| DMatrix::identity(d, d), |c| c.l());
        (self.pool, self.mean, self.factor) = (pool, mean, factor.transpose().as_slice().into());
    }

    /// Fills in `trial`, and returns ln of the ratio of the reverse proposal's density to its own.
    pub(crate) fn propose(
        &mut self,
        step: usize,
        state: &[Pack],
        trial: &mut [Pack],
        rng: &mut Random,
    ) -> Pack {
        if step.is_multiple_of(2) {
            let before = self.ln_gaussian(state);
            return zip(before, self.draw(self.sizes[0], trial, rng), |before, after| {
                before - after
            });
        }
        let (d, members) = (self.dimensions, self.pool.len() / self.dimensions);
        for lane in 0..LANES {
            let bits = rng.random::<u64>();
            let member = |shift: u32| {
                &self.pool[((((bits >> shift) & 0xffff) as usize * members) >> 16) * d..][..d]
            };
            // One move in eight is a whole difference, which can land on another peak.
            let size = if (bits >> 32) % 8 == 0 {
                1.0
            } else {
                self.sizes[1] * (0.25 + ((bits >> 48) as f64) / 43690.0)
            };
            for ((trial, state), (from, to)) in
                trial.iter_mut().zip(state).zip(member(0).iter().zip(member(16)))
            {
                trial[lane] = state[lane] + size * (to - from);
            }
        }
        [0.0; LANES]
    }

    /// ln of the density of the pool's Gaussian, less [`Self::ln_volume`].
    pub(crate) fn ln_gaussian(&mut self, state: &[Pack]) -> Pack {
        let mut ln_density = [0.0; LANES];
        for (k, row) in self.factor.chunks_exact(self.dimensions).enumerate() {
            let (expected, per_width) =
                (sum(self.mean[k], row, &self.whitened[..k]), row[k].recip());
            self.whitened[k] = zip(state[k], expected, |x, expected| (x - expected) * per_width);
            ln_density = zip(ln_density, self.whitened[k], |sum, z| sum - 0.5 * z * z);
        }
        ln_density
    }

    pub(crate) fn ln_volume(&self) -> f64 {
        self.factor.iter().step_by(self.dimensions + 1).map(|width| (width * TAU.sqrt()).ln()).sum()
    }

    /// A step from the states that [`Self::ln_gaussian`] last had, which with a `size` of 1 forgets
    /// them. Returns that function of the new ones.
    pub(crate) fn draw(&mut self, size: f64, trial: &mut [Pack], rng: &mut Random) -> Pack {
        let (memory, mut ln_density) = ((1.0 - size * size).sqrt(), [0.0; LANES]);
        for (k, row) in self.factor.chunks_exact(self.dimensions).enumerate() {
            let noise: Pack = from_fn(|_| rng.sample(StandardNormal));
            self.whitened[k] = zip(self.whitened[k], noise, |old, new| memory * old + size * new);
            ln_density = zip(ln_density, self.whitened[k], |sum, z| sum - 0.5 * z * z);
            trial[k] = sum(self.mean[k], row, &self.whitened[..=k]);
        }
        ln_density
    }

    /// Of eight moves.
    pub(crate) fn record(&mut self, step: usize, taken: usize) {
        self.counts[step % 2][0] += LANES;
        self.counts[step % 2][1] += taken;
    }

    /// Sets the step sizes for the next chains.
    pub(crate) fn adapt(&mut self) {
        for (size, [tried, taken]) in self.sizes.iter_mut().zip(std::mem::take(&mut self.counts)) {
            *size = (*size * (taken as f64 / tried.max(1) as f64 - TAKEN).exp()).clamp(1e-3, 1.0);
        }
    }
}
