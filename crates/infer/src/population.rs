//! Tempered sequential Monte Carlo that keeps every state of its chains (Dau & Chopin 2022).
//!
//! The prior is uniform on the unit cube. States are held as logits, where a posterior that leans on
//! a bound is still roughly Gaussian.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::moves::Moves;

/// Each rise of the temperature keeps this share of the effective sample.
const KEPT: f64 = 0.25;

/// States that choose the next temperature, and that shape the moves.
const POLLED: usize = 512;

const MOST_STEPS: usize = 200;

/// Two terms of a ln density at a point of the cube, which are brought in one after the other.
pub type Density<'a> = dyn FnMut(&[f64]) -> [f64; 2] + 'a;

/// The size of a population.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// How many start from each step's best states.
    pub chains: usize,
    /// The states of each.
    pub length: usize,
}

/// Equally weighted states, chain after chain.
#[derive(Clone, Debug)]
pub struct Population {
    dimensions: usize,
    effort: Effort,
    logits: Vec<f64>,
    terms: Vec<[f64; 2]>,
    /// How far each term has been brought in.
    powers: [f64; 2],
    moves: Moves,
    rng: ChaCha8Rng,
    ln_evidence: f64,
}

/// Fills in the point of the cube, and returns ln of the prior's density in logits.
fn to_cube(logits: &[f64], shares: &mut [f64]) -> f64 {
    let mut density = 1.0;
    for (logit, share) in logits.iter().zip(shares) {
        *share = 1.0 / (1.0 + (-logit).exp());
        density *= *share * (1.0 - *share);
    }
    density.ln()
}

fn finite(terms: [f64; 2]) -> [f64; 2] {
    if (terms[0] + terms[1]).is_finite() { terms } else { [f64::NEG_INFINITY, 0.0] }
}

