//! A model file as typed: checked against the table of keys, with defaults filled in.

mod entry;
mod json;
pub(crate) mod keys;

pub(crate) use entry::{Bounds, Entry};
use json::Leaf;
use keys::{ALTERNATIVES, KEYS, Key, NEEDS, is_within};
use serde_json::Value;

use crate::error::Error;

const FORMAT_VERSION: u32 = 1;

const MOST_MODELS: f64 = 1e9;

/// A key and what it is set to.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub(crate) key: &'static Key,
    pub(crate) entry: Entry,
    /// As written.
    pub(crate) value: Value,
    place: String,
}

impl Setting {
    pub(crate) fn refuse(&self, cause: impl AsRef<str>, remedy: impl AsRef<str>) -> Error {
        Error::input(
            &self.place,
            format!("{}: {}", self.key.path, cause.as_ref()),
            remedy.as_ref().trim_end(),
        )
    }

    /// Every value that is written out, whether one or an axis of them.
    pub(crate) fn listed(&self) -> &[Value] {
        match &self.entry {
            Entry::Fixed => std::slice::from_ref(&self.value),
            Entry::Axis(values) => values,
            Entry::Free(_) => &[],
        }
    }
}

/// The settings, in the order of the table of keys.
#[derive(Clone, Debug)]
pub(crate) struct Spec {
    /// The file, as messages name it.
    pub(crate) origin: String,
    pub(crate) settings: Vec<Setting>,
}

impl Spec {
    /// Reads JSON, and applies assignments of the form `KEY=VALUE` to it.
    pub(crate) fn parse(text: &str, origin: &str, assignments: &[String]) -> Result<Self, Error> {
        let mut leaves = json::flatten(text, origin)?;
        take_version(&mut leaves)?;
        for assignment in assignments {
            let assigned = json::assignment(assignment)?;
            leaves.retain(|old| !assigned.iter().any(|new| displaces(&new.path, &old.path)));
            leaves.extend(assigned);
        }
        if let Some(Leaf { path, place, .. }) =
            leaves.iter().find(|leaf| keys::find(&leaf.path).is_none())
        {
            return Err(Error::input(
                place,
                format!("{path} is not a known key"),
                keys::suggestion(path),
            ));
        }
        let given = |group: &str| leaves.iter().find(|leaf| is_within(&leaf.path, group));
        let mut settings = Vec::new();
        for key in KEYS {
            let lacks = NEEDS
                .iter()
                .find(|(group, needed)| is_within(key.path, group) && given(needed).is_none());
            let default = key
                .default
                .filter(|_| lacks.is_none())
                .and_then(|text| serde_json::from_str(text).ok());
            let (value, place) = match (given(key.path), default) {
                (Some(leaf), _) => (leaf.value.clone(), leaf.place.clone()),
                (None, Some(value)) => (value, origin.into()),
                (None, None) => continue,
            };
            let mut setting = Setting { key, entry: Entry::Fixed, value, place };
            setting.entry = Entry::parse(key, &setting.value)
                .map_err(|(cause, remedy)| setting.refuse(cause, remedy))?;
            match lacks {
                None => settings.push(setting),
                // Tables and power laws scatter isotropically, so saying so does no harm.
                Some(_) if setting.value == "isotropic" => {}
                Some((_, needed)) => {
                    return Err(
                        setting.refuse(format!("this applies only with {needed}"), "remove it")
                    );
                }
            }
        }
        for set in ALTERNATIVES {
            let chosen: Vec<&Leaf> = set.iter().filter_map(|group| given(group)).collect();
            match chosen[..] {
                [_] => {}
                [] => {
                    return Err(Error::input(
                        origin,
                        format!("{} is missing", set.join(" or ")),
                        "add it to the model file",
                    ));
                }
                [first, second, ..] => {
                    let cause = format!("{} and {} cannot both be given", first.path, second.path);
                    return Err(Error::input(&second.place, cause, "remove one"));
                }
            }
        }
        Ok(Self { origin: origin.into(), settings })
    }

    pub(crate) fn get(&self, path: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.key.path == path)
    }

    /// A grid's axes, slowest first.
    pub(crate) fn axes(&self) -> impl Iterator<Item = (&Setting, &[Value])> {
        self.settings.iter().filter(|s| matches!(s.entry, Entry::Axis(_))).map(|s| (s, s.listed()))
    }

    /// The number of models in the grid.
    pub(crate) fn count(&self) -> Result<usize, Error> {
        let count: f64 = self.axes().map(|(_, values)| values.len() as f64).product();
        if count > MOST_MODELS {
            let cause = format!(
                "the axes make {count:.1e} models, and a grid holds at most {MOST_MODELS:e}"
            );
            return Err(Error::input(
                &self.origin,
                cause,
                "use fewer axes, or fewer values on them",
            ));
        }
        Ok(count as usize)
    }

    /// The value on each axis of the grid's model number `index`.
    pub(crate) fn point(&self, index: usize) -> Vec<(&'static str, Value)> {
        let mut stride: usize = self.axes().map(|(_, values)| values.len()).product();
        let pick = |(axis, values): (&Setting, &[Value])| {
            stride /= values.len();
            (axis.key.path, values[index / stride % values.len()].clone())
        };
        self.axes().map(pick).collect()
    }

    pub(crate) fn first_free(&self) -> Option<&Setting> {
        self.settings.iter().find(|setting| matches!(setting.entry, Entry::Free(_)))
    }

    /// The file again, with its defaults, and with the values in `point` for what was written.
    pub(crate) fn to_json(&self, point: &Point) -> Value {
        let version = ("format_version", Value::from(FORMAT_VERSION));
        let values =
            KEYS.iter().filter_map(|key| Some((key.path, self.value(point, key.path)?.clone())));
        json::nest(std::iter::once(version).chain(values))
    }

    /// A key's value in `point`, or else as written.
    pub(crate) fn value<'a>(&'a self, point: &'a Point, path: &str) -> Option<&'a Value> {
        let chosen = point.iter().rev().find(|(name, _)| *name == path).map(|(_, value)| value);
        chosen.or_else(|| self.get(path).map(|setting| &setting.value))
    }
}

/// Values for the keys that vary. The last for a key counts.
pub(crate) type Point = [(&'static str, Value)];

/// Whether assigning `new` removes `old`: the same key, an alternative to it, or what needs one.
fn displaces(new: &str, old: &str) -> bool {
    let old_or_its_need =
        NEEDS.iter().find(|(group, _)| is_within(old, group)).map_or(old, |(_, needed)| needed);
    let rivals = |set: &&[&str]| {
        let [new, old] =
            [new, old_or_its_need].map(|path| set.iter().position(|group| is_within(path, group)));
        new.is_some() && old.is_some() && new != old
    };
    new == old || ALTERNATIVES.iter().any(rivals)
}

fn take_version(leaves: &mut Vec<Leaf>) -> Result<(), Error> {
    let Some(index) = leaves.iter().position(|leaf| leaf.path == "format_version") else {
        return Ok(());
    };
    let Leaf { value, place, .. } = leaves.remove(index);
    if value.as_f64() == Some(FORMAT_VERSION.into()) {
        return Ok(());
    }
    let cause = format!(
        "format_version is {}, and this dustfit reads version {FORMAT_VERSION}",
        keys::shown(&value)
    );
    Err(Error::input(place, cause, "use a newer dustfit, or correct the version"))
}
