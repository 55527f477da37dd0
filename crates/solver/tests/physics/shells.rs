use dustfit_solver::{
    Density, Dust, InnerEdge, Model, Outside, Scattering, Settings, Shell, Solution, Solver,
    Species, Star,
};

use super::limits::{assert_near, black_body, grey};

const WAVELENGTHS_UM: [f64; 5] = [0.7, 2.2, 10.0, 40.0, 200.0];

fn coloured() -> Dust {
    Dust::power_law(0.5, 1.0, 1.0, 4.0).unwrap()
}

/// Its opacity falls as this power of the wavelength everywhere.
fn sloped(beta: f64) -> Dust {
    Dust::power_law(0.0, 0.001, beta, beta).unwrap()
}

/// With a density of r⁻² and a depth of `strength` from a radius of 1 to infinity.
fn wind(from: f64, to: f64, strength: f64) -> Shell {
    Shell::new(InnerEdge::RadiusRstar(from), to / from, Density::Power { index: 2.0 })
        .with_tau(strength * (1.0 / from - 1.0 / to), 1.0)
}

fn solve(model: &Model) -> Solution {
    Solver::new().solve(model, &Settings::default(), &WAVELENGTHS_UM).unwrap()
}

fn assert_alike(first: &Solution, second: &Solution, tolerance: f64) {
    first.sed.iter().zip(&second.sed).for_each(|(&a, &b)| assert_near(a, b, tolerance));
    for (&radius, &kelvin) in second.radius.iter().zip(&second.temperature_k) {
        assert_near(first.temperature_at(radius).unwrap(), kelvin, tolerance);
    }
}

#[test]
fn thin_species_have_the_temperatures_and_the_edges_of_lone_grains() {
    let kelvin = |radius: f64, beta: f64| 3000.0 * (2.0 * radius).powf(-2.0 / (4.0 + beta));
    let species = [
        Species::new(1.0, sloped(0.0)),
        Species::new(1e3, sloped(1.0)).with_sublimation(kelvin(90.0, 1.0)),
    ];
    let solution = solve(
        &Model::new(Star::point(3000.0), Dust::separate(&species).unwrap(), wind(10.0, 1e4, 1e-8))
            .unwrap(),
    );
    for (k, beta) in [(0, 0.0), (1, 1.0)] {
        assert_near(solution.species_temperature_at(k, 30.0).unwrap(), kelvin(300.0, beta), 1e-3);
    }
    assert_near(solution.species[1].radius[0], 9.0, 2e-3);
}

#[test]
fn like_species_and_isotropic_grains_change_nothing() {
    let model = |dust| Model::new(Star::finite(3000.0), dust, wind(10.0, 1e4, 300.0)).unwrap();
    let plain = solve(&model(coloured()));
    let halves = [Species::new(0.3, coloured()), Species::new(0.7, coloured())];
    assert_alike(&solve(&model(Dust::separate(&halves).unwrap())), &plain, 1e-3);
    let rows = [[1.0, 0.5, 0.5, 0.0], [2.0, 0.25, 0.5 / 16.0, 0.0]];
    let isotropic = || Dust::anisotropic(&rows, Scattering::Anisotropic).unwrap();
    // With light from outside, plain dust keeps its rays apart too, so the two take the same ones.
    let lit = |dust| {
        solve(&model(dust).with_outside(Outside::new(&[[0.1, 1e-6], [1000.0, 1e-6]]).unwrap()))
    };
    assert_alike(&lit(isotropic()), &lit(coloured()), 1e-6);
    assert_alike(&solve(&model(isotropic())), &plain, 1e-3);
}

#[test]
fn shells_that_touch_or_overlap_act_as_the_one_that_they_add_up_to() {
    let first = |shell| Model::new(Star::point(3000.0), coloured(), shell).unwrap();
    let whole = solve(&first(wind(10.0, 1e4, 100.0)));
    let touching =
        first(wind(10.0, 30.0, 100.0)).with_detached(coloured(), wind(30.0, 1e4, 100.0)).unwrap();
    assert_alike(&solve(&touching), &whole, 3e-3);
    let overlapping =
        first(wind(10.0, 50.0, 60.0)).with_detached(coloured(), wind(10.001, 1e4, 40.0)).unwrap();
    assert_alike(
        &solve(&overlapping.with_detached(coloured(), wind(50.0, 1e4, 60.0)).unwrap()),
        &whole,
        5e-3,
    );
}

#[test]
fn a_gap_passes_light_on_and_a_thin_ring_beyond_it_shines_in_the_image() {
    let model = Model::new(Star::point(3000.0), coloured(), wind(10.0, 20.0, 1e-9)).unwrap();
    let model = model.with_detached(grey(0.0), wind(1000.0, 1100.0, 11.0)).unwrap();
    let mut solver = Solver::new();
    let (solution, mut equilibrium) =
        solver.equilibrium(&model, &Settings::default(), &[60.0]).unwrap();
    let kelvin = 3000.0 / 2100.0_f64.sqrt();
    assert_near(solution.species_temperature_at(1, 105.0).unwrap(), kelvin, 2e-3);
    let glow = 1e-3 * black_body(60.0, kelvin);
    assert_near(solution.sed[0], black_body(60.0, 3000.0) + glow, 5e-3);
    // A thin sphere has 1 − √(1 − b²) of its light within b of its radius.
    let image = equilibrium.image(60.0).unwrap();
    assert_near(image.flux() - image.flux_within(63.0), 0.8 * glow, 5e-3);
}

#[test]
fn a_cloud_in_a_black_body_field_takes_its_temperature_and_vanishes() {
    let radiance = 5.670_374_419e-5 / std::f64::consts::PI * 40.0_f64.powi(4);
    let rows: Vec<[f64; 2]> = (0..500)
        .map(|i| 5.0 * (0.02 * f64::from(i)).exp())
        .map(|um| [um, radiance * black_body(um, 40.0)])
        .collect();
    let forward = Dust::anisotropic(
        &[[100.0, 0.3, 0.7, 0.7], [200.0, 0.15, 0.2, 0.5]],
        Scattering::Anisotropic,
    )
    .unwrap();
    for (dust, strength) in [(coloured(), 1.0), (coloured(), 3e4), (forward, 100.0)] {
        let model = Model::new(Star::dark(5000.0), dust, wind(10.0, 100.0, strength))
            .unwrap()
            .with_outside(Outside::new(&rows).unwrap());
        let mut solver = Solver::new();
        let (solution, mut equilibrium) =
            solver.equilibrium(&model, &Settings::default(), &[60.0, 200.0]).unwrap();
        solution.temperature_k.iter().for_each(|&kelvin| assert_near(kelvin, 40.0, 5e-3));
        for (&light, shadow) in solution.sed.iter().zip(equilibrium.shadow(&[60.0, 200.0]).unwrap())
        {
            assert_near(light, shadow, 0.015);
        }
    }
}
