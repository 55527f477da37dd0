use dustfit_bench::cases::{self, LEVELS};
use dustfit_bench::compare::worst;
use dustfit_bench::outside::DrivenWind;
use dustfit_bench::reference::{Reference, fixture, numeric_rows};
use dustfit_solver::{Density, Dust, Settings, Solver, Wind};

#[test]
fn driven_winds_have_dustys_light_density_and_mass_loss() {
    for case in DrivenWind::both() {
        let truth = Reference::of("dusty", &case.name);
        let solution =
            Solver::new().solve(&case.model, &Settings::default(), &truth.wavelength_um).unwrap();
        let errors = worst(&solution, &truth);
        assert!(errors.iter().zip(LEVELS[1].1).all(|(error, limit)| *error < limit), "{errors:?}");
        assert!((case.ours(&solution)[0] / case.theirs[0] - 1.0).abs() < 0.03);
        assert!((case.momentum_ratio() - 1.0).abs() < 0.03, "{}", case.momentum_ratio());
        // Far out, r²ρ over its inner value is the dust's speed there over that here.
        let rows = numeric_rows(&fixture("dusty").join(format!("{}.temperature.csv", case.name)));
        let outer = solution.density[solution.density.len() - 1] / rows[rows.len() - 1][3];
        assert!((outer - 1.0).abs() < 0.03, "{}: {outer}", case.name);
    }
}

/// With grey dust and no gravity, Ṁ(v∞ − v₁) = τL/c, whatever the drift and the density.
#[test]
fn a_grey_wind_gains_the_momentum_that_the_light_loses() {
    for (tau, grain_column) in [(0.01, 0.0), (1.0, 1.0), (30.0, 0.1)] {
        let density = Density::Wind(Wind::new(0.3, 0.0, grain_column).unwrap());
        let model = cases::giant(&Dust::power_law(0.4, 1.0, 0.0, 0.0).unwrap(), tau, density);
        let outflow =
            Solver::new().solve(&model, &Settings::default(), &[]).unwrap().outflow.unwrap();
        assert!((outflow.terminal_speed * 0.7 / tau - 1.0).abs() < 2e-3, "{tau}: {outflow:?}");
    }
}
