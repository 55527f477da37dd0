//! The `fit` and `family` keys of a model file.

use dustfit_model::spec::{Bounds, Shape, Spec, keys};
use serde::Deserialize;
use serde::de::DeserializeOwned;

pub(super) fn read<T: DeserializeOwned>(spec: &Spec, path: &str) -> T {
    serde_json::from_value(spec.or_default(path)).expect("the table of keys has checked its type")
}

/// How measurements become data. Evidences compare only between families that agree on these.
#[derive(Clone, Debug)]
pub struct DataSettings {
    pub error_floor: f64,
    pub allows_outliers: bool,
    pub spectrum_bin: f64,
    pub spectrum_scale: f64,
    pub masks_um: Vec<[f64; 2]>,
    /// Whether fluxes that may hold the light of gas are taken for limits.
    pub doubts_foreign_light: bool,
}

impl DataSettings {
    /// Those that shape the data, and then those of a measured speed.
    pub const KEYS: [&str; 7] = [
        keys::ERROR_FLOOR,
        keys::OUTLIERS,
        keys::SPECTRUM_BIN,
        keys::SPECTRUM_SCALE,
        keys::MASKS,
        keys::MEASURED_SPEED,
        keys::SPEED_ERROR,
    ];

    pub fn of(spec: &Spec, doubts_foreign_light: bool) -> Self {
        Self {
            doubts_foreign_light,
            error_floor: read(spec, keys::ERROR_FLOOR),
            allows_outliers: read(spec, keys::OUTLIERS),
            spectrum_bin: read(spec, keys::SPECTRUM_BIN),
            spectrum_scale: read(spec, keys::SPECTRUM_SCALE),
            masks_um: read::<Option<_>>(spec, keys::MASKS).unwrap_or_default(),
        }
    }
}

/// How far a family's sources stray from their models, in ln flux.
#[derive(Clone, Debug)]
pub struct NoisePriors {
    /// Of the extra scatter, if any is fitted.
    pub scatter: Option<Bounds>,
    /// Of the width of the offsets between epochs, if there are any.
    pub variability: Option<Bounds>,
    /// Between these wavelengths, both grow as 1/λ towards the blue.
    pub rise_um: [f64; 2],
    /// The chance that its faint optical bands hold other light. With none, they are always believed.
    pub blend_share: f64,
}

impl NoisePriors {
    pub(super) fn of(spec: &Spec) -> Self {
        let (fits_scatter, [low, high]): (bool, [f64; 2]) =
            (read(spec, keys::EXTRA_SCATTER), read(spec, keys::SCATTER));
        let [least, most] =
            [keys::LEAST_VARIABILITY, keys::MOST_VARIABILITY].map(|path| read::<f64>(spec, path));
        let prior = |least: f64, most: f64, quiet: &str| match read(spec, quiet) {
            0.0 => Bounds::spaced(least, most, true),
            share => Bounds::spaced(0.0, most, false).shaped(Shape::Quiet { least, share }),
        };
        Self {
            scatter: fits_scatter.then(|| prior(low, high, keys::EXACT_SHARE)),
            variability: (fits_scatter && least > 0.0)
                .then(|| prior(least, most.max(2.0 * least), keys::STEADY_SHARE)),
            rise_um: read(spec, keys::NOISE_RISE),
            blend_share: read(spec, keys::BLEND_SHARE),
        }
    }

    /// How strongly they act at a wavelength.
    pub(crate) fn amplitude(&self, wavelength_um: f64) -> f64 {
        self.rise_um[1] / wavelength_um.clamp(self.rise_um[0], self.rise_um[1])
    }
}

/// The ranges that verdicts test.
#[derive(Clone, Debug)]
pub struct Plausible {
    /// What the family's sources are, as in "an evolved star".
    pub description: Option<String>,
    pub luminosity_lsun: [f64; 2],
    pub most_scatter: f64,
    pub hottest_k: Option<f64>,
    /// The most by which a flux may exceed the model's, beyond `cold_beyond_um`.
    pub cold_excess: Option<f64>,
    pub cold_beyond_um: f64,
    /// Beyond this wavelength, an excess may be the light of a cloud around the source.
    pub cloud_beyond_um: Option<f64>,
    /// Without an excess, dust is seen only if it is surely thicker than this.
    pub least_visible_tau: f64,
}

impl Plausible {
    pub(super) fn of(spec: &Spec) -> Self {
        Self {
            description: read(spec, keys::DESCRIPTION),
            luminosity_lsun: read(spec, keys::PLAUSIBLE_LUMINOSITY),
            most_scatter: read(spec, keys::PLAUSIBLE_SCATTER),
            hottest_k: read(spec, keys::PLAUSIBLE_TEMPERATURE),
            cold_excess: read(spec, keys::PLAUSIBLE_EXCESS),
            cold_beyond_um: read(spec, keys::COLD_BEYOND),
            cloud_beyond_um: read(spec, keys::CLOUD_BEYOND),
            least_visible_tau: read(spec, keys::LEAST_VISIBLE_TAU),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Minimiser {
    LevenbergMarquardt,
    NelderMead,
}
