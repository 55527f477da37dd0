//! What a key is set to: one value, a grid's axis, or a free range.

use serde_json::{Map, Value};

use super::keys::{Freedom, Key};
use super::kinds::{Complaint, Kind, Range, shown};

/// Values on one axis.
const LONGEST_AXIS: u64 = 1_000_000;

const FORMS: &str = r#"give a plain value, {"log": [from, to, count]}, {"linear": [from, to, count]}, {"values": [...]}, {"sobol": [low, high]}, {"column": "NAME"} or {"free": [low, high]}"#;

#[derive(Clone, Debug)]
pub(crate) enum Entry {
    Fixed,
    Axis(Vec<Value>),
    Free(Bounds),
    Sampled(super::sampled::Sampled),
}

/// A range of numbers, and a coordinate from 0 to 1 across it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(super) log: bool,
}

impl Bounds {
    /// Logarithmic if it spans a decade or more.
    pub(crate) fn new(low: f64, high: f64) -> Self {
        Self { low, high, log: low > 0.0 && high >= 10.0 * low }
    }

    pub(crate) fn value(&self, share: f64) -> f64 {
        let Self { low, high, log } = *self;
        let inside = if log { low * (high / low).powf(share) } else { low + (high - low) * share };
        if share >= 1.0 { high } else { inside.clamp(low.min(high), low.max(high)) }
    }

    pub(crate) fn share(&self, value: f64) -> f64 {
        let Self { low, high, log } = *self;
        let share =
            if log { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) };
        share.clamp(0.0, 1.0)
    }
}

impl Entry {
    pub(crate) fn parse(key: &Key, value: &Value) -> Result<Self, Complaint> {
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
            (_, Kind::Number(range)) if is_free => free(form, range),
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
    let bounds = Bounds { low: range.check(from)?, high: range.check(to)?, log };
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

fn free(form: &Map<String, Value>, range: Range) -> Result<Entry, Complaint> {
    let Some([low, high]) = form["free"].as_array().map(Vec::as_slice) else {
        return Err((
            format!("{} is not [low, high]", shown(&form["free"])),
            "give two numbers, as in [0.1, 100]".into(),
        ));
    };
    let mut bounds = Bounds::new(range.check(low)?, range.check(high)?);
    if bounds.low >= bounds.high {
        return Err((
            format!("the bound {low} is not below {high}"),
            "give the lower first, or a plain value to fix it".into(),
        ));
    }
    if let Some(prior) = form.get("prior") {
        Kind::Choice(&["uniform", "log_uniform"]).check(prior)?;
        bounds.log = prior == "log_uniform";
        if bounds.log && bounds.low <= 0.0 {
            return Err((
                "a log_uniform prior must have positive bounds".into(),
                "raise the lower bound".into(),
            ));
        }
    }
    Ok(Entry::Free(bounds))
}
