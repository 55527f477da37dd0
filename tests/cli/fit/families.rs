//! Families as data: their weights, their priors and the ranges that their verdicts test.

use serde_json::{Value, json};

use super::{LUMINOSITY, fit, observe, says, table};
use crate::scratch::{Scratch, assert_near, shipped, silicate_model};

/// Writes a family in which the depth and the luminosity are free, with some keys changed.
fn family(scratch: &Scratch, name: &str, changes: &[(&str, &str, Value)]) {
    let mut model = silicate_model();
    model["shell"]["tau"] = json!({"free": [1, 10]});
    model["star"]["luminosity_lsun"] = json!({"free": [1e3, 1e5]});
    model["solver"] = json!({"accuracy": "fast"});
    for (group, key, value) in changes {
        model[group][key] = value.clone();
    }
    scratch.write(name, model.to_string());
}

fn with_star() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("star.csv", table(&observe(&scratch, "", 1e4)));
    family(&scratch, "plain.json", &[]);
    scratch
}

#[test]
fn odds_follow_the_weights_and_the_widths_of_the_priors() {
    let scratch = with_star();
    family(&scratch, "rare.json", &[("family", "weight", json!(0.1))]);
    // Four times the range in ln L, and a free number that changes no flux.
    let (wide, speed) =
        (json!({"free": [1, 1e8]}), json!({"free": [1, 90], "prior": {"gaussian": [10, 2]}}));
    family(
        &scratch,
        "wide.json",
        &[("star", "luminosity_lsun", wide), ("shell", "speed_km_s", speed)],
    );
    let star = fit(&scratch, "--model rare.json --model plain.json --model wide.json -o out");
    for (candidate, (name, odds)) in star["candidates"].as_array().unwrap().iter().zip([
        ("plain", 1.0_f64),
        ("wide", 0.25),
        ("rare", 0.1),
    ]) {
        let ln_odds = candidate["ln_odds"].as_f64().unwrap();
        assert!(
            candidate["name"] == name && (ln_odds - odds.ln()).abs() < 0.25,
            "{name}: {ln_odds}"
        );
    }
    assert!(star.get("chemistry").is_none() && star["model"].get("family").is_none());
    assert_eq!(
        scratch.json("refit out/result.json")["sources"][0]["candidates"][2]["name"],
        "rare"
    );
}

#[test]
fn estimates_are_mixed_only_within_a_kind() {
    let scratch = with_star();
    // The same fluxes, and a rate that is a hundred times higher.
    family(
        &scratch,
        "fast.json",
        &[("shell", "speed_km_s", json!(1000)), ("family", "weight", json!(0.5))],
    );
    let spread = |flags: &str| {
        let star = fit(
            &scratch,
            &format!("--model plain.json --model fast.json --set fit.samples=400 {flags}"),
        );
        super::width(&star["derived"]["dust_mass_loss_msun_yr"])
    };
    assert!(spread("") < 0.3 && spread("--set family.kind=giant") > 4.0);
}

#[test]
fn families_that_cannot_be_compared_are_refused() {
    let scratch = with_star();
    family(&scratch, "floor.json", &[("fit", "error_floor", json!(0.2))]);
    let command = "fit star.csv --distance 50kpc --model plain.json --model";
    scratch
        .refuse(&format!("{command} floor.json"), &["floor.json", "fit.error_floor", "same data"]);
    scratch
        .succeed(&format!("{command} floor.json --set fit.error_floor=0.1 --set fit.samples=100"));
    scratch.refuse(&format!("{command} plain.json"), &["family.name", "same name"]);
}

