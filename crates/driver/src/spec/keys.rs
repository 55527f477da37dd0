//! Every key of a model file: its type, range and default.

use serde_json::Value;

/// The numbers allowed, ends included, and their unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range(pub(crate) f64, pub(crate) f64, pub(crate) &'static str);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Number(Range),
    List(Range),
    Flag,
    Choice(&'static [&'static str]),
    Material,
    File,
}

/// How a key may take more than one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Freedom {
    Any,
    /// It belongs to the observation, so a grid has no use for it.
    FitOnly,
    None,
}

#[derive(Debug)]
pub(crate) struct Key {
    pub(crate) path: &'static str,
    pub(crate) kind: Kind,
    /// As JSON.
    pub(crate) default: Option<&'static str>,
    pub(crate) freedom: Freedom,
}

const fn key(path: &'static str, kind: Kind, default: Option<&'static str>) -> Key {
    Key { path, kind, default, freedom: Freedom::Any }
}

const fn number(
    path: &'static str,
    low: f64,
    high: f64,
    unit: &'static str,
    default: Option<&'static str>,
) -> Key {
    key(path, Kind::Number(Range(low, high, unit)), default)
}

const fn only(freedom: Freedom, key: Key) -> Key {
    Key { freedom, ..key }
}

pub(crate) const LUMINOSITY: &str = "star.luminosity_lsun";
pub(crate) const DISTANCE: &str = "observer.distance_kpc";
pub(crate) const OPACITY_FILE: &str = "dust.opacity_file";

/// In the order of a grid's axes: the last changes fastest. Stored grids rely on that order.
pub(crate) const KEYS: &[Key] = &[
    number("star.temperature_k", 100.0, 300_000.0, "K", None),
    number(LUMINOSITY, 1e-10, 1e16, "Lsun", Some("10000")),
    key("star.point_source", Kind::Flag, Some("true")),
    key("dust.material", Kind::Material, None),
    key("dust.scattering", Kind::Choice(&["forward", "isotropic"]), Some("\"forward\"")),
    key(OPACITY_FILE, Kind::File, None),
    number("dust.power_law.albedo", 0.0, 0.999, "", Some("0.5")),
    number("dust.power_law.break_um", 1e-3, 1e4, "µm", Some("1")),
    number("dust.power_law.absorption_index", 0.0, 4.0, "", Some("1")),
    number("dust.power_law.scattering_index", 0.0, 8.0, "", Some("4")),
    number("shell.inner_temperature_k", 3.0, 10_000.0, "K", None),
    number("shell.inner_radius_rstar", 1.001, 1e9, "stellar radii", None),
    number("shell.thickness", 1.001, 1e7, "inner radii", Some("1000")),
    key("shell.density.law", Kind::Choice(&["power"]), Some("\"power\"")),
    number("shell.density.index", -5.0, 5.0, "", Some("2")),
    number("shell.tau", 0.0, 1e5, "", None),
    number("shell.tau_wavelength_um", 1e-3, 1e5, "µm", Some("1")),
    number("shell.speed_km_s", 1e-3, 1e5, "km/s", Some("10")),
    number("shell.gas_to_dust", 0.0, 1e7, "", Some("200")),
    key("solver.method", Kind::Choice(&["exact", "fld"]), Some("\"exact\"")),
    key("solver.accuracy", Kind::Choice(&["fast", "standard", "high"]), Some("\"standard\"")),
    key("solver.outer_boundary", Kind::Choice(&["adaptive", "original"]), Some("\"adaptive\"")),
    key("solver.scheme", Kind::Choice(&["newton", "published"]), Some("\"newton\"")),
    only(Freedom::FitOnly, number(DISTANCE, 1e-9, 1e7, "kpc", None)),
    only(Freedom::FitOnly, number("observer.av", 0.0, 100.0, "magnitudes", Some("0"))),
    only(Freedom::FitOnly, number("observer.rv", 2.3, 5.6, "", Some("3.1"))),
    only(Freedom::None, number("fit.error_floor", 0.0, 1.0, "as a fraction", Some("0.05"))),
    only(Freedom::None, key("fit.extra_scatter", Kind::Flag, Some("true"))),
    only(Freedom::None, key("wavelengths_um", Kind::List(Range(1e-3, 1e7, "µm")), None)),
    only(Freedom::None, key("radii", Kind::List(Range(0.999_999, 1e7, "inner radii")), None)),
];

