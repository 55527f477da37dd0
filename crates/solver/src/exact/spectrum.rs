//! The emergent flux at any wavelengths, once the temperature is settled.

use super::band::Band;
use super::equilibrium::{Equilibrium, Geometry};
use super::trace::Tracer;
use crate::interpolate::ramp;
use crate::lanes::{LANES, Lanes, Select, Simd, SimdBase, padded, simd};
use crate::model::Model;
use crate::solution::Parts;
use crate::window::{Optics, Window};

/// Below this λF_λ/F lie the floors that keep the arithmetic finite, and the result is zero.
const DARK: f64 = 1e-32;

/// When to trace the rays at an output wavelength, and not only borrow its neighbours' factors.
#[derive(Clone, Copy, Debug)]
pub(super) struct Retrace {
    pub(super) times: usize,
    /// It counts in full above this optical depth and this λF_λ/F, and fades out below.
    pub(super) depth: f64,
    pub(super) sed: f64,
}

/// A settled envelope.
pub(super) struct Settled<'a, S: Simd> {
    pub(super) model: &'a Model,
    pub(super) window: &'a Window,
    pub(super) geometry: &'a Geometry<S>,
    pub(super) equilibrium: &'a Equilibrium<S>,
}

impl<S: Simd> Settled<'_, S> {
    /// λF_λ/F, and its parts if `parts` is given.
    #[simd]
    pub(super) fn sed(
        &self,
        simd: S,
        (band, tracer): (&mut Band<S>, &mut Tracer<S>),
        retrace: Retrace,
        wavelengths_um: &[f64],
        mut parts: Option<&mut Parts>,
    ) -> Vec<f64> {
        let Geometry { mesh, rays, .. } = self.geometry;
        let zero = Lanes::splat(simd, 0.0);
        let mut sed = Vec::with_capacity(wavelengths_um.len());
        for chunk in wavelengths_um.chunks(LANES) {
            self.solve(padded(simd, chunk), band, tracer, retrace);
            let (direct, diffuse) = self.emergent(band);
            sed.extend_from_slice(&(direct + diffuse).as_slice()[..chunk.len()]);
            if let Some(parts) = parts.as_deref_mut() {
                // The rays give the shares; the moment equation, which conserves flux, their sum.
                band.fill_source(tracer, 1.0, 0.0);
                let emitted = tracer.trace(band.extinction(), mesh, rays).emergent;
                band.fill_source(tracer, 0.0, 1.0);
                let scattered = tracer.trace(band.extinction(), mesh, rays).emergent;
                let scattered =
                    band.scattering.simd_gt(band.absorption * 1e-20).select(scattered, zero);
                let scale = diffuse / (emitted + scattered);
                for (list, part) in [
                    (&mut parts.direct, direct),
                    (&mut parts.scattered, scattered * scale),
                    (&mut parts.thermal, emitted * scale),
                ] {
                    list.extend_from_slice(&part.as_slice()[..chunk.len()]);
                }
            }
        }
        sed
    }

    /// λF_λ/F of the direct and the diffuse light in a solved band.
    #[inline(always)]
    pub(super) fn emergent(&self, band: &Band<S>) -> (Lanes<S>, Lanes<S>) {
        let (zero, per_flux) =
            (Lanes::splat(band.escape.simd, 0.0), self.equilibrium.source.dilution.recip());
        let (direct, diffuse) = band.emergent(&self.geometry.mesh);
        let (direct, diffuse) = (direct * per_flux, diffuse * per_flux);
        let direct = direct.simd_lt(DARK).select(zero, direct);
        let diffuse = if self.model.dust_column > 0.0 {
            diffuse.simd_lt(DARK).select(zero, diffuse)
        } else {
            zero
        };
        (direct, diffuse)
    }

    /// Leaves the radiation at eight wavelengths in `band`.
    #[simd]
    pub(super) fn solve(
        &self,
        wavelength_um: Lanes<S>,
        band: &mut Band<S>,
        tracer: &mut Tracer<S>,
        retrace: Retrace,
    ) {
        let (simd, source) = (wavelength_um.simd, &self.equilibrium.source);
        let Geometry { mesh, rays, dilution } = self.geometry;
        band.tune(Optics::at(wavelength_um, self.model), mesh);
        band.illuminate(simd, mesh, rays);
        band.emit(simd, &self.equilibrium.per_kelvin, source);
        self.borrow_factors(wavelength_um, band);
        band.factor(simd, mesh, source.dilution);
        band.solve(simd, mesh);

        let ((direct, diffuse), extinction) = (band.emergent(mesh), band.extinction());
        let (mut share, longest_um) = (extinction, self.window.longest_um());
        for lane in 0..LANES {
            let sed = (direct[lane] + diffuse[lane].abs()) / source.dilution;
            // Beyond the window the factors are its edge's, which a thick shell soon leaves behind.
            let depth =
                retrace.depth * (1.0 - 0.99 * ramp(3.0 * (wavelength_um[lane] / longest_um - 1.0)));
            share[lane] =
                ramp(2.0 * extinction[lane] / depth - 1.0) * ramp(1.1 * sed / retrace.sed - 0.1);
        }
        for _ in 0..if share.reduce_max() > 0.0 { retrace.times } else { 0 } {
            band.close(share, tracer, (mesh, rays), *dilution);
            band.factor(simd, mesh, source.dilution);
            band.solve(simd, mesh);
        }
    }

    /// Interpolates f, h and the shadow from the wavelengths of the energy balance.
    #[inline(always)]
    fn borrow_factors(&self, wavelength_um: Lanes<S>, band: &mut Band<S>) {
        let mut stencils = [(0, [0.0; 4]); LANES];
        let (mut lowest, mut highest) = (usize::MAX, 0);
        for (lane, stencil) in stencils.iter_mut().enumerate() {
            *stencil = self.window.stencil(wavelength_um[lane].ln());
            (lowest, highest) = (lowest.min(stencil.0), highest.max(stencil.0 + 3));
        }
        for node in lowest..=highest {
            let mut weights = wavelength_um;
            for (lane, (first, four)) in stencils.iter().enumerate() {
                weights[lane] = four.get(node.wrapping_sub(*first)).copied().unwrap_or(0.0);
            }
            let (known, lane) = (&self.equilibrium.bands[node / LANES], node % LANES);
            for (point, known) in band.points.iter_mut().zip(&known.points) {
                point.factor += weights * known.factor[lane];
            }
            band.escape += weights * known.escape[lane];
            band.shadow += weights * known.shadow[lane];
        }
        (band.escape, band.shadow) = (band.escape.max(0.02), band.shadow.max(0.0));
    }
}
