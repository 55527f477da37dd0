//! Derivatives of the SED by a model's numbers.
//!
//! A plain sphere has them from a few steps with its own Newton matrix. Any other model is solved
//! again on each side.

use std::cell::OnceCell;

use serde_json::Value;

use crate::error::Error;
use crate::geometry::{Case, Solved};
use crate::plan::Plan;
use crate::spec::{Coordinate, Key, Kind, Point, Spec, Stage, find_key, keys};

/// Steps, as shares of a number. A disc is solved in single precision, and needs a long one.
const QUICK_STEP: f64 = 1e-5;
const SPHERE_STEP: f64 = 1e-3;
const DISC_STEP: f64 = 1e-2;

/// Refuses a name that is not one of the model's numbers.
pub fn check_differentiable(spec: &Spec, path: &str) -> Result<(), Error> {
    let is_number = |path: &str| {
        let setting = spec.get(path);
        setting.is_some_and(|one| {
            matches!(one.key.kind, Kind::Number(_)) && one.key.stage <= Stage::Scale
        })
    };
    if is_number(path) {
        return Ok(());
    }
    let all: Vec<&str> =
        spec.settings.iter().map(|one| &*one.path).filter(|own| is_number(own)).collect();
    let cause = format!("{path:?} is not one of the numbers of {}", spec.origin);
    Err(Error::input("--derivatives", cause, format!("choose among {}", all.join(", "))))
}

/// One solved model, whose SED is differentiated.
pub struct Derivatives<'a> {
    plan: &'a Plan,
    point: &'a Point,
    wavelengths_um: &'a [f64],
    sed: &'a [f64],
    /// What the quick way gives for the model itself.
    own: OnceCell<Option<Vec<f64>>>,
    is_rough: bool,
}

/// The size of a number, for a step in it.
fn size(key: &Key, value: f64) -> f64 {
    let is_signed = key.kind.check(&Value::from(-1.0)).is_ok();
    match key.coordinate {
        Coordinate::Cosine => 30.0,
        Coordinate::Linear => value.abs().max(1.0),
        _ if is_signed => value.abs().max(1.0),
        _ if value == 0.0 => 1e-3,
        _ => value,
    }
}

impl<'a> Derivatives<'a> {
    /// `sed` is the model's at those wavelengths.
    pub fn new(
        (plan, point): (&'a Plan, &'a Point),
        wavelengths_um: &'a [f64],
        sed: &'a [f64],
    ) -> Self {
        Self { plan, point, wavelengths_um, sed, own: OnceCell::new(), is_rough: false }
    }

    /// Makes them good only to about 10%, which serves a minimiser, for under half of the cost.
    pub fn rough(self) -> Self {
        Self { is_rough: true, ..self }
    }

    /// The model with one number moved by `share` of its size, and that step.
    fn moved(&self, path: &str, share: f64) -> Option<(Case, f64)> {
        let (key, value) = (find_key(path)?, self.plan.spec.value(self.point, path)?.as_f64()?);
        let step = share * size(key, value);
        let new = Value::from(value + step);
        key.kind.check(&new).ok()?;
        let point = [self.point, &[(path.to_owned().into(), new)]].concat();
        Some((self.plan.case(&point).ok()?, step))
    }

    /// `None` where the quick way does not apply.
    pub fn quickly(
        &self,
        (case, solved): (&Case, &mut dyn Solved),
        path: &str,
    ) -> Option<Vec<f64>> {
        // The depth that gives a mass or a rate comes from a search, whose error would drown the step.
        self.plan.spec.get(keys::TAU)?;
        let (um, is_rough) = (self.wavelengths_um, self.is_rough);
        let own =
            self.own.get_or_init(|| solved.nearby_sed(&*case.geometry, um, is_rough)).as_ref()?;
        let side = |share: f64| {
            let (case, step) = self.moved(path, share)?;
            let nearby = solved.nearby_sed(&*case.geometry, um, is_rough)?;
            let slope = |((sed, new), old): ((&f64, f64), &f64)| {
                if new > 0.0 && *old > 0.0 { sed * (new / old - 1.0) / step } else { 0.0 }
            };
            Some(Vec::from_iter(self.sed.iter().zip(nearby).zip(own).map(slope)))
        };
        // Model atmospheres meet in corners, where the derivative is the mean of the two sides'.
        let has_corners = !self.plan.interpolation(self.point, path).1 && !is_rough;
        let sides = [QUICK_STEP, -QUICK_STEP].into_iter().filter_map(side);
        let mean = |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| 0.5 * (a + b)).collect();
        sides.take(1 + usize::from(has_corners)).reduce(mean)
    }

    /// By central differences, or at the end of a range by those of second order on one side.
    fn by_differences(&self, path: &str) -> Option<Vec<f64>> {
        let share = if self.plan.spec.is_axisymmetric() { DISC_STEP } else { SPHERE_STEP };
        let sed = |share: f64| {
            let (case, step) = self.moved(path, share)?;
            Some((case.solve(|solved| solved.sed(self.wavelengths_um)).ok()?.total, step))
        };
        let ((near, step), other, [of_own, of_near, of_other]) = match (sed(share), sed(-share)) {
            (Some(above), Some(below)) => (above, below.0, [0.0, 0.5, -0.5]),
            (Some(above), None) => (above, sed(2.0 * share)?.0, [-1.5, 2.0, -0.5]),
            (None, below) => (below?, sed(-2.0 * share)?.0, [-1.5, 2.0, -0.5]),
        };
        let slope =
            |i: usize| (of_own * self.sed[i] + of_near * near[i] + of_other * other[i]) / step;
        Some((0..near.len()).map(slope).collect())
    }

    /// `None` if no model beside this one can be solved.
    pub fn by(&self, solution: (&Case, &mut dyn Solved), path: &str) -> Option<Vec<f64>> {
        if self.plan.spec.stage(find_key(path)?) > Stage::View {
            return Some(vec![0.0; self.sed.len()]);
        }
        // An empty shell's SED is zero where its derivative is not.
        let is_empty =
            self.plan.spec.value(self.point, keys::TAU).and_then(Value::as_f64) == Some(0.0);
        let quick = if is_empty { None } else { self.quickly(solution, path) };
        quick.or_else(|| self.by_differences(path))
    }
}
