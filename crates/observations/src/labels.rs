//! What the name of a band in a file stands for.

use std::sync::Arc;

use dustfit_photometry::{Band, Library};

use crate::Options;
use crate::units::parse_wavelength_um;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    Known,
    /// A name with no survey, taken in its usual sense.
    Custom,
    Unknown,
    /// The user asked to leave it out.
    Skipped,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) written: String,
    /// `None` if the name is only a wavelength.
    pub(crate) band: Option<Arc<Band>>,
    pub(crate) wavelength_um: Option<f64>,
    pub(crate) standing: Standing,
}

impl Label {
    pub(crate) fn unknown(name: &str) -> Self {
        let band = Some(Arc::new(Band::monochromatic(name, 0.0)));
        Self { written: name.into(), band, wavelength_um: None, standing: Standing::Unknown }
    }

    pub(crate) fn at(name: &str, wavelength_um: f64) -> Self {
        Self {
            written: name.into(),
            band: None,
            wavelength_um: Some(wavelength_um),
            standing: Standing::Known,
        }
    }

    /// What it was taken for.
    pub(crate) fn meaning(&self) -> String {
        match (&self.band, self.wavelength_um) {
            (None, Some(um)) => format!("{um} µm"),
            (band, _) => band.as_ref().map_or("none", |band| &band.name).into(),
        }
    }
}

fn look_up(name: &str, library: &Library) -> Label {
    // Spitzer's bands go by their wavelengths, and VizieR writes a point with no band as :=3.6um.
    let spitzer = || library.find(&format!("[{}]", name.replace('_', ".")));
    match (
        library.find(name).or_else(spitzer),
        parse_wavelength_um(name.trim_start_matches([':', '='])),
    ) {
        (Some(found), _) => Label {
            written: name.into(),
            wavelength_um: Some(found.band.wavelength_um),
            band: Some(found.band),
            standing: if found.by_custom { Standing::Custom } else { Standing::Known },
        },
        (None, Some(um)) => Label::at(name, um),
        (None, None) => Label::unknown(name),
    }
}

/// A band as a flag names it.
pub(crate) fn of_flag(name: &str, library: &Library) -> Label {
    if name.is_empty() || name.eq_ignore_ascii_case("none") {
        return Label { standing: Standing::Skipped, ..Label::unknown(name) };
    }
    look_up(name, library)
}

/// A band as a file names it.
pub(crate) fn of_file(name: &str, options: &Options) -> Label {
    let is_it = |(alias, _): &&(String, String)| {
        alias == name || (name.len() > 1 && alias.eq_ignore_ascii_case(name))
    };
    let Some((_, band)) = options.aliases.iter().find(is_it) else {
        return look_up(name, &options.library);
    };
    let label = of_flag(band, &options.library);
    let standing =
        if label.standing == Standing::Custom { Standing::Known } else { label.standing };
    Label { written: name.into(), standing, ..label }
}

/// The start of a remedy: the bands that may have been meant, if any.
pub(crate) fn hint(name: &str, library: &Library) -> String {
    match &library.suggestions(name)[..] {
        [] => String::new(),
        names => format!("did you mean {}? Otherwise, ", names.join(" or ")),
    }
}
