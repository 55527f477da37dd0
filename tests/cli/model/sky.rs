use std::f64::consts::PI;

use crate::scratch::{Scratch, assert_near, numbers};

/// 10⁴ L☉ at 3000 K is 370.2 solar radii, which at 1 kpc is this in radians.
const STAR_RADIANS: f64 = 370.18 * 6.957e10 / 3.0857e21;

/// πθ²B_ν.
fn bare_jy(um: f64) -> f64 {
    PI * STAR_RADIANS.powi(2) * 3.9729e19 / um.powi(3) / (14_387.77 / (um * 3000.0)).exp_m1()
}

#[test]
fn a_bare_star_is_a_uniform_disc() {
    // 2J₁(x)/x is 0.57672 at 2, zero at 3.8317, and −0.13103 at 5.
    let baselines = [2.0, 3.8317, 5.0].map(|x| x * 2.2e-6 / (2.0 * PI * STAR_RADIANS));
    let half = 0.5 * STAR_RADIANS * 206_265.0;
    let changes = format!(
        "shell.tau=0 observer.distance_kpc=1 image.wavelengths_um=[2.2] image.baselines_m={} image.aperture_radii_arcsec=[{half},1]",
        serde_json::json!(baselines)
    );
    let sky = Scratch::new().model(&changes)["images"][0].clone();
    for (value, expected) in numbers(&sky["visibility"]).into_iter().zip([0.57672, 0.0, -0.13103]) {
        assert!((value - expected).abs() < 2e-4, "{value}");
    }
    assert_near(&sky["aperture_flux_jy"][0], 0.25 * bare_jy(2.2), 1e-3);
    assert_near(&sky["aperture_flux_jy"][1], bare_jy(2.2), 1e-3);
}

#[test]
fn photometry_has_the_distance_and_the_extinction() {
    let scratch = Scratch::new();
    let bands = "model model.json --set shell.tau=0 --distance 2kpc --bands 0.55um,2MASS:Ks";
    let [clear, dimmed] = ["", "--set observer.av=2"]
        .map(|more| scratch.json(&format!("{bands} {more}"))["photometry"].clone());
    assert_near(&clear[0]["flux_jy"], bare_jy(0.55) / 4.0, 1e-3);
    assert_near(&clear[1]["flux_jy"], bare_jy(2.159) / 4.0, 0.01);
    assert_near(
        &clear[1]["vega_mag"],
        2.5 * (666.7 / clear[1]["flux_jy"].as_f64().unwrap()).log10(),
        1e-3,
    );
    assert_near(&dimmed[0]["flux_jy"], bare_jy(0.55) / 4.0 * 10_f64.powf(-0.8), 0.01);
    scratch.refuse("model model.json --bands 2MASS:Ks", &["--distance"]);
    scratch.refuse("model model.json --distance 1kpc --bands 2MASS:Q", &["2MASS:Q", "list bands"]);
    scratch.refuse(
        "model model.json --set solver.method=fld --set image.wavelengths_um=[10]",
        &["exact"],
    );
}

#[test]
fn a_grid_stores_what_a_model_predicts() {
    let scratch = Scratch::new();
    let asked = "--distance 1kpc --bands WISE:W3,Spitzer/IRAC:3.6 --set image.wavelengths_um=[10] --set image.baselines_m=[30]";
    let model = scratch.json(&format!("model model.json {asked}"));
    scratch.succeed(&format!(
        r#"grid model.json -o grid.h5 --set shell.tau={{"values":[1,3]}} {asked}"#
    ));
    let file = hdf5::File::open(scratch.path("grid.h5")).unwrap();
    let column = |name: &str| file.dataset(name).unwrap().read_raw::<f64>().unwrap();
    assert_near(&model["photometry"][1]["flux_jy"], column("photometry/flux_jy")[3], 1e-6);
    assert_near(
        &model["images"][0]["visibility"][0],
        column("derived/visibility_10um_30m")[1],
        1e-6,
    );
}
