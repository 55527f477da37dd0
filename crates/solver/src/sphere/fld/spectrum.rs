//! The emergent flux at any wavelengths, from the diffusion equation at a converged temperature.

use dustfit_lanes::lanes::{LANES, Lanes, Select, Simd, SimdBase, SimdMask, exp, ln, padded, simd};

use super::balance::State;
use super::block::{Law, WavelengthBlock};
use super::mesh::Meshes;
use crate::error::Failure;
use crate::numerics::interpolate::subdivide;
use crate::sphere::model::Model;
use crate::sphere::window::Optics;

/// Below this λF_λ/F, a wavelength need not converge.
const FAINT: f64 = 1e-10;

/// Below this λF_λ/F, Planck's law is no longer followed, and the result is zero.
const DARK: f64 = 1e-60;

const MOST_ITERATIONS: usize = 100;

/// The converged temperature on each mesh, and the buffers for the SED.
pub(super) struct EmergentFlux<S: Simd> {
    block: WavelengthBlock<S>,
    ln_t: Vec<f64>,
    /// 1/T on each mesh.
    per_kelvin: Vec<Vec<f64>>,
}

impl<S: Simd> EmergentFlux<S> {
    pub(super) fn new(simd: S) -> Self {
        Self { block: WavelengthBlock::new(simd), ln_t: Vec::new(), per_kelvin: Vec::new() }
    }

    /// Puts the temperature, known on mesh `known`, on the first `levels` meshes.
    pub(super) fn set_temperature(&mut self, ln_t: &[f64], known: usize, levels: usize) {
        self.ln_t.clear();
        self.ln_t.extend_from_slice(ln_t);
        for _ in known + 1..levels {
            subdivide(&mut self.ln_t);
        }
        if self.per_kelvin.len() < levels {
            self.per_kelvin.resize_with(levels, Vec::new);
        }
        for (level, column) in self.per_kelvin[..levels].iter_mut().enumerate() {
            column.clear();
            column.extend(
                self.ln_t.iter().step_by(1 << (levels - 1 - level)).map(|ln_t| (-ln_t).exp()),
            );
        }
    }

    /// λF_λ/F (eq. 28), extrapolated from the last two of `levels` meshes.
    #[simd]
    pub(super) fn sed(
        &mut self,
        simd: S,
        (model, state): (&Model, &State),
        (meshes, levels): (&Meshes, usize),
        tolerance: f64,
        wavelengths_um: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let (edges, block) = (&state.edges, &mut self.block);
        let mut sed = Vec::with_capacity(wavelengths_um.len());
        for chunk in wavelengths_um.chunks(LANES) {
            block.set_wavelengths(
                Optics::at(padded(simd, chunk), model),
                edges,
                state.ln_t[0].exp(),
            );
            let (mut coarse, mut fine) = (block.floor, block.floor);
            for level in 0..levels {
                let cells = meshes.level(level);
                block.remesh(simd, cells);
                block.glow(simd, cells, &self.per_kelvin[level], 1 + usize::from(level > 0));
                if level == 0 {
                    block.eliminate::<false>(simd, cells, edges, Law::Linearised);
                    block.advance(simd, cells, Law::Linearised);
                }
                let counts = level + 2 >= levels;
                let (tolerance, most) =
                    if counts { (tolerance, MOST_ITERATIONS) } else { (0.1, 8) };
                let mut converged = false;
                coarse = fine;
                for iteration in 1..=most {
                    block.eliminate::<false>(simd, cells, edges, Law::Limited);
                    let previous = fine;
                    let before;
                    (before, fine) = block.advance(simd, cells, Law::Limited);
                    let allowed = (fine + FAINT * edges.dilution) * tolerance;
                    let mut settled = (fine - before).abs().simd_le(allowed);
                    if iteration == MOST_ITERATIONS {
                        // In a wide, thin shell, j can drown in the rounding of b and never settle.
                        // The flux after a step is a sum over the cells, and is free of that noise.
                        let is_steady = (fine - previous).abs().simd_le(allowed * 0.1);
                        settled |= is_steady & allowed.simd_lt(block.rounding_of_j());
                    }
                    converged = settled.all_true();
                    if converged {
                        break;
                    }
                }
                if counts && !converged {
                    return Err(Failure::NotConverged { iterations: most });
                }
            }
            // Richardson's extrapolation of the logarithm, where the meshes agree well enough for it.
            let (fine, coarse) = (fine.max(block.floor * 1e-3), coarse.max(block.floor * 1e-3));
            let flux = fine * exp(ln((fine / coarse).clamp(0.1, 10.0)) * (1.0 / 3.0));
            let share = (flux - block.floor * 4.0) / edges.dilution;
            let share = share.simd_lt(DARK).select(Lanes::splat(simd, 0.0), share);
            sed.extend_from_slice(&share.as_slice()[..chunk.len()]);
        }
        Ok(sed)
    }
}
