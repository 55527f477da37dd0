//! Sixteen single-precision numbers at a time.
//!
//! Products are fused with sums where the processor can, so the last bits differ on one that cannot.

use std::f32::consts::{LN_2, LOG2_E};

use super::lanes::{Simd, SimdBase, SimdFloat};

pub const WIDTH: usize = 16;

pub type Singles<S> = fearless_simd::f32x16<S>;

/// 2^k and e^r − 1, where e^x = 2^k e^r. Needs |x| < 87.
#[inline(always)]
fn split_exp<S: Simd>(x: Singles<S>) -> (Singles<S>, Singles<S>) {
    // Adding this rounds to a whole number and leaves k, with its bias, in the low bits.
    const ROUND: f32 = 12_582_912.0 + 127.0;
    let rounded = x.mul_add(LOG2_E, ROUND);
    let r = (rounded - ROUND).mul_add(-LN_2, x);
    let high = r.mul_add(1.0 / 720.0, 1.0 / 120.0).mul_add(r, 1.0 / 24.0);
    let series = high.mul_add(r, 1.0 / 6.0).mul_add(r, 0.5).mul_add(r * r, r);
    (Singles::from_bits(rounded.to_bits() << 23), series)
}

/// e^x, for |x| < 87.
#[inline(always)]
pub fn exp<S: Simd>(x: Singles<S>) -> Singles<S> {
    let (scale, rest) = split_exp(x);
    scale.mul_add(rest, scale)
}

/// 1 − e^−x, for x of zero or more.
#[inline(always)]
pub fn opaque<S: Simd>(x: Singles<S>) -> Singles<S> {
    let (scale, rest) = split_exp(-x.min(40.0));
    -scale.mul_add(rest, scale - 1.0)
}

/// ln x, for x that is positive and not subnormal.
#[inline(always)]
pub fn ln<S: Simd>(x: Singles<S>) -> Singles<S> {
    // This offset puts the mantissa between √½ and √2.
    const ROOT_HALF: u32 = 0x3f35_04f3;
    let bits = x.to_bits() + (0x3f80_0000 - ROOT_HALF);
    let power = Singles::from_bits((bits >> 23) | 0x4b00_0000) - (8_388_608.0 + 127.0);
    let mantissa = Singles::from_bits((bits & 0x007f_ffff) + ROOT_HALF);
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let z2 = z * z;
    let series = z2.mul_add(2.0 / 7.0, 0.4).mul_add(z2, 2.0 / 3.0).mul_add(z2, 2.0);
    power.mul_add(LN_2, z * series)
}

/// sin 2πx, to 10⁻⁵.
#[inline(always)]
pub fn sin_turns<S: Simd>(x: Singles<S>) -> Singles<S> {
    let near = x - x.round_ties_even();
    let folded = near.abs().min(-near.abs() + 0.5).copysign(near) * std::f32::consts::TAU;
    let y = folded * folded;
    let high = y.mul_add(1.0 / 362_880.0, -1.0 / 5040.0).mul_add(y, 1.0 / 120.0);
    folded * high.mul_add(y, -1.0 / 6.0).mul_add(y, 1.0)
}

/// The first sixteen of `values`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[f32]) -> Singles<S> {
    Singles::from_slice(simd, &values[..WIDTH])
}

/// Makes `values` into `count` zeros.
#[inline(always)]
pub fn zero<S: Simd>(simd: S, values: &mut Vec<Singles<S>>, count: usize) {
    values.clear();
    values.resize(count, Singles::splat(simd, 0.0));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;
    use fearless_simd::Level;

    #[test]
    fn the_functions_match_the_standard_library() {
        dispatch!(Level::new(), simd => {
            for i in -2000..2000 {
                let x = 80.0 * (i as f32 / 2000.0).powi(5);
                let (all, exact) = (Singles::splat(simd, x), f64::from(x));
                let near = |got: Singles<_>, want: f64, error: f64| {
                    assert!((f64::from(got[3]) - want).abs() <= error, "{x}");
                };
                near(exp(all), exact.exp(), 1e-6 * exact.exp());
                near(opaque(all.abs()), -(-exact.abs()).exp_m1(), 1e-6 * exact.abs().min(1.0));
                near(ln(exp(all)), exact, 1e-6 + 2e-7 * exact.abs());
                near(sin_turns(all), (std::f64::consts::TAU * exact).sin(), 1e-5);
            }
        });
    }
}
