//! A solver that has been used before allocates only its result.

use dustfit_solver::{Density, Dust, InnerEdge, Method, Model, Settings, Shell, Solver, Star};

#[test]
fn a_warm_solver_allocates_only_the_lists_that_it_returns() {
    for method in [Method::Exact, Method::Fld] {
        let shell =
            Shell::new(InnerEdge::TemperatureK(800.0), 1000.0, Density::Power { index: 2.0 });
        let dust = Dust::power_law(0.5, 1.0, 1.0, 4.0).unwrap();
        let model = Model::new(Star::finite(2500.0), dust, shell.with_tau(100.0, 1.0)).unwrap();
        let (mut solver, mut settings) = (Solver::new(), Settings::default());
        settings.method = method;
        let mut solve = || drop(solver.solve(&model, &settings, &[1.0; 50]).unwrap());
        solve();
        assert_eq!(allocation_counter::measure(solve).count_total, 4, "{method:?}");
    }
}
