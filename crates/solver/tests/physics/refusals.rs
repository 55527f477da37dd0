use dustfit_solver::{Density, Dust, Failure, InnerEdge, Model, Settings, Shell, Solver, Star};

fn model(
    star: Star,
    inner_k: f64,
    thickness: f64,
    tau: f64,
) -> Result<Model, dustfit_solver::Invalid> {
    let shell =
        Shell::new(InnerEdge::TemperatureK(inner_k), thickness, Density::Power { index: 2.0 });
    Model::new(star, Dust::power_law(0.0, 1.0, 0.0, 0.0)?, shell.with_tau(tau, 1.0))
}

#[test]
fn nonsense_cannot_be_built() {
    for (inner_k, thickness, tau, quantity) in [
        (3000.0, 10.0, 1.0, "inner temperature"),
        (f64::NAN, 10.0, 1.0, "inner temperature"),
        (800.0, 1.0, 1.0, "thickness"),
        (800.0, 10.0, -1.0, "optical depth"),
        (800.0, 10.0, f64::INFINITY, "optical depth"),
    ] {
        assert!(
            model(Star::point(2500.0), inner_k, thickness, tau)
                .unwrap_err()
                .quantity
                .contains(quantity)
        );
    }
    assert_eq!(Dust::tabulated(&[[1.0, 1.0, 0.0], [1.0, 1.0, 0.0]]).unwrap_err().row, Some(1));
}

#[test]
fn what_cannot_be_solved_is_a_typed_failure() {
    let solve = |model: Result<Model, _>, um: f64| {
        Solver::new().solve(&model.unwrap(), &Settings::default(), &[um])
    };
    // Thin grey dust at the stellar surface has T = 2^−¼ Teff at most.
    assert!(matches!(
        solve(model(Star::finite(2000.0), 1900.0, 10.0, 0.01), 1.0),
        Err(Failure::InsideStar { .. })
    ));
    assert!(matches!(
        solve(model(Star::point(2500.0), 800.0, 10.0, 1e9), 1.0),
        Err(Failure::OutOfRange(_))
    ));
    assert!(matches!(
        solve(model(Star::point(1e7), 800.0, 10.0, 1.0), 1.0),
        Err(Failure::OutOfRange(_))
    ));
    assert!(matches!(
        solve(model(Star::point(2500.0), 800.0, 10.0, 1.0), f64::NAN),
        Err(Failure::OutOfRange(_))
    ));
}
