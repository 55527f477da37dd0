use std::f64::consts::PI;

use dustfit_bench::outside::{self, inner_radius_cm};
use dustfit_bench::reference::{fixture, numeric_rows};
use dustfit_bench::{cases, rich};
use dustfit_solver::{Accuracy, Dust, Settings, Solver};

#[test]
fn the_profile_and_visibility_match_the_check_columns() {
    let model = cases::wind(&Dust::tabulated(&outside::dusty_opacities("silicate")).unwrap(), 10.0);
    let mut solver = Solver::new();
    let inner_cm =
        inner_radius_cm(&model, &solver.solve(&model, &Settings::default(), &[]).unwrap());
    let image = solver.images(&model, Accuracy::Standard, &[10.0]).unwrap().remove(0);
    let (impact, brightness) = image.profile();
    // From a share of the flux for a square inner radius to Jy/arcsec², at 10⁴ L☉.
    let unit = 3.828e37 / (4.0 * PI * inner_cm.powi(2)) / 2.998e13 * 1e23 / 206_265.0_f64.powi(2);
    let rows = numeric_rows(&fixture("dusty").join("silicate_tau10.intensity_10um.csv"));
    let mut differences = Vec::new();
    for row in rows.iter().filter(|row| row[2] > 1e-4 * rows[2][2]) {
        let i = impact.partition_point(|&b| b < row[0]);
        let share =
            (row[0].powi(2) - impact[i - 1].powi(2)) / (impact[i].powi(2) - impact[i - 1].powi(2));
        let ours = unit * (brightness[i - 1] + share * (brightness[i] - brightness[i - 1]));
        differences.push((ours / row[2] - 1.0).abs());
    }
    let worst = differences.iter().copied().fold(0.0, f64::max);
    println!("intensity: {} points, worst {worst}", differences.len());
    assert!(differences.len() > 20 && worst < 0.02, "{differences:?}");

    let rows = numeric_rows(&fixture("dusty").join("silicate_tau10.visibility_10um.csv"));
    let worst = rows
        .iter()
        .map(|row| (image.visibility(row[0] / 2.0).abs() - row[2]).abs())
        .fold(0.0, f64::max);
    println!("visibility: {} points, worst {worst}", rows.len());
    assert!(rows.len() > 20 && worst < 0.005, "{worst}");
}

#[test]
fn the_traced_light_is_the_seds_within_half_a_percent() {
    let (mut solver, wavelengths_um) = (Solver::new(), [2.2, 10.0, 870.0]);
    let mut count = 0;
    for (model, description) in (0..30).map(rich::model) {
        let Ok(solution) = solver.solve(&model, &Settings::default(), &wavelengths_um) else {
            continue;
        };
        let images = solver.images(&model, Accuracy::Standard, &wavelengths_um).unwrap();
        for (image, &sed) in images.iter().zip(&solution.sed).filter(|(_, sed)| **sed > 1e-12) {
            let (b, value) = image.profile();
            let ring = |i: usize| {
                0.5 * PI * (value[i] + value[i - 1]) * (b[i] * b[i] - b[i - 1] * b[i - 1])
            };
            let total: f64 = (1..b.len()).map(ring).sum();
            // The SED's own accuracy is stated down to 10⁻⁶.
            assert!(
                (sed < 1e-6 || image.flux_error() < 5e-3) && (total / sed - 1.0).abs() < 5e-3,
                "{description}: {}, {total}, {sed}",
                image.flux_error()
            );
            count += 1;
        }
    }
    assert!(count > 60);
}