/// Of each set, a model has exactly one.
pub(crate) const ALTERNATIVES: &[&[&str]] = &[
    &["star.temperature_k"],
    &["dust.material", OPACITY_FILE, "dust.power_law"],
    &["shell.inner_temperature_k", "shell.inner_radius_rstar"],
    &["shell.tau"],
];

/// A key that has a meaning only beside another, and that other.
pub(crate) const NEEDS: &[(&str, &str)] =
    &[("dust.scattering", "dust.material"), ("dust.power_law", "dust.power_law")];

pub(crate) fn find(path: &str) -> Option<&'static Key> {
    KEYS.iter().find(|key| key.path == path)
}

/// Whether `path` is `group` or lies in it.
pub(crate) fn is_within(path: &str, group: &str) -> bool {
    path.strip_prefix(group).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub(crate) fn is_group(path: &str) -> bool {
    KEYS.iter().any(|key| key.path != path && is_within(key.path, path))
}

/// The remedy for an unknown key: the nearest known one, or else those beside it.
pub(crate) fn suggestion(path: &str) -> String {
    let known = || {
        let ends =
            |path: &'static str| path.match_indices('.').map(|(i, _)| &path[..i]).chain([path]);
        KEYS.iter().flat_map(move |key| ends(key.path))
    };
    let split = |path: &str| {
        path.rsplit_once('.')
            .map_or((String::new(), path.to_lowercase()), |(a, b)| (a.into(), b.to_lowercase()))
    };
    let (group, name) = split(path);
    let likeness = |candidate: &str| {
        let (its_group, its_name) = split(candidate);
        strsim::jaro_winkler(&name, &its_name) + if its_group == group { 0.1 } else { 0.0 }
    };
    let mut siblings: Vec<&str> = known().filter(|candidate| split(candidate).0 == group).collect();
    siblings.dedup();
    match known().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.85 || siblings.is_empty() => {
            format!("did you mean {nearest}?")
        }
        _ => format!("the keys here are {}", siblings.join(", ")),
    }
}

/// What was wrong with a value, and what to write instead.
pub(crate) type Complaint = (String, String);

/// A value as a message shows it.
pub(crate) fn shown(value: &Value) -> String {
    let text = value.to_string();
    if text.chars().count() > 60 {
        text.chars().take(57).chain("...".chars()).collect()
    } else {
        text
    }
}

impl Range {
    pub(crate) fn check(&self, value: &Value) -> Result<f64, Complaint> {
        let Self(low, high, unit) = *self;
        let end = |x: f64| {
            if x == 0.0 || (1e-3..=3e5).contains(&x.abs()) {
                format!("{x}")
            } else {
                format!("{x:e}")
            }
        };
        let wanted = format!("number from {} to {} {unit}", end(low), end(high));
        match value.as_f64() {
            Some(x) if (low..=high).contains(&x) => Ok(x),
            Some(_) => Err((format!("{value} is out of range"), format!("give a {wanted}"))),
            None => Err((
                format!("{} is not a number", shown(value)),
                format!("give a plain {}, with no quotes and no unit", wanted.trim_end()),
            )),
        }
    }
}

impl Kind {
    /// Checks a plain value.
    pub(crate) fn check(&self, value: &Value) -> Result<(), Complaint> {
        let refuse =
            |what: &str, remedy: String| Err((format!("{} is not {what}", shown(value)), remedy));
        let choose = |choices: &[&str]| match value.as_str() {
            Some(word) if choices.contains(&word) => Ok(()),
            _ => refuse(
                "one of the choices",
                format!(
                    "give {}",
                    choices.iter().map(|c| format!("{c:?}")).collect::<Vec<_>>().join(" or ")
                ),
            ),
        };
        match self {
            Self::Number(range) => range.check(value).map(drop),
            Self::List(range) => match value.as_array() {
                Some(items) if !items.is_empty() => {
                    items.iter().try_for_each(|item| range.check(item).map(drop))
                }
                _ => refuse(
                    "a list of numbers",
                    "give one or more in brackets, as in [1, 10]".into(),
                ),
            },
            Self::Flag if value.is_boolean() => Ok(()),
            Self::Flag => refuse("true or false", "give true or false, with no quotes".into()),
            Self::Choice(choices) => choose(choices),
            Self::Material => {
                choose(&dustfit_data::MATERIALS.iter().map(|m| m.name).collect::<Vec<_>>())
            }
            Self::File
                if value.as_str().is_some_and(|name| !name.is_empty() && !name.contains('\0')) =>
            {
                Ok(())
            }
            Self::File => refuse(
                "a file name",
                "give a path in quotes, absolute or from the model file's folder".into(),
            ),
        }
    }
}
