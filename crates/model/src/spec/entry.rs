//! What a key is set to: one value, a grid's axis, or a free range.

use serde_json::{Map, Value};

use super::bounds::{Bounds, Shape};
use super::key::{Freedom, Key};
use super::keys::{AV, GRID_TABLE};
use super::kinds::{Complaint, Kind, Range, shown};
use super::sampled::Sampled;

/// Values on one axis.
const LONGEST_AXIS: u64 = 1_000_000;

const FORMS: &str = r#"give a plain value, {"log": [from, to, count]}, {"linear": [from, to, count]}, {"values": [...]}, {"sobol": [low, high]}, {"column": "NAME"} or {"free": [low, high]}"#;

const PRIORS: &str = r#"give "uniform", "log_uniform", {"gaussian": [mean, standard deviation]} or, for A(V), {"sight_line": median}"#;

#[derive(Clone, Debug)]
pub enum Entry {
    Fixed,
    Axis(Vec<Value>),
    Free(Bounds),
    Sampled(Sampled),
}

impl Entry {
    /// `column` is the one that the value names, if its table has been read.
    pub(super) fn parse(
        key: &Key,
        value: &Value,
        column: Option<Sampled>,
    ) -> Result<Self, Complaint> {
        let Value::Object(form) = value else {
            if let (Kind::Number(_), Value::Array(_)) = (key.kind, value) {
                return Err((format!("{} is a list", shown(value)), FORMS.into()));
            }
            return key.kind.check(value).map(|()| Self::Fixed);
        };
        let names: Vec<&str> = form.keys().map(String::as_str).collect();
        let is_free = matches!(names[..], ["free"] | ["free", "prior"] | ["prior", "free"]);
        if key.freedom == Freedom::None || (key.freedom == Freedom::FitOnly && !is_free) {
            let cause = if key.freedom == Freedom::None {
                "this key cannot vary"
            } else {
                "a grid cannot vary this key"
            };
            return Err((cause.into(), "give a plain value".into()));
        }
        match (&names[..], key.kind) {
            _ if form.contains_key("column") => column.map(Self::Sampled).ok_or_else(|| {
                let remedy =
                    format!(r#"write {{"column": "NAME"}}, and name its table in {GRID_TABLE}"#);
                (format!("{} is not a column of a table", shown(value)), remedy)
            }),
            (_, Kind::Number(range)) if form.contains_key("sobol") => {
                Sampled::sobol(form, key, range).map(Self::Sampled)
            }
            (["values"], kind) => match form["values"].as_array() {
                Some(items) if !items.is_empty() => {
                    items.iter().try_for_each(|item| kind.check(item))?;
                    Ok(Self::Axis(items.clone()))
                }
                _ => Err((
                    format!("{} is not a list of values", shown(&form["values"])),
                    "give one or more in brackets".into(),
                )),
            },
            ([name @ ("log" | "linear")], Kind::Number(range)) => {
                spaced(&form[*name], range, *name == "log")
            }
            (_, Kind::Number(range)) if is_free => free(form, key, range),
            (_, Kind::Number(_)) => {
                Err((format!("{} is not a known form", shown(value)), FORMS.into()))
            }
            _ => Err((
                format!("{} does not suit a key that is not a number", shown(value)),
                r#"give a plain value or {"values": [...]}"#.into(),
            )),
        }
    }
}

fn spaced(numbers: &Value, range: Range, log: bool) -> Result<Entry, Complaint> {
    let Some([from, to, count]) = numbers.as_array().map(Vec::as_slice) else {
        return Err((
            format!("{} is not [from, to, count]", shown(numbers)),
            "give three numbers, as in [0.1, 100, 20]".into(),
        ));
    };
    let bounds = Bounds::spaced(range.check(from)?, range.check(to)?, log);
    if log && bounds.low.min(bounds.high) <= 0.0 {
        return Err((
            "a log axis must have positive ends".into(),
            r#"start above zero, or use "linear" or "values""#.into(),
        ));
    }
    let least = if bounds.low == bounds.high { 1.0 } else { 2.0 };
    let Some(count) =
        count.as_f64().filter(|&n| n.fract() == 0.0 && n >= least && n <= LONGEST_AXIS as f64)
    else {
        let remedy =
            format!("give a whole number from 2 to {LONGEST_AXIS}, or a plain value for one model");
        return Err((format!("the count {} cannot be used", shown(count)), remedy));
    };
    let value = |i: usize| Value::from(bounds.value(i as f64 / (count - 1.0).max(1.0)));
    Ok(Entry::Axis((0..count as usize).map(value).collect()))
}

fn free(form: &Map<String, Value>, key: &Key, range: Range) -> Result<Entry, Complaint> {
    let Some([low, high]) = form["free"].as_array().map(Vec::as_slice) else {
        return Err((
            format!("{} is not [low, high]", shown(&form["free"])),
            "give two numbers, as in [0.1, 100]".into(),
        ));
    };
    let bounds = key.prior(key.range(range.check(low)?, range.check(high)?));
    if bounds.low >= bounds.high {
        return Err((
            format!("the bound {low} is not below {high}"),
            "give the lower first, or a plain value to fix it".into(),
        ));
    }
    let own_av = form
        .get("prior")
        .filter(|prior| key.pattern == AV && prior.as_object().is_some_and(|form| form.len() == 1));
    if let Some(own) =
        own_av.and_then(|prior| prior["sight_line"].as_f64()).filter(|&own| own > 0.0)
    {
        return Ok(Entry::Free(bounds.shaped(Shape::SightLine { own, galactic: 0.0 })));
    }
    let with_prior =
        |prior: &Value| match (prior.as_str(), prior["gaussian"].as_array().map(Vec::as_slice)) {
            (Some("isotropic"), _) if bounds.is_isotropic => Ok(bounds),
            (Some("uniform"), _) => Ok(Bounds::spaced(bounds.low, bounds.high, false)),
            (Some("log_uniform"), _) if bounds.low > 0.0 => {
                Ok(Bounds::spaced(bounds.low, bounds.high, true))
            }
            (Some("log_uniform"), _) => Err((
                "a log_uniform prior must have positive bounds".into(),
                "raise the lower bound".into(),
            )),
            (_, Some([mean, sigma])) if prior.as_object().is_some_and(|form| form.len() == 1) => {
                let numbers = mean.as_f64().zip(sigma.as_f64().filter(|&sigma| sigma > 0.0));
                numbers.and_then(|(mean, sigma)| bounds.with_gaussian(mean, sigma)).ok_or_else(
                    || {
                        (
                            format!(
                                "the prior {} has no weight between {low} and {high}",
                                shown(prior)
                            ),
                            "give a mean near that range, and a standard deviation above zero"
                                .into(),
                        )
                    },
                )
            }
            _ => Err((format!("{} is not a known prior", shown(prior)), PRIORS.into())),
        };
    form.get("prior").map_or(Ok(bounds), with_prior).map(Entry::Free)
}
