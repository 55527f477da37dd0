//! Mie's solution for a homogeneous sphere.

use num_complex::Complex64;

use crate::error::{Invalid, require, require_positive};

/// Cross-sections over πa², and the asymmetry.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Efficiencies {
    /// Q_abs.
    pub absorption: f64,
    /// Q_sca.
    pub scattering: f64,
    /// g, the mean cosine of the scattering angle.
    pub asymmetry: f64,
}

/// Efficiencies of a sphere of index `n` + i`k` and size parameter `x` = 2πa/λ, up to 10⁶.
pub fn mie_sphere(n: f64, k: f64, x: f64) -> Result<Efficiencies, Invalid> {
    check_index(n, k)?;
    require("the size parameter", x, (1e-12..=1e6).contains(&x), "between 1e-12 and 1e6")?;
    Ok(Mie::default().sphere(Complex64::new(n, k), x))
}

pub(super) fn check_index(n: f64, k: f64) -> Result<(), Invalid> {
    require_positive("the real index n", n)?;
    require("the imaginary index k", k, k >= 0.0, "zero or more")?;
    require("the refractive index", n.hypot(k), n.hypot(k) <= 1e4, "at most 10000")
}

/// Buffers for the series.
#[derive(Default)]
pub(super) struct Mie {
    inside: Vec<Complex64>,
    outside: Vec<f64>,
}

impl Mie {
    /// Bohren & Huffman (1983), section 4.8, written with the ratios ψ(n+1)/ψ(n) of
    /// Riccati–Bessel functions. Unlike logarithmic derivatives, they do not cancel at small x.
    pub(super) fn sphere(&mut self, m: Complex64, x: f64) -> Efficiencies {
        let terms = (x + 4.05 * x.cbrt() + 3.0) as usize;
        let (per_x, per_m) = (x.recip(), m.inv());
        let per_mx = per_m * per_x;
        ratios(&mut self.inside, terms, m.norm() * x, |n, r| (per_mx * n - r).inv());
        ratios(&mut self.outside, terms, x, |n, r| (per_x * n - r).recip());
        // ψ(n+1) from ψ(n) and ψ(n−1). Upward recurrence is unstable once n passes x.
        let raise_psi = |n: usize, psi: f64, below: f64| {
            if (n as f64) < x - 1.0 {
                (2 * n + 1) as f64 * per_x * psi - below
            } else {
                psi * self.outside[n]
            }
        };

        let (sin, cos) = x.sin_cos();
        let (mut psi_below, mut psi) = (sin, raise_psi(0, sin, cos));
        let (mut chi_below, mut chi) = (cos, cos * per_x + sin);
        let (mut absorption, mut scattering, mut forward) = (0.0, 0.0, 0.0);
        let mut previous = [Complex64::ZERO; 2];
        for order in 1..=terms {
            let n = order as f64;
            let psi_above = raise_psi(order, psi, psi_below);
            let chi_above = (2.0 * n + 1.0) * per_x * chi - chi_below;
            let ratio = self.inside[order];
            let electric = (per_m * per_m - 1.0) * ((n + 1.0) * per_x) - ratio * per_m;
            let [a, b] = [electric, -m * ratio].map(|t| {
                let numerator = t * psi + psi_above;
                let denominator = numerator - Complex64::I * (t * chi + chi_above);
                let scale = denominator.norm_sqr().recip();
                // Re a − |a|², by the Wronskian: no cancellation for clear grains.
                absorption -= (2.0 * n + 1.0) * t.im * scale;
                numerator * denominator.conj() * scale
            });
            scattering += (2.0 * n + 1.0) * (a.norm_sqr() + b.norm_sqr());
            forward += (n * n - 1.0) / n * (previous[0] * a.conj() + previous[1] * b.conj()).re
                + (2.0 * n + 1.0) / (n * (n + 1.0)) * (a * b.conj()).re;
            previous = [a, b];
            (psi_below, psi, chi_below, chi) = (psi, psi_above, chi, chi_above);
        }
        Efficiencies {
            absorption: 2.0 * absorption * per_x * per_x,
            scattering: 2.0 * scattering * per_x * per_x,
            asymmetry: if scattering > 0.0 { 2.0 * forward / scattering } else { 0.0 },
        }
    }
}

/// ψ(n+1)/ψ(n) for n up to `terms`, by downward recurrence from beyond the turning point `size`.
fn ratios<T: Copy + Default>(
    out: &mut Vec<T>,
    terms: usize,
    size: f64,
    lower: impl Fn(f64, T) -> T,
) {
    let start = terms.max((size + 8.0 * size.cbrt()) as usize) + 3;
    out.resize(terms + 1, T::default());
    let mut ratio = T::default();
    for n in (0..start).rev() {
        ratio = lower((2 * n + 3) as f64, ratio);
        if n <= terms {
            out[n] = ratio;
        }
    }
}
