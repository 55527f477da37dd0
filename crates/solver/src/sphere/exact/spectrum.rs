//! The emergent flux at any wavelengths, once the temperature has converged.

use dustfit_lanes::lanes::{LANES, Lanes, Select, Simd, SimdBase, SimdFloat, ln, padded, simd};

use super::balance::{EnergyBalance, Geometry};
use super::block::WavelengthBlock;
use super::mix::Mix;
use super::trace::Tracer;
use crate::numerics::interpolate::ramp;
use crate::sphere::model::Model;
use crate::sphere::solution::Parts;
use crate::sphere::window::{Window, planck_at};

/// Below this λF_λ/F lie the floors that keep the arithmetic finite, and the result is zero.
const DARK: f64 = 1e-32;

/// When to trace the rays at an output wavelength, instead of interpolating its Eddington factors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Retrace {
    pub(super) times: usize,
    /// The traced factors count in full above this optical depth and this λF_λ/F, and less below.
    pub(super) depth: f64,
    pub(super) sed: f64,
}

/// An envelope whose temperature has converged.
pub(super) struct Converged<'a, S: Simd> {
    pub(super) model: &'a Model,
    pub(super) window: &'a Window,
    pub(super) geometry: &'a Geometry<S>,
    pub(super) balance: &'a EnergyBalance<S>,
}