impl Population {
    /// Draws from the prior. Each `stream` of a seed is independent.
    pub fn new(
        dimensions: usize,
        effort: Effort,
        (seed, stream): (u64, u64),
        density: &mut Density,
    ) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        let (mut logits, mut terms, mut shares) = (Vec::new(), Vec::new(), vec![0.0; dimensions]);
        for _ in 0..effort.chains * effort.length {
            shares.fill_with(|| rng.random::<f64>().max(1e-16));
            logits.extend(shares.iter().map(|share| (share / (1.0 - share)).ln()));
            terms.push(finite(density(&shares)));
        }
        Self {
            dimensions,
            effort,
            logits,
            terms,
            powers: [0.0; 2],
            moves: Moves::new(dimensions),
            rng,
            ln_evidence: 0.0,
        }
    }

    /// ln of the prior's mean of the density, as far as it has been brought in.
    pub fn ln_evidence(&self) -> f64 {
        self.ln_evidence
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// The length of each chain.
    pub fn length(&self) -> usize {
        self.effort.length
    }

    fn state(&self, index: usize) -> &[f64] {
        &self.logits[index * self.dimensions..][..self.dimensions]
    }

    /// A state, in the cube.
    pub fn point(&self, index: usize) -> Vec<f64> {
        let mut shares = vec![0.0; self.dimensions];
        to_cube(self.state(index), &mut shares);
        shares
    }

    /// Brings in the first term or the second. False if the density is nowhere positive, or too
    /// narrow to be reached.
    pub fn temper(&mut self, term: usize, density: &mut Density) -> bool {
        for _ in 0..MOST_STEPS {
            let top = self.terms.iter().map(|terms| terms[term]).fold(f64::NEG_INFINITY, f64::max);
            if !top.is_finite() {
                return false;
            }
            let left = 1.0 - self.powers[term];
            let rise = self.next_rise(term, left);
            let mut total = 0.0;
            let mut add = |terms: &[f64; 2]| {
                total += (rise * (terms[term] - top)).exp();
                total
            };
            let cumulative: Vec<f64> = self.terms.iter().map(&mut add).collect();
            let mean = total / self.size() as f64;
            self.ln_evidence += rise * top + mean.ln();
            self.powers[term] = if rise == left { 1.0 } else { self.powers[term] + rise };
            // A term that is all but constant leaves the states as they are.
            if mean < 0.995 {
                self.regrow(&cumulative, density);
            }
            if rise == left {
                return true;
            }
        }
        false
    }

    fn next_rise(&self, term: usize, left: f64) -> f64 {
        let values = self.terms.iter().map(|terms| terms[term]).filter(|value| value.is_finite());
        let polled: Vec<f64> = values.clone().step_by(1 + values.count() / POLLED).collect();
        let top = polled.iter().copied().fold(f64::MIN, f64::max);
        let is_gentle = |rise: f64| {
            let weights = polled.iter().map(|value| (rise * (value - top)).exp());
            let (sum, squares) =
                weights.fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
            sum * sum >= KEPT * squares * polled.len() as f64
        };
        if is_gentle(left) {
            return left;
        }
        let (mut low, mut high) = (-50.0, 0.0_f64);
        for _ in 0..9 {
            let middle = 0.5 * (low + high);
            *if is_gentle(left * middle.exp()) { &mut low } else { &mut high } = middle;
        }
        left * low.exp()
    }

    /// Systematic resampling.
    fn resample(&mut self, cumulative: &[f64], count: usize) -> Vec<usize> {
        let (gap, first) =
            (cumulative[cumulative.len() - 1] / count as f64, self.rng.random::<f64>());
        let pick = |i: usize| cumulative.partition_point(|&sum| sum <= (first + i as f64) * gap);
        (0..count).map(|i| pick(i).min(cumulative.len() - 1)).collect()
    }

    /// Grows new chains, by Metropolis–Hastings, from states picked by weight.
    fn regrow(&mut self, cumulative: &[f64], density: &mut Density) {
        let pool = self
            .resample(cumulative, POLLED)
            .into_iter()
            .flat_map(|i| self.state(i).to_vec())
            .collect();
        self.moves.shape(pool);
        let (mut logits, mut all) =
            (Vec::with_capacity(self.logits.len()), Vec::with_capacity(self.size()));
        let (mut trial, mut shares) = (vec![0.0; self.dimensions], vec![0.0; self.dimensions]);
        let powers = self.powers;
        let height = |terms: [f64; 2]| powers[0] * terms[0] + powers[1] * terms[1];
        for start in self.resample(cumulative, self.effort.chains) {
            let (mut state, mut terms) = (self.state(start).to_vec(), self.terms[start]);
            let mut here = to_cube(&state, &mut shares) + height(terms);
            for step in 0..self.effort.length {
                if self.dimensions > 0 {
                    let ln_bias = self.moves.propose(step, &state, &mut trial, &mut self.rng);
                    let ln_prior = to_cube(&trial, &mut shares);
                    let new_terms =
                        finite(if ln_prior.is_finite() { density(&shares) } else { [ln_prior; 2] });
                    let there = ln_prior + height(new_terms);
                    let gain = there - here + ln_bias;
                    let is_taken = gain >= 0.0 || self.rng.random::<f64>() < gain.exp();
                    self.moves.record(step, is_taken);
                    if is_taken {
                        std::mem::swap(&mut state, &mut trial);
                        (terms, here) = (new_terms, there);
                    }
                }
                logits.extend_from_slice(&state);
                all.push(terms);
            }
            self.moves.adapt();
        }
        (self.logits, self.terms) = (logits, all);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EFFORT: Effort = Effort { chains: 200, length: 60 };

    fn bell(point: &[f64], centre: f64, width: f64) -> f64 {
        let norm = (width * std::f64::consts::TAU.sqrt()).ln();
        point.iter().map(|x| -0.5 * ((x - centre) / width).powi(2) - norm).sum()
    }

    fn mean(population: &Population, f: impl Fn(Vec<f64>) -> f64) -> f64 {
        (0..population.size()).map(|i| f(population.point(i))).sum::<f64>()
            / population.size() as f64
    }

    #[test]
    fn a_narrow_gaussian_has_its_evidence_and_variance_and_a_second_term_halves_it() {
        let density = &mut |p: &[f64]| [bell(p, 0.3, 0.01), -1e4 * (p[0] - 0.3).max(0.0)];
        let mut population = Population::new(5, EFFORT, (1, 0), density);
        assert!(population.temper(0, density));
        let (whole, variance) =
            (population.ln_evidence(), mean(&population, |p| (p[2] - 0.3).powi(2)));
        assert!(whole.abs() < 0.3 && (variance / 1e-4 - 1.0).abs() < 0.1, "{whole} {variance}");
        assert!(population.temper(1, density));
        assert!((population.ln_evidence() - whole - 0.5_f64.ln()).abs() < 0.1);
    }

    #[test]
    fn two_peaks_keep_their_shares_beside_a_forbidden_region() {
        let density = &mut |p: &[f64]| {
            let both = 0.25 * bell(p, 0.2, 0.02).exp() + 0.75 * bell(p, 0.7, 0.03).exp();
            [if p[0] > 0.9 { f64::NAN } else { both.ln() }, 0.0]
        };
        let mut population = Population::new(3, EFFORT, (2, 0), density);
        assert!(population.temper(0, density));
        assert!((mean(&population, |p| f64::from(p[0] < 0.45)) - 0.25).abs() < 0.05);
    }

    #[test]
    fn a_density_that_is_nowhere_positive_is_reported() {
        let density = &mut |_: &[f64]| [f64::NEG_INFINITY, 0.0];
        assert!(!Population::new(2, EFFORT, (3, 0), density).temper(0, density));
    }
}
