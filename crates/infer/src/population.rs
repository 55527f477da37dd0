//! Tempered sequential Monte Carlo that keeps every state of its chains (Dau & Chopin 2022).
//!
//! The prior is uniform on the unit cube. States are held as logits, where a posterior that leans on
//! a bound is still roughly Gaussian.

use std::array::from_fn;

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::bridge;
use crate::moves::Moves;
use crate::pack::{self, LANES, Pack, exp_all, gather, scatter, zip};

/// Each rise of the temperature keeps this share of the effective sample.
const KEPT: f64 = 0.25;

/// States that choose the next temperature, and that shape the moves.
const POLLED: usize = 256;

/// Draws from the pool's Gaussian, for the evidence.
const BRIDGED: usize = 512;

const MOST_STEPS: usize = 200;

/// Two terms of a ln density at eight points of the cube. They are brought in one after the other.
pub type Density<'a> = dyn FnMut(&[Pack]) -> [Pack; 2] + 'a;

/// The size of a population.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// How many start from each step's best states: a multiple of eight.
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
    rng: Random,
    ln_evidence: f64,
}

/// Fills in the points of the cube, and returns ln of the prior's density in logits.
fn to_cube(logits: &[Pack], shares: &mut [Pack]) -> Pack {
    // Beyond this, a share would round to one.
    const FARTHEST: f64 = 36.0;
    let mut density = [1.0; LANES];
    for (logit, share) in logits.iter().zip(shares) {
        let odds = pack::exp(logit.map(|x| -x.clamp(-FARTHEST, FARTHEST)));
        *share = odds.map(|odds| 1.0 / (1.0 + odds));
        density = from_fn(|i| {
            let slope = odds[i] * share[i] * share[i];
            if logit[i].abs() < FARTHEST { density[i] * slope } else { 0.0 }
        });
    }
    zip(
        density,
        pack::ln(density),
        |density, ln| if density > 1e-300 { ln } else { f64::NEG_INFINITY },
    )
}

/// Each lane's terms.
fn finite([first, second]: [Pack; 2]) -> [[f64; 2]; LANES] {
    from_fn(|i| {
        if (first[i] + second[i]).is_finite() {
            [first[i], second[i]]
        } else {
            [f64::NEG_INFINITY, 0.0]
        }
    })
}

impl Population {
    /// Draws from the prior. Each `stream` of a seed is independent.
    pub fn new(
        dimensions: usize,
        effort: Effort,
        (seed, stream): (u64, u64),
        density: &mut Density,
    ) -> Self {
        let mut seeds = ChaCha8Rng::seed_from_u64(seed);
        seeds.set_stream(stream);
        let (mut rng, size) = (Random::from_rng(&mut seeds), effort.chains * effort.length);
        let (mut logits, mut terms) = (vec![0.0; size * dimensions], Vec::with_capacity(size));
        let mut shares = vec![[0.0; LANES]; dimensions];
        for first in (0..size).step_by(LANES) {
            for (k, share) in shares.iter_mut().enumerate() {
                *share = from_fn(|_| rng.random::<f64>().clamp(1e-15, 1.0 - 1e-15));
                for (lane, logit) in pack::ln(share.map(|x| x / (1.0 - x))).into_iter().enumerate()
                {
                    logits[(first + lane) * dimensions + k] = logit;
                }
            }
            terms.extend(finite(density(&shares)));
        }
        let moves = Moves::new(dimensions);
        Self { dimensions, effort, logits, terms, powers: [0.0; 2], moves, rng, ln_evidence: 0.0 }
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

    /// The logits of eight states.
    fn packed(&self, indices: [usize; LANES], logits: &mut [Pack]) {
        (0..LANES).for_each(|lane| scatter(self.state(indices[lane]), lane, logits));
    }

    /// Eight states, in the cube.
    pub fn points(&self, indices: [usize; LANES], shares: &mut [Pack]) {
        self.packed(indices, shares);
        shares
            .iter_mut()
            .for_each(|x| *x = pack::exp(x.map(|x| -x)).map(|odds| 1.0 / (1.0 + odds)));
    }

    /// The number of coordinates.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    fn height(&self, terms: [f64; 2]) -> f64 {
        self.powers[0] * terms[0] + self.powers[1] * terms[1]
    }

