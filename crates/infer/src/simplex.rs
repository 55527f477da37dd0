//! Nelder–Mead within bounds.

use argmin::core::{CostFunction, Error, Executor, State, TerminationReason};
use argmin::solver::neldermead::NelderMead;

use crate::least_squares::{Minimum, sum_of_squares};

/// A simplex can collapse short of the minimum, so it starts afresh at each of these sizes.
const SIZES: [f64; 3] = [0.1, 0.03, 0.01];

/// The spread of χ² over the simplex at which it stops.
const NEGLIGIBLE: f64 = 1e-4;

/// Stands for a point that cannot be evaluated. argmin needs it finite.
const WALL: f64 = 1e100;

struct Squares<'a, F>(&'a F);

/// Outside the cube, its mirror image.
fn folded(point: &[f64]) -> Vec<f64> {
    point.iter().map(|x| 1.0 - (x.rem_euclid(2.0) - 1.0).abs()).collect()
}

impl<F: Fn(&[f64]) -> Option<Vec<f64>>> CostFunction for Squares<'_, F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, Error> {
        Ok(self.0(&folded(point)).map_or(WALL, |residuals| sum_of_squares(&residuals).min(WALL)))
    }
}

/// As [`least_squares`](crate::least_squares), with no derivatives.
pub fn simplex(residuals: impl Fn(&[f64]) -> Option<Vec<f64>>, start: &[f64]) -> Option<Minimum> {
    let chi2 = sum_of_squares(&residuals(start)?);
    let mut best = Minimum { point: start.to_vec(), chi2, converged: true };
    for size in SIZES.into_iter().filter(|_| !start.is_empty()) {
        let mut corners = vec![best.point.clone(); start.len() + 1];
        for (k, corner) in corners[1..].iter_mut().enumerate() {
            corner[k] += if corner[k] < 0.5 { size } else { -size };
        }
        let solver = NelderMead::new(corners).with_sd_tolerance(NEGLIGIBLE).ok()?;
        let outcome = Executor::new(Squares(&residuals), solver)
            .configure(|state| state.max_iters(200 * start.len() as u64))
            .run()
            .ok()?;
        let (state, before) = (outcome.state(), best.chi2);
        best = Minimum {
            point: folded(state.get_best_param()?),
            chi2: state.get_best_cost(),
            converged: state.get_termination_reason() == Some(&TerminationReason::SolverConverged),
        };
        if before - best.chi2 < 10.0 * NEGLIGIBLE {
            break;
        }
    }
    Some(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::least_squares::tests::valley;

    #[test]
    fn it_follows_rosenbrocks_valley_and_stops_at_a_bound() {
        for start in crate::even_points(2, 10, 0) {
            let minimum = simplex(valley, &start).unwrap();
            assert!(minimum.converged && minimum.chi2 < 1e-2, "{minimum:?}");
        }
        let minimum = simplex(|p| Some(vec![10.0 * (p[0] - 1.5)]), &[0.23]).unwrap();
        assert!((0.999..=1.0).contains(&minimum.point[0]), "{minimum:?}");
    }
}
