//! Solving one model.

use std::cell::RefCell;
use std::path::PathBuf;
use std::time::Instant;

use dustfit_solver::{Failure, Solution, Solver};
use serde::Serialize;
use serde_json::Value;

use crate::RESULT_FORMAT_VERSION;
use crate::error::Error;
use crate::output::Named;
use crate::physical::{DERIVED, derived};
use crate::plan::{Case, Plan};

/// One solved model. It serialises to the JSON of `dustfit model`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Envelope {
    /// Of this document.
    pub format_version: u32,
    /// The model file, with its defaults filled in.
    pub model: Value,
    /// Where the SED is given.
    pub wavelength_um: Vec<f64>,
    /// λF_λ over the bolometric flux.
    pub sed: Vec<f64>,
    /// Where the temperature is given, in inner radii.
    pub radius: Vec<f64>,
    /// Of the dust.
    pub temperature_k: Vec<f64>,
    /// At the model's luminosity.
    pub inner_radius_cm: f64,
    /// In stellar radii.
    pub inner_radius_rstar: f64,
    /// Of the star: above its effective temperature where the shell warms it.
    pub surface_temperature_k: f64,
    /// Masses and rates, where they apply.
    pub derived: Named<f64>,
    /// Always true: a model that does not converge is an error.
    pub converged: bool,
    /// Of the temperature.
    pub iterations: usize,
    /// The largest relative departure from flux conservation.
    pub flux_error: f64,
    /// Time in the solver.
    pub solve_seconds: f64,
    /// Reasons to distrust the result, as sentences.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) inputs: Vec<PathBuf>,
}

/// The SED's wavelengths unless the model file gives its own: even in ln λ within each stretch,
/// finest across the 10 and 18 µm features, and wide enough for all the light of any model.
pub(crate) fn default_wavelengths_um() -> Vec<f64> {
    const STRETCHES: [(f64, u32); 6] =
        [(0.2, 16), (7.0, 64), (25.0, 52), (100.0, 24), (3000.0, 19), (1e6, 16)];
    let mut wavelengths = vec![0.01];
    for (end, steps) in STRETCHES {
        let start: f64 = wavelengths[wavelengths.len() - 1];
        wavelengths.extend(
            (1..steps).map(|i| start * (end / start).powf(f64::from(i) / f64::from(steps))),
        );
        wavelengths.push(end);
    }
    wavelengths
}

/// Solves on this thread's own solver, whose buffers last from one model to the next.
pub(crate) fn solve_case(case: &Case, wavelengths_um: &[f64]) -> Result<Solution, Failure> {
    thread_local!(static SOLVER: RefCell<Solver> = RefCell::default());
    SOLVER.with_borrow_mut(|solver| solver.solve(&case.model, &case.settings, wavelengths_um))
}

/// Why a solution should not be taken at face value.
pub(crate) fn doubts(solution: &Solution) -> Vec<String> {
    let inside = (solution.inner_radius_rstar <= 1.0).then(|| {
        format!(
            "the inner edge lies inside the star, at {:.2} of its radius, which only a point source allows",
            solution.inner_radius_rstar
        )
    });
    solution.caveat.map(String::from).into_iter().chain(inside).collect()
}

/// Solves a plan that has plain values only.
pub fn solve(plan: &Plan) -> Result<Envelope, Error> {
    let spec = &plan.spec;
    if let Some((axis, _)) = spec.axes().next() {
        return Err(axis.refuse(
            "this is an axis, so the file is a grid",
            "use `dustfit grid`, or pick a value with --set",
        ));
    }
    if let Some(free) = spec.first_free() {
        return Err(free.refuse(
            "this is free, so the file is a fit",
            "use `dustfit fit --model`, or pick a value with --set",
        ));
    }
    let inner_edge = spec.get("shell.inner_temperature_k");
    let refuse = |cause: String| {
        let remedy = "lower the inner temperature, or give shell.inner_radius_rstar instead";
        inner_edge.map_or_else(
            || Error::input(&spec.origin, &cause, "correct it"),
            |setting| setting.refuse(&cause, remedy),
        )
    };
    let case = plan.case(&[]).map_err(|invalid| refuse(invalid.to_string()))?;
    let wavelength_um = plan.list("wavelengths_um").unwrap_or_else(default_wavelengths_um);
    let start = Instant::now();
    let solution = solve_case(&case, &wavelength_um).map_err(|failure| match failure {
        Failure::InsideStar { .. } => refuse(failure.to_string()),
        _ => Error::job(
            &spec.origin,
            failure,
            "try another solver.accuracy, or a less extreme shell",
        ),
    })?;
    let solve_seconds = start.elapsed().as_secs_f64();

    let (radius, temperature_k) = match (spec.get("radii"), plan.list("radii")) {
        (Some(setting), Some(radii)) => {
            let outside = |r: f64| {
                setting.refuse(
                    format!("{r} lies outside the shell"),
                    "give radii from 1 to shell.thickness",
                )
            };
            let at = |&r: &f64| solution.temperature_at(r).ok_or_else(|| outside(r));
            let temperatures = radii.iter().map(at).collect::<Result<_, _>>()?;
            (radii, temperatures)
        }
        _ => (solution.radius.clone(), solution.temperature_k.clone()),
    };
    let numbers = derived(&case, &solution);
    Ok(Envelope {
        format_version: RESULT_FORMAT_VERSION,
        model: spec.to_json(&[]),
        wavelength_um,
        radius,
        temperature_k,
        inner_radius_cm: numbers[0].unwrap_or_default(),
        inner_radius_rstar: solution.inner_radius_rstar,
        surface_temperature_k: solution.surface_temperature_k,
        derived: DERIVED
            .into_iter()
            .zip(numbers)
            .skip(2)
            .filter_map(|(name, value)| Some((name.into(), value?)))
            .collect(),
        converged: true,
        iterations: solution.iterations,
        flux_error: solution.flux_error,
        solve_seconds,
        warnings: doubts(&solution),
        sed: solution.sed,
        inputs: plan.files.clone(),
    })
}
