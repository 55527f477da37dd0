//! Flux-limited diffusion (Perdigon, Niccolini & Faurobert 2021, A&A 653, A139).
//!
//! The default scheme solves the equilibrium on nested meshes, each starting from the last, and
//! extrapolates the finest two. It is second order before that. Against full transfer, diffusion
//! itself is off by a few percent in temperature and, in places, over 10% in flux: `docs/paper.md`.

mod balance;
mod block;
mod limiter;
mod mesh;
pub(crate) mod published;
mod response;
mod spectrum;
mod wall;

use balance::{EnergyBalance, State};
use block::Law;
use mesh::Meshes;
use spectrum::EmergentFlux;

use dustfit_lanes::lanes::Simd;

use crate::error::Failure;
use crate::sphere::estimate::Estimate;
use crate::sphere::model::Model;
use crate::sphere::settings::{Accuracy, Settings};
use crate::sphere::solution::Solution;
use crate::sphere::wind::Force;
use crate::sphere::window::Window;

/// What an accuracy level means.
struct Resolution {
    /// Of the coarsest mesh.
    intervals: usize,
    /// Meshes on which the temperature is solved. The SED takes one more.
    levels: usize,
    wavelength_step: f64,
    /// On the last Newton step. What remains after it is far smaller.
    tolerance: f64,
}

impl Resolution {
    fn of(settings: &Settings) -> Self {
        let (intervals, levels, wavelength_step, tolerance) = match settings.accuracy {
            Accuracy::Fast => (8, 3, 0.45, 3e-3),
            Accuracy::Standard => (14, 3, 0.35, 1e-3),
            Accuracy::High => (14, 5, 0.15, 1e-5),
        };
        Self {
            intervals,
            levels: levels + usize::from(settings.refinement.min(2)),
            wavelength_step,
            tolerance,
        }
    }
}

/// The default scheme, with its buffers.
pub(crate) struct Newton<S: Simd> {
    simd: S,
    window: Window,
    meshes: Meshes,
    balance: EnergyBalance<S>,
    /// The solution on the last mesh but one.
    coarse: State,
    spectrum: EmergentFlux<S>,
}

impl<S: Simd> Newton<S> {
    pub(crate) fn new(simd: S) -> Self {
        let balance = EnergyBalance::new();
        let coarse = balance.state.clone();
        Self {
            simd,
            window: Window::default(),
            meshes: Meshes::default(),
            balance,
            coarse,
            spectrum: EmergentFlux::new(simd),
        }
    }

    pub(crate) fn solve(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure> {
        let simd = self.simd;
        let Resolution { intervals, levels, wavelength_step, tolerance } = Resolution::of(settings);
        let quadrature = model.dust.quadrature(wavelength_step);
        let estimate = Estimate::new(model, &quadrature)?;
        self.window.select(&quadrature, &estimate, model)?;
        // The mesh is smooth, so it needs more cells to follow a density that has kinks and steps.
        let intervals = if model.shell.density.is_smooth() { intervals } else { 2 * intervals };
        self.meshes.build(&model.profile, estimate.starlight_depth, intervals, levels + 1);

        let balance = &mut self.balance;
        let mut cells = self.meshes.level(0);
        balance.start(simd, model, (&estimate, &self.window), settings.outer_boundary, cells);
        let mut outcome = balance.converge(simd, cells, Law::Linearised, 0.05, 30);
        let mut iterations = outcome.iterations;
        for level in 0..levels {
            if level > 0 {
                self.coarse.ln_t.clone_from(&balance.state.ln_t);
                self.coarse.edges = balance.state.edges;
                cells = self.meshes.level(level);
                balance.refine(simd, cells);
            }
            let counts = level + 2 >= levels;
            let (tolerance, most) = if counts { (tolerance, 60) } else { (0.03, 10) };
            outcome = balance.converge(simd, cells, Law::Limited, tolerance, most);
            iterations += outcome.iterations;
            if counts && !outcome.converged {
                return Err(Failure::NotConverged { iterations });
            }
        }
        let state = &mut balance.state;
        extrapolate(state, &mut self.coarse);

        self.spectrum.set_temperature(&state.ln_t, levels - 1, levels + 1);
        let sed = self.sed(model, settings, wavelengths_um)?;
        let (state, cells) = (&self.balance.state, self.meshes.level(levels - 1));
        Ok(Solution {
            sed,
            radius: cells.iter().map(|cell| cell.radius).collect(),
            temperature_k: state.ln_t.iter().map(|ln_t| ln_t.exp()).collect(),
            inner_radius_rstar: 0.5 / state.edges.dilution.sqrt(),
            surface_temperature_k: state.edges.surface_k,
            iterations,
            flux_error: outcome.flux_error,
            ..Solution::default()
        })
    }

    /// After [`Self::solve`] with the same model and settings.
    pub(crate) fn sed(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let Resolution { levels, tolerance, .. } = Resolution::of(settings);
        self.spectrum.sed(
            self.simd,
            (model, &self.balance.state),
            (&self.meshes, levels + 1),
            10.0 * tolerance,
            wavelengths_um,
        )
    }

    /// What drives a wind, after [`Self::solve`] with the same settings.
    pub(crate) fn force(&self, model: &Model, settings: &Settings) -> Force {
        self.balance.force(self.simd, self.meshes.level(Resolution::of(settings).levels - 1), model)
    }
}

/// Richardson's extrapolation, in the logarithms, for a second-order scheme. It overwrites `coarse`.
fn extrapolate(fine: &mut State, coarse: &mut State) {
    for (coarse, fine) in coarse.ln_t.iter_mut().zip(fine.ln_t.iter().step_by(2)) {
        *coarse = (fine - *coarse) / 3.0;
    }
    for (i, ln_t) in fine.ln_t.iter_mut().enumerate() {
        *ln_t += 0.5 * (coarse.ln_t[i / 2] + coarse.ln_t[i.div_ceil(2)]);
    }
    fine.edges.dilution *= (fine.edges.dilution / coarse.edges.dilution).cbrt();
    fine.edges.surface_k *= (fine.edges.surface_k / coarse.edges.surface_k).cbrt();
}
