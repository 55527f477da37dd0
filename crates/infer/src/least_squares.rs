//! Levenberg–Marquardt within bounds, as an argmin solver.

use argmin::core::{
    Error, Executor, IterState, KV, Operator, Problem, Solver, State, TerminationReason,
    TerminationStatus,
};
use nalgebra::{DMatrix, DVector};

const MOST_ITERATIONS: u64 = 200;

/// A fall in χ² that means nothing, absolute and relative.
const NEGLIGIBLE: (f64, f64) = (1e-3, 1e-5);

/// For differences. It is wide enough to step over a solver's noise.
const STEP: f64 = 3e-4;

/// The longest step, as a share of a parameter's range. A longer one tends to leave the basin.
const LONGEST_STEP: f64 = 0.25;

/// Where a minimisation ended.
#[derive(Clone, Debug)]
pub struct Minimum {
    /// In the unit cube.
    pub point: Vec<f64>,
    /// The sum of squared residuals.
    pub chi2: f64,
    /// False if it was still going downhill when its iterations ran out.
    pub converged: bool,
}

/// Minimises the sum of squares of `residuals` over the unit cube. `None` if they cannot be
/// evaluated at `start`.
pub fn least_squares(
    residuals: impl Fn(&[f64]) -> Option<Vec<f64>>,
    start: &[f64],
) -> Option<Minimum> {
    let first = residuals(start)?;
    let cost = sum_of_squares(&first);
    let solver = LevenbergMarquardt { residuals: first, damping: 1.0, settled: start.is_empty() };
    let outcome = Executor::new(Residuals(residuals), solver)
        .configure(|state| state.param(start.to_vec()).cost(cost).max_iters(MOST_ITERATIONS))
        .run()
        .ok()?;
    let state = outcome.state();
    Some(Minimum {
        point: state.get_param()?.clone(),
        chi2: state.get_cost(),
        converged: outcome.solver().settled,
    })
}

/// The Jacobian of `f`, whose value at `point` is `here`. Differences go forward, except at a bound or
/// beside a point that cannot be evaluated.
fn jacobian(f: impl Fn(&[f64]) -> Option<Vec<f64>>, point: &[f64], here: &[f64]) -> DMatrix<f64> {
    let mut jacobian = DMatrix::zeros(here.len(), point.len());
    for k in 0..point.len() {
        let difference = |step: f64| {
            let mut moved = point.to_vec();
            moved[k] += step;
            let there = (0.0..=1.0).contains(&moved[k]).then(|| f(&moved))??;
            Some((DVector::from_vec(there) - DVector::from_column_slice(here)) / step)
        };
        if let Some(column) = difference(STEP).or_else(|| difference(-STEP)) {
            jacobian.set_column(k, &column);
        }
    }
    jacobian
}

pub(crate) fn sum_of_squares(residuals: &[f64]) -> f64 {
    residuals.iter().map(|r| r * r).sum()
}

struct Residuals<F>(F);

impl<F: Fn(&[f64]) -> Option<Vec<f64>>> Operator for Residuals<F> {
    type Param = Vec<f64>;
    type Output = Option<Vec<f64>>;

    fn apply(&self, point: &Vec<f64>) -> Result<Self::Output, Error> {
        Ok(self.0(point))
    }
}

/// Each iteration freezes the parameters that press on a bound, and raises the damping until a
/// step lowers χ². All parameters span the same range, so the damping is the same for each.
struct LevenbergMarquardt {
    /// At the present point.
    residuals: Vec<f64>,
    damping: f64,
    settled: bool,
}

type Iterate = IterState<Vec<f64>, (), (), (), (), f64>;

