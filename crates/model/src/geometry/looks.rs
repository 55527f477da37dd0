//! What an interferometer sees of a model, beside the image of its dust.

use dustfit_solver::Star;

#[derive(Clone, Debug)]
pub(crate) struct Companion {
    pub(crate) star: Star,
    /// Its luminosity over the star's.
    pub(crate) ratio: f64,
    pub(crate) is_inside: bool,
    /// East and north.
    pub(crate) offset_mas: [f64; 2],
}

/// None of these changes the SED.
#[derive(Clone, Debug, Default)]
pub struct Looks {
    /// The star alone, where its light must be told from another's or there is no image.
    pub(crate) star: Option<Star>,
    pub(crate) star_radius_mas: f64,
    /// u of I(μ) = 1 − u(1 − μ).
    pub(crate) limb_darkening: f64,
    pub(crate) companion: Option<Companion>,
    /// Of the light, which no baseline correlates.
    pub(crate) overresolved_share: f64,
    /// A telescope whose fibre takes in only its own beam.
    pub(crate) telescope_m: Option<f64>,
}
