//! Proposals for Metropolis–Hastings, shaped by a pool of states.
//!
//! Two kinds take turns. Crank–Nicolson steps about the pool's Gaussian (Cotter et al. 2013) cross a
//! simple posterior in a move or two. Differences of pool members (ter Braak 2006) follow ridges,
//! reach tails and jump between peaks.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The share of moves that the step sizes aim to have taken.
const TAKEN: f64 = 0.3;

#[derive(Clone, Debug)]
pub(crate) struct Moves {
    dimensions: usize,
    pool: Vec<f64>,
    mean: Vec<f64>,
    /// The lower Cholesky factor of the pool's covariance, row after row.
    factor: Vec<f64>,
    whitened: Vec<f64>,
    /// For each kind: the size of its step, and the moves tried and taken since that was set.
    sizes: [f64; 2],
    counts: [[u32; 2]; 2],
}

impl Moves {
    pub(crate) fn new(dimensions: usize) -> Self {
        let (pool, mean, factor) = Default::default();
        Self {
            dimensions,
            pool,
            mean,
            factor,
            whitened: vec![0.0; dimensions],
            sizes: [0.8, 0.5],
            counts: [[0; 2]; 2],
        }
    }

    /// `pool` holds states, one after another.
    pub(crate) fn shape(&mut self, pool: Vec<f64>) {
        let d = self.dimensions;
        if d == 0 {
            return;
        }
        let mut states = DMatrix::from_column_slice(d, pool.len() / d, &pool);
        let mean: DVector<f64> = states.column_mean();
        states.column_iter_mut().for_each(|mut state| state -= &mean);
        let covariance = DMatrix::from_fn(d, d, |i, j| {
            let moment = states.row(i).dot(&states.row(j)) / states.ncols() as f64;
            if i == j { moment * (1.0 + 1e-9) + 1e-24 } else { moment }
        });
        let factor = covariance.cholesky().map_or_else(|| DMatrix::identity(d, d), |c| c.l());
        (self.pool, self.mean) = (pool, mean.as_slice().into());
        self.factor = factor.transpose().as_slice().into();
    }

    /// Fills in `trial`, and returns ln of the ratio of the reverse proposal's density to its own.
    pub(crate) fn propose(
        &mut self,
        step: usize,
        state: &[f64],
        trial: &mut [f64],
        rng: &mut ChaCha8Rng,
    ) -> f64 {
        if step.is_multiple_of(2) {
            return self.crank_nicolson(state, trial, rng);
        }
        let (d, bits) = (self.dimensions, rng.random::<u64>());
        let member = |shift: u32| {
            &self.pool[((bits >> shift) & 0xffff) as usize % (self.pool.len() / d) * d..][..d]
        };
        let (from, to) = (member(0), member(16));
        // One move in eight is a whole difference, which can land on another peak.
        let size = if (bits >> 32) % 8 == 0 {
            1.0
        } else {
            self.sizes[1] * (0.25 + ((bits >> 48) as f64) / 43690.0)
        };
        for k in 0..d {
            trial[k] = state[k] + size * (to[k] - from[k]);
        }
        0.0
    }

    fn crank_nicolson(&mut self, state: &[f64], trial: &mut [f64], rng: &mut ChaCha8Rng) -> f64 {
        let (size, rows) = (self.sizes[0], self.factor.chunks_exact(self.dimensions));
        let dot =
            |row: &[f64], vector: &[f64]| row.iter().zip(vector).map(|(a, b)| a * b).sum::<f64>();
        for (k, row) in rows.clone().enumerate() {
            self.whitened[k] = (state[k] - self.mean[k] - dot(row, &self.whitened[..k])) / row[k];
        }
        let (memory, mut ln_bias) = ((1.0 - size * size).sqrt(), 0.0);
        for (k, row) in rows.enumerate() {
            let old = self.whitened[k];
            self.whitened[k] = memory * old + size * rng.sample::<f64, _>(StandardNormal);
            ln_bias += 0.5 * (self.whitened[k].powi(2) - old * old);
            trial[k] = self.mean[k] + dot(row, &self.whitened[..=k]);
        }
        ln_bias
    }

    pub(crate) fn record(&mut self, step: usize, is_taken: bool) {
        self.counts[step % 2][0] += 1;
        self.counts[step % 2][1] += u32::from(is_taken);
    }

    /// Sets the step sizes for the next chain, from enough moves that no one chain decides them.
    pub(crate) fn adapt(&mut self) {
        for (size, count) in
            self.sizes.iter_mut().zip(&mut self.counts).filter(|(_, count)| count[0] >= 150)
        {
            *size = (*size * (f64::from(count[1]) / f64::from(count[0]) - TAKEN).exp())
                .clamp(1e-3, 1.0);
            *count = [0; 2];
        }
    }
}
