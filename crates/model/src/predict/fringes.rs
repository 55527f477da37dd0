//! A model's correlated flux at any baseline and wavelength, from its images at a few wavelengths.
//!
//! The star and a companion are transformed exactly. The dust's transform, and the star's share of the
//! light, are interpolated between images. Fluxes are in the unit of the SED.

use std::borrow::Cow;
use std::f64::consts::TAU;

use dustfit_observations::Aperture;
use dustfit_solver::Failure;

use super::aperture::Circles;
use crate::derived::INNER_RADIUS_CM;
use crate::geometry::{Case, Image, Solved};
use crate::units::{ARCSEC_PER_RADIAN, arcsec};

/// Real and imaginary.
pub(super) type Complex = [f64; 2];

/// The largest steps between images in ln λ: outside the silicate feature, and within it.
const STEPS: [f64; 2] = [0.2, 0.13];
const FEATURE_UM: [f64; 2] = [7.5, 14.0];

const RADIAN_PER_MAS: f64 = 1e-3 / ARCSEC_PER_RADIAN;

/// Those of some rising wavelengths at which images are made.
pub(super) fn imaged_um(all_um: &[f64]) -> Vec<f64> {
    let step = |um: f64| STEPS[usize::from((FEATURE_UM[0]..FEATURE_UM[1]).contains(&um))];
    let mut chosen = Vec::new();
    for band in all_um.chunk_by(|a, b| (b / a).ln() < step(*a)) {
        let (first, span) = (band[0], (band[band.len() - 1] / band[0]).ln());
        let count = (span / step(first * (0.5 * span).exp())).ceil();
        if band.len() <= count as usize + 1 {
            chosen.extend(band);
        } else {
            chosen.extend((0..=count as u32).map(|i| first * (span * f64::from(i) / count).exp()));
        }
    }
    chosen
}

/// The visibility of a disc with linear limb darkening u, at x = 2π × radius × frequency (Hanbury Brown et al. 1974).
fn stellar_disc(x: f64, u: f64) -> f64 {
    if x < 1e-3 {
        return 1.0;
    }
    let darkened = if u == 0.0 { 0.0 } else { u * (x.sin() - x * x.cos()) / (x * x * x) };
    ((1.0 - u) * libm::j1(x) / x + darkened) / (0.5 - u / 6.0)
}

/// One image, and the shares of its flux that are the star's and that the telescope takes in.
struct Layer {
    um: f64,
    image: Image,
    star_share: f64,
    seen_share: f64,
    /// What it has of the model's whole flux, less an outside companion's.
    placed_share: f64,
}

pub(super) struct Fringes<'a> {
    case: &'a Case,
    /// NaN if there is no image.
    pub(super) inner_arcsec: f64,
    layers: Vec<Layer>,
    /// The sine and cosine of the position angle.
    turn: (f64, f64),
}

/// A model at one wavelength.
pub(super) struct Light<'a> {
    fringes: &'a Fringes<'a>,
    um: f64,
    star: f64,
    companion: f64,
    /// The images on each side, each with the dust's flux that it stands for.
    dust: Vec<(Cow<'a, Image>, f64)>,
    /// All that reaches the detector.
    pub(super) seen: f64,
}

impl<'a> Fringes<'a> {
    /// `imaged_um` are as [`imaged_um`] gives them.
    pub(super) fn new(
        case: &'a Case,
        solved: &mut dyn Solved,
        imaged_um: &[f64],
    ) -> Result<Self, Failure> {
        let kpc = case
            .angular_distance_kpc
            .ok_or(Failure::OutOfRange("resolved data need a distance"))?;
        let mut fringes = Self::of_images(case, f64::NAN, Vec::new());
        let Some(inner_cm) = solved.derived(&case.scale).get(INNER_RADIUS_CM) else {
            return Ok(fringes);
        };
        fringes.inner_arcsec = arcsec(inner_cm, kpc);
        // Only such models have light that is in no image.
        let totals = if case.has_loose_light { solved.sed(imaged_um)?.total } else { Vec::new() };
        for (i, (&um, image)) in imaged_um.iter().zip(solved.coarse_images(imaged_um)?).enumerate()
        {
            fringes.add(um, image, totals.get(i).copied());
        }
        Ok(fringes)
    }

    pub(super) fn of_images(case: &'a Case, inner_arcsec: f64, images: Vec<(f64, Image)>) -> Self {
        let mut fringes = Self {
            case,
            inner_arcsec,
            layers: Vec::new(),
            turn: case.position_angle_deg.to_radians().sin_cos(),
        };
        images.into_iter().for_each(|(um, image)| fringes.add(um, image, None));
        fringes
    }

    fn outside(&self, um: f64) -> f64 {
        self.case
            .looks
            .companion
            .as_ref()
            .filter(|one| !one.is_inside)
            .map_or(0.0, |one| one.ratio * one.star.sed(um))
    }

    fn add(&mut self, um: f64, image: Image, total: Option<f64>) {
        let seen_share = self.case.looks.telescope_m.map_or(1.0, |metres| {
            let beam_fwhm_arcsec = Some(1e-6 * um / metres * ARCSEC_PER_RADIAN);
            Circles::new(Aperture { radius_arcsec: None, beam_fwhm_arcsec }).share(
                &image,
                self.inner_arcsec,
                image.flux(),
            )
        });
        let placed_share =
            total.map_or(1.0, |total| (image.flux() / (total - self.outside(um))).min(1.0));
        let star_share = (image.star_flux() / image.flux()).clamp(1e-30, 1.0 - 1e-12);
        self.layers.push(Layer { um, image, star_share, seen_share, placed_share });
    }

