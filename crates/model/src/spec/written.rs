//! From what was written, in the file and after `--set`, to the settings that apply.

use std::borrow::Cow;

use serde_json::Value;

use super::columns::{Columns, ReadTable, read_columns};
use super::entry::Entry;
use super::json::{self, Leaf};
use super::key::{Key, Need};
use super::keys::{
    ALTERNATIVES, BLOCKS, COMPANION, DENSITY_INDEX, DETACHED, DISC, DUST, DUSTS, GRID_SAMPLES,
    GRID_TABLE, ITEMISED, LAW, LUMINOSITY, MEASURED_SPEED, OUTSIDE, PAH, PLACES, SHELL, SHELL_RATE,
    SPEED, THE_STAR, THICKNESS, THIN_DUST, THIN_MASS, disc_dust,
};
use super::kinds::shown;
use super::lookup::{find_key, is_group, is_within, like, suggestion, wildcard};
use super::sampled::{MOST_DIMENSIONS, Source};
use super::settings::{FORMAT_VERSION, Name, Setting, Spec};
use crate::error::Error;

impl Spec {
    /// Reads JSON, and applies assignments of the form `KEY=VALUE` to it.
    pub fn parse(
        text: &str,
        origin: &str,
        assignments: &[String],
        read_table: ReadTable,
    ) -> Result<Self, Error> {
        let written = Written::read(text, origin, assignments)?;
        written.check_alternatives(origin)?;
        written.check_places(origin)?;
        written.resolve(origin, read_table)
    }
}

/// Values with their layers: 0 for the file's, then one for each assignment.
struct Written(Vec<(usize, Leaf)>);

/// The keys and groups that cannot be given beside this path.
fn rivals(path: &str) -> impl Iterator<Item = Cow<'static, str>> {
    ALTERNATIVES.iter().flat_map(move |(_, set)| {
        let own = set.iter().position(|group| is_within(path, &like(group, path)));
        let others = set.iter().enumerate().filter(move |(i, _)| own.is_some_and(|own| own != *i));
        others.map(move |(_, group)| like(group, path))
    })
}

fn are_rivals(first: &str, second: &str) -> bool {
    rivals(first).any(|group| is_within(second, &group))
}

/// A list whose items can vary becomes a leaf for each.
fn itemise(leaf: Leaf) -> Result<Vec<Leaf>, Error> {
    match &leaf.value {
        _ if !ITEMISED.contains(&leaf.path.as_str()) => Ok(vec![leaf]),
        Value::Array(items) if items.len() <= 100 => {
            let item = |(i, value): (usize, &Value)| Leaf {
                path: format!("{}.{i}", leaf.path),
                value: value.clone(),
                place: leaf.place.clone(),
            };
            Ok(items.iter().enumerate().map(item).collect())
        }
        other => Err(Error::input(
            &leaf.place,
            format!("{}: {} is not a list of up to 100 items", leaf.path, shown(other)),
            r#"give a list, as in [2, {"free": [0, 3]}]; each item may vary"#,
        )),
    }
}

impl Written {
    fn read(text: &str, origin: &str, assignments: &[String]) -> Result<Self, Error> {
        let mut file = json::flatten(text, origin)?;
        take_version(&mut file)?;
        // This tells an editor where the schema is.
        file.retain(|leaf| leaf.path != "$schema");
        let layers =
            std::iter::once(Ok(file)).chain(assignments.iter().map(|text| json::assignment(text)));
        let mut leaves: Vec<(usize, Leaf)> = Vec::new();
        for (layer, assigned) in layers.enumerate() {
            let assigned = assigned?;
            let displaces = |new: &str, old: &str| is_within(old, new) || are_rivals(new, old);
            leaves.retain(|(_, old)| !assigned.iter().any(|new| displaces(&new.path, &old.path)));
            for leaf in assigned {
                leaves.extend(itemise(leaf)?.into_iter().map(|leaf| (layer, leaf)));
            }
        }
        let is_empty_group = |leaf: &Leaf| is_group(&leaf.path);
        match leaves
            .iter()
            .find(|(_, leaf)| find_key(&leaf.path).is_none() && !is_empty_group(leaf))
        {
            Some((_, Leaf { path, place, .. })) => {
                Err(Error::input(place, format!("{path} is not a known key"), suggestion(path)))
            }
            None => Ok(Self(leaves)),
        }
    }

    fn given(&self, group: &str) -> Option<&(usize, Leaf)> {
        self.0.iter().find(|(_, leaf)| is_within(&leaf.path, group))
    }

    /// What has been put for a pattern's `*`, in order. Without one, there is one empty name.
    fn names(&self, pattern: &str) -> Vec<&str> {
        if !pattern.contains('*') {
            return vec![""];
        }
        let mut names: Vec<&str> =
            self.0.iter().filter_map(|(_, leaf)| wildcard(pattern, &leaf.path)).collect();
        names.sort_by_key(|name| (name.parse::<u8>().ok(), *name));
        names.dedup();
        names
    }

