//! The flux r²H through the wall between two nodes, from j = r²J and b = r²B at both.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, SimdFloat};

use super::limiter::flux_factor;
use super::mesh::Cell;

/// A trace of scattering per unit of ln r, which keeps R finite where there is no dust.
const HAZE: f64 = 1e-9;

/// What the flux depends on.
#[derive(Clone, Copy)]
pub(super) struct Sides<S: Simd> {
    pub(super) j: Lanes<S>,
    pub(super) j_next: Lanes<S>,
    /// The mean of the two b.
    pub(super) b: Lanes<S>,
    /// The share of j in the upwind value at the wall; the rest is b. It makes pure absorption exact.
    pub(super) upwind: Lanes<S>,
    /// The whole shell's depths.
    pub(super) absorption: Lanes<S>,
    pub(super) scattering: Lanes<S>,
}

/// A value, and its derivatives by j, j₊ and either b.
#[derive(Clone, Copy)]
pub(super) struct Linear<S: Simd> {
    pub(super) value: Lanes<S>,
    pub(super) by_j: Lanes<S>,
    pub(super) by_j_next: Lanes<S>,
    pub(super) by_b: Lanes<S>,
}

/// The first stages of a wall's work. Each is done for several walls before the next, since one wall's
/// chain of divisions and exponentials would leave the processor idle.
#[derive(Clone, Copy)]
pub(super) struct Steepness<S: Simd> {
    /// R, the fall of J over j, and the reciprocals of j and of the emission.
    pub(super) r: Lanes<S>,
    slope: Lanes<S>,
    per_j: Lanes<S>,
    per_emission: Lanes<S>,
    /// L(R), and its derivative.
    pub(super) factor: (Lanes<S>, Lanes<S>),
}

#[inline(always)]
fn depths<S: Simd>(cell: &Cell, at: &Sides<S>) -> (Lanes<S>, Lanes<S>) {
    (
        at.absorption * cell.column_to_next,
        at.scattering.mul_add(cell.column_to_next, HAZE * cell.ln_step),
    )
}

/// All but the factor.
#[inline(always)]
pub(super) fn steepness<S: Simd>(cell: &Cell, at: Sides<S>) -> Steepness<S> {
    let (absorption, scattering) = depths(cell, &at);
    let j = (at.j + at.j_next) * 0.5;
    let drop = at.j.mul_sub(cell.inner_weight, at.j_next * cell.outer_weight);
    let emission = absorption.mul_add(at.b, scattering * j);
    let inverse = 1.0 / (emission * j);
    let (per_emission, per_j) = (inverse * j, inverse * emission);
    Steepness { r: drop * per_emission, slope: drop * per_j, per_j, per_emission, factor: (j, j) }
}

/// The flux, and R = −∇J/(κ_abs B + κ_sca J) (eq. 7).
///
/// The flux is L(R) times j at the wall, which passes from the mean of the two nodes where light
/// diffuses to the upwind value where it streams.
#[inline(always)]
pub(super) fn limited<S: Simd>(
    cell: &Cell,
    at: Sides<S>,
    steep: &Steepness<S>,
) -> (Linear<S>, Linear<S>) {
    let (absorption, scattering) = depths(cell, &at);
    let Steepness { r, slope, per_j, per_emission, factor: (factor, factor_by_r) } = *steep;
    let j = (at.j + at.j_next) * 0.5;
    let lost = r * scattering * 0.5;
    let steepness = Linear {
        value: r,
        by_j: (cell.inner_weight - lost) * per_emission,
        by_j_next: (-cell.outer_weight - lost) * per_emission,
        by_b: r * absorption * per_emission * -0.5,
    };

    // The square of a Péclet number decides between the two values at the wall.
    let width = (slope * slope).mul_add(0.04, 0.64 * cell.ln_step * cell.ln_step);
    let central = 1.0 / (r * r).mul_add(width, 1.0);
    let upwind = at.upwind.mul_add(at.j - at.b, at.b);
    let lead = central * (j - upwind);
    let wall = upwind + lead;

    let by_peclet = factor * central * lead * r;
    // Where J flattens, the blend can make the flux fall as R rises, and Newton's method would cycle.
    let plain = factor_by_r * wall;
    let by_r = (by_peclet * width).mul_add(-2.0, plain).max(plain * 0.5);
    let by_slope = by_peclet * r * slope * per_j * -0.08;
    let shared = factor.mul_sub(central, by_slope * slope) * 0.5;
    let streaming = factor - factor * central;
    let flux = Linear {
        value: factor * wall,
        by_j: by_r.mul_add(
            steepness.by_j,
            by_slope.mul_add(cell.inner_weight, streaming.mul_add(at.upwind, shared)),
        ),
        by_j_next: by_r.mul_add(steepness.by_j_next, by_slope.mul_add(-cell.outer_weight, shared)),
        by_b: by_r * steepness.by_b + streaming * (1.0 - at.upwind) * 0.5,
    };
    (flux, steepness)
}

/// The same for the first iteration: linear in j and b, by expanding about the R of light that
/// is only diluted.
#[inline(always)]
pub(super) fn linearised<S: Simd>(cell: &Cell, at: Sides<S>) -> (Linear<S>, Linear<S>) {
    let per_depth =
        1.0 / ((at.absorption + at.scattering) * cell.column_to_next + HAZE * cell.ln_step);
    let r = per_depth * (2.0 * cell.ln_step);
    let (factor, factor_by_r) = flux_factor(r);
    let by_j = factor * at.upwind + factor_by_r * (per_depth * cell.inner_weight - r * 0.5);
    let by_j_next = -factor_by_r * (per_depth * cell.outer_weight + r * 0.5);
    let by_b = factor * (1.0 - at.upwind) * 0.5;
    let value = by_j * at.j + by_j_next * at.j_next + by_b * at.b * 2.0;
    let zero = Lanes::splat(r.simd, 0.0);
    (
        Linear { value, by_j, by_j_next, by_b },
        Linear { value: r, by_j: zero, by_j_next: zero, by_b: zero },
    )
}
