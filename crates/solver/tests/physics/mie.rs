use dustfit_solver::{Dust, OpticalConstants, Scattering, Shape, Sizes, mie_sphere};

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

fn grains(sizes: &Sizes, shape: Shape) -> Dust {
    Dust::grains(&glass(), sizes, shape, Scattering::Forward).unwrap()
}

/// Rayleigh: κ = 6π/(ρλ) Im[(m² − 1)/(m² + 2)], whatever the sizes.
#[test]
fn small_grains_absorb_as_rayleigh_says() {
    let (real, imaginary): (f64, f64) = (1.7 * 1.7 - 0.03 * 0.03, 2.0 * 1.7 * 0.03);
    let polarisability = 3.0 * imaginary / ((real + 2.0).powi(2) + imaginary.powi(2));
    let expected = 6.0 * std::f64::consts::PI / (2.5 * 200e-4) * polarisability;
    let dust = grains(&Sizes::MRN, Shape::Spheres);
    assert!((dust.absorption(200.0) / expected - 1.0).abs() < 1e-4);
}

#[test]
fn each_size_integral_matches_a_plain_sum_over_many_sizes() {
    // Each law with its ends, and its dn/d ln a.
    type Law = (Sizes, [f64; 2], fn(f64) -> f64);
    let laws: [Law; 3] = [
        (Sizes::MRN, [0.005, 0.25], |a| a.powf(-2.5)),
        (Sizes::cut_off(3.0, 0.01, 0.2).unwrap(), [0.01, 6.0], |a| a.powi(-2) * (-a / 0.2).exp()),
        (Sizes::log_normal(0.1, 0.4).unwrap(), [0.005, 3.0], |a| {
            (-(a / 0.1).ln().powi(2) / 0.32).exp()
        }),
    ];
    for (sizes, [least, most], count) in laws {
        let dust = grains(&sizes, Shape::Spheres);
        for um in [0.1, 0.55, 2.2] {
            let (mut cross_section, mut mass) = (0.0, 0.0);
            for i in 0..4000 {
                let a_um = least * (most / least).powf((f64::from(i) + 0.5) / 4000.0);
                let q = mie_sphere(1.7, 0.03, std::f64::consts::TAU * a_um / um).unwrap();
                cross_section +=
                    count(a_um) * (a_um * 1e-4).powi(2) * (q.absorption + q.scattering);
                mass += count(a_um) * 4.0 / 3.0 * (a_um * 1e-4).powi(3) * 2.5;
            }
            let ratio = dust.extinction(um) * mass / cross_section;
            assert!(
                (ratio - 1.0).abs() < if sizes == Sizes::MRN { 1e-3 } else { 5e-3 },
                "{sizes:?}, {um} µm: {ratio}"
            );
        }
    }
}

/// The mean of small grains' polarisabilities, summed here over shapes one by one.
#[test]
fn small_ellipsoids_and_hollow_spheres_absorb_as_their_polarisabilities_say() {
    let epsilon = num_complex::Complex64::new(1.7, 0.03).powi(2);
    let steps = || (0..2000).map(|i| (f64::from(i) + 0.5) / 2000.0);
    let ellipsoid = |l: f64| 2.0 * (1.0 - l) * ((epsilon - 1.0) / (1.0 + l * (epsilon - 1.0))).im;
    let hollow = |share: f64| {
        let (void, shell) = (0.8 * share, (epsilon - 1.0) * (2.0 * epsilon + 1.0));
        (3.0 * shell
            / ((epsilon + 2.0) * (2.0 * epsilon + 1.0) - 2.0 * void * (epsilon - 1.0).powi(2)))
        .im
    };
    for (shape, sum) in [
        (Shape::Ellipsoids, steps().map(ellipsoid).sum::<f64>()),
        (Shape::HollowSpheres { largest_void: 0.8 }, steps().map(hollow).sum()),
    ] {
        let expected = std::f64::consts::TAU / (2.5 * 200e-4) * sum / 2000.0;
        let dust = grains(&Sizes::power_law(0.0, 0.1, 0.1).unwrap(), shape);
        assert!((dust.absorption(200.0) / expected - 1.0).abs() < 1e-4, "{shape:?}");
    }
}