    /// `total` is the model's whole flux at that wavelength.
    pub(super) fn light(&self, um: f64, total: f64) -> Light<'_> {
        let (looks, outside) = (&self.case.looks, self.outside(um));
        let inside = looks
            .companion
            .as_ref()
            .filter(|one| one.is_inside)
            .map_or(0.0, |one| one.ratio * one.star.sed(um));
        let own = looks.star.as_ref().map(|star| star.sed(um));
        let (mut direct, mut dust, mut seen) = (own.unwrap_or(0.0) + inside, Vec::new(), total);
        if let Some(last) = self.layers.len().checked_sub(1) {
            let above = self.layers.partition_point(|layer| layer.um < um).min(last);
            let pair = [&self.layers[above.saturating_sub(1)], &self.layers[above]];
            let along = if above == 0 {
                1.0
            } else {
                ((um / pair[0].um).ln() / (pair[1].um / pair[0].um).ln()).min(1.0)
            };
            let mean = |of: fn(&Layer) -> f64| (1.0 - along) * of(pair[0]) + along * of(pair[1]);
            let placed = (total - outside) * mean(|layer| layer.placed_share);
            direct = placed / (1.0 + mean(|layer| (1.0 / layer.star_share - 1.0).ln()).exp());
            let (images, weights) = (pair.map(|layer| &layer.image), [1.0 - along, along]);
            let each = images.into_iter().zip(weights).filter(|(_, weight)| *weight > 1e-6);
            dust = each
                .map(|(image, weight)| (Cow::Borrowed(image), weight * (placed - direct)))
                .collect();
            // One transform then does for two.
            if let Some(both) = (dust.len() > 1).then(|| Image::blend(images, weights)).flatten() {
                dust = vec![(Cow::Owned(both), placed - direct)];
            }
            seen -= placed * (1.0 - mean(|layer| layer.seen_share));
        }
        let companion =
            if inside > 0.0 { direct * inside / (own.unwrap_or(0.0) + inside) } else { 0.0 };
        Light {
            fringes: self,
            um,
            star: direct - companion,
            companion: companion + outside,
            dust,
            seen,
        }
    }
}

impl Light<'_> {
    /// Σ I exp(−2πi (uα + vδ)/λ), in the mean over a channel of this width.
    pub(super) fn correlated(&self, [u_m, v_m]: [f64; 2], width_um: f64) -> Complex {
        let (Fringes { case, inner_arcsec, turn: (sine, cosine), .. }, spread) =
            (self.fringes, width_um / self.um);
        let ([u, v], looks) = ([u_m, v_m].map(|metres| 1e6 * metres / self.um), &case.looks);
        // Two Gauss points span a channel, where the fringes of a part of this radius move across it.
        let smeared = |radius_radian: f64| -> &[f64] {
            if TAU * u.hypot(v) * radius_radian * spread > 0.3 {
                &[-0.288_675, 0.288_675]
            } else {
                &[0.0]
            }
        };
        let (mut sum, radius) = ([0.0; 2], looks.star_radius_mas * RADIAN_PER_MAS);
        for step in smeared(radius) {
            let x = TAU * u.hypot(v) * radius * (1.0 + step * spread);
            sum[0] +=
                self.star * stellar_disc(x, looks.limb_darkening) / smeared(radius).len() as f64;
        }
        let inner = inner_arcsec / ARCSEC_PER_RADIAN;
        for ((image, flux), step) in
            self.dust.iter().flat_map(|one| smeared(inner).iter().map(move |step| (one, step)))
        {
            let cycles = inner * (1.0 + step * spread);
            let own = image.dust_visibility(
                cycles * (u * sine + v * cosine),
                cycles * (v * sine - u * cosine),
            );
            sum = [0, 1].map(|k| sum[k] + flux * own[k] / smeared(inner).len() as f64);
        }
        if let Some([east, north]) = looks.companion.as_ref().map(|one| one.offset_mas) {
            let phase = -TAU * RADIAN_PER_MAS * (u * east + v * north);
            let half = (0.5 * phase * spread).abs().max(1e-9);
            let flux = self.companion * half.sin() / half;
            sum = [sum[0] + flux * phase.cos(), sum[1] + flux * phase.sin()];
        }
        sum.map(|part| part * (1.0 - looks.overresolved_share))
    }

    /// The flux that a response on the sky takes in. All but the dust is a point at the centre.
    pub(super) fn within(&self, circles: &Circles) -> f64 {
        let of_dust = |(image, flux): &(Cow<Image>, f64)| {
            flux * circles.dust_share(image, self.fringes.inner_arcsec)
        };
        (self.star + self.companion) * circles.at_centre()
            + self.dust.iter().map(of_dust).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stellar_disc_has_its_first_null_where_it_should() {
        // The first zeros of J₁(x), and of tan x − x for a fully darkened disc.
        assert!(
            stellar_disc(3.831_706, 0.0).abs() < 1e-6 && stellar_disc(4.493_409, 1.0).abs() < 1e-6
        );
        assert!([0.0, 0.6, 1.0].iter().all(|&u| (stellar_disc(2e-3, u) - 1.0).abs() < 1e-5));
    }
}