    fn resolve(&self, origin: &str, read_table: ReadTable) -> Result<Spec, Error> {
        let mut spec = Spec { origin: origin.into(), settings: Vec::new(), warnings: Vec::new() };
        let leaves = self.0.iter().map(|(_, leaf)| leaf);
        let mut columns = read_columns(leaves, read_table, &mut spec.warnings)?;
        for block in BLOCKS.iter().filter(|block| !self.lacks_place_of(block[0].pattern)) {
            for name in self.names(block[0].pattern) {
                for key in *block {
                    let path = if name.is_empty() {
                        key.pattern.into()
                    } else {
                        key.pattern.replace('*', name).into()
                    };
                    self.add_setting(key, path, &mut columns, &mut spec)?;
                }
            }
        }
        if spec.has_absolute_size() && spec.is_defaulted(LUMINOSITY) {
            let lsun = spec.or_default(LUMINOSITY);
            spec.warnings.push(format!("{LUMINOSITY} is not given, and is taken to be {lsun}; beside a length, a mass, a rate or another luminosity, it shapes the SED"));
        }
        if spec.has(SHELL_RATE) && spec.is_defaulted(SPEED) && !spec.has(MEASURED_SPEED) {
            let speed = spec.or_default(SPEED);
            spec.warnings.push(format!("{SPEED} is not given, and is taken to be {speed}; with a mass-loss rate given, it sets the optical depth"));
        }
        complete_sampling(&mut spec, self.0.iter().any(|(layer, _)| *layer > 0))?;
        Ok(spec)
    }

    /// Adds a key's setting, if it has a value and applies.
    fn add_setting(
        &self,
        key: &'static Key,
        path: Name,
        columns: &mut Columns,
        spec: &mut Spec,
    ) -> Result<(), Error> {
        let paths = |need: &Need| match need {
            Need::Given(groups) => groups.iter().map(|group| like(group, &path)).collect(),
            Need::Word(other, _) => vec![like(other, &path)],
        };
        let unmet = key.needs.iter().find(|need| {
            let paths: Vec<_> = paths(need);
            match need {
                Need::Given(_) => paths.iter().all(|group| self.given(group).is_none()),
                Need::Word(_, words) => !spec.words(&paths[0]).any(|word| words.contains(&word)),
            }
        });
        let Some((layer, leaf)) = self.given(&path) else {
            if key.is_filled_in
                && unmet.is_none()
                && let Some(value) = key.default_value()
                && !self.is_displaced(&path)
            {
                spec.settings.push(Setting {
                    key,
                    path,
                    entry: Entry::Fixed,
                    value,
                    place: spec.origin.clone(),
                });
            }
            return Ok(());
        };
        let mut setting = Setting {
            key,
            path: path.clone(),
            entry: Entry::Fixed,
            value: leaf.value.clone(),
            place: leaf.place.clone(),
        };
        setting.entry = Entry::parse(key, &leaf.value, columns.remove(&*path))
            .map_err(|(cause, remedy)| setting.refuse(cause, remedy))?;
        let Some(need) = unmet else {
            spec.settings.push(setting);
            return Ok(());
        };
        let paths = paths(need);
        let is_overruled = self.0.iter().any(|(later, other)| {
            later > layer
                && paths.iter().any(|path| other.path == *path || are_rivals(&other.path, path))
        });
        let needed = match need {
            Need::Given(_) => paths.join(" or "),
            Need::Word(_, words) => format!("{} \"{}\"", paths[0], words.join("\" or \"")),
        };
        match (key.pattern, leaf.value.as_f64(), leaf.value.as_str()) {
            _ if is_overruled => {}
            // These describe the model as it is anyway.
            (_, _, Some("isotropic")) => {}
            (DENSITY_INDEX, Some(2.0), _) if spec.words(LAW).all(|law| law == "wind") => {}
            (SPEED, Some(_), _) => {
                spec.warnings.push(
                    "shell.speed_km_s is ignored, since a driven wind finds its own speed".into(),
                );
            }
            _ => {
                return Err(setting.refuse(
                    format!("this applies only with {needed}"),
                    "set that, or remove this",
                ));
            }
        }
        Ok(())
    }

    /// A default gives way to an alternative, and a table of densities has its own thickness.
    fn is_displaced(&self, path: &str) -> bool {
        rivals(path).any(|group| self.given(&group).is_some())
            || (is_within(path, THE_STAR) && !self.needs_star())
            || (path == THICKNESS && self.given(LAW).is_some_and(|(_, law)| law.value == "table"))
    }

    /// Whether the key lies in a shell or a disc that the model does not have.
    fn lacks_place_of(&self, path: &str) -> bool {
        let mut places = PLACES.into_iter().chain(DETACHED.map(|shell| shell.group));
        places.any(|place| is_within(path, place) && self.given(place).is_none())
    }

