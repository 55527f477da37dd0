use dustfit_bench::cases::{self, WAVELENGTHS_UM, settings};
use dustfit_bench::compare::{self, as_in_the_paper, as_reference, meets_the_papers_claim, worst};
use dustfit_bench::reference::{Reference, edges};
use dustfit_solver::{Accuracy, Method, Model, OuterBoundary, Scheme, Settings, Solution, Solver};

fn standard() -> Settings {
    settings(Method::Fld, Accuracy::Standard)
}

fn solve(model: &Model, settings: &Settings, truth: &Reference) -> Solution {
    Solver::new().solve(model, settings, &truth.wavelength_um).unwrap()
}

#[test]
fn the_default_scheme_meets_the_papers_claim_in_all_twelve_cases() {
    for case in cases::paper() {
        let truth = Reference::of("exact", &case.name);
        let solution = solve(&case.model, &standard(), &truth);
        let errors = as_in_the_paper(&solution, &truth, case.is_grey());
        assert!(meets_the_papers_claim(errors), "{}: {errors:?}", case.name);
        // The claim holds for the temperature itself, and not only for T/Tin.
        let absolute = compare::temperature(&solution, &truth);
        assert!(meets_the_papers_claim((absolute, errors.1)), "{}: {absolute:?}", case.name);
    }
}

/// The tolerances are the reference's own errors, rounded up.
#[test]
fn finely_resolved_it_is_the_same_diffusion_as_an_independent_code_finds() {
    for case in cases::paper() {
        let truth = Reference::of("fld", &case.name);
        let solution = solve(&case.model, &settings(Method::Fld, Accuracy::High), &truth);
        let [temperature, _, sed] = worst(&solution, &truth);
        assert!(temperature < 0.06 && sed < 0.6, "{}: {temperature}%, {sed}%", case.name);
        let (radius, surface_k) = edges("fld", &case.name);
        assert!((solution.inner_radius_rstar / radius - 1.0).abs() < 1e-3, "{}", case.name);
        assert!((solution.surface_temperature_k - surface_k).abs() < 0.3, "{}", case.name);
    }
}

#[test]
fn the_timed_shells_are_resolved_to_half_a_percent_in_temperature_and_two_in_flux() {
    for case in cases::timed() {
        let fine = Solver::new()
            .solve(&case.model, &settings(Method::Fld, Accuracy::High), &WAVELENGTHS_UM)
            .unwrap();
        let truth = as_reference(fine, &WAVELENGTHS_UM);
        let [temperature, _, sed] = worst(&solve(&case.model, &standard(), &truth), &truth);
        assert!(temperature < 0.5 && sed < 2.0, "{}: {temperature}%, {sed}%", case.name);
    }
}

/// With ζ = 2 the outer J of a thin grey shell is doubled, so its T is 2^¼ too high.
#[test]
fn the_original_outer_condition_converges_everywhere_and_overheats_a_thin_shell() {
    let mut original = standard();
    original.outer_boundary = OuterBoundary::Original;
    for case in cases::paper() {
        let truth = Reference::of("exact", &case.name);
        let solution = solve(&case.model, &original, &truth);
        if case.name == "grey_tau0.01" {
            let excess =
                solution.temperature_k.last().unwrap() / truth.temperature_k.last().unwrap();
            assert!((excess / 2f64.powf(0.25) - 1.0).abs() < 0.005, "{excess}");
        }
    }
}

/// `scripts/bench paper` runs it on all twelve cases, which takes minutes.
#[test]
fn the_published_scheme_agrees_with_the_default_where_its_grid_resolves_the_shell() {
    let mut published = standard();
    published.scheme = Scheme::Published;
    let cases = cases::paper();
    let [resolved, coarse] = ["ivezic_p2_tau1", "ivezic_p2_tau100"].map(|name| {
        let truth = Reference::of("fld", name);
        let solution =
            solve(&cases.iter().find(|case| case.name == name).unwrap().model, &published, &truth);
        (worst(&solution, &truth), solution.caveat)
    });
    assert!(resolved.0[0] < 0.5 && resolved.0[2] < 2.0 && resolved.1.is_none(), "{resolved:?}");
    assert!(coarse.1.is_some(), "{coarse:?}");
}
