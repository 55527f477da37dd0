//! A disc or a flattened shell as it is seen on the sky, at one wavelength.

use std::f64::consts::{PI, TAU};

use dustfit_lanes::dispatch;
use dustfit_lanes::lanes::{Simd, SimdBase, SimdFloat, simd};
use dustfit_lanes::singles::{Singles, WIDTH, load, sin_turns};
use fearless_simd::Level;

/// Evenly bright patches of one sector, outwards. Each list is padded to whole vectors.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sector {
    /// From the major axis.
    pub(super) angle: f64,
    pub(super) angular_width: f64,
    pub(super) radius: Vec<f32>,
    pub(super) width: Vec<f32>,
    /// Each patch's and its mirror image's together, in any unit.
    pub(super) flux: Vec<f32>,
}

/// Lengths are in inner radii, and fluxes are λF_λ over the bolometric flux. The star is a uniform disc.
///
/// The minor axis runs along the pole that points towards the observer, so the far side of a disc lies
/// on its positive half. The image is mirrored in that axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    sectors: Vec<Sector>,
    /// The flux that 1 stands for in a sector.
    unit: f64,
    dust_flux: f64,
    star_radius: f64,
    star_flux: f64,
    flux_error: f64,
}

#[inline(always)]
fn sinc_turns<S: Simd>(x: Singles<S>) -> Singles<S> {
    let x = x.abs().max(1e-6);
    sin_turns(x) / (x * TAU as f32)
}

/// The transform of the patches, each as a rectangle.
#[simd]
fn transform<S: Simd>(simd: S, sectors: &[Sector], [major, minor]: [f64; 2]) -> [f64; 2] {
    let mut total = [0.0; 2];
    for sector in sectors {
        let (sine, cosine) = sector.angle.sin_cos();
        let [mut real, mut imaginary] = [Singles::splat(simd, 0.0); 2];
        for major in [major, -major] {
            let along = (major * cosine + minor * sine) as f32;
            let across = (0.5 * sector.angular_width * (minor * cosine - major * sine)) as f32;
            for i in (0..sector.flux.len()).step_by(WIDTH) {
                let radius = load(simd, &sector.radius[i..]);
                let blur = sinc_turns(load(simd, &sector.width[i..]) * (0.5 * along))
                    * sinc_turns(radius * across);
                let (flux, phase) = (load(simd, &sector.flux[i..]) * blur, radius * along);
                real = sin_turns(phase + 0.25).mul_add(flux, real);
                imaginary = sin_turns(-phase).mul_add(flux, imaginary);
            }
        }
        total[0] += 0.5 * f64::from(real.reduce_sum());
        total[1] += 0.5 * f64::from(imaginary.reduce_sum());
    }
    total
}

impl Image {
    /// Scales the patches, whose fluxes are in `unit`, to the dust's flux in the SED.
    pub(super) fn new(
        sectors: Vec<Sector>,
        unit: f64,
        dust_flux: f64,
        (star_radius, star_flux): (f64, f64),
    ) -> Self {
        let traced: f64 =
            sectors.iter().flat_map(|sector| &sector.flux).map(|&flux| f64::from(flux)).sum();
        let flux_error =
            (traced * unit - dust_flux).abs() / (dust_flux + star_flux).max(f64::MIN_POSITIVE);
        let unit = if traced > 0.0 { dust_flux / traced } else { 0.0 };
        Self { sectors, unit, dust_flux, star_radius, star_flux, flux_error }
    }

    /// All the flux, which is the SED's.
    pub fn flux(&self) -> f64 {
        self.star_flux + self.dust_flux
    }

    /// How far the flux that the rays found was from the SED's, before they were scaled to it.
    pub fn flux_error(&self) -> f64 {
        self.flux_error
    }

