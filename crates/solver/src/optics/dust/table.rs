//! Opacities interpolated and extrapolated in their logarithms.

use std::array::from_fn;
use std::f64::consts::LN_2;

use dustfit_lanes::lanes::{LANES, Lanes, Simd};

use crate::numerics::interpolate::interval;

/// Stands for no scattering, as a share of the absorption, so that its logarithm exists.
const NEGLIGIBLE: f64 = 1e-30;

/// The ln λ at which grains' opacities are computed, from 0.01 µm to 1 m: closest among the infrared bands.
pub(super) fn ln_wavelengths() -> impl Iterator<Item = f64> {
    let next = |&ln: &f64| match ln.exp() {
        1e6.. => None,
        ..0.1 | 100.0.. => Some(ln + 0.1),
        2.5..30.0 => Some(ln + 0.01),
        _ => Some(ln + 0.025),
    };
    std::iter::successors(Some(0.01_f64.ln()), next)
}

/// A dust's opacities at one wavelength.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Opacity {
    pub(crate) absorption: f64,
    /// The isotropic scattering that stands for the real one.
    pub(crate) transport: f64,
    /// g, or zero if the scattering is taken as isotropic.
    pub(crate) asymmetry: f64,
}

/// Absorption, scattering and transport scattering against wavelength.
#[derive(Debug)]
pub(super) struct OpacityTable {
    ln_wavelength: Vec<f64>,
    ln_opacities: Vec<[f64; 3]>,
    /// d ln opacity/d ln λ beyond the last row.
    tail_slopes: [f64; 3],
}

impl OpacityTable {
    /// From at least two rows of rising wavelength and the three opacities.
    pub(super) fn new(rows: impl IntoIterator<Item = [f64; 4]>) -> Self {
        let (ln_wavelength, ln_opacities): (Vec<_>, Vec<_>) = rows
            .into_iter()
            .map(|[w, a, s, t]| (w.ln(), [a, s, t].map(|v| v.max(a * NEGLIGIBLE).ln())))
            .unzip();
        let mut table = Self { ln_wavelength, ln_opacities, tail_slopes: [0.0; 3] };
        // An octave, because the last two rows of a measured table give a noisy slope.
        let end = table.ln_wavelength[table.ln_wavelength.len() - 1];
        let start = (end - LN_2).max(table.ln_wavelength[0]);
        let (from, to) = (table.ln_opacities(start), table.ln_opacities(end));
        table.tail_slopes = from_fn(|k| ((to[k] - from[k]) / (end - start)).clamp(-8.0, 0.0));
        table
    }

    /// The weighted sum of tables, at all their wavelengths.
    pub(super) fn sum(parts: &[(f64, &Self)]) -> Self {
        let mut all: Vec<f64> = parts
            .iter()
            .flat_map(|part| &part.1.ln_wavelength)
            .copied()
            .chain(ln_wavelengths())
            .collect();
        all.sort_by(f64::total_cmp);
        all.dedup_by(|a, b| *a - *b < 1e-9);
        Self::new(all.into_iter().map(|ln| {
            let mut row = [ln.exp(), 0.0, 0.0, 0.0];
            for (weight, table) in parts {
                row[1..]
                    .iter_mut()
                    .zip(table.ln_opacities(ln))
                    .for_each(|(sum, ln)| *sum += weight * ln.exp());
            }
            row
        }))
    }

    pub(super) fn ln_opacities(&self, ln_wavelength: f64) -> [f64; 3] {
        self.within(interval(&self.ln_wavelength, ln_wavelength), ln_wavelength)
    }

    /// The same for eight wavelengths.
    #[inline(always)]
    pub(super) fn ln_opacities_in<S: Simd>(&self, ln_wavelength: Lanes<S>) -> [Lanes<S>; 3] {
        let (rows, mut all) = (&self.ln_wavelength[..], [ln_wavelength; 3]);
        // Eight bisections in step do not wait for each other.
        let (mut starts, mut size) = ([0; LANES], rows.len() - 1);
        while size > 1 {
            let half = size / 2;
            for (lane, start) in starts.iter_mut().enumerate() {
                *start += half * usize::from(rows[*start + half] <= ln_wavelength[lane]);
            }
            size -= half;
        }
        for (lane, start) in starts.into_iter().enumerate() {
            [all[0][lane], all[1][lane], all[2][lane]] = self.within(start, ln_wavelength[lane]);
        }
        all
    }

    /// From row `i` and the next.
    #[inline(always)]
    fn within(&self, i: usize, ln_wavelength: f64) -> [f64; 3] {
        let (start, end) = (self.ln_wavelength[i], self.ln_wavelength[i + 1]);
        let (from, to) = (self.ln_opacities[i], self.ln_opacities[i + 1]);
        if ln_wavelength > end {
            return from_fn(|k| to[k] + self.tail_slopes[k] * (ln_wavelength - end));
        }
        let f = ((ln_wavelength - start) / (end - start)).max(0.0);
        from_fn(|k| from[k] + f * (to[k] - from[k]))
    }

    pub(super) fn opacity(&self, ln_wavelength: f64, is_anisotropic: bool) -> Opacity {
        let [absorption, all, transport] = self.ln_opacities(ln_wavelength);
        let asymmetry =
            if is_anisotropic { (1.0 - (transport - all).exp()).clamp(-0.999, 0.999) } else { 0.0 };
        Opacity { absorption: absorption.exp(), transport: transport.exp(), asymmetry }
    }

    /// Absorption, and the isotropic scattering that stands for the real one.
    pub(super) fn transport(&self, ln_wavelength: f64) -> (f64, f64) {
        let [absorption, _, scattering] = self.ln_opacities(ln_wavelength);
        (absorption.exp(), scattering.exp())
    }
}
