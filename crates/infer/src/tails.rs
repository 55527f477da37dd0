//! Distributions of a residual z, in standard deviations, as functions of its square.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, SimdFloat};

/// The square of the residual where [`Tails::Cauchy`] leaves the Gaussian.
const CORE: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tails {
    Gaussian,
    /// Gaussian in the core, so that ordinary data keep their full weight, and falling as 1/z² far
    /// out, so that a few wild ones do not inflate a fitted scatter.
    Cauchy,
}

impl Tails {
    /// The square up to which the density is the Gaussian's.
    pub(crate) fn core(self) -> f64 {
        if self == Self::Gaussian { f64::INFINITY } else { CORE }
    }

    /// −2 ln of the density, less its value at zero.
    pub(crate) fn cost(self, square: f64) -> f64 {
        match self {
            Self::Cauchy if square > CORE => {
                let inverse = CORE / square;
                CORE - 2.0 * inverse.ln() + 0.5 * (CORE - 2.0) * (1.0 - inverse * inverse)
            }
            _ => square,
        }
    }

    /// The slope of the cost, which is how much a datum counts.
    pub(crate) fn weight(self, square: f64) -> f64 {
        match self {
            Self::Cauchy if square > CORE => {
                (2.0 + (CORE - 2.0) * (CORE / square).powi(2)) / square
            }
            _ => 1.0,
        }
    }

    /// [`Self::cost`] of eight squares, as a term and a factor whose logarithm is to be added.
    #[inline(always)]
    pub(crate) fn costs<S: Simd>(self, square: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        if self == Self::Gaussian {
            return (square, Lanes::splat(square.simd, 1.0));
        }
        let ratio = (square * CORE.recip()).max(1.0).min(1e20);
        let factor = ratio * ratio;
        ((1.0 - 1.0 / factor).mul_add(0.5 * (CORE - 2.0), square.min(CORE)), factor)
    }

    /// [`Self::weight`] of eight squares.
    #[inline(always)]
    pub(crate) fn weights<S: Simd>(self, square: Lanes<S>) -> Lanes<S> {
        if self == Self::Gaussian {
            return Lanes::splat(square.simd, 1.0);
        }
        let inverse = CORE / square.max(CORE);
        (inverse * inverse).mul_add(1.0 - 2.0 / CORE, 2.0 / CORE) * inverse
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weight_is_the_slope_of_the_cost_across_the_join_too() {
        for tails in [Tails::Gaussian, Tails::Cauchy] {
            for square in [0.01, 1.0, CORE, 9.0, 400.0] {
                let slope = (tails.cost(square + 1e-6) - tails.cost(square - 1e-6)) / 2e-6;
                assert!((slope - tails.weight(square)).abs() < 1e-6, "{tails:?} at {square}");
            }
        }
    }
}