    /// Grows a new population of another size from this one, and finds the evidence again from that.
    /// A short run wanders far enough to find the posterior, but gives a poor integral.
    pub fn extend(&mut self, effort: Effort, density: &mut Density) {
        let even: Vec<f64> = (1..=self.size()).map(|i| i as f64).collect();
        self.effort = effort;
        self.regrow(&even, density);
        if self.dimensions == 0 {
            return;
        }
        let [mut logits, mut shares] = [(); 2].map(|()| vec![[0.0; LANES]; self.dimensions]);
        let (mut own, mut drawn, stride) = (Vec::new(), Vec::new(), (self.size() / BRIDGED).max(1));
        for first in (0..self.size() / stride / LANES).map(|i| i * LANES) {
            let indices = from_fn(|lane| (first + lane) * stride);
            self.packed(indices, &mut logits);
            let (known, prior) = (self.moves.ln_gaussian(&logits), to_cube(&logits, &mut shares));
            own.extend(
                (0..LANES).map(|i| prior[i] + self.height(self.terms[indices[i]]) - known[i]),
            );
        }
        for _ in 0..BRIDGED / LANES {
            let known = self.moves.draw(1.0, &mut logits, &mut self.rng);
            let (prior, terms) = (to_cube(&logits, &mut shares), finite(density(&shares)));
            drawn.extend((0..LANES).map(|i| prior[i] + self.height(terms[i]) - known[i]));
        }
        if let Some(ln_integral) = bridge::ln_integral(own, drawn) {
            self.ln_evidence = ln_integral + self.moves.ln_volume();
        }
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
            let mut cumulative: Vec<f64> =
                self.terms.iter().map(|terms| rise * (terms[term] - top)).collect();
            exp_all(&mut cumulative);
            let mut total = 0.0;
            for weight in &mut cumulative {
                total += *weight;
                *weight = total;
            }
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
            let mut weights: Vec<f64> = polled.iter().map(|value| rise * (value - top)).collect();
            exp_all(&mut weights);
            let (sum, squares) =
                weights.iter().fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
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
        let (d, Effort { chains, length }) = (self.dimensions, self.effort);
        let mut pool = Vec::new();
        for i in self.resample(cumulative, POLLED.max(cumulative.len() / 8)) {
            pool.extend_from_slice(self.state(i));
        }
        self.moves.shape(pool);
        let (mut logits, mut all) =
            (vec![0.0; chains * length * d], vec![[0.0; 2]; chains * length]);
        let [mut state, mut trial, mut shares] = [(); 3].map(|()| vec![[0.0; LANES]; d]);
        let starts = self.resample(cumulative, chains);
        // Step sizes are set pack by pack, so each pack takes its chains from all over the population.
        for first in 0..chains / LANES {
            let own: [usize; LANES] = from_fn(|lane| first + lane * (chains / LANES));
            self.packed(own.map(|chain| starts[chain]), &mut state);
            let mut terms = own.map(|chain| self.terms[starts[chain]]);
            let mut here =
                zip(to_cube(&state, &mut shares), terms.map(|terms| self.height(terms)), |a, b| {
                    a + b
                });
            for step in 0..length {
                if d > 0 {
                    let ln_bias = self.moves.propose(step, &state, &mut trial, &mut self.rng);
                    let (ln_prior, new_terms) =
                        (to_cube(&trial, &mut shares), finite(density(&shares)));
                    let (needed, mut taken) = (pack::ln(from_fn(|_| self.rng.random())), 0);
                    for lane in 0..LANES {
                        let there = ln_prior[lane] + self.height(new_terms[lane]);
                        if there - here[lane] + ln_bias[lane] > needed[lane] {
                            state
                                .iter_mut()
                                .zip(&trial)
                                .for_each(|(old, new)| old[lane] = new[lane]);
                            (terms[lane], here[lane], taken) = (new_terms[lane], there, taken + 1);
                        }
                    }
                    self.moves.record(step, taken);
                }
                for (lane, index) in own.map(|chain| chain * length + step).into_iter().enumerate()
                {
                    gather(&state, lane, &mut logits[index * d..][..d]);
                    all[index] = terms[lane];
                }
            }
            self.moves.adapt();
        }
        (self.logits, self.terms) = (logits, all);
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// A density of eight points, from that of one.
    pub(crate) fn packed(of: impl Fn(&[f64]) -> [f64; 2]) -> impl FnMut(&[Pack]) -> [Pack; 2] {
        move |shares| {
            let each: [[f64; 2]; LANES] =
                from_fn(|lane| of(&Vec::from_iter(shares.iter().map(|x| x[lane]))));
            [0, 1].map(|k| each.map(|terms| terms[k]))
        }
    }

    const EFFORT: Effort = Effort { chains: 200, length: 60 };

    fn bell(point: &[f64], centre: f64, width: f64) -> f64 {
        let norm = (width * std::f64::consts::TAU.sqrt()).ln();
        point.iter().map(|x| -0.5 * ((x - centre) / width).powi(2) - norm).sum()
    }

    fn mean(population: &Population, f: impl Fn(Vec<f64>) -> f64) -> f64 {
        let point = |i| population.state(i).iter().map(|x| 1.0 / (1.0 + (-x).exp())).collect();
        (0..population.size()).map(|i| f(point(i))).sum::<f64>() / population.size() as f64
    }

    #[test]
    fn a_narrow_gaussian_has_its_evidence_and_variance_and_a_second_term_halves_it() {
        let density = &mut packed(|p| [bell(p, 0.3, 0.01), -1e4 * (p[0] - 0.3).max(0.0)]);
        let mut population = Population::new(5, EFFORT, (1, 0), density);
        assert!(population.temper(0, density));
        let (whole, variance) =
            (population.ln_evidence(), mean(&population, |p| (p[2] - 0.3).powi(2)));
        assert!(whole.abs() < 0.3 && (variance / 1e-4 - 1.0).abs() < 0.1, "{whole} {variance}");
        assert!(population.temper(1, density));
        assert!((population.ln_evidence() - whole - 0.5_f64.ln()).abs() < 0.1);
    }

    #[test]
    fn a_short_run_that_is_extended_has_the_evidence_of_a_funnel() {
        let density =
            &mut packed(|p| [bell(&p[..1], 0.5, 0.1) + bell(&p[1..], 0.4, 0.03 * p[0]), 0.0]);
        for seed in 0..8 {
            let mut population =
                Population::new(6, Effort { chains: 64, length: 16 }, (seed, 0), density);
            assert!(population.temper(0, density));
            population.extend(Effort { chains: 64, length: 48 }, density);
            assert!(population.ln_evidence().abs() < 0.25, "{seed}: {}", population.ln_evidence());
        }
    }

    #[test]
    fn two_peaks_keep_their_shares_beside_a_forbidden_region() {
        let density = &mut packed(|p| {
            let both = 0.25 * bell(p, 0.2, 0.02).exp() + 0.75 * bell(p, 0.7, 0.03).exp();
            [if p[0] > 0.9 { f64::NAN } else { both.ln() }, 0.0]
        });
        let mut population = Population::new(3, EFFORT, (2, 0), density);
        assert!(population.temper(0, density));
        assert!((mean(&population, |p| f64::from(p[0] < 0.45)) - 0.25).abs() < 0.05);
    }

    #[test]
    fn a_density_that_is_nowhere_positive_is_reported() {
        let density = &mut packed(|_| [f64::NEG_INFINITY, 0.0]);
        assert!(!Population::new(2, EFFORT, (3, 0), density).temper(0, density));
    }
}
