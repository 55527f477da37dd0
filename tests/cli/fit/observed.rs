//! Fits that are given angles, masses and speeds.

use serde_json::Value;

use super::{LUMINOSITY, fit, observe, says, table, width};
use crate::scratch::{Scratch, assert_near};

const QUICK: &str = "--set fit.extra_scatter=false --set fit.samples=500";

fn value(estimate: &Value) -> f64 {
    estimate["value"].as_f64().unwrap()
}

#[test]
fn an_edge_in_arcseconds_follows_the_stars_distance() {
    let scratch = Scratch::new();
    let shell = "--set shell.inner_radius_arcsec=5e-4 --set shell.dust_mass_msun=3e-4";
    let points = observe(&scratch, &format!("{shell} --distance 50kpc"), 1e4);
    scratch.write("star.csv", table(&points));
    let free = format!(
        r#"--model model.json {QUICK} {shell} --set shell.dust_mass_msun={{"free":[1e-6,1e-2]}} --set {LUMINOSITY}={{"free":[1e3,1e5]}}"#
    );
    let near = fit(&scratch, &free);
    assert_near(&near["parameters"]["shell.dust_mass_msun"]["best"], 3e-4, 0.01);
    assert_near(&near["derived"]["inner_radius_cm"]["value"], 25.0 * 1.496e13, 1e-3);
    assert!(near["upper_limits"] == serde_json::json!({}) && !says(&near["notes"], "thickness"));
    // The same fluxes and angle from a distance known to 10%: masses go as its square.
    let rows = table(&points).replace(",\n", ",,100,10\n");
    scratch.write("star.csv", rows.replace("limit", "limit,distance_kpc,distance_error_kpc"));
    let far = &scratch.json(&format!("fit star.csv {free}"))["sources"][0];
    let mass = &far["parameters"]["shell.dust_mass_msun"];
    assert_near(&mass["value"], 12e-4, 0.06);
    assert_near(&width(mass).into(), 0.4, 0.25);
    assert_near(&far["derived"]["inner_radius_arcsec"]["low"], 5e-4, 0.01);
}

#[test]
fn a_grid_with_an_angle_serves_only_at_its_own_distance() {
    let scratch = Scratch::new();
    let shell = "--set shell.inner_radius_arcsec=5e-4 --distance 50kpc";
    scratch.write("star.csv", table(&observe(&scratch, shell, 1e4)));
    scratch
        .succeed(&format!(r#"grid model.json {shell} --set shell.tau={{"log":[1,9,9]}} -o g.h5"#));
    let own = fit(&scratch, &format!("--grid g.h5 {QUICK}"));
    assert!(own["diagnostics"]["emulation_error"].is_null());
    assert_near(&own["parameters"]["shell.tau"]["best"], 3.0, 0.01);
    let other = &scratch.json(&format!("fit star.csv --distance 55kpc --grid g.h5 {QUICK}"));
    assert!(says(&other["sources"][0]["notes"], "its own distance"));
    assert_near(&other["sources"][0]["derived"]["inner_radius_cm"]["best"], 27.5 * 1.496e13, 1e-3);
}

#[test]
fn a_measured_speed_scales_the_rate_of_a_power_law_with_its_error() {
    let scratch = Scratch::new();
    scratch.write("star.csv", table(&observe(&scratch, "", 1e4)));
    scratch.succeed(r#"grid model.json --set shell.tau={"log":[1,9,9]} -o g.h5"#);
    let rate = scratch.model("shell.speed_km_s=20")["derived"]["dust_mass_loss_msun_yr"].clone();
    let speed = "--set fit.speed_km_s=20 --set fit.speed_error_km_s=4";
    for models in ["--grid g.h5", r#"--model model.json --set shell.tau={"free":[1,9]}"#] {
        let fit = fit(&scratch, &format!("{models} {QUICK} {speed}"));
        let found = &fit["derived"]["dust_mass_loss_msun_yr"];
        assert_near(&rate, value(found), 0.05);
        assert_near(&width(found).into(), (24.0_f64 / 16.0).ln(), 0.2);
        assert!(width(&fit["derived"]["dust_mass_msun"]) < 0.2 && says(&fit["notes"], "thickness"));
        assert_near(&width(&fit["derived"]["age_yr"]).into(), width(found), 0.1);
    }
    let alone = "fit star.csv --distance 50kpc --grid g.h5 --set fit.speed_km_s=20";
    scratch.refuse(alone, &["fit.speed_error_km_s"]);
}

#[test]
fn a_measured_speed_tells_a_driven_winds_gas_to_dust() {
    let scratch = Scratch::new();
    let wind = "--set shell.density.law=wind --set solver.accuracy=fast";
    scratch.write("star.csv", table(&observe(&scratch, wind, 3e4)));
    let truth = scratch.json(&format!(
        "model model.json {wind} --set shell.gas_to_dust=400 --set {LUMINOSITY}=3e4"
    ));
    let km_s = truth["derived"]["speed_km_s"].as_f64().unwrap();
    let speed = format!("--set fit.speed_km_s={km_s} --set fit.speed_error_km_s={}", 0.05 * km_s);
    let axis = r#"--set shell.gas_to_dust={"log":[50,2000,4]}"#;
    scratch.succeed(&format!("grid model.json {wind} {axis} -o g.h5"));
    let free = format!(
        r#"--model model.json {wind} --set shell.gas_to_dust={{"free":[50,2000]}} --set {LUMINOSITY}={{"free":[1e3,1e6]}}"#
    );
    for models in ["--grid g.h5", &free] {
        let fit = fit(&scratch, &format!("{models} {QUICK} {speed}"));
        // The SED says nothing of it, and the speed goes as its inverse square root.
        let ratio = &fit["parameters"]["shell.gas_to_dust"];
        assert_near(&ratio["best"], 400.0, 0.01);
        assert_near(&width(ratio).into(), 0.2, 0.2);
    }
    let fast = format!("--set fit.speed_km_s={} --set fit.speed_error_km_s=1", 3.0 * km_s);
    let fit = fit(&scratch, &format!("--model model.json {wind} {QUICK} {fast}"));
    assert!(says(&fit["warnings"], "the measured speed"), "{fit}");
}

#[test]
fn a_cold_shell_that_is_too_thin_to_dim_its_star_still_has_a_mass() {
    let scratch = Scratch::new();
    let shell = "--set shell.inner_radius_au=3000 --set shell.thickness=1.2";
    let free = format!(
        r#"--model model.json {QUICK} {shell} --set fit.outliers=false --set shell.dust_mass_msun={{"free":[1e-12,1e-4]}}"#
    );
    for (msun, is_seen) in [(1e-6, true), (1e-11, false)] {
        let points = observe(&scratch, &format!("{shell} --set shell.dust_mass_msun={msun}"), 1e4);
        scratch.write("star.csv", table(&points));
        let fit = fit(&scratch, &free);
        assert!(value(&fit["derived"]["shell_tau"]) < 1e-3);
        assert_eq!(says(&fit["notes"], "no dust"), !is_seen, "{}", fit["parameters"]);
    }
}
