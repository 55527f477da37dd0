//! The SED's derivatives, against central differences of whole runs.

use crate::scratch::{Scratch, numbers};

#[track_caller]
fn check(scratch: &Scratch, changes: &str, by: &[(&str, f64)]) {
    let flags: String = changes.split_whitespace().map(|one| [" --set ", one].concat()).collect();
    let names: Vec<&str> = by.iter().map(|(name, _)| *name).collect();
    let model = scratch.json(&format!("model model.json{flags} --derivatives {}", names.join(",")));
    for (name, value) in by {
        let [above, below] = [1.002, 0.998].map(|factor| {
            numbers(&scratch.model(&format!("{changes} {name}={}", factor * value))["sed"])
        });
        let slopes: Vec<f64> =
            above.iter().zip(below).map(|(a, b)| (a - b) / (0.004 * value)).collect();
        let (largest, own) = (
            slopes.iter().fold(0.0, |most, x| x.abs().max(most)),
            numbers(&model["derivatives"][name]),
        );
        assert!(largest > 0.0 && own.len() == slopes.len());
        assert!(
            own.iter().zip(slopes).all(|(a, b)| (a - b).abs() < 0.01 * largest),
            "{changes}: {name}"
        );
    }
}

#[test]
fn they_agree_with_differences_for_thin_and_thick_shells_and_for_both_methods() {
    let scratch = Scratch::new();
    for (method, tau) in [("exact", 0.05), ("exact", 3.0), ("exact", 40.0), ("fld", 3.0)] {
        let changes = format!("solver.method={method} shell.tau={tau} dust.sizes.max_um=0.3");
        let by = [
            ("shell.tau", tau),
            ("star.temperature_k", 3000.0),
            ("shell.inner_temperature_k", 900.0),
            ("dust.sizes.max_um", 0.3),
        ];
        check(&scratch, &changes, &by);
    }
}

#[test]
fn a_name_that_is_no_number_is_refused() {
    Scratch::new().refuse("model model.json --derivatives dust.material", &["shell.tau"]);
}
