//! Wide bands on a silicate shell, and bands that have no curve.

use serde_json::Value;

use crate::scratch::{Scratch, assert_near, numbers, shipped};

fn says(sentences: &Value, words: &str) -> bool {
    sentences.as_array().unwrap().iter().any(|sentence| sentence.as_str().unwrap().contains(words))
}

/// MSX quotes the mean of F_ν, and its band A has its half-power edges at 6.8 and 10.8 µm.
#[test]
fn a_wide_band_sees_the_silicate_feature_that_its_nominal_wavelength_misses() {
    let scratch = Scratch::new();
    scratch.write("flat.dat", "6.8 1\n10.8 1\n");
    let model = scratch.json(
        "model model.json --distance 1kpc --bands MSX:A,flat,8.28um --filter flat=flat.dat,detector=energy,unit=um",
    );
    let flux_jy = |i: usize| model["photometry"][i]["flux_jy"].as_f64().unwrap();
    assert_near(&flux_jy(0).into(), flux_jy(1), 0.08);
    assert!(flux_jy(0) > 1.15 * flux_jy(2), "{}", model["photometry"]);
    assert!(!says(&model["notes"], "no curve"));
}

#[test]
fn a_flat_passband_is_named_in_a_note_with_its_error() {
    let model = Scratch::new().json("model model.json --distance 1kpc --bands Johnson:L");
    assert!(says(&model["notes"], "Johnson:L has no curve") && says(&model["notes"], "3%"));
}

#[test]
fn a_grid_with_fluxes_at_nominal_wavelengths_opens_with_a_warning_and_a_new_one_has_none() {
    let scratch = Scratch::new();
    scratch.write("old.h5", include_bytes!("../fixtures/grid-1/nominal-bands.h5"));
    let old = scratch.json("info old.h5");
    assert!(says(&old["warnings"], "fluxes in MSX:A, AKARI/IRC.L18W are"), "{}", old["warnings"]);
    scratch.write("grid.json", old["spec"].to_string());
    let new = scratch.json("grid grid.json -o new.h5");
    assert_eq!(numbers(&new["wavelength_um"]), numbers(&old["wavelength_um"]));
    assert!(!says(&new["warnings"], "nominal"));
}

/// Ks fixes the luminosity, so χ² is that of the point in L, which is 10% too bright.
#[test]
fn a_fit_adds_a_flat_passbands_error_to_the_points_own_unless_it_is_given_a_curve() {
    let scratch = Scratch::new();
    scratch.write("l.dat", "3.0 1\n4.0 1\n");
    let options = r#"--model model.json --distance 1kpc --set star.luminosity_lsun={"free":[100,1e6]} --set fit.error_floor=0 --set fit.extra_scatter=false"#;
    let own_curve = "--filter Johnson:L=l.dat,detector=energy,unit=um";
    for (filter, error) in [("", f64::hypot(0.04, 0.03)), (own_curve, 0.04)] {
        let model = scratch
            .json(&format!("model model.json --distance 1kpc --bands 2MASS:Ks,Johnson:L {filter}"));
        let [k, l] = [0, 1].map(|i| model["photometry"][i]["flux_jy"].as_f64().unwrap());
        let rows = format!("2MASS:Ks,{k},{}\nJohnson:L,{},{}", 1e-3 * k, 1.1 * l, 0.044 * l);
        scratch.write("star.csv", format!("band,flux_jy,error_jy\n{rows}\n"));
        let fits = scratch.json(&format!("fit star.csv {options} {filter}"));
        assert_near(&fits["sources"][0]["chi2"], (1.1_f64.ln() / error).powi(2), 0.01);
    }
}

#[test]
fn refit_warns_when_its_best_fit_is_not_the_stored_one() {
    let scratch = Scratch::new();
    scratch.write("result.json", shipped("tests/fixtures/fit-1/result.json"));
    let mut result = scratch.json("refit result.json");
    assert!(says(&result["notes"], "had no offsets"));
    let chi2 = result["sources"][0]["chi2"].as_f64().unwrap();
    for (stored, differs) in [(chi2, false), (2.0 * chi2 + 5.0, true)] {
        result["sources"][0]["chi2"] = stored.into();
        scratch.write("result.json", result.to_string());
        let warnings = &scratch.json("refit result.json")["sources"][0]["warnings"];
        assert_eq!(says(warnings, "not the stored one"), differs, "{warnings}");
    }
}
