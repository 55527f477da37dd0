//! A catalogue's dust budget: the sum of its giants' dust rates.
//!
//! The sum is drawn many times. Each time, a source counts with its probability of being a giant, and
//! has a rate from its own interval, or from below its limit.

use dustfit_infer::quantiles;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::Serialize;

use super::row::{Interval, Row};

const DRAWS: usize = 400;

/// The sources whose share of the sum is given.
const TOP: usize = 5;

/// The dust that a catalogue's giants make.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DustBudget {
    /// The median, in M☉ a year.
    pub value: f64,
    /// The lower end of the central 68%.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
    /// The share of it that the five largest contributions make.
    pub top_five_share: f64,
    /// The share that comes from sources in which no dust is seen.
    pub limits_share: f64,
    /// The probable giants that are left out, since they have no more detections than fitted numbers.
    pub untested: usize,
}

#[derive(Debug)]
pub(super) struct Sums {
    drawn: Vec<f64>,
    rng: ChaCha8Rng,
    /// Of probability times median: over all, over those with no dust seen, and the largest.
    total: f64,
    of_limits: f64,
    top: Vec<f64>,
    untested: usize,
}

impl Default for Sums {
    fn default() -> Self {
        let rng = ChaCha8Rng::seed_from_u64(0);
        Self {
            drawn: vec![0.0; DRAWS],
            rng,
            total: 0.0,
            of_limits: 0.0,
            top: Vec::new(),
            untested: 0,
        }
    }
}

impl Sums {
    pub(super) fn add(&mut self, row: &Row) {
        let (Interval { value: Some(median), low: Some(low), high: Some(high) }, chance) =
            (row.rate_msun_yr(), row.giant_probability())
        else {
            return;
        };
        if !row.is_tested() {
            self.untested += usize::from(chance > 0.5);
            return;
        }
        let ([below, above], most) = (
            [median / low, high / median].map(f64::ln),
            row.rate_limit_msun_yr().unwrap_or(f64::MAX),
        );
        if !(below + above).is_finite() {
            return;
        }
        for sum in &mut self.drawn {
            if self.rng.random::<f64>() < chance {
                let z: f64 = self.rng.sample(StandardNormal);
                *sum += (median * (z * if z < 0.0 { below } else { above }).exp()).min(most);
            }
        }
        let share = chance * median;
        self.total += share;
        self.of_limits += if row.shows_dust() { 0.0 } else { share };
        self.top.insert(self.top.partition_point(|&other| other >= share), share);
        self.top.truncate(TOP);
    }

    /// `None` if no source has a rate.
    pub(super) fn budget(&self) -> Option<DustBudget> {
        let [value, low, high] = quantiles(self.drawn.iter().copied(), [0.5, 0.1587, 0.8413])?;
        (value > 0.0).then(|| DustBudget {
            value,
            low,
            high,
            top_five_share: self.top.iter().sum::<f64>() / self.total,
            limits_share: self.of_limits / self.total,
            untested: self.untested,
        })
    }
}
