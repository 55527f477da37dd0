//! The built-in models, and their cache.

use std::process::{Child, Stdio};

use serde_json::Value;

use super::{LUMINOSITY, fit, says};
use crate::scratch::{Scratch, assert_near};

const BANDS: &str =
    "Johnson:V,Cousins:I,2MASS:J,2MASS:H,2MASS:Ks,IRAC1,IRAC2,IRAC3,IRAC4,Spitzer/MIPS:24";
const OXYGEN: &str = "star.spectrum=oxygen dust.material=silicate_cold";
const CARBON: &str =
    r#"star.spectrum=carbon dust.mix={"carbon":{"fraction":0.9},"sic":{"fraction":0.1}}"#;

/// Grids of eight models each.
const TINY: &str = r#"--set star.temperature_k={"values":[2900,3100]} --set shell.inner_temperature_k={"values":[850,950]} --set shell.tau={"values":[2.9,3.1]}"#;

/// Writes `star.csv` from a changed `model.json`, and gives that model.
fn observe(scratch: &Scratch, changes: &str) -> Value {
    let flags: String = changes.split(' ').map(|change| [" --set ", change].concat()).collect();
    let model = scratch.json(&format!("model model.json --distance 50kpc --bands {BANDS}{flags}"));
    let row = |point: &Value| {
        let jy = point["flux_jy"].as_f64().unwrap();
        format!("{},{jy},{}\n", point["band"].as_str().unwrap(), 0.03 * jy)
    };
    let rows: String = model["photometry"].as_array().unwrap().iter().map(row).collect();
    scratch.write("star.csv", format!("band,flux_jy,error_jy\n{rows}"));
    model
}

#[test]
fn each_chemistry_comes_back_with_its_luminosity_and_rate_and_no_warning() {
    let scratch = Scratch::new();
    for (changes, chemistry) in [(OXYGEN, "oxygen"), (CARBON, "carbon")] {
        // Midway in its prior, so that the medians are not pulled aside.
        let truth = observe(&scratch, &format!("{changes} observer.av=0.5"));
        let star = fit(&scratch, "");
        let carbon = star["carbon_probability"].as_f64().unwrap();
        assert!(star["chemistry"] == chemistry && (carbon > 0.5) == (chemistry == "carbon"));
        assert!(star["status"] == "ok" && star["warnings"] == Value::Array(vec![]), "{star}");
        assert_near(&star["parameters"][LUMINOSITY]["value"], 1e4, 0.05);
        let rate = "dust_mass_loss_msun_yr";
        assert_near(
            &star["derived"][rate]["value"],
            truth["derived"][rate].as_f64().unwrap(),
            0.15,
        );
        assert!(star["other_dust"].as_array().unwrap().len() >= 3);
    }
}

#[test]
fn stars_that_the_default_should_doubt_get_their_verdicts() {
    let scratch = Scratch::new();
    for (changes, words) in [
        (format!("{OXYGEN} shell.tau=0"), "no dust"),
        (format!("{OXYGEN} star.luminosity_lsun=1e7"), "check the distance and the flux units"),
        (format!("{CARBON} star.luminosity_lsun=2e5"), "ceiling for carbon stars decided"),
        (
            format!("{OXYGEN} star.temperature_k=9000 shell.inner_temperature_k=150 shell.tau=0.3"),
            "not an evolved star",
        ),
    ] {
        observe(&scratch, &changes);
        let star = fit(&scratch, "--set fit.samples=600");
        let remarks = &star[if words == "no dust" { "notes" } else { "warnings" }];
        assert!(says(remarks, words), "{changes}: {remarks}");
        assert_eq!(star["upper_limits"]["dust_mass_loss_msun_yr"].is_f64(), words == "no dust");
    }
    scratch.write("star.csv", "wavelength_um,flux_jy\n8,0.09\n12,0.04\n24,0.01\n");
    assert!(says(&fit(&scratch, "--set fit.samples=600")["warnings"], "extrapolated"));
}

#[test]
fn the_cache_survives_a_race_damage_and_a_folder_that_cannot_be_written() {
    let scratch = Scratch::new();
    observe(&scratch, OXYGEN);
    let start = |cache: &str| {
        let mut command = scratch.command(&format!(
            "fit star.csv --distance 50kpc --kind giant --json --set fit.samples=100 {TINY}"
        ));
        command
            .env("DUSTFIT_CACHE", cache)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let end = |child: Child| -> Value {
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
    };
    let is_computed = |fits: &Value| says(&fits["notes"], "were computed");
    let [first, second] = [start("cache"), start("cache")].map(end);
    let warm = end(start("cache"));
    assert!((is_computed(&first) || is_computed(&second)) && !is_computed(&warm));

    let files =
        std::fs::read_dir(scratch.path("cache")).unwrap().map(|entry| entry.unwrap().path());
    let grids: Vec<_> = files.filter(|path| path.extension().unwrap() == "h5").collect();
    assert_eq!(grids.len(), 2);
    let bytes = std::fs::read(&grids[0]).unwrap();
    std::fs::write(&grids[0], &bytes[..bytes.len() / 2]).unwrap();
    let (mended, homeless) = (end(start("cache")), end(start("model.json/cache")));
    assert!(is_computed(&mended) && says(&homeless["notes"], "could not be kept"));
    for other in [second, warm, mended, homeless] {
        assert_eq!(other["sources"], first["sources"]);
    }
}

#[test]
fn a_fixed_luminosity_is_refused_and_not_ignored() {
    let scratch = Scratch::new();
    observe(&scratch, OXYGEN);
    scratch.refuse(
        "fit star.csv --distance 50kpc --set star.luminosity_lsun=8000",
        &["always fitted"],
    );
}
