//! The comparison of kinds, and what a user can tell it.

use serde_json::{Value, json};

use super::{LUMINOSITY, fit, says};
use crate::scratch::{Scratch, assert_near, shipped};

const BANDS: &str = "Johnson:B,Johnson:V,Cousins:I,2MASS:J,2MASS:H,2MASS:Ks,IRAC1,IRAC2,IRAC3,IRAC4,WISE:W3,Spitzer/MIPS:24";
const GIANT: &str = "--set star.spectrum=oxygen --set dust.material=silicate_cold";
const RATE: &str = "dust_mass_loss_msun_yr";

/// Rows of band, flux and error for a changed `model.json`, each after `lead`. `factor` is given each band.
fn rows(scratch: &Scratch, flags: &str, lead: &str, factor: impl Fn(&str) -> f64) -> String {
    let model = scratch.json(&format!("model model.json --bands {BANDS} {flags}"));
    let row = |point: &Value| {
        let band = point["band"].as_str().unwrap();
        let jy = point["flux_jy"].as_f64().unwrap() * factor(band);
        format!("{lead}{band},{jy},{}\n", 0.03 * jy)
    };
    model["photometry"].as_array().unwrap().iter().map(row).collect()
}

fn observe(scratch: &Scratch, flags: &str, factor: impl Fn(&str) -> f64) {
    let rows = rows(scratch, &format!("--distance 50kpc {flags}"), "", factor);
    scratch.write("star.csv", format!("band,flux_jy,error_jy\n{rows}"));
}

#[test]
fn each_worked_source_is_of_its_kind_and_is_no_giant() {
    let scratch = Scratch::new();
    for kind in ["bare_star", "post_agb", "young", "hot_star"] {
        let truth: Value =
            serde_json::from_str(&shipped(&format!("fits/kinds/{kind}.json"))).unwrap();
        scratch.write("star.csv", shipped(&format!("fits/kinds/{kind}.csv")));
        let star = scratch.json("fit star.csv")["sources"][0].take();
        let own = &star["kinds"][kind];
        assert!(star["kind"] == kind && own["status"] == "ok", "{kind}: {}", star["kinds"]);
        assert!(star["status"] == "poor" && says(&star["warnings"], "probably not an evolved"));
        let chances = star["kinds"].as_object().unwrap().values();
        assert_near(
            &chances.map(|one| one["probability"].as_f64().unwrap()).sum::<f64>().into(),
            1.0,
            1e-9,
        );
        let [low, high] =
            ["low_95", "high_95"].map(|end| own["parameters"][LUMINOSITY][end].as_f64());
        assert!((low..high).contains(&truth["star"]["luminosity_lsun"].as_f64()), "{kind}: {own}");
    }
}

#[test]
fn a_bare_black_body_keeps_its_luminosity() {
    let scratch = Scratch::new();
    scratch.write(
        "model.json",
        json!({"star": {"temperature_k": 5000, "luminosity_lsun": 100}}).to_string(),
    );
    let rows = rows(&scratch, "--distance 300pc", "", |_| 1.0);
    scratch.write("star.csv", format!("band,flux_jy,error_jy\n{rows}"));
    let star = scratch.json("fit star.csv --distance 300+-3pc")["sources"][0].take();
    assert_eq!(star["kind"], "bare_star");
    assert_near(&star["kinds"]["bare_star"]["parameters"][LUMINOSITY]["value"], 100.0, 0.1);
}

#[test]
fn a_curve_that_no_star_has_is_not_ok_and_gets_no_odds() {
    let scratch = Scratch::new();
    let row = |i: i32| {
        format!("{},{}\n", 0.4 * 1.3_f64.powi(i), 0.01 * (2.0 * (0.9 * f64::from(i)).sin()).exp())
    };
    scratch.write(
        "star.csv",
        format!("wavelength_um,flux_jy\n{}", (0..20).map(row).collect::<String>()),
    );
    let star = fit(&scratch, "");
    assert!(star["kinds"].as_object().unwrap().values().all(|kind| kind["status"] == "poor"));
    let printed = scratch.succeed("fit star.csv --distance 50kpc").stdout;
    assert!(star["kind"] == "other" && !printed.contains("odds of"), "{printed}");
}

#[test]
fn a_blended_band_is_named_and_does_not_move_the_rate() {
    let scratch = Scratch::new();
    let [clean, blended] = [1.0, 30.0].map(|factor| {
        let flags = format!("{GIANT} --set shell.tau=1");
        observe(&scratch, &flags, |band| if band.starts_with("Johnson") { factor } else { 1.0 });
        fit(&scratch, "--kind giant")
    });
    assert!(
        says(&blended["warnings"], "Johnson:V, Johnson:B may be blended"),
        "{}",
        blended["warnings"]
    );
    assert!(!says(&clean["warnings"], "blended") && blended["chemistry"] == "oxygen");
    assert_near(
        &blended["derived"][RATE]["value"],
        clean["derived"][RATE]["value"].as_f64().unwrap(),
        0.1,
    );
}