impl<S: Simd> Converged<'_, S> {
    /// λF_λ/F, and its parts if `parts` is given.
    #[simd]
    pub(super) fn sed(
        &self,
        simd: S,
        (block, tracer): (&mut WavelengthBlock<S>, &mut Tracer<S>),
        retrace: Retrace,
        wavelengths_um: &[f64],
        mut parts: Option<&mut Parts>,
    ) -> Vec<f64> {
        let mut sed = Vec::with_capacity(wavelengths_um.len());
        for chunk in wavelengths_um.chunks(LANES) {
            self.solve(padded(simd, chunk), block, tracer, retrace);
            let (direct, diffuse) = self.emergent(block);
            sed.extend_from_slice(&(direct + diffuse).as_slice()[..chunk.len()]);
            if let Some(parts) = parts.as_deref_mut() {
                let lists = [&mut parts.direct, &mut parts.scattered, &mut parts.thermal];
                for (list, part) in
                    lists.into_iter().zip(self.parts(padded(simd, chunk), block, tracer))
                {
                    list.extend_from_slice(&part.as_slice()[..chunk.len()]);
                }
            }
        }
        sed
    }

    /// λF_λ/F of the direct and the diffuse light in a solved block.
    #[inline(always)]
    pub(super) fn emergent(&self, block: &WavelengthBlock<S>) -> (Lanes<S>, Lanes<S>) {
        let (zero, per_flux) =
            (Lanes::splat(block.escape.simd, 0.0), self.balance.source.dilution.recip());
        let (direct, diffuse) = block.emergent(&self.geometry.mesh);
        let (direct, diffuse) = (direct * per_flux, diffuse * per_flux);
        let direct = direct.simd_lt(DARK).select(zero, direct);
        let diffuse = if self.model.shells().any(|own| own.dust_column > 0.0) {
            diffuse.simd_lt(DARK).select(zero, diffuse)
        } else {
            zero
        };
        (direct, diffuse)
    }

    /// Gives `block` its wavelengths and their direct light. With all of the scattering, forward peak
    /// included, it keeps the diffuse light that it has.
    #[simd]
    pub(super) fn take(
        &self,
        wavelength_um: Lanes<S>,
        block: &mut WavelengthBlock<S>,
        is_whole: bool,
    ) {
        let (simd, Geometry { mesh, rays, .. }, star) =
            (wavelength_um.simd, self.geometry, &self.model.star);
        block.species.clear();
        for dust in self.model.species() {
            block.species.push(Mix::new(dust.opacities(ln(wavelength_um)), is_whole));
        }
        if is_whole {
            block.blend(simd, mesh);
        } else {
            let outside = self.model.outside.as_ref().map(|outside| {
                Lanes::from_fn(simd, |lane| {
                    outside.intensity(wavelength_um[lane], star.temperature_k)
                })
            });
            block.is_anisotropic = self.geometry.is_anisotropic;
            block.set_wavelengths(simd, planck_at(wavelength_um, star), outside, mesh);
        }
        block.illuminate(simd, mesh, rays);
    }

    /// The direct, the scattered and the thermal light of a solved block, which it spoils.
    #[simd]
    fn parts(
        &self,
        wavelength_um: Lanes<S>,
        block: &mut WavelengthBlock<S>,
        tracer: &mut Tracer<S>,
    ) -> [Lanes<S>; 3] {
        let (simd, Geometry { mesh, rays, dilution, .. }) = (wavelength_um.simd, self.geometry);
        let (direct, diffuse) = self.emergent(block);
        // The rays give the shares; the moment equation, which conserves flux, their sum.
        let mut traced = [direct; 2];
        for (light, weights) in traced.iter_mut().zip([[1.0, 0.0], [0.0, 1.0]]) {
            block.fill_source(simd, tracer, mesh, weights, *dilution);
            *light = tracer.trace(simd, &block.extinctions, mesh, rays).emergent;
        }
        let (mut most, zero) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 0.0));
        for species in &block.species {
            most = most.max(species.scattering / species.absorption);
        }
        let (emitted, scattered) = (traced[0], most.simd_gt(1e-20).select(traced[1], zero));
        let scale = diffuse / (emitted + scattered);
        if !block.is_anisotropic {
            return [direct, scattered * scale, emitted * scale];
        }
        // What was scattered into the forward peak is scattered light too.
        self.take(wavelength_um, block, true);
        block.fill_source(simd, tracer, mesh, [1.0, 0.0], *dilution);
        let thermal =
            tracer.trace(simd, &block.extinctions, mesh, rays).emergent.min(emitted) * scale;
        let unscattered = self.emergent(block).0.min(direct);
        [
            unscattered,
            (direct - unscattered) + scattered * scale + (emitted * scale - thermal),
            thermal,
        ]
    }

    /// The light that the dust takes from the sky behind it.
    #[simd]
    pub(super) fn shadow(
        &self,
        simd: S,
        block: &mut WavelengthBlock<S>,
        wavelengths_um: &[f64],
    ) -> Vec<f64> {
        let mut shadow = Vec::with_capacity(wavelengths_um.len());
        for chunk in wavelengths_um.chunks(LANES) {
            self.take(padded(simd, chunk), block, false);
            let taken = block.beams.intercepted * self.balance.source.dilution.recip();
            shadow.extend(
                taken.as_slice()[..chunk.len()]
                    .iter()
                    .map(|&taken| if taken < DARK { 0.0 } else { taken }),
            );
        }
        shadow
    }

    /// Leaves the radiation at eight wavelengths in `block`.
    #[simd]
    pub(super) fn solve(
        &self,
        wavelength_um: Lanes<S>,
        block: &mut WavelengthBlock<S>,
        tracer: &mut Tracer<S>,
        retrace: Retrace,
    ) {
        let (simd, source) = (wavelength_um.simd, &self.balance.source);
        let Geometry { mesh, rays, dilution, .. } = self.geometry;
        self.take(wavelength_um, block, false);
        block.emit(simd, mesh, &self.balance.per_kelvin, source);
        self.interpolate_factors(wavelength_um, block);
        block.factor(simd, mesh, source.dilution);
        block.solve(simd, mesh);

        let ((direct, diffuse), mut extinction) = (block.emergent(mesh), Lanes::splat(simd, 0.0));
        for interval in &mesh.intervals {
            extinction += block.extinctions[interval.mix][0] * interval.column;
        }
        let (mut share, longest_um) = (extinction, self.window.longest_um());
        for lane in 0..LANES {
            let sed = (direct[lane] + diffuse[lane].abs()) / source.dilution;
            // Beyond the window the factors are those of its edge, which are poor for a thick shell.
            // So the rays are traced there from a lower optical depth on.
            let depth =
                retrace.depth * (1.0 - 0.99 * ramp(3.0 * (wavelength_um[lane] / longest_um - 1.0)));
            share[lane] =
                ramp(2.0 * extinction[lane] / depth - 1.0) * ramp(1.1 * sed / retrace.sed - 0.1);
        }
        for _ in 0..if share.reduce_max() > 0.0 { retrace.times } else { 0 } {
            block.update_closure(share, tracer, (mesh, rays), *dilution);
            block.factor(simd, mesh, source.dilution);
            block.solve(simd, mesh);
        }
    }

    /// Interpolates f, h and the shadow from the wavelengths of the energy balance.
    #[inline(always)]
    fn interpolate_factors(&self, wavelength_um: Lanes<S>, block: &mut WavelengthBlock<S>) {
        let (mut stencils, ln_wavelength) = ([(0, [0.0; 4]); LANES], ln(wavelength_um));
        let (mut lowest, mut highest) = (usize::MAX, 0);
        for (lane, stencil) in stencils.iter_mut().enumerate() {
            *stencil = self.window.stencil(ln_wavelength[lane]);
            (lowest, highest) = (lowest.min(stencil.0), highest.max(stencil.0 + 3));
        }
        for node in lowest..=highest {
            let mut weights = wavelength_um;
            for (lane, (first, four)) in stencils.iter().enumerate() {
                weights[lane] = four.get(node.wrapping_sub(*first)).copied().unwrap_or(0.0);
            }
            let (known, lane) = (&self.balance.blocks[node / LANES], node % LANES);
            for (field, known) in block.fields.iter_mut().zip(&known.fields) {
                field.factor = weights.mul_add(known.factor[lane], field.factor);
            }
            block.escape += weights * known.escape[lane];
            block.shadow += weights * known.shadow[lane];
        }
        (block.escape, block.shadow) = (block.escape.max(0.02), block.shadow.max(0.0));
    }
}
