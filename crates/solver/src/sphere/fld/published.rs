//! The numerical scheme of Perdigon et al. (2021), section 4, written to be read beside it.
//!
//! Cells are even in x = ln r, with a ghost at each end; wall i lies between cells i and i + 1.
//! Where the paper is silent or misprinted, a comment says what was chosen.

use dustfit_lanes::lanes::worst;

use crate::error::Failure;
use crate::numerics::interpolate::{interval, linear};
use crate::optics::planck::{self, HC_OVER_K_UM_K};
use crate::sphere::estimate::Estimate;
use crate::sphere::model::{InnerEdge, Model};
use crate::sphere::settings::OuterBoundary;
use crate::sphere::solution::Solution;

const CELLS: usize = 128;
const WAVELENGTHS: usize = 128;
const MOST_SWEEPS: usize = 300_000;

/// The temperature can creep by 1e-4 a sweep while it is far off, so the test is on the flux.
const FLUX_TOLERANCE: f64 = 1e-3;
const SPECTRAL_TOLERANCE: f64 = 1e-2;

/// Without a floor on ω, J flattens in the Wien tail and thick grey shells never converge.
const LEAST_ALBEDO: f64 = 1e-3;

const UNRESOLVED: &str = "the published scheme's first cell is opaque to starlight, so the inner \
    edge is not resolved; the default scheme resolves it";

/// The flux limiter λ(R), eq. 8.
fn lambda(r: f64) -> f64 {
    if r < 0.1 {
        return 1.0 / 3.0 - r * r / 45.0 + 2.0 * r.powi(4) / 945.0;
    }
    let coth = if r < 20.0 { 1.0 + 2.0 / ((2.0 * r).exp() - 1.0) } else { 1.0 };
    (coth - 1.0 / r) / r
}

/// α(R), eq. 13.
fn alpha(r: f64) -> f64 {
    let ln_cosh = r - r.tanh().ln_1p();
    if r < 1e-4 { 1.0 } else { 2.0 * ln_cosh / (r * r.tanh()) }
}

/// γ(R), eq. 19.
fn gamma(r: f64, mu_0: f64) -> f64 {
    let t = r.tanh();
    if r < 1e-6 { mu_0 * mu_0 } else { 2.0 * (mu_0 * t - (mu_0 * t).ln_1p()) / (r * t) }
}

/// ζ(R), eq. 26.
fn zeta(r: f64) -> f64 {
    (2.0 + alpha(r) * r.tanh()) / (alpha(r) + 2.0 * lambda(r) * r)
}

/// Radii, and densities for a column of one.
struct Grid {
    dx: f64,
    cell_r: Vec<f64>,
    cell_density: Vec<f64>,
    wall_r: Vec<f64>,
    wall_density: Vec<f64>,
}

impl Grid {
    fn new(model: &Model) -> Self {
        let shell = &model.shell;
        let dx = shell.thickness.ln() / (CELLS - 2) as f64;
        let cell_x = (0..CELLS).map(|i| (i as f64 - 0.5) * dx);
        let wall_x = (0..CELLS - 1).map(|i| i as f64 * dx);
        let column = model.profile.total(0.0);
        let density = |x: f64| model.profile.at(x) / column;
        Self {
            dx,
            cell_r: cell_x.clone().map(f64::exp).collect(),
            cell_density: cell_x.map(density).collect(),
            wall_r: wall_x.clone().map(f64::exp).collect(),
            wall_density: wall_x.map(density).collect(),
        }
    }
}

/// The radiation at one frequency.
struct Frequency {
    wavelength_um: f64,
    /// The whole shell's depths, and the absorption opacity times the quadrature weight W_k.
    absorption: f64,
    scattering: f64,
    weighted_absorption: f64,
    /// J and B(T) in the cells.
    j: Vec<f64>,
    b: Vec<f64>,
    /// D at the walls, and R at the first and the last.
    d: Vec<f64>,
    inner_r: f64,
    outer_r: f64,
}

impl Frequency {
    /// One Gauss–Seidel sweep: eq. 36, with the coefficients of eq. 34.
    fn sweep(&mut self, grid: &Grid) {
        for i in 1..CELLS - 1 {
            let [inner, outer] = [i - 1, i].map(|wall| grid.wall_r[wall] * self.d[wall]);
            let b =
                grid.dx.powi(2) * grid.cell_r[i].powi(3) * self.absorption * grid.cell_density[i];
            self.j[i] = (b * self.b[i] + outer * self.j[i + 1] + inner * self.j[i - 1])
                / (outer + b + inner);
        }
    }

