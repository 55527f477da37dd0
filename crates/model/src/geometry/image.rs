//! The image of any geometry.

use std::f64::consts::PI;
use std::sync::Arc;

use dustfit_solver::disc;

/// Lengths are in inner radii, and fluxes are λF_λ over the star's bolometric flux.
#[derive(Clone, Debug)]
pub enum Image {
    Round(dustfit_solver::Image),
    Inclined {
        image: Arc<disc::Image>,
        /// The radii of the star and of the outer edge.
        radii: [f64; 2],
    },
    /// So many times as bright.
    Brightened(Box<Self>, f64),
}

impl Image {
    pub(crate) fn flux(&self) -> f64 {
        match self {
            Self::Round(image) => image.flux(),
            Self::Inclined { image, .. } => image.flux(),
            Self::Brightened(image, factor) => factor * image.flux(),
        }
    }

    pub(crate) fn flux_error(&self) -> f64 {
        match self {
            Self::Round(image) => image.flux_error(),
            Self::Inclined { image, .. } => image.flux_error(),
            Self::Brightened(image, _) => image.flux_error(),
        }
    }

    pub(crate) fn flux_within(&self, radius: f64) -> f64 {
        match self {
            Self::Round(image) => image.flux_within(radius),
            Self::Inclined { image, .. } => image.flux_within(radius),
            Self::Brightened(image, factor) => factor * image.flux_within(radius),
        }
    }

    /// Real and imaginary. Frequencies are in cycles for an inner radius.
    pub(crate) fn visibility(&self, along_major: f64, along_minor: f64) -> [f64; 2] {
        match self {
            Self::Round(image) => [image.visibility(along_major.hypot(along_minor)), 0.0],
            Self::Inclined { image, .. } => image.visibility(along_major, along_minor),
            Self::Brightened(image, _) => image.visibility(along_major, along_minor),
        }
    }

    pub(crate) fn star_flux(&self) -> f64 {
        match self {
            Self::Round(image) => image.star_flux(),
            Self::Inclined { image, .. } => image.star_flux(),
            Self::Brightened(image, factor) => factor * image.star_flux(),
        }
    }

    /// As [`disc::Image::blend`], if they are of a disc.
    pub(crate) fn blend(images: [&Self; 2], weights: [f64; 2]) -> Option<Self> {
        match images {
            [Self::Inclined { image, radii }, Self::Inclined { image: other, .. }] => {
                Some(Self::Inclined {
                    image: disc::Image::blend([image, other], weights).into(),
                    radii: *radii,
                })
            }
            [Self::Brightened(image, _), Self::Brightened(other, _)] => {
                Self::blend([image, other], weights)
            }
            _ => None,
        }
    }

    /// As [`Self::visibility`], for the dust alone. Zero if that is dark.
    pub(crate) fn dust_visibility(&self, along_major: f64, along_minor: f64) -> [f64; 2] {
        let transform = match self {
            Self::Round(image) => [image.dust_transform(along_major.hypot(along_minor)), 0.0],
            Self::Inclined { image, .. } => image.dust_transform([along_major, along_minor]),
            Self::Brightened(image, _) => return image.dust_visibility(along_major, along_minor),
        };
        let flux = self.flux() - self.star_flux();
        transform.map(|part| if flux > 0.0 { part / flux } else { 0.0 })
    }

    /// Row by row from the south, each from the east.
    pub(crate) fn pixels(&self, side: usize, width: f64, position_angle_deg: f64) -> Vec<f64> {
        match self {
            Self::Round(image) => image.pixels(side, width),
            Self::Inclined { image, .. } => image.pixels(side, width, position_angle_deg),
            Self::Brightened(image, factor) => image
                .pixels(side, width, position_angle_deg)
                .iter()
                .map(|flux| factor * flux)
                .collect(),
        }
    }

    /// Radii, and the mean brightness round a circle at each.
    pub(crate) fn profile(&self) -> (Vec<f64>, Vec<f64>) {
        const LN_STEP: f64 = 0.15;
        let [star, outer] = match self {
            Self::Round(image) => return image.profile(),
            Self::Inclined { radii, .. } => *radii,
            Self::Brightened(image, factor) => {
                let (radii, brightness) = image.profile();
                return (radii, brightness.iter().map(|value| factor * value).collect());
            }
        };
        let rings = ((outer / star).ln() / LN_STEP).ceil();
        let edges = (0..=rings as u32).map(|i| star * (outer / star).powf(f64::from(i) / rings));
        let within: Vec<[f64; 2]> =
            edges.map(|radius| [radius * radius, self.flux_within(radius)]).collect();
        let of_star = within[0][1] / (PI * within[0][0]);
        let ring = |pair: &[[f64; 2]]| {
            let ([inside, flux], [outside, more]) = (pair[0], pair[1]);
            ((0.5 * (inside + outside)).sqrt(), (more - flux).max(0.0) / (PI * (outside - inside)))
        };
        let first = ring(&within[..2]).1;
        let limb = [(0.0, of_star), (star, of_star), (star * (1.0 + 1e-6), first)];
        limb.into_iter().chain(within.windows(2).map(ring)).unzip()
    }
}
