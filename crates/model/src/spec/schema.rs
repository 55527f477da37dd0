//! The table of keys as a JSON Schema.

use serde_json::{Value, json};

use super::key::{Coordinate, Freedom, Key, Need};
use super::keys::{
    ALTERNATIVES, COMPANION, DETACHED, DISC, DUST, OUTSIDE, PAH, SHELL, THE_STAR, THIN_DUST,
};
use super::kinds::{Kind, LONGEST_TEXT, Range};
use super::{FORMAT_VERSION, lookup};

/// The JSON Schema of model files, in draft 7, which editors know best.
///
/// It has every key with its type, range, default and forms, and the keys that exclude each other.
/// Whether a key applies beside the others is only described, and is checked when a file is read.
pub fn model_schema() -> Value {
    let mut root = group();
    root["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    root["title"] = "A dustfit model, grid or fit".into();
    root["properties"] =
        json!({"$schema": {"type": "string"}, "format_version": {"const": FORMAT_VERSION}});
    for key in lookup::all() {
        *place(&mut root, key.pattern) = described(key);
    }
    for &(is_required, set) in ALTERNATIVES {
        let Some((parent, _)) = set[0].rsplit_once('.') else { continue };
        let has = |path: &&str| json!({"required": [path.rsplit('.').next()]});
        let mut choices: Vec<Value> = set.iter().map(has).collect();
        if !is_required {
            choices.push(json!({"not": {"anyOf": choices}}));
        }
        push(&mut place(&mut root, parent)["allOf"], json!({"oneOf": choices}));
    }
    root["dependencies"] = json!({SHELL: {"anyOf": [{"required": [THE_STAR]}, {"required": [OUTSIDE]}]}, OUTSIDE: [SHELL], DISC: [THE_STAR], COMPANION: [THE_STAR], PAH: [THE_STAR], THIN_DUST: [DUST]});
    for shell in DETACHED {
        root["dependencies"][shell.group] = json!([SHELL]);
    }
    // `dust` is the shell's, and the disc's too unless that has its own.
    let has_own = json!({"required": [DISC], "properties": {DISC: {"required": [DUST]}}});
    root["anyOf"] = json!([
        {"required": [SHELL, DUST]},
        {"required": [THIN_DUST]},
        {"required": [THE_STAR], "not": {"anyOf": [{"required": [DUST]}, {"required": [SHELL]}, {"required": [DISC]}, {"required": [PAH]}]}},
        {"required": [DISC], "oneOf": [{"required": [DUST]}, has_own], "not": {"required": [SHELL]}},
    ]);
    root
}

fn group() -> Value {
    json!({"type": "object", "additionalProperties": false})
}

/// Adds an item to a list that may not exist yet, unless it is there.
fn push(list: &mut Value, item: Value) {
    match list {
        Value::Array(items) if items.contains(&item) => {}
        Value::Array(items) => items.push(item),
        _ => *list = json!([item]),
    }
}

/// The schema of a key or group, which starts as an empty group.
fn place<'a>(root: &'a mut Value, path: &str) -> &'a mut Value {
    path.split('.').fold(root, |parent, name| {
        let child = match name {
            "*" if path.ends_with('*') && parent.get("patternProperties").is_none() => {
                *parent = json!({"type": "array", "maxItems": 100});
                &mut parent["items"]
            }
            "*" => &mut parent["patternProperties"]["^[A-Za-z0-9_+-]{1,64}$"],
            _ => &mut parent["properties"][name],
        };
        if child.is_null() {
            *child = group();
        }
        child
    })
}

fn list(items: &Value) -> Value {
    json!({"type": "array", "minItems": 1, "items": items})
}

fn tuple(items: &[&Value]) -> Value {
    json!({"type": "array", "minItems": items.len(), "maxItems": items.len(), "items": items})
}

fn plain(kind: Kind) -> Value {
    let number =
        |name: &str, Range(low, high, _)| json!({"type": name, "minimum": low, "maximum": high});
    let text = json!({"type": "string", "minLength": 1});
    match kind {
        Kind::Number(range) => number("number", range),
        Kind::Count(range) => number("integer", range),
        Kind::List(range) => list(&number("number", range)),
        Kind::Span(range) => tuple(&[&number("number", range); 2]),
        Kind::Spans(range) => json!({"type": "array", "items": plain(Kind::Span(range))}),
        Kind::Pairs(first, second) => {
            list(&tuple(&[&number("number", first), &number("number", second)]))
        }
        Kind::Text => json!({"type": "string", "minLength": 1, "maxLength": LONGEST_TEXT}),
        Kind::Names => list(&text),
        Kind::Flag => json!({"type": "boolean"}),
        Kind::Choice(words) => json!({"enum": words}),
        Kind::Material => {
            json!({"enum": dustfit_data::MATERIALS.iter().map(|m| m.name).collect::<Vec<_>>()})
        }
        Kind::File(_) => text,
    }
}

/// An object that has the first of these members, and may have the others.
fn form(members: Value) -> Value {
    let mut form = group();
    form["required"] = json!([members.as_object().and_then(|members| members.keys().next())]);
    form["properties"] = members;
    form
}

/// A plain value, and then each way in which the key may vary.
fn forms(key: &Key) -> Vec<Value> {
    let value = plain(key.kind);
    let (is_number, ends) = (matches!(key.kind, Kind::Number(_)), tuple(&[&value; 2]));
    let mut forms = vec![value.clone()];
    if key.freedom == Freedom::Any {
        forms.push(form(json!({"values": list(&value)})));
        forms.push(form(json!({"column": {"type": "string"}})));
    }
    if is_number && key.freedom == Freedom::Any {
        let axis = tuple(&[&value, &value, &json!({"type": "integer", "minimum": 1})]);
        forms.extend(["log", "linear"].map(|name| form(json!({name: axis}))));
        forms.push(form(json!({"sobol": ends, "spacing": {"enum": ["log", "linear"]}})));
    }
    if is_number && key.freedom != Freedom::None {
        let width = json!({"type": "number", "exclusiveMinimum": 0});
        let gaussian = form(json!({"gaussian": tuple(&[&json!({"type": "number"}), &width])}));
        let mut words = vec!["uniform", "log_uniform"];
        words.extend((key.coordinate == Coordinate::Cosine).then_some("isotropic"));
        let mut priors = vec![json!({"enum": words}), gaussian];
        priors.extend((key.pattern == super::keys::AV).then(|| form(json!({"sight_line": width}))));
        let prior = json!({"anyOf": priors});
        forms.push(form(json!({"free": ends, "prior": prior})));
    }
    forms
}

fn described(key: &Key) -> Value {
    let mut sentences = Vec::new();
    if let Kind::Number(range)
    | Kind::Count(range)
    | Kind::List(range)
    | Kind::Span(range)
    | Kind::Spans(range) = key.kind
    {
        let Range(low, high, unit) = range;
        sentences.push(format!("From {low:?} to {high:?} {unit}").trim_end().to_owned() + ".");
    }
    sentences.extend(key.needs.iter().map(|need| match need {
        Need::Given(paths) => format!("Only with {}.", paths.join(" or ")),
        Need::Word(path, words) => format!("Only where {path} is {}.", words.join(" or ")),
    }));
    let mut schema = json!({"anyOf": forms(key)});
    if !sentences.is_empty() {
        schema["description"] = sentences.join(" ").into();
    }
    if let Some(default) = key.default_value() {
        schema["default"] = default;
    }
    schema
}
