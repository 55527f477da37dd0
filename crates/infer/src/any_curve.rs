//! The evidence that fluxes follow some smooth curve, whatever made them. It stands for "none of these".
//!
//! ln λF_λ is a straight line in ln λ plus a Gaussian process, which is written as a sum of bumps so
//! that the cost is linear in the data.

use nalgebra::{DMatrix, DVector};

use crate::diagnostics::ln_mean_exp;
use crate::likelihood::{Constraint, FluxLikelihood};

/// Standard deviations of the level, which spans luminosities from a dwarf's to a galaxy's, of the slope,
/// and of the bends.
const LEVEL: f64 = 10.0;
const SLOPE: f64 = 1.5;
const BENDS: f64 = 1.5;

/// The bumps' width and spacing, in ln λ.
const WIDTH: f64 = 0.6;

/// Scatters about the curve, which are equally likely. A physical model that does as well as the least is
/// good enough, and must not lose to a curve that does better.
const SCATTERS: [f64; 3] = [0.12, 0.25, 0.5];
const REWEIGHTINGS: usize = 3;

impl FluxLikelihood {
    /// With the same constant left out as in [`Self::ln_density`]. A curve can pass any limit.
    pub fn ln_evidence_of_any_curve(&self, wavelengths_um: &[f64]) -> f64 {
        let all = || self.data.iter().zip(wavelengths_um);
        let clear: Vec<_> =
            all().filter(|(datum, _)| datum.constraint == Constraint::Detection).collect();
        let faint =
            all().filter(|(datum, _)| matches!(datum.constraint, Constraint::Faint(_))).count();
        let x = DVector::from_iterator(clear.len(), clear.iter().map(|(_, um)| um.ln()));
        let y =
            DVector::from_iterator(clear.len(), clear.iter().map(|(datum, _)| datum.ln_flux)) - &x;
        let (y, middle, first) = (y.add_scalar(-y.mean()), x.mean(), x.min() - WIDTH);
        let bumps = ((x.max() - first) / WIDTH) as usize + 3;
        let basis = DMatrix::from_fn(x.len(), 2 + bumps, |i, k| match k {
            0 => LEVEL,
            1 => SLOPE * (x[i] - middle),
            // Bumps one width apart have squares that add up to √π.
            _ => 0.75 * BENDS * (-0.5 * ((x[i] - first) / WIDTH - (k - 2) as f64).powi(2)).exp(),
        });
        let with_scatter = |scatter: f64| {
            let variance = |i: usize, _| clear[i].0.variance + clear[i].0.floor + scatter * scatter;
            let variances = DVector::from_fn(y.len(), variance);
            let (mut weights, mut cost) = (variances.map(f64::recip), f64::INFINITY);
            for _ in 0..=REWEIGHTINGS {
                let weighted =
                    DMatrix::from_fn(y.len(), basis.ncols(), |i, k| weights[i] * basis[(i, k)]);
                let curvature =
                    weighted.tr_mul(&basis) + DMatrix::identity(basis.ncols(), basis.ncols());
                let Some(factor) = curvature.cholesky() else { break };
                let heights = factor.solve(&weighted.tr_mul(&y));
                let squares = (&y - &basis * &heights)
                    .zip_map(&variances, |left, variance| left * left / variance);
                let of_data = squares.zip_fold(&variances, 0.0, |sum, square, variance| {
                    sum + self.tails.cost(square) + variance.ln()
                });
                cost = of_data + heights.norm_squared() + factor.ln_determinant();
                if squares.max() <= self.tails.core() {
                    break;
                }
                weights = squares
                    .zip_map(&variances, |square, variance| self.tails.weight(square) / variance);
            }
            -0.5 * (cost + faint as f64)
        };
        ln_mean_exp(&SCATTERS.map(with_scatter))
    }
}