#[test]
fn the_best_fit_has_the_offsets_and_lies_within_the_intervals() {
    let scratch = Scratch::new();
    observe(&scratch, GIANT, |band| if band.starts_with("2MASS") { 1.6 } else { 1.0 });
    let star = fit(&scratch, "--kind giant");
    for point in star["points"].as_array().unwrap() {
        assert_near(&point["model_jy"], point["flux_jy"].as_f64().unwrap(), 0.12);
    }
    let offset = |i: usize| star["points"][i]["offset"].as_f64().unwrap();
    assert!(offset(5) / offset(6) > 1.3, "{}", star["points"]);
    let [low, best, high] =
        ["low_95", "best", "high_95"].map(|key| star["derived"][RATE][key].as_f64());
    assert!(low < best && best < high);
}

#[test]
fn what_is_known_narrows_the_fit_and_a_wrong_flag_is_refused() {
    let scratch = Scratch::new();
    observe(&scratch, &format!("{GIANT} --set observer.av=4"), |_| 1.0);
    let star = fit(
        &scratch,
        "--kind giant --av 4+-0.1 --temperature 3000+-30 --speed 20+-1 --chemistry O-rich",
    );
    assert_near(&star["parameters"]["observer.av"]["value"], 4.0, 0.04);
    assert_near(&star["parameters"][LUMINOSITY]["value"], 1e4, 0.05);
    assert_near(&star["parameters"]["shell.speed_km_s"]["value"], 20.0, 0.02);
    assert_eq!(star["candidates"].as_array().unwrap().len(), 1);
    for (flag, words) in [
        ("--av much", "--av"),
        ("--temperature 30", "between"),
        ("--chemistry iron", "oxygen or carbon"),
        ("--kind galaxy", "post_agb"),
        ("--weight young=0", "young=0.1"),
        ("--weight galaxy=2", "no such kind"),
    ] {
        scratch.refuse(&format!("fit star.csv --distance 50kpc {flag}"), &[words]);
    }
}

#[test]
fn a_weight_multiplies_the_odds_and_a_family_of_ones_own_joins_in() {
    let scratch = Scratch::new();
    observe(&scratch, &format!("{GIANT} --set shell.tau=12"), |_| 1.0);
    let own = json!({
        "star": {"temperature_k": {"free": [1000, 2000]}, "luminosity_lsun": {"free": [1e3, 1e5]}},
        "family": {"kind": "nova"},
    });
    scratch.write("own.json", own.to_string());
    let [plain, weighted] = ["", "--weight other=100 --family own.json"]
        .map(|flags| fit(&scratch, flags)["kinds"].take());
    let odds = |kinds: &Value| {
        kinds["other"]["probability"].as_f64().unwrap()
            / kinds["giant"]["probability"].as_f64().unwrap()
    };
    assert_near(&(odds(&weighted) / odds(&plain)).into(), 100.0, 1e-6);
    assert!(weighted["nova"]["probability"].as_f64().unwrap() < 1e-6);
}

#[test]
fn a_catalogue_has_each_stars_own_verdict_its_columns_and_the_giants_budget() {
    let scratch = Scratch::new();
    let shell = "--set star.temperature_k=7000 --set shell.inner_temperature_k=150 --set shell.thickness=20";
    let stars = [
        GIANT.to_owned(),
        format!("{GIANT} --set shell.tau=0.3"),
        format!("{GIANT} --set shell.tau=0"),
        format!("{GIANT} {shell}"),
    ];
    let own = |i: usize| {
        rows(
            &scratch,
            &format!("--distance 50kpc {}", stars[i]),
            &format!("s{i},8{i}.5,00{i},"),
            |_| 1.0,
        )
    };
    let (heading, all) = ("name,ra,plate,band,flux_jy,error_jy\n", [0, 1, 2, 3].map(own));
    scratch.write("all.csv", heading.to_owned() + &all.concat());
    let whole = scratch.json("fit all.csv --distance 50kpc -o out");
    let mut truth = 0.0;
    for (i, star) in whole["sources"].as_array().unwrap().iter().enumerate() {
        scratch.write("star.csv", heading.to_owned() + &all[i]);
        let alone = fit(&scratch, "");
        assert!(star["kind"] == alone["kind"] && star["status"] == alone["status"], "{i}");
        assert_eq!(star["upper_limits"][RATE].is_f64(), alone["upper_limits"][RATE].is_f64());
        assert_eq!(star["kind"], ["giant", "giant", "bare_star", "post_agb"][i]);
        assert_eq!(says(&star["notes"], "no dust"), i == 2);
        assert_eq!(star["columns"], json!({"ra": 80.5 + i as f64, "plate": format!("00{i}")}));
        if i < 2 {
            truth += scratch.json(&format!("model model.json {}", stars[i]))["derived"][RATE]
                .as_f64()
                .unwrap();
        }
    }
    let budget = &whole["dust_budget"];
    assert_near(&budget["value"], truth, 0.15);
    assert!(
        budget["low"].as_f64() < budget["high"].as_f64()
            && budget["limits_share"].as_f64() < Some(0.02)
    );
    assert!(scratch.read("out/result.csv").lines().next().unwrap().contains(",ra,"));

    let compact = scratch.json("fit all.csv --distance 50kpc --compact -o small");
    assert_near(&compact["dust_budget"]["value"], budget["value"].as_f64().unwrap(), 0.01);
    assert!(4 * compact["sources"].to_string().len() < whole["sources"].to_string().len());
    scratch.refuse("refit small/result.json", &["compact"]);
}