    /// Thin dust alone needs none, and nor does a shell that is lit from outside.
    fn needs_star(&self) -> bool {
        let is_lit = |group: &&str| *group == SHELL && self.given(OUTSIDE).is_some();
        [THE_STAR, COMPANION, PAH, SHELL, DISC]
            .into_iter()
            .filter(|group| !is_lit(group))
            .any(|group| self.given(group).is_some())
    }

    fn has_thin_dust(&self) -> bool {
        !self.names(THIN_MASS).is_empty()
    }

    fn is_bare_star(&self) -> bool {
        let has = |group| self.given(group).is_some();
        has(THE_STAR)
            && !self.has_thin_dust()
            && ![DUST, SHELL, DISC, PAH, OUTSIDE].into_iter().any(has)
    }

    /// Whether the model must have the group that holds this key.
    fn needs_group_of(&self, path: &str) -> bool {
        let has = |group| self.given(group).is_some();
        match path.rsplit_once('.').map_or(path, |(group, _)| group) {
            THE_STAR => self.needs_star() || !(self.has_thin_dust() || has(OUTSIDE)),
            DUST if self.is_bare_star() => false,
            DUST => has(SHELL) || self.has_thin_dust() || !has(disc_dust::DUST),
            group @ (COMPANION | PAH | SHELL | DISC | OUTSIDE) => has(group),
            group
                if DUSTS.contains(&group) || DETACHED.iter().any(|shell| shell.group == group) =>
            {
                has(group)
            }
            _ => true,
        }
    }

    fn check_places(&self, origin: &str) -> Result<(), Error> {
        match [SHELL, DISC, disc_dust::DUST, DUST].map(|group| self.given(group)) {
            _ if self.has_thin_dust() || self.is_bare_star() => Ok(()),
            [None, None, ..] => {
                let cause = format!("{SHELL} or {DISC} is missing");
                Err(Error::input(
                    origin,
                    cause,
                    format!(
                        "add one, or {THIN_DUST}, to the model file; `dustfit init` writes an example"
                    ),
                ))
            }
            [None, _, Some(_), Some((_, unused))] => {
                let cause = format!(
                    "{}: nothing is made of this, since the disc has its own dust and there is no shell",
                    unused.path
                );
                Err(Error::input(
                    &unused.place,
                    cause,
                    format!("remove {DUST} or {}", disc_dust::DUST),
                ))
            }
            _ => Ok(()),
        }
    }

    fn check_alternatives(&self, origin: &str) -> Result<(), Error> {
        for &(is_required, set) in ALTERNATIVES {
            for name in self.names(set[0]) {
                let mut chosen =
                    set.iter().filter_map(|group| self.given(&group.replace('*', name)));
                match (chosen.next(), chosen.next()) {
                    (None, _) if is_required && self.needs_group_of(set[0]) => {
                        let cause = format!("{} is missing", set.join(" or ").replace('*', name));
                        return Err(Error::input(origin, cause, "add it to the model file"));
                    }
                    (Some((_, first)), Some((_, second))) => {
                        let cause =
                            format!("{} and {} cannot both be given", first.path, second.path);
                        return Err(Error::input(&second.place, cause, "remove one"));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

/// Gives each Sobol key its dimension, and checks the keys under `grid`. `is_changed` tells that
/// `--set` may have left those with nothing to do.
fn complete_sampling(spec: &mut Spec, is_changed: bool) -> Result<(), Error> {
    let (has_samples, mut dimensions, mut has_columns) =
        (spec.get(GRID_SAMPLES).is_some(), 0, false);
    for setting in &mut spec.settings {
        let Entry::Sampled(sampled) = &mut setting.entry else { continue };
        let Source::Sobol { dimension, .. } = &mut sampled.source else {
            has_columns = true;
            continue;
        };
        (*dimension, dimensions) = (dimensions, dimensions + 1);
        if !has_samples {
            let remedy = r#"add "grid": {"samples": 4096}; a power of two fills the ranges best"#;
            return Err(
                setting.refuse(format!("this is sampled, but {GRID_SAMPLES} is missing"), remedy)
            );
        }
        if dimensions > MOST_DIMENSIONS {
            let cause = format!("at most {MOST_DIMENSIONS} keys can be sampled");
            return Err(setting.refuse(cause, "fix some, or use a table"));
        }
    }
    for (path, is_used, form) in [
        (GRID_SAMPLES, dimensions > 0, r#"{"sobol": [low, high]}"#),
        (GRID_TABLE, has_columns, r#"{"column": "NAME"}"#),
    ] {
        let Some(setting) = spec.get(path).filter(|_| !is_used) else { continue };
        if !is_changed {
            return Err(
                setting.refuse("no key uses this", format!("set a key to {form}, or remove this"))
            );
        }
        spec.settings.retain(|setting| setting.path != path);
        spec.warnings.push(format!("{path} is ignored, since no key is set to {form}"));
    }
    Ok(())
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
        shown(&value)
    );
    Err(Error::input(place, cause, "use a newer dustfit, or correct the version"))
}
