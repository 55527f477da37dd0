use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, numbers, shipped};

const BANDS_UM: &str = "[0.8,1.25,1.65,2.2,3.6,4.5,5.8,8,9.7,12,18,24,70]";
const FREE: &str = r#"--model model.json --set shell.tau={"free":[0.01,100]} --set shell.inner_temperature_k={"free":[400,1400]} --set star.luminosity_lsun={"free":[100,1e6]}"#;

/// Wavelengths and janskys of a changed `model.json`, for `luminosity_lsun` at 50 kpc.
fn observe(scratch: &Scratch, changes: &str, luminosity_lsun: f64) -> Vec<(f64, f64)> {
    let model =
        scratch.json(&format!("model model.json --set wavelengths_um={BANDS_UM} {changes}"));
    let flux_w_m2 = luminosity_lsun * 3.828e26
        / (4.0 * std::f64::consts::PI * (50.0 * 3.085_677_6e19_f64).powi(2));
    let to_jy = |(um, sed): (f64, f64)| (um, flux_w_m2 * sed / (2.997_924_58e14 / um) * 1e26);
    numbers(&model["wavelength_um"]).into_iter().zip(numbers(&model["sed"])).map(to_jy).collect()
}

/// With errors of 3%.
fn table(points: &[(f64, f64)]) -> String {
    let rows: Vec<String> =
        points.iter().map(|(um, jy)| format!("{um},{jy},{},\n", 0.03 * jy)).collect();
    format!("wavelength_um,flux_jy,error_jy,limit\n{}", rows.concat())
}

fn fit(scratch: &Scratch, arguments: &str) -> Value {
    scratch.json(&format!("fit star.csv --distance 50kpc {arguments}"))["sources"][0].clone()
}

#[test]
fn msx_lmc_807_has_the_luminosity_that_other_fitters_find() {
    let scratch = Scratch::new();
    for (name, from) in
        [("star.csv", "photometry.csv"), ("grid.json", "grid.json"), ("free.json", "model.json")]
    {
        scratch.write(name, shipped(&format!("fits/msx_lmc_807/{from}")));
    }
    scratch.succeed("grid grid.json -o grid.h5");
    for models in ["--grid grid.h5", "--model free.json"] {
        let star = fit(&scratch, &format!("{models} -o out"));
        assert_near(&star["parameters"]["star.luminosity_lsun"]["value"], 21_000.0, 0.1);
        assert_eq!((&star["name"], &star["status"]), (&json!("MSX LMC 807"), &json!("ok")));
        // Each point in both panels, and one in the legend.
        assert_eq!(scratch.figure("out/fit.svg", "circle").1, 2 * 42 + 1);
        assert_eq!(scratch.read("out/residuals.csv").lines().count(), 2 + 42);
    }
}

#[test]
fn synthetic_stars_between_a_grids_models_give_back_their_parameters_and_chemistry() {
    let scratch = Scratch::new();
    scratch.write("grid.json", shipped("fits/msx_lmc_807/grid.json"));
    scratch.succeed(
        r#"grid grid.json --set dust.material={"values":["silicate","carbon"]} -o grid.h5"#,
    );
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for material in ["silicate", "carbon"].repeat(4) {
        let truth = [
            ("star.temperature_k", rng.random_range(2400.0..4000.0)),
            ("shell.inner_temperature_k", rng.random_range(500.0..1300.0)),
            ("shell.tau", 10f64.powf(rng.random_range(-1.3..1.0))),
            ("star.luminosity_lsun", 10f64.powf(rng.random_range(3.0..5.5))),
        ];
        let changes = truth.map(|(name, value)| format!("--set {name}={value}")).join(" ");
        scratch.write(
            "star.csv",
            table(&observe(
                &scratch,
                &format!("{changes} --set dust.material={material}"),
                truth[3].1,
            )),
        );
        let star = fit(&scratch, "--grid grid.h5");
        assert!(
            star["choices"]["dust.material"] == material && star["chi2"].as_f64().unwrap() < 0.01,
            "{star}"
        );
        for (name, value) in truth {
            assert_near(&star["parameters"][name]["value"], value, 0.01);
        }
    }
}

/// For 150 draws at 68%, the count is within 85–119 but for three times in a thousand.
#[test]
fn intervals_hold_the_truth_two_times_in_three() {
    let scratch = Scratch::new();
    let (points, mut rng) = (observe(&scratch, "", 1e4), ChaCha8Rng::seed_from_u64(2));
    let mut rows = vec!["name,wavelength_um,flux_jy,error_jy".to_owned()];
    for (star, (um, jy)) in (0..150).flat_map(|star| points.iter().map(move |point| (star, point)))
    {
        let noise: f64 = (0..12).map(|_| rng.random_range(-0.5..0.5)).sum();
        let flux = jy * (0.03 * noise).exp();
        rows.push(format!("star {star},{um},{flux},{}", 0.03 * flux));
    }
    scratch.write("stars.csv", rows.join("\n"));
    let options = "--distance 50kpc --set fit.error_floor=0 --set fit.extra_scatter=false";
    let fits = scratch.json(&format!("fit stars.csv {FREE} {options}"));
    let rate =
        scratch.json("model model.json")["derived"]["dust_mass_loss_msun_yr"].as_f64().unwrap();
    for (group, name, truth) in [
        ("parameters", "shell.tau", 3.0),
        ("parameters", "star.luminosity_lsun", 1e4),
        ("derived", "dust_mass_loss_msun_yr", rate),
    ] {
        let holds = |star: &&Value| {
            (star[group][name]["low"].as_f64().unwrap()
                ..star[group][name]["high"].as_f64().unwrap())
                .contains(&truth)
        };
        let count = fits["sources"].as_array().unwrap().iter().filter(holds).count();
        assert!((85..=119).contains(&count), "{name}: {count}");
    }
}

