mod amounts;
mod derivatives;
mod dust;
mod pah;
mod rich;
mod shells;
mod sky;
mod stars;
mod surroundings;
mod tables;
mod validity;

use std::f64::consts::PI;

use crate::scratch::{Scratch, assert_near, numbers};

#[test]
fn the_result_has_the_agreed_keys_and_all_the_light() {
    let scratch = Scratch::new();
    let result = scratch.json("model model.json");
    let (um, sed) = (numbers(&result["wavelength_um"]), numbers(&result["sed"]));
    let total: f64 =
        (1..um.len()).map(|i| 0.5 * (sed[i] + sed[i - 1]) * (um[i] / um[i - 1]).ln()).sum();
    assert!((total - 1.0).abs() < 2e-3, "{total}");
    assert_eq!(numbers(&result["radius"]).len(), numbers(&result["temperature_k"]).len());
    assert_near(&result["temperature_k"][0], 900.0, 1e-12);
    let parts = ["direct", "scattered", "thermal"].map(|part| numbers(&result["parts"][part]));
    assert!(
        (0..sed.len())
            .all(|i| (parts.iter().map(|part| part[i]).sum::<f64>() - sed[i]).abs()
                <= 1e-12 * sed[i])
    );
    assert_eq!(result["converged"], true);
    assert!(
        ["iterations", "flux_error", "solve_seconds"]
            .iter()
            .all(|key| result[key].as_f64().unwrap() > 0.0)
    );
    assert_eq!(scratch.succeed("model model.json").stderr, "");
}

#[test]
fn lengths_and_masses_match_a_hand_calculation() {
    let result = Scratch::new()
        .json("model model.json --set shell.speed_km_s=15 --set shell.gas_to_dust=500");
    // The Sun is 6.957e10 cm at 5772 K.
    let star_cm = 6.957e10 * 100.0 * (5772.0_f64 / 3000.0).powi(2);
    assert_near(
        &result["inner_radius_cm"],
        star_cm * result["inner_radius_rstar"].as_f64().unwrap(),
        1e-4,
    );
    let (derived, inner_cm) = (&result["derived"], result["inner_radius_cm"].as_f64().unwrap());
    let rate = derived["dust_mass_loss_msun_yr"].as_f64().unwrap();
    // Mdot = 4π Rin v τ/κ. DUSTY has 2.2 per µm of extinction at 1 µm, which is 6700 cm²/g.
    assert_near(&rate.into(), 4.0 * PI * inner_cm * 15e5 * 3.0 / 6700.0 * 3.156e7 / 1.989e33, 0.05);
    assert_near(&derived["dust_mass_msun"], rate * 999.0 * inner_cm / 15e5 / 3.15576e7, 1e-9);
    assert_near(&derived["gas_mass_loss_msun_yr"], 500.0 * rate, 1e-12);
}

#[test]
fn lists_choose_where_results_are_given_in_their_own_order() {
    let scratch = Scratch::new();
    let all = scratch.json("model model.json");
    let chosen = scratch.json("model model.json --set wavelengths_um=[25,7] --set radii=[1000,1]");
    let at = |um: f64| {
        numbers(&all["sed"])[numbers(&all["wavelength_um"]).iter().position(|&w| w == um).unwrap()]
    };
    assert_near(&chosen["sed"][0], at(25.0), 1e-3);
    assert_near(&chosen["sed"][1], at(7.0), 1e-3);
    assert_near(&chosen["temperature_k"][0], *numbers(&all["temperature_k"]).last().unwrap(), 1e-9);
    assert_near(&chosen["temperature_k"][1], 900.0, 1e-9);
}

#[test]
fn set_replaces_a_keys_alternative_and_the_echoed_model_runs_again() {
    let scratch = Scratch::new();
    let first = scratch
        .json("model model.json --set shell.inner_radius_rstar=12 --set dust.power_law.albedo=.2");
    assert_near(&first["inner_radius_rstar"], 12.0, 1e-12);
    assert!(first["derived"].as_object().unwrap().keys().all(|name| !name.contains("mass")));
    scratch.write("again.json", first["model"].to_string());
    assert_eq!(scratch.json("model again.json")["sed"], first["sed"]);
}

#[test]
fn every_option_of_the_solver_reaches_it() {
    let scratch = Scratch::new();
    let sed = |option: &str| {
        scratch.json(&format!(
            "model model.json --set shell.tau=0.3 --set solver.method=fld --set {option}"
        ))["sed"]
            .clone()
    };
    let plain = sed("solver.accuracy=standard");
    for option in [
        "solver.accuracy=fast",
        "solver.accuracy=high",
        "solver.outer_boundary=original",
        "solver.scheme=published",
        "star.point_source=false",
        "dust.scattering=isotropic",
    ] {
        assert_ne!(sed(option), plain, "{option}");
    }
}

#[test]
fn an_opacity_table_is_found_beside_its_model_file() {
    let scratch = Scratch::new();
    scratch.write("dust/table.csv", "wavelength_um,absorption,scattering\n1,5,5\n10,0.5,0.0005\n");
    scratch.write(
        "dust/model.json",
        scratch
            .read("model.json")
            .replace(r#""material":"silicate""#, r#""opacity_file":"table.csv""#),
    );
    let law = scratch.json("model model.json --set dust.power_law.albedo=0.5");
    assert_near(
        &scratch.json("model dust/model.json")["sed"][100],
        numbers(&law["sed"])[100],
        1e-8,
    );
}

#[test]
fn the_output_folder_gets_tables_and_a_plot() {
    let scratch = Scratch::new();
    let result = scratch.json("model model.json -o new/out");
    let table = scratch.read("new/out/sed.csv");
    let row: Vec<f64> =
        table.lines().nth(2 + 100).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_near(&result["sed"][100], row[1], 1e-6);
    assert_eq!(
        scratch.read("new/out/temperature.csv").lines().count(),
        2 + numbers(&result["radius"]).len()
    );
    let (words, lines) = scratch.figure("new/out/envelope.svg", "polyline");
    assert!(lines >= 5 && words.contains(&"temperature (K)".into()), "{words:?}");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Scratch::new().command("model model.json").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}