#[test]
fn verdicts_test_the_ranges_in_the_file() {
    let scratch = with_star();
    let plausible = json!({"luminosity_lsun": [1e5, 1e6], "most_scatter": 0.001});
    let noise = json!({"scatter": [0.002, 0.1]});
    family(
        &scratch,
        "strict.json",
        &[
            ("family", "description", json!("a hypergiant")),
            ("family", "plausible", plausible),
            ("family", "noise", noise),
        ],
    );
    let [plain, strict] = ["plain", "strict"]
        .map(|name| fit(&scratch, &format!("--model {name}.json --set fit.samples=200")));
    assert!(plain["status"] == "ok" && plain["warnings"] == json!([]), "{}", plain["warnings"]);
    assert!(strict["status"] == "poor" && says(&strict["warnings"], "too low for a hypergiant"));
    assert!(says(
        &strict["warnings"],
        "not a hypergiant, since no model fits it and it is too dim"
    ));
    assert_eq!(strict["candidates"][0]["priors"]["scatter"], "log-uniform, 0.002 to 0.1");
    // Short of 3 µm there is no excess, so only the depth can tell of dust.
    scratch.write("star.csv", table(&observe(&scratch, "", 1e4)[..4]));
    for (least, is_seen) in [(0.001, true), (50.0, false)] {
        let flags = format!(
            "--model plain.json --set fit.samples=200 --set family.least_visible_tau={least}"
        );
        assert_eq!(fit(&scratch, &flags)["upper_limits"]["shell.tau"].is_null(), is_seen);
    }
}

#[test]
fn a_prior_on_the_distance_is_never_dropped_in_silence() {
    let scratch = with_star();
    let prior =
        r#"--model plain.json --set fit.samples=200 --set observer.distance_kpc={"free":[9,11]}"#;
    scratch.refuse(
        &format!("fit star.csv --distance 50kpc {prior}"),
        &["observer.distance_kpc", "--distance"],
    );
    let rows: String =
        observe(&scratch, "", 1e5).iter().map(|(um, jy)| format!("{um},{jy},50\n")).collect();
    scratch.write("star.csv", format!("wavelength_um,flux_jy,distance_kpc\n{rows}"));
    let star =
        |flag: &str| scratch.json(&format!("fit star.csv {prior} {flag}"))["sources"][0].take();
    assert!(says(&star("")["warnings"], "--column distance=none"));
    assert_near(&star("--column distance=none")["parameters"][LUMINOSITY]["value"], 4000.0, 0.1);
}

#[test]
fn a_default_fit_of_format_1_is_judged_as_a_giant_again() {
    let (scratch, text) = (Scratch::new(), shipped("tests/fixtures/fit-1/default.json"));
    scratch.write("result.json", &text);
    let old = serde_json::from_str::<Value>(&text).unwrap()["sources"][0].take();
    let new = scratch.json("refit result.json")["sources"][0].take();
    assert_near(
        &new["parameters"][LUMINOSITY]["value"],
        old["parameters"][LUMINOSITY]["value"].as_f64().unwrap(),
        0.15,
    );
    // The first release called this ok.
    assert!(new["status"] == "poor" && says(&new["warnings"], "2 detections cannot test"));
    assert!(says(&old["warnings"], "too low for an evolved star"));
    assert!(says(&new["warnings"], "too low for an evolved star"));
    // Far below the ceiling, it must not change the odds between the chemistries.
    assert_near(&new["carbon_probability"], old["carbon_probability"].as_f64().unwrap(), 0.15);
}

#[test]
fn the_strength_of_pah_bands_is_recovered_by_the_solver_and_from_a_grid() {
    let scratch = Scratch::new();
    let bands = "2MASS:J,2MASS:Ks,WISE:W1,Spitzer/IRAC:4.5,Spitzer/IRAC:5.8,Spitzer/IRAC:8.0,WISE:W3,WISE:W4";
    let truth = scratch.json(&format!(
        "model model.json --distance 50kpc --bands {bands} --set pah.luminosity_ratio=0.07"
    ));
    let row = |band: &serde_json::Value| {
        let jy = band["flux_jy"].as_f64().unwrap();
        format!("{},{jy},{}\n", band["band"].as_str().unwrap(), 0.02 * jy)
    };
    let rows: String = truth["photometry"].as_array().unwrap().iter().map(row).collect();
    scratch.write("star.csv", format!("band,flux_jy,error_jy\n{rows}"));
    scratch
        .succeed(r#"grid model.json --set pah.luminosity_ratio={"log":[0.003,0.3,7]} -o pah.h5"#);
    for how in
        [r#"--model model.json --set pah.luminosity_ratio={"free":[0,0.3]}"#, "--grid pah.h5"]
    {
        let found = super::fit(&scratch, how);
        let ratio = &found["parameters"]["pah.luminosity_ratio"]["best"];
        crate::scratch::assert_near(ratio, 0.07, 0.01);
        crate::scratch::assert_near(&found["derived"]["pah_luminosity_lsun"]["best"], 700.0, 0.01);
    }
}
