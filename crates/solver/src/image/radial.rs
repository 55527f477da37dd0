//! An envelope as it is seen on the sky, at one wavelength.

use std::f64::consts::{PI, TAU};

use super::pixels::pixel_fluxes;
use crate::numerics::interpolate::interval;

/// Lengths are in inner radii, and fluxes are λF_λ over the bolometric flux. The star is a uniform
/// disc, and the shell's brightness is linear in the square of the distance from it.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    /// Distances from the centre, rising from zero to the outer edge.
    impact: Vec<f64>,
    /// The shell's flux for a unit of area there, and its flux within.
    brightness: Vec<f64>,
    within: Vec<f64>,
    star_radius: f64,
    star_flux: f64,
    flux_error: f64,
    /// The share of the shell's brightness at the centre that comes from beyond the star.
    pub(crate) far_share: f64,
}

/// The visibility of a uniform disc.
fn disc(x: f64) -> f64 {
    if x < 1e-6 { 1.0 } else { 2.0 * libm::j1(x) / x }
}

impl Image {
    /// Scales the rays' brightness to the shell's flux in the SED, which conserves energy better.
    pub(crate) fn new(
        impact: Vec<f64>,
        mut brightness: Vec<f64>,
        shell_flux: f64,
        (star_radius, star_flux): (f64, f64),
    ) -> Self {
        let mut within = vec![0.0];
        for (b, value) in impact.windows(2).zip(brightness.windows(2)) {
            within.push(
                within[within.len() - 1]
                    + 0.5 * (value[0] + value[1]) * PI * (b[1] - b[0]) * (b[1] + b[0]),
            );
        }
        let traced = within[within.len() - 1];
        let scale = if traced > 0.0 { shell_flux / traced } else { 0.0 };
        brightness.iter_mut().chain(&mut within).for_each(|value| *value *= scale);
        let flux = shell_flux + star_flux;
        let flux_error = if flux > 0.0 { (traced - shell_flux).abs() / flux } else { 0.0 };
        Self { impact, brightness, within, star_radius, star_flux, flux_error, far_share: 0.0 }
    }

    /// All the flux, which is the SED's.
    pub fn flux(&self) -> f64 {
        self.star_flux + self.within[self.within.len() - 1]
    }

    /// How far the flux that the rays found was from the SED's, before they were scaled to it.
    pub fn flux_error(&self) -> f64 {
        self.flux_error
    }

    fn shell_brightness(&self, impact: f64) -> f64 {
        let (i, b) = (interval(&self.impact, impact), &self.impact);
        let share = (impact - b[i]) * (impact + b[i]) / ((b[i + 1] - b[i]) * (b[i + 1] + b[i]));
        if share > 1.0 {
            0.0
        } else {
            self.brightness[i] + share * (self.brightness[i + 1] - self.brightness[i])
        }
    }

    /// Distances from the centre, and the flux for a unit of area at each. Two close points mark the
    /// star's limb.
    pub fn profile(&self) -> (Vec<f64>, Vec<f64>) {
        let mut impact = self.impact.clone();
        impact.extend([self.star_radius, self.star_radius * (1.0 + 1e-6)]);
        impact.sort_by(f64::total_cmp);
        impact.dedup();
        let disc = self.star_flux / (PI * self.star_radius * self.star_radius);
        let at =
            |&b: &f64| self.shell_brightness(b) + if b <= self.star_radius { disc } else { 0.0 };
        let brightness = impact.iter().map(at).collect();
        (impact, brightness)
    }

    /// The part of the profile's brightness at the centre that comes from behind a point source, and
    /// that a real star would hide.
    pub fn behind_star(&self) -> f64 {
        self.far_share * self.brightness[0]
    }

    /// The flux in a circular aperture around the star.
    pub fn flux_within(&self, radius: f64) -> f64 {
        let b = radius.clamp(0.0, self.impact[self.impact.len() - 1]);
        let i = interval(&self.impact, b);
        let area = PI * (b - self.impact[i]) * (b + self.impact[i]);
        let shell = self.within[i] + 0.5 * (self.brightness[i] + self.shell_brightness(b)) * area;
        shell + self.star_flux * (radius / self.star_radius).clamp(0.0, 1.0).powi(2)
    }

    /// The visibility at a spatial frequency, in cycles for an inner radius. It is real, and negative
    /// where the phase is 180°. NaN if there is no light.
    pub fn visibility(&self, frequency: f64) -> f64 {
        let star = self.star_flux * disc(TAU * frequency.abs() * self.star_radius);
        (self.dust_transform(frequency) + star) / self.flux()
    }

    /// The light that comes straight from the star.
    #[doc(hidden)]
    pub fn star_flux(&self) -> f64 {
        self.star_flux
    }

    /// The correlated flux of the dust alone.
    #[doc(hidden)]
    pub fn dust_transform(&self, frequency: f64) -> f64 {
        // The Hankel transform, by parts, so that it is exact however fast the fringes are.
        let (k, last) = (TAU * frequency.abs(), self.impact.len() - 1);
        let dome = |b: f64| {
            b.powi(4) * if k * b < 1e-6 { 1.0 } else { 8.0 * libm::jn(2, k * b) / (k * b).powi(2) }
        };
        let outer = self.impact[last];
        let (mut sum, mut inner) =
            (PI * outer * outer * self.brightness[last] * disc(k * outer), 0.0);
        for (b, value) in self.impact.windows(2).zip(self.brightness.windows(2)) {
            let (slope, here) =
                ((value[1] - value[0]) / ((b[1] - b[0]) * (b[1] + b[0])), dome(b[1]));
            sum -= 0.5 * PI * slope * (here - inner);
            inner = here;
        }
        sum
    }

    /// The flux in each of `side` × `side` square pixels, centred on the star, row by row.
    pub fn pixels(&self, side: usize, width: f64) -> Vec<f64> {
        let kinks = self.impact.iter().chain([&self.star_radius]).copied();
        pixel_fluxes(side, width, kinks, |radius| self.flux_within(radius))
    }
}
