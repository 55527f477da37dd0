//! The built-in materials and atmospheres, and whom to cite for what a model uses.

use dustfit_data::{ATMOSPHERES, MATERIALS};
use dustfit_photometry::Band;
use dustfit_solver::{Density, Method};
use serde::Serialize;

use crate::plan::Case;
use crate::spec::Spec;

/// A built-in grain material.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MaterialInfo {
    /// Its name in a model file.
    pub name: &'static str,
    /// What it is, and the publication to cite.
    pub source: &'static str,
    /// The ends of its table.
    pub range_um: [f64; 2],
    /// Of the bulk.
    pub density_g_cm3: f64,
    /// Above this, a model gets a warning.
    pub hottest_k: f64,
}

/// A built-in sequence of model atmospheres.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AtmospheresInfo {
    /// Its name in a model file.
    pub name: &'static str,
    /// What they are, and the publications to cite.
    pub source: &'static str,
    /// Between which spectra are interpolated.
    pub temperatures_k: Vec<f64>,
}

/// What `dust.material` can be.
pub fn materials() -> Vec<MaterialInfo> {
    let info = |m: &dustfit_data::Material| MaterialInfo {
        name: m.name,
        source: m.source,
        range_um: m.range_um(),
        density_g_cm3: m.density_g_cm3,
        hottest_k: m.hottest_k,
    };
    MATERIALS.iter().map(info).collect()
}

/// What `star.spectrum` can be, besides a black body.
pub fn atmospheres() -> Vec<AtmospheresInfo> {
    let info = |a: &dustfit_data::Atmospheres| AtmospheresInfo {
        name: a.name,
        source: a.source,
        temperatures_k: a.spectra().iter().map(|spectrum| spectrum.0).collect(),
    };
    ATMOSPHERES.iter().map(info).collect()
}

pub(crate) fn references<'a>(
    spec: &Spec,
    case: &Case,
    bands: impl Iterator<Item = &'a Band>,
) -> Vec<String> {
    let uses_spectra = |name: &str| spec.words("star.spectrum").any(|word| word == name);
    let has_shape = |shape: &str| {
        spec.settings
            .iter()
            .any(|setting| setting.key.path.ends_with(".shape") && setting.value == shape)
    };
    let methods = [
        (
            case.settings.method == Method::Fld,
            "flux-limited diffusion (Perdigon, Niccolini & Faurobert 2021)",
        ),
        (
            matches!(case.model.shell().density(), Density::Wind(_)),
            "driven winds (Elitzur & Ivezić 2001)",
        ),
        (has_shape("dhs"), "hollow spheres (Min, Hovenier & de Koter 2005)"),
        (case.extinction.av > 0.0, "interstellar extinction (Gordon et al. 2023)"),
    ];
    let mut all: Vec<String> = Vec::new();
    let data = (case.ingredients.iter().filter_map(|grains| grains.source))
        .chain(
            ATMOSPHERES
                .iter()
                .filter(|sequence| uses_spectra(sequence.name))
                .map(|sequence| sequence.source),
        )
        .chain(methods.into_iter().filter_map(|(is_used, source)| is_used.then_some(source)))
        .map(String::from);
    let curves = bands
        .filter(|band| band.curve.is_some())
        .map(|band| format!("filter curves: {}", band.origin));
    for source in data.chain(curves) {
        if !all.contains(&source) {
            all.push(source);
        }
    }
    all
}