    /// Each patch's sector, radius, width and flux.
    fn patches(&self) -> impl Iterator<Item = (&Sector, [f64; 3])> {
        let of_sector = |sector: &'_ Sector, i: usize| {
            [sector.radius[i].into(), sector.width[i].into(), self.unit * f64::from(sector.flux[i])]
        };
        let all = self.sectors.iter().flat_map(move |sector| {
            (0..sector.flux.len()).map(move |i| (sector, of_sector(sector, i)))
        });
        all.filter(|(_, [.., flux])| *flux > 0.0)
    }

    /// The flux in a circular aperture around the star.
    pub fn flux_within(&self, radius: f64) -> f64 {
        let inside = |(_, [middle, width, flux]): (&Sector, [f64; 3])| {
            let share = ((radius - middle) / width + 0.5).clamp(0.0, 1.0);
            flux * share * (1.0 - 0.5 * (1.0 - share) * width / middle)
        };
        self.patches().map(inside).sum::<f64>()
            + self.star_flux * (radius / self.star_radius).clamp(0.0, 1.0).powi(2)
    }

    /// The real and imaginary parts of Σ I exp(−2πi f·x) over the flux. The frequency f is in cycles for
    /// an inner radius. NaN if there is no light.
    pub fn visibility(&self, along_major: f64, along_minor: f64) -> [f64; 2] {
        let [real, imaginary] = self.dust_transform([along_major, along_minor]);
        let x = TAU * along_major.hypot(along_minor) * self.star_radius;
        let star = self.star_flux * if x < 1e-6 { 1.0 } else { 2.0 * libm::j1(x) / x };
        [real + star, imaginary].map(|part| part / self.flux())
    }

    /// The light that comes straight from the star.
    #[doc(hidden)]
    pub fn star_flux(&self) -> f64 {
        self.star_flux
    }

    /// A weighted mean of the dust of two images that were made together, with a flux of 1 and no star.
    #[doc(hidden)]
    pub fn blend(images: [&Self; 2], weights: [f64; 2]) -> Self {
        let [own, other] = [0, 1].map(|k| {
            (weights[k] * images[k].unit / images[k].dust_flux.max(f64::MIN_POSITIVE)).min(1e30)
                as f32
        });
        let mut sectors = images[0].sectors.clone();
        for (sector, theirs) in sectors.iter_mut().zip(&images[1].sectors) {
            sector
                .flux
                .iter_mut()
                .zip(&theirs.flux)
                .for_each(|(flux, theirs)| *flux = own * *flux + other * theirs);
        }
        Self::new(sectors, 1.0, 1.0, (images[0].star_radius, 0.0))
    }

    /// The correlated flux of the dust alone.
    #[doc(hidden)]
    pub fn dust_transform(&self, frequency: [f64; 2]) -> [f64; 2] {
        dispatch!(Level::new(), simd => transform(simd, &self.sectors, frequency))
            .map(|part| self.unit * part)
    }

    /// The flux in each of `side` × `side` square pixels, centred on the star. Rows run from the south,
    /// and each starts in the east. The major axis is at `position_angle_deg` east of north, and the
    /// positive minor axis at 90° less.
    pub fn pixels(&self, side: usize, width: f64, position_angle_deg: f64) -> Vec<f64> {
        let (mut fluxes, half) = (vec![0.0; side * side], 0.5 * side as f64);
        let turn = position_angle_deg.to_radians();
        // A square of half a pixel goes at each point, so that patches leave no pattern.
        let mut put = |[west, north]: [f64; 2], size: f64, flux: f64| {
            let spans = [west, north].map(|place| {
                let from = place + half - 0.5 * size;
                let share = ((from.floor() + 1.0 - from) / size).min(1.0);
                [(from.floor(), share), (from.floor() + 1.0, 1.0 - share)]
            });
            for ((column, a), (row, b)) in
                spans[0].into_iter().flat_map(|x| spans[1].map(|y| (x, y)))
            {
                if column.min(row) >= 0.0 && column.max(row) < side as f64 {
                    fluxes[row as usize * side + column as usize] += a * b * flux;
                }
            }
        };
        // In pixels, with the angle from the major axis.
        let mut spread = |[from, to]: [f64; 2], [angle, angular_width]: [f64; 2], flux: f64| {
            let reach = to.min(1.5 * half + 1.0);
            if from >= reach {
                return;
            }
            let [rings, spokes] =
                [reach - from, reach * angular_width].map(|length| (2.0 * length).ceil().max(1.0));
            let step = (reach - from) / rings;
            let size = step.max(reach * angular_width / spokes).max(1e-6);
            let scale = 2.0 * flux * step / ((to - from) * (to + from) * spokes);
            for spoke in 0..spokes as usize {
                let (east, north) =
                    (turn - angle - angular_width * ((spoke as f64 + 0.5) / spokes - 0.5))
                        .sin_cos();
                for radius in (0..rings as usize).map(|ring| from + step * (ring as f64 + 0.5)) {
                    put([-radius * east, radius * north], size, scale * radius);
                }
            }
        };
        for (sector, [middle, thickness, flux]) in self.patches() {
            let span =
                [-0.5, 0.5].map(|side| (middle + side * thickness.max(1e-9)).max(0.0) / width);
            for angle in [sector.angle, PI - sector.angle] {
                spread(span, [angle, sector.angular_width], 0.5 * flux);
            }
        }
        for eighth in 0..8 {
            let angle = turn + TAU * (f64::from(eighth) + 0.5) / 8.0;
            spread([0.0, self.star_radius / width], [angle, TAU / 8.0], self.star_flux / 8.0);
        }
        fluxes
    }
}
