//! The star of a model file, and its companion.

use std::sync::OnceLock;

use dustfit_data::ATMOSPHERES;
use dustfit_solver::{Spectrum, Star};
use serde_json::Value;

use super::tables::Tables;
use super::values::{Refusal, Values};
use crate::geometry::{Companion, Looks};
use crate::spec::keys;
use crate::units::{arcsec, star_radius_cm};

/// The keys of a temperature, a spectrum's name and a spectrum's file.
type StarKeys = [&'static str; 3];

const OF_STAR: StarKeys = [keys::STAR_TEMPERATURE, keys::SPECTRUM, keys::SPECTRUM_FILE];
const OF_COMPANION: StarKeys =
    [keys::COMPANION_TEMPERATURE, keys::COMPANION_SPECTRUM, keys::COMPANION_SPECTRUM_FILE];

fn one(
    values: Values,
    tables: &Tables,
    own: StarKeys,
    new: fn(f64) -> Star,
) -> Result<Star, Refusal> {
    let [temperature, spectrum, file] = own;
    let kelvin = values.number(temperature);
    if let Some(name) = values.word(file) {
        return Ok(new(kelvin).with_spectrum(tables.spectra[name].clone()));
    }
    match ATMOSPHERES.iter().position(|sequence| Some(sequence.name) == values.word(spectrum)) {
        Some(sequence) => {
            Ok(new(kelvin).with_spectrum(atmosphere(sequence, (temperature, kelvin))?))
        }
        None => Ok(new(kelvin)),
    }
}

/// The luminosity of a companion that is at this place, over the star's. Zero if none is.
pub(super) fn companion_ratio(values: Values, place: &str) -> f64 {
    if values.word(keys::COMPANION_PLACE) != Some(place) {
        return 0.0;
    }
    values.optional(keys::COMPANION_RATIO).unwrap_or_else(|| {
        values.number(keys::COMPANION_LUMINOSITY) / values.number(keys::LUMINOSITY)
    })
}

pub(super) fn companion(values: Values, tables: &Tables) -> Result<Star, Refusal> {
    one(values, tables, OF_COMPANION, Star::point)
}

/// The source at the centre. With a companion inside the dust, it is one of the star's radius that has
/// the light of both, and so a higher effective temperature.
pub(super) fn star(values: Values, tables: &Tables) -> Result<Star, Refusal> {
    let is_finite = values.get(keys::POINT_SOURCE) == Some(&Value::Bool(false));
    let new = if is_finite { Star::finite } else { Star::point };
    let (star, ratio) = (one(values, tables, OF_STAR, new)?, companion_ratio(values, "inside"));
    if ratio == 0.0 {
        return Ok(star);
    }
    let companion = companion(values, tables)?;
    // From 0.001 µm to 10 cm, where the solver keeps a spectrum, so that it interpolates nothing.
    let wavelengths_um = (-190..=472).map(|i| 0.2 * 35.0_f64.powf(f64::from(i) / 128.0));
    let rows =
        Vec::from_iter(wavelengths_um.map(|um| [um, star.sed(um) + ratio * companion.sed(um)]));
    let both = Spectrum::new(&rows).map_err(Refusal::of(keys::COMPANION, "correct it"))?;
    Ok(new(star.temperature_k() * (1.0 + ratio).powf(0.25)).with_spectrum(both))
}

pub(super) fn looks(values: Values, tables: &Tables, has_image: bool) -> Result<Looks, Refusal> {
    let [inside, outside] = ["inside", "outside"].map(|place| companion_ratio(values, place));
    let companion =
        (inside + outside > 0.0).then(|| companion(values, tables)).transpose()?.map(|star| {
            Companion {
                star,
                ratio: inside + outside,
                is_inside: inside > 0.0,
                offset_mas: [keys::COMPANION_EAST, keys::COMPANION_NORTH]
                    .map(|path| values.or_default(path)),
            }
        });
    let needs_star = values.spec.has_star() && (inside > 0.0 || !has_image);
    let radius_mas = || {
        let cm = star_radius_cm(
            values.optional(keys::LUMINOSITY)?,
            values.optional(keys::STAR_TEMPERATURE)?,
        );
        Some(1e3 * arcsec(cm, values.angular_distance_kpc()?))
    };
    Ok(Looks {
        star: needs_star.then(|| one(values, tables, OF_STAR, Star::point)).transpose()?,
        star_radius_mas: values
            .optional(keys::STAR_DIAMETER)
            .map(|mas| 0.5 * mas)
            .or_else(radius_mas)
            .unwrap_or(0.0),
        limb_darkening: values.optional(keys::LIMB_DARKENING).unwrap_or(0.0),
        companion,
        overresolved_share: values.optional(keys::OVERRESOLVED).unwrap_or(0.0),
        telescope_m: values.optional(keys::TELESCOPE),
    })
}

pub(super) fn has_atmosphere(values: Values) -> bool {
    ATMOSPHERES.iter().any(|sequence| Some(sequence.name) == values.word(keys::SPECTRUM))
}

/// ln flux is interpolated in 1/T, which is exact on the Wien side of a black body.
fn atmosphere(sequence: usize, (path, kelvin): (&str, f64)) -> Result<Spectrum, Refusal> {
    static SPECTRA: [OnceLock<Vec<(f64, Spectrum)>>; ATMOSPHERES.len()] =
        [const { OnceLock::new() }; ATMOSPHERES.len()];
    let spectra = SPECTRA[sequence].get_or_init(|| {
        let tables = ATMOSPHERES[sequence].spectra().into_iter();
        tables
            .map(|(kelvin, rows)| {
                (kelvin, Spectrum::new(&rows).expect("embedded spectra are sound"))
            })
            .collect()
    });
    let (coolest, hottest) = (spectra[0].0, spectra[spectra.len() - 1].0);
    if !(coolest..=hottest).contains(&kelvin) {
        return Err(Refusal {
            path: path.into(),
            cause: format!(
                "{kelvin} K is outside the {} atmospheres, which span {coolest} to {hottest} K",
                ATMOSPHERES[sequence].name
            ),
            remedy: "stay within them, or choose another spectrum",
        });
    }
    let above = spectra.partition_point(|entry| entry.0 < kelvin).max(1);
    let ((cool_k, cool), (hot_k, hot)) = (&spectra[above - 1], &spectra[above]);
    Ok(cool.towards(hot, (1.0 - cool_k / kelvin) / (1.0 - cool_k / hot_k)))
}