    /// R (eq. 7) and D (eq. 10) at the walls, from eq. 35. The next sweep uses these D.
    fn update_diffusion(&mut self, grid: &Grid) {
        let extinction = self.absorption + self.scattering;
        let albedo: [f64; CELLS] = std::array::from_fn(|i| {
            let i = i.clamp(1, CELLS - 2);
            ((self.absorption * self.b[i] / self.j[i] + self.scattering) / extinction)
                .max(LEAST_ALBEDO)
        });
        let mut r = [0.0; CELLS - 1];
        for i in 0..CELLS - 1 {
            // ω is averaged rather than B, which would brighten the Wien side of thick shells.
            let opacity = 0.5 * (albedo[i] + albedo[i + 1]) * extinction * grid.wall_density[i];
            r[i] = if i < CELLS - 2 {
                let gradient = (self.j[i + 1] - self.j[i]) / (grid.wall_r[i] * grid.dx);
                gradient.abs() / (opacity * 0.5 * (self.j[i + 1] + self.j[i]).abs())
            } else {
                // Eq. 41.
                (3.0 * (r[i - 1] - r[i - 2]) + r[i - 3]).abs()
            };
            self.d[i] = lambda(r[i]) / opacity;
        }
        (self.inner_r, self.outer_r) = (r[0], r[CELLS - 2]);
    }

    /// The two ghost cells, eq. 40. `starlight` is (R*/Rin)² B(T*).
    fn update_ghosts(&mut self, grid: &Grid, starlight: f64, mu_0: f64, outer: OuterBoundary) {
        let dx = grid.dx;
        let mixed = dx * (alpha(self.inner_r) - gamma(self.inner_r, mu_0));
        let beta = 2.0 * self.d[0];
        self.j[0] =
            (2.0 * dx * starlight - (mixed - 2.0 * beta) * self.j[1]) / (mixed + 2.0 * beta);

        let zeta = match outer {
            OuterBoundary::Adaptive => zeta(self.outer_r),
            OuterBoundary::Original => 2.0,
        };
        let length = 2.0 * zeta * self.d[CELLS - 2] / grid.wall_r[CELLS - 2];
        self.j[CELLS - 1] = (length - dx) * self.j[CELLS - 2] / (length + dx);
    }

    /// r²H at a wall. At the last one it is the emergent flux, eq. 28.
    fn flux(&self, grid: &Grid, wall: usize) -> f64 {
        grid.wall_r[wall] * self.d[wall] * (self.j[wall] - self.j[wall + 1]) / grid.dx
    }

    fn inner_j(&self) -> f64 {
        0.5 * (self.j[0] + self.j[1])
    }
}

/// The table from which eq. 37 gives the temperature.
struct Emission {
    ln_t: Vec<f64>,
    ln_emission: Vec<f64>,
}

impl Emission {
    fn new(frequencies: &[Frequency], coldest_k: f64, hottest_k: f64, star_k: f64) -> Self {
        const ROWS: usize = 2000;
        let (low, high) = ((0.3 * coldest_k).ln(), (3.0 * hottest_k).ln());
        let ln_t: Vec<f64> =
            (0..=ROWS).map(|i| low + (high - low) * i as f64 / ROWS as f64).collect();
        let emission = |t: f64| -> f64 {
            frequencies
                .iter()
                .map(|f| f.weighted_absorption * planck::intensity(f.wavelength_um, t, star_k))
                .sum()
        };
        Self { ln_emission: ln_t.iter().map(|ln_t| emission(ln_t.exp()).ln()).collect(), ln_t }
    }

    fn temperature(&self, heating: f64) -> f64 {
        linear(&self.ln_emission, &self.ln_t, heating.ln()).exp()
    }

    fn at(&self, temperature_k: f64) -> f64 {
        linear(&self.ln_t, &self.ln_emission, temperature_k.ln()).exp()
    }
}

/// The whole iteration's state.
struct Envelope<'a> {
    model: &'a Model,
    grid: Grid,
    frequencies: Vec<Frequency>,
    /// W_k, for the integral over ln λ.
    weight: f64,
    emission: Emission,
    temperature_k: Vec<f64>,
    /// (R*/Rin)², and T*.
    star_size: f64,
    surface_k: f64,
}

