//! The keys of one model file, with what each is set to.

use std::borrow::Cow;

use serde_json::Value;

use super::entry::Entry;
use super::json;
use super::key::{Freedom, Key, Stage, Subject};
use super::keys::{
    ABSOLUTE, ANGULAR, AXISYMMETRIC, DISTANCE, GAS_TO_DUST, ITEMISED, LAW, LUMINOSITY, PLACES,
    SHELL_RATE, SPEED, THE_STAR,
};
use super::lookup::{find_key, is_within};
use crate::error::Error;

pub const FORMAT_VERSION: u32 = 1;

/// A key and what it is set to.
#[derive(Clone, Debug)]
pub struct Setting {
    pub key: &'static Key,
    /// The key's, with any `*` filled in.
    pub path: Name,
    pub entry: Entry,
    /// As written.
    pub value: Value,
    pub(super) place: String,
}

impl Setting {
    pub fn refuse(&self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        Error::input(
            &self.place,
            format!("{}: {}", self.path, cause.as_ref()),
            remedy.as_ref().trim_end(),
        )
    }

    /// The lowest and highest number that it takes.
    pub fn ends(&self) -> Option<(f64, f64)> {
        let numbers = self.listed().iter().filter_map(Value::as_f64);
        match &self.entry {
            Entry::Free(bounds) => Some((bounds.low, bounds.high)),
            _ => numbers.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
        }
    }

    /// Every value that is written out, whether one or an axis of them. Of sampled numbers, the ends.
    pub fn listed(&self) -> &[Value] {
        match &self.entry {
            Entry::Fixed => std::slice::from_ref(&self.value),
            Entry::Axis(values) => values,
            Entry::Sampled(sampled) => &sampled.listed,
            Entry::Free(_) => &[],
        }
    }
}

/// The settings, in the order of the table of keys.
#[derive(Clone, Debug)]
pub struct Spec {
    /// The file, as messages name it.
    pub origin: String,
    pub settings: Vec<Setting>,
    /// What was written but has no effect, as sentences.
    pub warnings: Vec<String>,
}

