//! From optical constants and a size distribution to opacities per gram.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::check_wavelengths;
use super::mie::{Mie, check_index};
use crate::error::{Invalid, require, require_positive};
use crate::gauss::Gauss;
use crate::interpolate::linear;

/// Opacities are computed from here on, with the first optical constants if the table starts later.
const SHORTEST_UM: f64 = 0.01;

/// A material's refractive index against wavelength, and its density.
#[derive(Clone, Debug)]
pub struct OpticalConstants {
    ln_wavelength: Vec<f64>,
    n: Vec<f64>,
    ln_k: Vec<f64>,
    density_g_cm3: f64,
}

impl OpticalConstants {
    /// From rows of wavelength (µm, rising), n and k.
    pub fn new(rows: &[[f64; 3]], density_g_cm3: f64) -> Result<Self, Invalid> {
        check_wavelengths(rows)?;
        require_positive("the grain density", density_g_cm3)?;
        for (i, &[_, n, k]) in rows.iter().enumerate() {
            check_index(n, k).map_err(|invalid| invalid.in_row(i))?;
        }
        let longest = rows[rows.len() - 1][0];
        require("the last wavelength", longest, (1.0..=1e7).contains(&longest), "1 µm to 10 m")?;
        Ok(Self {
            ln_wavelength: rows.iter().map(|row| row[0].ln()).collect(),
            n: rows.iter().map(|row| row[1]).collect(),
            // Dust that absorbs nothing has no temperature.
            ln_k: rows.iter().map(|row| row[2].max(1e-12).ln()).collect(),
            density_g_cm3,
        })
    }

    fn index(&self, ln_wavelength: f64) -> Complex64 {
        let at = |column: &[f64]| linear(&self.ln_wavelength, column, ln_wavelength);
        Complex64::new(at(&self.n), at(&self.ln_k).exp())
    }
}

/// A distribution of grain radii.
#[derive(Clone, Debug, PartialEq)]
pub struct Sizes {
    index: f64,
    min_um: f64,
    max_um: f64,
}

impl Sizes {
    /// Mathis, Rumpl & Nordsieck (1977): dn/da ∝ a^−3.5 from 0.005 to 0.25 µm.
    pub const MRN: Self = Self { index: 3.5, min_um: 0.005, max_um: 0.25 };

    /// dn/da ∝ a^−`index` between two radii. Equal radii give a single size.
    pub fn power_law(index: f64, min_um: f64, max_um: f64) -> Result<Self, Invalid> {
        require("the size index", index, index.abs() <= 10.0, "between -10 and 10")?;
        require("the smallest radius", min_um, min_um >= 1e-4, "at least 0.0001 µm")?;
        let in_order = (min_um..=1000.0).contains(&max_um);
        require("the largest radius", max_um, in_order, "between the smallest and 1000 µm")?;
        Ok(Self { index, min_um, max_um })
    }

    /// Radii with their relative shares of the volume: Gauss's rule in ln a, on panels that are
    /// narrower where the largest grains span several Mie resonances.
    fn sample(&self, wavelength_um: f64, index: f64) -> impl Iterator<Item = (f64, f64)> {
        static RULE: LazyLock<Gauss> = LazyLock::new(|| Gauss::new(4));
        let span = (self.max_um / self.min_um).ln();
        let phase = TAU * self.max_um / wavelength_um * index;
        let panels = (span * (0.5 + 0.6 * phase.min(5.0))).ceil().max(1.0) as usize;
        (0..panels).flat_map(move |panel| {
            RULE.points().iter().map(move |&(offset, weight)| {
                let ln_a = span * (panel as f64 + offset) / panels as f64;
                (self.min_um * ln_a.exp(), weight * ((4.0 - self.index) * ln_a).exp())
            })
        })
    }
}

/// How scattering by real grains is made isotropic, as the solvers need.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scattering {
    /// Times 1 − g: light that is scattered forward counts as not scattered.
    #[default]
    Forward,
    /// The full cross-section, as in DUSTY.
    Isotropic,
}

/// Rows of wavelength, absorption, scattering and transport scattering, in µm and cm²/g.
pub(super) fn opacities(
    material: &OpticalConstants,
    sizes: &Sizes,
    scattering: Scattering,
) -> impl Iterator<Item = [f64; 4]> {
    let mut mie = Mie::default();
    let end = material.ln_wavelength[material.ln_wavelength.len() - 1];
    let next = move |&ln: &f64| (ln < end).then(|| (ln + ln_step(ln.exp())).min(end));
    std::iter::successors(Some(SHORTEST_UM.ln()), next).map(move |ln_wavelength| {
        let (wavelength_um, m) = (ln_wavelength.exp(), material.index(ln_wavelength));
        let (mut sums, mut volume) = ([0.0; 3], 0.0);
        for (radius_um, share) in sizes.sample(wavelength_um, m.norm()) {
            let q = mie.sphere(m, TAU * radius_um / wavelength_um);
            let deflected = match scattering {
                Scattering::Forward => q.scattering * (1.0 - q.asymmetry),
                Scattering::Isotropic => q.scattering,
            };
            for (sum, q) in sums.iter_mut().zip([q.absorption, q.scattering, deflected]) {
                *sum += share * q / radius_um;
            }
            volume += share;
        }
        // πa²Q over (4/3)πa³ρ, with a in cm.
        let [a, s, t] = sums.map(|sum| 0.75e4 * sum / (volume * material.density_g_cm3));
        [wavelength_um, a, s, t]
    })
}

/// The table's step in ln λ: finest among the infrared bands.
fn ln_step(wavelength_um: f64) -> f64 {
    match wavelength_um {
        ..0.1 | 100.0.. => 0.1,
        2.5..30.0 => 0.01,
        _ => 0.025,
    }
}