impl<'a> Envelope<'a> {
    /// Section 4.4: the optically thin solution, eq. 42.
    fn new(model: &'a Model, estimate: &Estimate) -> Self {
        let grid = Grid::new(model);
        let star_k = model.star.temperature_k;
        let (hottest_k, coldest_k) = estimate.extremes_k();
        let (shortest, longest) =
            (HC_OVER_K_UM_K / (28.0 * hottest_k), HC_OVER_K_UM_K / (0.02 * coldest_k));
        let weight = (longest / shortest).ln() / (WAVELENGTHS - 1) as f64;
        let star_size = 4.0 * estimate.dilution;
        let frequencies: Vec<Frequency> = (0..WAVELENGTHS)
            .map(|k| {
                let wavelength_um = shortest * (k as f64 * weight).exp();
                let (absorption, scattering) = model.depths(wavelength_um);
                let starlight = star_size * planck::intensity(wavelength_um, star_k, star_k);
                Frequency {
                    wavelength_um,
                    // D needs some extinction, even in an empty shell.
                    absorption: absorption.max(1e-20),
                    scattering,
                    weighted_absorption: weight * model.dust.absorption(wavelength_um),
                    j: grid.cell_r.iter().map(|r| 0.25 * starlight / (r * r)).collect(),
                    b: vec![0.0; CELLS],
                    d: vec![0.0; CELLS - 1],
                    inner_r: 0.0,
                    outer_r: 0.0,
                }
            })
            .collect();
        let emission = Emission::new(&frequencies, coldest_k, hottest_k, star_k);
        let temperature_k = vec![0.0; CELLS];
        let mut envelope = Self {
            model,
            grid,
            frequencies,
            weight,
            emission,
            temperature_k,
            star_size,
            surface_k: star_k,
        };
        envelope.update_temperature();
        for frequency in &mut envelope.frequencies {
            frequency.update_diffusion(&envelope.grid);
        }
        envelope
    }

    /// The cosine of the star's angular radius at the inner edge; 1 for a point source.
    fn mu_0(&self) -> f64 {
        if self.model.star.finite { (1.0 - self.star_size).max(0.0).sqrt() } else { 1.0 }
    }

    fn heating(&self, j: impl Fn(&Frequency) -> f64) -> f64 {
        self.frequencies.iter().map(|f| f.weighted_absorption * j(f)).sum()
    }

    /// Section 4.1.2: one sweep at each frequency, then the temperatures.
    fn iterate(&mut self, outer: OuterBoundary) {
        let (mu_0, star_k) = (self.mu_0(), self.model.star.temperature_k);
        for frequency in &mut self.frequencies {
            let starlight =
                self.star_size * planck::intensity(frequency.wavelength_um, self.surface_k, star_k);
            frequency.sweep(&self.grid);
            frequency.update_diffusion(&self.grid);
            frequency.update_ghosts(&self.grid, starlight, mu_0, outer);
        }
        // Eq. 38, with the falling flux of eq. 29 written as π J [γ(1) − γ(μ₀)].
        let falling: f64 = self
            .frequencies
            .iter()
            .map(|f| self.weight * f.inner_j() * (gamma(f.inner_r, 1.0) - gamma(f.inner_r, mu_0)))
            .sum();
        self.surface_k = star_k * (1.0 + falling / self.star_size).powf(0.25);
        if let InnerEdge::TemperatureK(wanted_k) = self.model.shell.inner_edge {
            // The paper does not say how Rin is found. Scaling all the light gently is stable.
            let scale = (self.emission.at(wanted_k) / self.heating(Frequency::inner_j)).powf(0.1);
            self.star_size *= scale;
            self.frequencies.iter_mut().flat_map(|f| &mut f.j).for_each(|j| *j *= scale);
        }
        self.update_temperature();
    }

    /// Radiative equilibrium, eq. 37.
    fn update_temperature(&mut self) {
        let star_k = self.model.star.temperature_k;
        for i in 1..CELLS - 1 {
            self.temperature_k[i] = self.emission.temperature(self.heating(|f| f.j[i]));
        }
        for frequency in &mut self.frequencies {
            for i in 1..CELLS - 1 {
                frequency.b[i] =
                    planck::intensity(frequency.wavelength_um, self.temperature_k[i], star_k);
            }
        }
    }