impl Spec {
    pub fn get(&self, path: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.path == path)
    }

    /// Whether it has this key, or any in this group.
    pub fn has(&self, group: &str) -> bool {
        self.settings.iter().any(|setting| is_within(&setting.path, group))
    }

    pub fn has_star(&self) -> bool {
        self.has(THE_STAR)
    }

    pub fn has_pah(&self) -> bool {
        self.has(super::keys::PAH)
    }

    /// Whether it looks the same when it is turned on the sky.
    pub fn is_round(&self) -> bool {
        !(self.is_axisymmetric()
            || self.has(super::keys::COMPANION_EAST)
            || self.has(super::keys::COMPANION_NORTH))
    }

    /// Whether it has dust that lies somewhere, as thin dust does not.
    pub fn has_structure(&self) -> bool {
        PLACES.into_iter().any(|group| self.has(group))
    }

    /// Whether it has a disc or a flattened shell.
    pub fn is_axisymmetric(&self) -> bool {
        AXISYMMETRIC.into_iter().any(|group| self.has(group))
    }

    /// Whether it gives a length, a mass or a rate. The luminosity is then no mere scale, and no model
    /// may be rescaled.
    pub fn has_absolute_size(&self) -> bool {
        ABSOLUTE.iter().any(|group| self.has(group))
    }

    /// The key that gives a length as an angle, if one does. The distance is then no mere scale.
    pub fn angular_key(&self) -> Option<&'static str> {
        ANGULAR.iter().copied().find(|path| self.has(path))
    }

    /// The stage of a key in this model.
    pub fn stage(&self, key: &Key) -> Stage {
        let shapes_model = match key.pattern {
            LUMINOSITY => self.has_absolute_size(),
            DISTANCE => self.angular_key().is_some(),
            SPEED => self.has(SHELL_RATE),
            GAS_TO_DUST => self.has(SHELL_RATE) && self.words(LAW).any(|law| law == "wind"),
            _ => false,
        };
        if shapes_model { Stage::Structure } else { key.stage }
    }

    /// Whether a key has its value because the file gives none.
    pub fn is_defaulted(&self, path: &str) -> bool {
        self.get(path).is_some_and(|setting| setting.place == self.origin)
    }

    /// The first free number that changes the model itself, and not only how it is seen.
    pub fn first_free_in_model(&self) -> Option<&Setting> {
        self.settings
            .iter()
            .find(|s| matches!(s.entry, Entry::Free(_)) && s.key.freedom == Freedom::Any)
    }

    pub fn first_free(&self) -> Option<&Setting> {
        self.settings.iter().find(|setting| matches!(setting.entry, Entry::Free(_)))
    }

    /// The file again, with its defaults, and with the values in `point` for what was written.
    pub fn to_json(&self, point: &Point) -> Value {
        let version = ("format_version", Value::from(FORMAT_VERSION));
        let paths = self
            .settings
            .iter()
            .filter(|setting| point.is_empty() || setting.key.subject != Subject::Collection)
            .map(|setting| &*setting.path)
            .chain(point.iter().map(|(path, _)| &**path));
        let values = paths.filter_map(|path| Some((path, self.value(point, path)?.clone())));
        let mut file = json::nest(std::iter::once(version).chain(values));
        for path in ITEMISED {
            if let Some(list) = file.pointer_mut(&format!("/{}", path.replace('.', "/"))) {
                *list = list
                    .as_object()
                    .into_iter()
                    .flat_map(|items| items.values().cloned())
                    .collect();
            }
        }
        file
    }

    /// The error for a key that is given, or else for the file.
    pub fn refuse(&self, path: &str, cause: &str, remedy: &str) -> Error {
        match self.settings.iter().find(|setting| is_within(&setting.path, path)) {
            Some(setting) if setting.path == path => setting.refuse(cause, remedy),
            other => Error::input(
                other.map_or(&self.origin, |setting| &setting.place),
                format!("{path}: {cause}"),
                remedy,
            ),
        }
    }

    /// A list of numbers that the file gives.
    pub fn list(&self, path: &str) -> Option<Vec<f64>> {
        Some(self.get(path)?.value.as_array()?.iter().filter_map(Value::as_f64).collect())
    }

    /// A list of pairs of numbers, which is empty unless the file gives it.
    pub fn pairs(&self, path: &str) -> Vec<[f64; 2]> {
        let pairs = self.get(path).and_then(|setting| setting.value.as_array());
        let numbers = |pair: &Value| Some([pair[0].as_f64()?, pair[1].as_f64()?]);
        pairs.into_iter().flatten().filter_map(numbers).collect()
    }

    /// A key's plain value, or else its default, even if that is not filled in. Null if it has neither.
    pub fn or_default(&self, path: &str) -> Value {
        let default = || find_key(path)?.default_value();
        self.get(path).map(|setting| setting.value.clone()).or_else(default).unwrap_or_default()
    }

    /// The key to which the dust's column and mass are proportional. Of a disc's and a shell's, it is
    /// one that varies, or else one that is not zero.
    pub fn dust_amount(&self) -> Option<&str> {
        let amounts = self.settings.iter().filter(|setting| setting.key.is_dust_amount);
        amounts
            .min_by_key(|setting| (matches!(setting.entry, Entry::Fixed), setting.value == 0.0))
            .map(|setting| &*setting.path)
    }

    /// Every word that a key takes.
    pub fn words(&self, path: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.get(path).into_iter().flat_map(Setting::listed).filter_map(Value::as_str)
    }

    /// A key's value in `point`, or else as written.
    pub fn value<'a>(&'a self, point: &'a Point, path: &str) -> Option<&'a Value> {
        let chosen = point.iter().rev().find(|(name, _)| *name == path).map(|(_, value)| value);
        chosen.or_else(|| self.get(path).map(|setting| &setting.value))
    }
}

/// A key's dotted path.
pub type Name = Cow<'static, str>;

/// Values for the keys that vary. The last for a key counts.
pub type Point = [(Name, Value)];
