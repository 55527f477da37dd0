use dustfit_bench::cases::{self, LEVELS, WAVELENGTHS_UM, settings};
use dustfit_bench::compare::{as_reference, worst};
use dustfit_bench::outside;
use dustfit_bench::random;
use dustfit_bench::reference::{Reference, edges, fixture, numeric_rows};
use dustfit_solver::{Accuracy, Method, Settings, Solver};

fn is_within(errors: [f64; 3], limits: [f64; 3]) -> bool {
    errors.iter().zip(limits).all(|(error, limit)| *error <= limit)
}

#[test]
fn each_level_keeps_its_promise_on_the_papers_twelve_cases() {
    for (case, (accuracy, limits)) in cases::paper().iter().flat_map(|c| LEVELS.map(|l| (c, l))) {
        let (truth, chosen) =
            (Reference::of("exact", &case.name), settings(Method::Exact, accuracy));
        let solution = Solver::new().solve(&case.model, &chosen, &truth.wavelength_um).unwrap();
        let errors = worst(&solution, &truth);
        assert!(is_within(errors, limits), "{}, {accuracy:?}: {errors:?}", case.name);
        let (radius, surface_k) = edges("exact", &case.name);
        let ratios =
            [solution.inner_radius_rstar / radius, solution.surface_temperature_k / surface_k];
        assert!(
            ratios.iter().all(|r| 100.0 * (r - 1.0).abs() < limits[0]),
            "{}: {ratios:?}",
            case.name
        );
    }
}

#[test]
fn standard_keeps_its_promise_on_random_models() {
    let mut solver = Solver::new();
    for (model, description) in (2_000_000..2_000_100).map(random::model) {
        let mut solve =
            |accuracy| solver.solve(&model, &settings(Method::Exact, accuracy), &WAVELENGTHS_UM);
        // Another test sees to it that only impossible models fail.
        let Ok(fine) = solve(Accuracy::High) else { continue };
        let errors =
            worst(&solve(Accuracy::Standard).unwrap(), &as_reference(fine, &WAVELENGTHS_UM));
        assert!(is_within(errors, LEVELS[1].1), "{description}: {errors:?}");
    }
}

#[test]
fn it_agrees_with_dusty_and_hyperion_within_their_errors_and_ours() {
    for case in outside::dusty().into_iter().chain(outside::monte_carlo()) {
        let solution = Solver::new()
            .solve(&case.model, &Settings::default(), &case.truth.wavelength_um)
            .unwrap();
        assert!(
            case.agrees(&solution, LEVELS[1].1),
            "{}: {:?}",
            case.name,
            case.differences(&solution)
        );
    }
}

#[test]
fn the_light_is_split_as_dusty_splits_it() {
    let mut chosen = Settings::default();
    chosen.parts = true;
    for case in outside::dusty().iter().filter(|case| !case.name.starts_with("ivezic")) {
        let solution =
            Solver::new().solve(&case.model, &chosen, &case.truth.wavelength_um).unwrap();
        let parts = solution.parts.unwrap();
        let rows = numeric_rows(&fixture("dusty").join(format!("{}.sed.csv", case.name)));
        for (i, row) in rows.iter().enumerate().filter(|(_, row)| row[1] > 1e-3) {
            for (part, theirs) in
                [&parts.direct, &parts.scattered, &parts.thermal].iter().zip(&row[2..])
            {
                let ours = part[i] / solution.sed[i];
                assert!(
                    (ours - theirs).abs() < 0.01,
                    "{}, {} µm: {ours}, {theirs}",
                    case.name,
                    row[0]
                );
            }
        }
    }
}
