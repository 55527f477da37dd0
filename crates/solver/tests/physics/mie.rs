use dustfit_solver::{Dust, OpticalConstants, Scattering, Sizes, mie_sphere};

#[test]
fn efficiencies_match_a_fifty_digit_summation() {
    let rows: Vec<&str> =
        include_str!("mie.csv").lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(rows.len(), 43);
    for line in rows {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let q = mie_sphere(row[0], row[1], row[2]).unwrap();
        for (value, expected) in
            [q.absorption, q.scattering, q.asymmetry].into_iter().zip(&row[3..])
        {
            // The table has nine digits.
            assert!((value - expected).abs() <= 1e-7 * expected.abs(), "{line}: {q:?}");
        }
    }
}

fn glass() -> OpticalConstants {
    OpticalConstants::new(&[[0.01, 1.7, 0.03], [1000.0, 1.7, 0.03]], 2.5).unwrap()
}

/// Rayleigh: κ = 6π/(ρλ) Im[(m² − 1)/(m² + 2)], whatever the sizes.
#[test]
fn small_grains_absorb_as_rayleigh_says() {
    let (real, imaginary): (f64, f64) = (1.7 * 1.7 - 0.03 * 0.03, 2.0 * 1.7 * 0.03);
    let polarisability = 3.0 * imaginary / ((real + 2.0).powi(2) + imaginary.powi(2));
    let expected = 6.0 * std::f64::consts::PI / (2.5 * 200e-4) * polarisability;
    let dust = Dust::spheres(&glass(), &Sizes::MRN, Scattering::Forward);
    assert!((dust.absorption(200.0) / expected - 1.0).abs() < 1e-4);
}

#[test]
fn the_size_integral_matches_a_plain_sum_over_many_sizes() {
    let dust = Dust::spheres(&glass(), &Sizes::MRN, Scattering::Forward);
    for um in [0.1, 0.55, 2.2] {
        let (mut cross_section, mut mass) = (0.0, 0.0);
        for i in 0..4000 {
            let a_um = 0.005 * 50f64.powf((f64::from(i) + 0.5) / 4000.0);
            let q = mie_sphere(1.7, 0.03, std::f64::consts::TAU * a_um / um).unwrap();
            cross_section +=
                a_um.powf(-2.5) * (a_um * 1e-4).powi(2) * (q.absorption + q.scattering);
            mass += a_um.powf(-2.5) * 4.0 / 3.0 * (a_um * 1e-4).powi(3) * 2.5;
        }
        assert!((dust.extinction(um) * mass / cross_section - 1.0).abs() < 1e-3, "{um} µm");
    }
}
