//! What a fit may change, and the model at each choice of it.

use dustfit_solver::Solution;
use serde_json::Value;

use super::likelihood::Likelihood;
use crate::plan::{Case, Plan};
use crate::request::solve_case;
use crate::spec::keys::{DISTANCE, LUMINOSITY};
use crate::spec::{Bounds, Entry};

/// A place in the space.
#[derive(Clone, Debug)]
pub(super) struct Position {
    /// Values of a grid's axes. Those that are not free, such as the material, stay as they are.
    pub(super) row: Vec<(&'static str, Value)>,
    /// The free numbers' coordinates, from 0 to 1.
    pub(super) shares: Vec<f64>,
}

impl Position {
    /// The values that are words or flags, which no minimiser changes.
    pub(super) fn choices(&self) -> impl Iterator<Item = &(&'static str, Value)> {
        self.row.iter().filter(|(_, value)| !value.is_number())
    }
}

/// A model as the fit sees it.
pub(super) struct Trial {
    /// Values for all that varies, luminosity and distance included.
    pub(super) point: Vec<(&'static str, Value)>,
    pub(super) case: Case,
    pub(super) solution: Solution,
    pub(super) distance_kpc: f64,
}

impl Trial {
    /// ln(L/d²), in L☉ and kpc.
    pub(super) fn ln_scale(&self) -> f64 {
        self.case.luminosity_lsun.ln() - 2.0 * self.distance_kpc.ln()
    }
}

pub(super) struct Space<'a> {
    pub(super) plan: &'a Plan,
    /// All but the luminosity, which has a closed form.
    pub(super) free: Vec<(&'static str, Bounds)>,
    /// `None` where it is fixed.
    pub(super) luminosity: Option<Bounds>,
    /// Takes the place of the plan's.
    distance_kpc: Option<f64>,
}

impl<'a> Space<'a> {
    /// A grid's numeric axes are free between their ends, and so is its luminosity, without limit.
    pub(super) fn new(plan: &'a Plan, is_grid: bool, distance_kpc: Option<f64>) -> Self {
        let mut space = Self { plan, free: Vec::new(), luminosity: None, distance_kpc };
        for setting in &plan.spec.settings {
            let numbers = setting.listed().iter().filter_map(Value::as_f64);
            let ends = numbers.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            let bounds = match (&setting.entry, ends) {
                (Entry::Free(bounds), _) => Some(*bounds),
                (_, Some((low, high))) if low < high => Some(Bounds::new(low, high)),
                _ => None,
            };
            match setting.key.path {
                LUMINOSITY => {
                    space.luminosity = if is_grid { Some(Bounds::new(1e-10, 1e16)) } else { bounds }
                }
                DISTANCE if distance_kpc.is_some() => {}
                path => space.free.extend(bounds.map(|bounds| (path, bounds))),
            }
        }
        space
    }

    /// The number of things fitted.
    pub(super) fn dimensions(&self) -> usize {
        self.free.len() + usize::from(self.luminosity.is_some())
    }

    /// The place of a grid's row.
    pub(super) fn position(&self, index: usize) -> Position {
        let row = self.plan.spec.point(index);
        let share = |(path, bounds): &(&str, Bounds)| {
            self.plan
                .spec
                .value(&row, path)
                .and_then(Value::as_f64)
                .map_or(0.5, |value| bounds.share(value))
        };
        Position { shares: self.free.iter().map(share).collect(), row }
    }

    /// Solves a model, at the luminosity that fits best if that is free. `None` if it fails.
    pub(super) fn trial(
        &self,
        row: &[(&'static str, Value)],
        shares: &[f64],
        likelihood: &Likelihood,
    ) -> Option<Trial> {
        let mut point = row.to_vec();
        point.extend(
            self.free
                .iter()
                .zip(shares)
                .map(|((path, bounds), &share)| (*path, bounds.value(share).into())),
        );
        point.extend(self.distance_kpc.map(|distance| (DISTANCE, distance.into())));
        let distance_kpc = self.plan.spec.value(&point, DISTANCE)?.as_f64()?;
        let mut case = self.plan.case(&point).ok()?;
        let solution = solve_case(&case, &likelihood.wavelengths_um).ok()?;
        if let Some(bounds) = self.luminosity {
            let best = likelihood.best_ln_scale(&solution.sed).exp() * distance_kpc * distance_kpc;
            case.luminosity_lsun = best.clamp(bounds.low, bounds.high);
            point.push((LUMINOSITY, case.luminosity_lsun.into()));
        }
        case.luminosity_lsun.is_finite().then_some(Trial { point, case, solution, distance_kpc })
    }
}