#[test]
fn plain_values_stay_fixed_and_distance_can_take_the_luminositys_place() {
    let scratch = Scratch::new();
    scratch.write("star.csv", table(&observe(&scratch, "", 1e4)));
    let fixed = fit(&scratch, "--model model.json");
    assert!(fixed["parameters"] == json!({}) && fixed["chi2"].as_f64().unwrap() < 1e-6, "{fixed}");
    let free = scratch
        .json(r#"fit star.csv --model model.json --set observer.distance_kpc={"free":[1,1000]}"#);
    assert_near(&free["sources"][0]["parameters"]["observer.distance_kpc"]["value"], 50.0, 1e-3);
    assert_eq!(scratch.succeed(&format!("fit star.csv --distance 50kpc {FREE}")).stderr, "");
}

#[test]
fn worthless_points_and_respected_limits_change_nothing_but_a_broken_limit_does() {
    let scratch = Scratch::new();
    let clean = table(&observe(&scratch, "", 1e4));
    let with = |row: &str| {
        scratch.write("star.csv", format!("{clean}{row}\n"));
        fit(&scratch, &format!("{FREE} --set fit.extra_scatter=false"))
    };
    for (row, used) in [
        ("24,6.76,1e6,", true),
        ("24,50,,upper", true),
        ("24,1e-6,,lower", true),
        ("24,-0.01,0.02,", false),
    ] {
        let star = with(row);
        assert_near(&star["parameters"]["star.luminosity_lsun"]["value"], 1e4, 1e-3);
        assert!(
            star["points"][13]["used"] == used
                && star["points"][13]["model_jy"] == star["points"][11]["model_jy"],
            "{row}"
        );
    }
    assert!(with("24,0.01,,upper")["chi2"].as_f64().unwrap() > 100.0);
}

#[test]
fn a_poor_fit_and_a_parameter_on_its_bound_say_so() {
    let scratch = Scratch::new();
    let mut points = observe(&scratch, "", 1e4);
    scratch.write("star.csv", table(&points));
    let run = scratch.succeed(&format!(
        r#"fit star.csv --distance 50kpc {FREE} --set shell.tau={{"free":[0.1,2.8]}}"#
    ));
    assert!(
        run.stderr.contains("warning: star: shell.tau is at its upper bound"),
        "{}",
        run.stderr
    );
    points.iter_mut().step_by(2).for_each(|point| point.1 *= 5.0);
    scratch.write("star.csv", table(&points));
    for scatter in [true, false] {
        assert_eq!(
            fit(&scratch, &format!("{FREE} --set fit.extra_scatter={scatter}"))["status"],
            "poor"
        );
    }
}

#[test]
fn a_grid_carries_its_opacity_table() {
    let scratch = Scratch::new();
    scratch.write("dust.csv", "0.5 4 3\n2 1 0.1\n10 2 0\n100 0.02 0\n");
    scratch.write("star.csv", table(&observe(&scratch, "--set dust.opacity_file=dust.csv", 1e4)));
    scratch.succeed(r#"grid model.json --set dust.opacity_file=dust.csv --set shell.tau={"log":[0.1,10,5]} -o grid.h5"#);
    std::fs::remove_file(scratch.path("dust.csv")).unwrap();
    assert_near(&fit(&scratch, "--grid grid.h5")["parameters"]["shell.tau"]["value"], 3.0, 1e-3);
}

#[test]
fn one_bad_star_does_not_stop_the_rest_and_names_stay_text() {
    let scratch = Scratch::new();
    let rows: Vec<String> = observe(&scratch, "", 1e4)
        .iter()
        .map(|(um, jy)| format!("=1+<b>&,{um},{jy},50\n"))
        .collect();
    scratch.write(
        "stars.csv",
        format!("name,wavelength_um,flux_jy,distance_kpc\ndark,2.2,-1,8\n{}", rows.concat()),
    );
    let fits = scratch.json(&format!("fit stars.csv {FREE} -o out"));
    assert_eq!([&fits["sources"][0]["status"], &fits["sources"][1]["status"]], ["failed", "ok"]);
    assert!(scratch.figure("out/fit-1.svg", "b").0.contains(&"=1+<b>&".into()));
    assert!(scratch.read("out/residuals.csv").contains("\n'=1+<b>&,"));
}
