//! A star's entry with only its verdict and its estimates, for catalogues of millions.

use serde_json::{Value, json};

use crate::fit::Fit;

const KEPT: [&str; 15] = [
    "name",
    "status",
    "warnings",
    "kind",
    "kinds",
    "chemistry",
    "carbon_probability",
    "chi2",
    "degrees_of_freedom",
    "distance_kpc",
    "choices",
    "parameters",
    "derived",
    "upper_limits",
    "columns",
];

fn rounded(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}

/// Leaves each estimate its median and 68%, to four figures.
fn shorten(estimates: &mut Value) {
    for estimate in estimates.as_object_mut().into_iter().flat_map(|all| all.values_mut()) {
        let [value, low, high] =
            ["value", "low", "high"].map(|key| estimate[key].as_f64().map(rounded));
        *estimate = json!({"value": value, "low": low, "high": high});
    }
}

pub(super) fn entry(fit: &Fit) -> Value {
    let Value::Object(mut all) = json!(fit) else { unreachable!("a fit is an object") };
    all.retain(|key, _| KEPT.contains(&&**key));
    let mut entry = Value::Object(all);
    ["parameters", "derived"].into_iter().for_each(|group| shorten(&mut entry[group]));
    for (name, kind) in &fit.kinds {
        let mut own = json!({"probability": rounded(kind.probability), "status": kind.status});
        // Only a likeliest kind that is not in the entry's own keys has a model.
        if kind.model.is_some() {
            (own["parameters"], own["warnings"]) = (json!(kind.parameters), json!(kind.warnings));
            shorten(&mut own["parameters"]);
        }
        entry["kinds"][name] = own;
    }
    entry["points_used"] = fit.points.iter().filter(|point| point.used).count().into();
    entry
}