impl<O: Operator<Param = Vec<f64>, Output = Option<Vec<f64>>>> Solver<O, Iterate>
    for LevenbergMarquardt
{
    fn name(&self) -> &str {
        "bounded Levenberg-Marquardt"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<O>,
        state: Iterate,
    ) -> Result<(Iterate, Option<KV>), Error> {
        let point = state.get_param().ok_or_else(|| Error::msg("no starting point"))?.clone();
        let cost = state.get_cost();
        let problem = std::cell::RefCell::new(problem);
        let evaluate = |point: &[f64]| problem.borrow_mut().apply(&point.to_vec()).ok().flatten();
        let mut jacobian = jacobian(evaluate, &point, &self.residuals);
        let mut downhill = -jacobian.tr_mul(&DVector::from_column_slice(&self.residuals));
        for (k, &x) in point.iter().enumerate() {
            if (x <= 0.0 && downhill[k] < 0.0) || (x >= 1.0 && downhill[k] > 0.0) {
                jacobian.column_mut(k).fill(0.0);
                downhill[k] = 0.0;
            }
        }
        let curvature = jacobian.tr_mul(&jacobian);
        let negligible = NEGLIGIBLE.0 + NEGLIGIBLE.1 * cost;
        for _ in 0..40 {
            let mut damped = curvature.clone();
            damped.set_diagonal(&curvature.diagonal().add_scalar(self.damping));
            if let Some(step) =
                damped.cholesky().map(|c| c.solve(&downhill)).filter(|s| s.amax() <= LONGEST_STEP)
            {
                if step.dot(&downhill) < 0.1 * negligible {
                    break;
                }
                let trial: Vec<f64> =
                    point.iter().zip(&step).map(|(x, dx)| (x + dx).clamp(0.0, 1.0)).collect();
                if let Some(residuals) = evaluate(&trial).filter(|r| sum_of_squares(r) < cost) {
                    let new_cost = sum_of_squares(&residuals);
                    // A small gain under heavy damping only means that the step was short.
                    self.settled = cost - new_cost < negligible && self.damping < 0.1;
                    (self.residuals, self.damping) = (residuals, (self.damping / 5.0).max(1e-6));
                    return Ok((state.param(trial).cost(new_cost), None));
                }
            }
            self.damping *= 4.0;
        }
        self.settled = true;
        Ok((state, None))
    }

    fn terminate(&mut self, _: &Iterate) -> TerminationStatus {
        if self.settled {
            TerminationStatus::Terminated(TerminationReason::SolverConverged)
        } else {
            TerminationStatus::NotTerminated
        }
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Rosenbrock's valley, with its minimum at (0.75, 0.75) of the cube.
    pub(crate) fn valley(p: &[f64]) -> Option<Vec<f64>> {
        let (x, y) = (4.0 * p[0] - 2.0, 4.0 * p[1] - 2.0);
        Some(vec![100.0 * (y - x * x), 10.0 * (1.0 - x)])
    }

    #[test]
    fn it_follows_rosenbrocks_valley_from_anywhere() {
        for start in crate::even_points(2, 30, 0) {
            let minimum = least_squares(valley, &start).unwrap();
            assert!(
                minimum.converged && minimum.point.iter().all(|x| (x - 0.75).abs() < 1e-3),
                "{minimum:?}"
            );
        }
    }

    #[test]
    fn it_slides_along_a_bound_to_the_constrained_minimum() {
        // The free minimum is at (1.5, 0.75); with x held at 1, y is best at 0.5.
        let f = |p: &[f64]| Some(vec![10.0 * (p[0] - 1.5), 100.0 * (p[1] - 0.5 * p[0])]);
        let minimum = least_squares(f, &[0.1, 0.9]).unwrap();
        assert_eq!(minimum.point[0], 1.0);
        assert!(
            (minimum.point[1] - 0.5).abs() < 1e-4 && (minimum.chi2 - 25.0).abs() < 1e-3,
            "{minimum:?}"
        );
    }

    #[test]
    fn it_stays_where_the_problem_can_be_evaluated() {
        let f = |p: &[f64]| (p[0] < 0.6).then(|| vec![10.0 * (p[0] - 0.9)]);
        let minimum = least_squares(f, &[0.1]).unwrap();
        assert!((0.59..0.6).contains(&minimum.point[0]), "{minimum:?}");
        assert!(least_squares(f, &[0.7]).is_none());
    }
}
