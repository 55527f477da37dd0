//! The share of a source's light that an aperture or a beam holds.

use std::f64::consts::PI;

use dustfit_observations::Aperture;

use crate::geometry::Image;

/// A Gaussian's FWHM over its σ.
const FWHM_PER_SIGMA: f64 = 2.354_820_045;

/// A beam is followed to this many σ, where it has fallen to 4e-6, in steps of a tenth of one.
const REACH: f64 = 5.0;
const RINGS: u32 = 50;

/// A response on the sky, as a sum of circles: their radii in arcseconds, and weights that add up to 1.
#[derive(Clone, Debug)]
pub(super) struct Circles(Vec<[f64; 2]>);

/// The share of a blurred point's light that falls within `radius` of a centre `offset` away, with all
/// lengths in σ. Each ring round the point has an arc inside.
fn blurred_share(radius: f64, offset: f64) -> f64 {
    const STEPS: u32 = 200;
    let within = |ring: f64| -(-0.5 * ring * ring).exp_m1();
    let (whole, from) = (within((radius - offset).max(0.0)), (radius - offset).abs());
    let width = ((radius + offset).min(from + REACH) - from) / f64::from(STEPS);
    let part = |i: u32| {
        let ring = from + width * (f64::from(i) + 0.5);
        let cosine = (ring * ring + offset * offset - radius * radius) / (2.0 * ring * offset);
        cosine.clamp(-1.0, 1.0).acos() / PI
            * (within(ring + 0.5 * width) - within(ring - 0.5 * width))
    };
    whole + if offset > 0.0 { (0..STEPS).map(part).sum() } else { 0.0 }
}

impl Circles {
    /// A point at the centre counts in full, as after the usual correction of an aperture.
    pub(super) fn new(aperture: Aperture) -> Self {
        let Some(sigma) = aperture.beam_fwhm_arcsec.map(|fwhm| fwhm / FWHM_PER_SIGMA) else {
            return Self(Vec::from_iter(aperture.radius_arcsec.map(|radius| [radius, 1.0])));
        };
        let radius = aperture.radius_arcsec.map(|radius| radius / sigma);
        let response = |offset: f64| {
            radius.map_or((-0.5 * offset * offset).exp(), |radius| blurred_share(radius, offset))
        };
        let edge = radius.unwrap_or(0.0);
        let from = (edge - REACH).max(0.0);
        let step = (edge + REACH - from) / f64::from(RINGS);
        let heights = Vec::from_iter((0..=RINGS).map(|i| response(from + step * f64::from(i))));
        let fall = heights[0] - heights[RINGS as usize];
        let circle = |(i, pair): (usize, &[f64])| {
            [sigma * (from + step * (i as f64 + 0.5)), (pair[0] - pair[1]) / fall]
        };
        Self(heights.windows(2).enumerate().map(circle).collect())
    }

    /// The mean response of beams whose centres lie round a circle. It is not 1 at the centre.
    pub(super) fn of_ring(radius_arcsec: f64, beam_fwhm_arcsec: f64) -> Self {
        const ANGLES: u32 = 64;
        let sigma = beam_fwhm_arcsec / FWHM_PER_SIGMA;
        let (ring, from) = (radius_arcsec / sigma, (radius_arcsec / sigma - REACH).max(0.0));
        // Only an arc of the circle is within reach of any point.
        let arc = (2.0 * REACH / ring).min(PI);
        let response = |offset: f64| {
            let beam = |i: u32| {
                let cosine = (arc * (f64::from(i) + 0.5) / f64::from(ANGLES)).cos();
                (ring * offset * cosine - 0.5 * (ring * ring + offset * offset)).exp()
            };
            (0..ANGLES).map(beam).sum::<f64>() * arc / (PI * f64::from(ANGLES))
        };
        let step = (ring + REACH - from) / f64::from(RINGS);
        let heights = Vec::from_iter((0..=RINGS).map(|i| response(from + step * f64::from(i))));
        let circle = |(i, pair): (usize, &[f64])| {
            [sigma * (from + step * (i as f64 + 0.5)), pair[0] - pair[1]]
        };
        Self(heights.windows(2).enumerate().map(circle).collect())
    }

    /// The response to a point there.
    pub(super) fn at_centre(&self) -> f64 {
        self.0.iter().map(|[_, weight]| weight).sum()
    }

    /// The share of the dust's light that it takes in. The star must be small beside the circles.
    pub(super) fn dust_share(&self, image: &Image, inner_arcsec: f64) -> f64 {
        let dust = image.flux() - image.star_flux();
        let held = |[arcsec, weight]: &[f64; 2]| {
            weight * (image.flux_within(arcsec / inner_arcsec) - image.star_flux()).max(0.0)
        };
        if dust > 0.0 { self.0.iter().map(held).sum::<f64>() / dust } else { 0.0 }
    }

    /// Whether a source of this radius lies wholly inside every one, so that it needs no image.
    pub(super) fn hold(&self, radius_arcsec: f64) -> bool {
        self.0.iter().all(|[own, _]| *own > radius_arcsec)
    }

    /// `all` is the source's whole flux. What the image lacks of it has no place, and counts in full.
    pub(super) fn share(&self, image: &Image, inner_arcsec: f64, all: f64) -> f64 {
        let held =
            self.0.iter().map(|[arcsec, weight]| weight * image.flux_within(arcsec / inner_arcsec));
        // The two fluxes may differ by their rounding, which would swamp a faint star in a small beam.
        let unplaced = if all > 1.001 * image.flux() { all - image.flux() } else { 0.0 };
        let whole = image.flux() + unplaced;
        if whole > 0.0 { (held.sum::<f64>() + unplaced) / whole } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blurred_aperture_keeps_its_area_and_becomes_the_beam_when_it_is_small() {
        let area = |radius_arcsec, beam_fwhm_arcsec| -> f64 {
            let circles = Circles::new(Aperture { radius_arcsec, beam_fwhm_arcsec });
            circles.0.iter().map(|[radius, weight]| weight * PI * radius * radius).sum()
        };
        // A Gaussian's solid angle is 1.1331 FWHM², and half of its light lies within half of its FWHM.
        for (found, expected) in [
            (area(None, Some(10.0)), 113.31),
            (area(Some(0.01), Some(10.0)), 113.31),
            (area(Some(5.0), Some(10.0)), 2.0 * PI * 25.0),
            (area(Some(100.0), Some(10.0)), PI * 1e4),
        ] {
            assert!((found / expected - 1.0).abs() < 3e-3, "{found} against {expected}");
        }
    }
}
