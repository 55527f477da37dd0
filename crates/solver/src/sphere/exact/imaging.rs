//! Brightness against distance from the star, by rays that are spaced far more finely than the solver's own.

use std::f64::consts::{FRAC_PI_2, PI};

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase};

use super::balance::Geometry;
use super::block::WavelengthBlock;
use super::layers::{Passage, Source, ThinShell, trace};
use super::mesh::Site;
use super::phase;
use super::spectrum::{Converged, Retrace};
use super::trace::Tracer;
use crate::image::Image;
use crate::numerics::interpolate::{interval, log_elements};
use crate::sphere::strata::{Occupant, Zone};

/// Each of the mesh's intervals is cut into at least this many layers, none wider than this in ln r.
const LAYERS: (f64, f64) = (6.0, 0.015);

/// The same for a rough image. Time goes as the square of the number of layers.
const ROUGH_LAYERS: (f64, f64) = (2.0, 0.06);

const CAVITY_RAYS: u32 = 64;

/// And for finding the directions of scattered light.
const PHASE_LAYERS: (f64, f64) = (2.0, 0.12);

impl<S: Simd> Converged<'_, S> {
    /// With the block's opacities, and a source from each site's.
    fn layers(
        &self,
        block: &WavelengthBlock<S>,
        sources: &[Source],
        (least, widest): (f64, f64),
    ) -> Vec<ThinShell> {
        let (mesh, mut layers) = (&self.geometry.mesh, Vec::new());
        let extinctions: Vec<f64> =
            block.species.iter().map(|species| species.extinction()[0]).collect();
        for (i, pair) in mesh.nodes.windows(2).enumerate() {
            let wall = interval(&mesh.walls, 0.5 * (pair[0].ln_r + pair[1].ln_r));
            let zone = Zone::new(
                self.model,
                &mesh.strata,
                &mesh.opacities,
                [mesh.walls[wall], mesh.walls[wall + 1]],
            );
            let depth = |measure: &dyn Fn(&Occupant) -> f64| {
                zone.amounts(measure)
                    .zip(&extinctions)
                    .map(|(amount, own)| amount * own)
                    .sum::<f64>()
            };
            let (first, k) = (mesh.elements[i / 3].site, i % 3);
            let (radii, sites) =
                ([0, 1, 2, 3].map(|n| mesh.nodes[i - k + n].radius), &sources[first..first + 4]);
            let source_at = |r: f64| {
                let smooth = |part: fn(&Source) -> f64| {
                    // Far down the Wien side the nodes hold noise, and a cubic through it would swing.
                    let known = [0, 1, 2, 3].map(|n| part(&sites[n]).max(1e-150));
                    log_elements(&radii, &known, r).min(1.2 * known[k].max(known[k + 1]))
                };
                let (x, [inner, outer]) = (
                    (r - radii[k]) / (radii[k + 1] - radii[k]),
                    [sites[k].asymmetry, sites[k + 1].asymmetry],
                );
                let [beam, diffuse] = if block.is_anisotropic {
                    [smooth(|source| source.beam), smooth(|source| source.diffuse)]
                } else {
                    [0.0; 2]
                };
                Source {
                    even: smooth(|source| source.even),
                    beam,
                    diffuse,
                    asymmetry: inner + x * (outer - inner),
                }
            };
            let width = pair[1].ln_r - pair[0].ln_r;
            let count = (width / widest).max(least).ceil();
            let mut before = source_at(pair[0].radius);
            for n in 0..count as u32 {
                let ln_r = [n, n + 1].map(|k| pair[0].ln_r + width * f64::from(k) / count);
                let radius =
                    [layers.last().map_or(1.0, |layer: &ThinShell| layer.radius[1]), ln_r[1].exp()];
                let sources = [before, source_at(radius[1])];
                let mut layer =
                    ThinShell { radius, density: ln_r.map(|x| depth(&|own| own.at(x))), sources };
                if radius[1] > radius[0] {
                    let scale =
                        depth(&|own| own.column(ln_r[0], ln_r[1])) / layer.cross(0.0).0.max(1e-300);
                    layer.density = layer.density.map(|density| density * scale);
                    layers.push(layer);
                }
                before = sources[1];
            }
        }
        layers
    }

    /// The source at each site. With anisotropic scattering it gives the block all of that, peak included.
    fn sources(
        &self,
        wavelength_um: Lanes<S>,
        block: &mut WavelengthBlock<S>,
        tracer: &mut Tracer<S>,
    ) -> Vec<Source> {
        let Geometry { mesh, dilution, is_anisotropic, .. } = self.geometry;
        if *is_anisotropic {
            self.take(wavelength_um, block, true);
        }
        block.fill_source(
            wavelength_um.simd,
            tracer,
            mesh,
            [1.0, if *is_anisotropic { 0.0 } else { 1.0 }],
            *dilution,
        );
        let source = |(site, even): (&Site, &Lanes<S>)| {
            let (mix, field) = (&block.mixes[site.mix], &block.fields[site.node]);
            let (all, direct) = (
                field.j[0].max(0.0) + field.direct[0],
                block.beams.star[site.node][0] * block.starlight[0],
            );
            let albedo = mix.scattering[0] * block.extinctions[site.mix][1][0];
            Source {
                even: even[0],
                beam: albedo * direct,
                diffuse: albedo * (all - direct).max(1e-9 * all),
                asymmetry: mix.moments[0][0] / mix.scattering[0],
            }
        };
        mesh.sites.iter().zip(&tracer.source).map(source).collect()
    }

    pub(super) fn image(
        &self,
        simd: S,
        (block, tracer): (&mut WavelengthBlock<S>, &mut Tracer<S>),
        (retrace, is_rough): (Retrace, bool),
        wavelength_um: f64,
    ) -> Image {
        let (wavelength_um, detail) =
            (Lanes::splat(simd, wavelength_um), if is_rough { ROUGH_LAYERS } else { LAYERS });
        self.solve(wavelength_um, block, tracer, retrace);
        let (direct, diffuse) = self.emergent(block);
        let sources = self.sources(wavelength_um, block, tracer);
        let unscattered = self.emergent(block).0[0].min(direct[0]);
        let layers = self.layers(block, &sources, detail);

        let dilution = self.balance.source.dilution;
        let star_radius = 2.0 * dilution.sqrt();
        let mut impacts: Vec<f64> = (0..=CAVITY_RAYS)
            .map(|i| (FRAC_PI_2 * f64::from(i) / f64::from(CAVITY_RAYS)).sin())
            .collect();
        let hidden = if self.model.star.finite { star_radius } else { -1.0 };
        if hidden > 0.0 {
            impacts.extend([hidden, hidden * (1.0 + 1e-6)]);
        }
        impacts.extend(layers.iter().map(|layer| layer.radius[1]));
        impacts.sort_by(f64::total_cmp);
        impacts.dedup();
        let halves: Vec<(f64, f64)> = if block.is_anisotropic {
            let (coarse, outside) = (
                self.layers(block, &sources, PHASE_LAYERS),
                block.beams.outside.map_or(0.0, |light| light[0]),
            );
            let shapes = phase::refined(&coarse, &phase::shapes(&coarse, outside), &layers);
            let ends = |i: usize, passage: &Passage, is_outward| {
                layers[i].seen(passage, is_outward, &shapes[i..])
            };
            impacts.iter().map(|&impact| trace(&layers, impact, ends)).collect()
        } else {
            impacts
                .iter()
                .map(|&impact| {
                    trace(&layers, impact, |i, _, _| layers[i].sources.map(|source| source.even))
                })
                .collect()
        };
        let seen = |(&(near, far), &impact): (&(f64, f64), &f64)| {
            (near + if impact <= hidden { 0.0 } else { far }) / (4.0 * PI * dilution)
        };
        let (brightness, (near, far)) =
            (halves.iter().zip(&impacts).map(seen).collect(), halves[0]);
        let mut image = Image::new(
            impacts,
            brightness,
            diffuse[0] + (direct[0] - unscattered),
            (star_radius, unscattered),
        );
        if hidden < 0.0 && far > 0.0 {
            image.far_share = far / (near + far);
        }
        image
    }
}