    fn flux_error(&self) -> f64 {
        let error = |wall: usize| {
            let flux: f64 =
                self.frequencies.iter().map(|f| self.weight * f.flux(&self.grid, wall)).sum();
            (4.0 * flux / self.star_size - 1.0).abs()
        };
        (0..CELLS - 1).map(error).fold(0.0, worst)
    }

    /// The same at each wavelength that shows in the SED: the faint ones settle last.
    fn spectral_error(&self) -> f64 {
        let grid = &self.grid;
        let error = |f: &Frequency| {
            let emitted: f64 = (1..CELLS - 1)
                .map(|i| {
                    grid.dx
                        * grid.cell_r[i].powi(3)
                        * f.absorption
                        * grid.cell_density[i]
                        * (f.b[i] - f.j[i])
                })
                .sum();
            let emergent = f.flux(grid, CELLS - 2);
            (f.flux(grid, 0) + emitted - emergent).abs() / (emergent.abs() + 1e-6 * self.star_size)
        };
        self.frequencies.iter().map(error).fold(0.0, worst)
    }

    fn spectrum(&self) -> GaussSeidel {
        let share =
            |f: &Frequency| (4.0 * f.flux(&self.grid, CELLS - 2) / self.star_size).max(1e-300);
        let (ln_wavelength, ln_sed) =
            self.frequencies.iter().map(|f| (f.wavelength_um.ln(), share(f).ln())).unzip();
        GaussSeidel { ln_wavelength, ln_sed, ln_step: self.weight }
    }
}

/// The scheme. Of the model that it solved last, it keeps λF_λ/F at its own wavelengths.
#[derive(Default)]
pub(crate) struct GaussSeidel {
    ln_wavelength: Vec<f64>,
    ln_sed: Vec<f64>,
    ln_step: f64,
}

impl GaussSeidel {
    /// Interpolates log-log to the wavelengths asked for, as the paper's comparisons do.
    pub(crate) fn sed(&self, wavelengths_um: &[f64]) -> Vec<f64> {
        let (x, y) = (&self.ln_wavelength, &self.ln_sed);
        let at = |ln: f64| {
            let k = interval(x, ln);
            if ln < x[0] {
                0.0
            } else {
                (y[k] + (y[k + 1] - y[k]) * (ln - x[k]) / self.ln_step).exp()
            }
        };
        wavelengths_um.iter().map(|um| at(um.ln())).collect()
    }

    pub(crate) fn solve(
        &mut self,
        model: &Model,
        outer: OuterBoundary,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure> {
        const SWEEPS_BETWEEN_TESTS: usize = 50;
        if model.star.spectrum.is_some() {
            return Err(Failure::OutOfRange("the published scheme has black-body stars only"));
        }
        let estimate = Estimate::new(model, &model.dust.quadrature(0.3))?;
        let mut envelope = Envelope::new(model, &estimate);
        let (mut iterations, mut flux_error) = (0, f64::INFINITY);
        while flux_error >= FLUX_TOLERANCE || envelope.spectral_error() >= SPECTRAL_TOLERANCE {
            for _ in 0..SWEEPS_BETWEEN_TESTS {
                envelope.iterate(outer);
            }
            iterations += SWEEPS_BETWEEN_TESTS;
            flux_error = envelope.flux_error();
            if flux_error.is_nan() || iterations >= MOST_SWEEPS {
                return Err(Failure::NotConverged { iterations });
            }
        }
        // The edges take the ghosts' places, with the temperature that J at the wall gives.
        let (mut radius, mut temperature_k) =
            (envelope.grid.cell_r.clone(), envelope.temperature_k.clone());
        (radius[0], radius[CELLS - 1]) = (1.0, model.shell.thickness);
        for (edge, wall) in [(0, 0), (CELLS - 1, CELLS - 2)] {
            temperature_k[edge] = envelope
                .emission
                .temperature(envelope.heating(|f| 0.5 * (f.j[wall] + f.j[wall + 1])));
        }
        let first_cell =
            estimate.starlight_depth * envelope.grid.cell_density[1] * envelope.grid.dx;
        *self = envelope.spectrum();
        Ok(Solution {
            sed: self.sed(wavelengths_um),
            radius,
            temperature_k,
            inner_radius_rstar: envelope.star_size.sqrt().recip(),
            surface_temperature_k: envelope.surface_k,
            iterations,
            flux_error,
            caveat: (first_cell > 1.0).then_some(UNRESOLVED),
            ..Solution::default()
        })
    }
}
