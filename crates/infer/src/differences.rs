//! Derivatives by differences, and the errors that follow from them.

use nalgebra::{DMatrix, DVector};

/// Wide enough to step over a solver's noise.
const STEP: f64 = 1e-3;

/// The Jacobian of `f`, whose value at `point` is `here`. Differences are central, but one-sided
/// at a bound or beside a point that cannot be evaluated.
pub(crate) fn jacobian(
    f: impl Fn(&[f64]) -> Option<Vec<f64>>,
    point: &[f64],
    here: &[f64],
) -> DMatrix<f64> {
    let mut jacobian = DMatrix::zeros(here.len(), point.len());
    for k in 0..point.len() {
        let [(low, below), (high, above)] = [-STEP, STEP].map(|step| {
            let mut moved = point.to_vec();
            moved[k] = (point[k] + step).clamp(0.0, 1.0);
            let values = if moved[k] == point[k] { None } else { f(&moved) };
            values.map_or((point[k], here.to_vec()), |values| (moved[k], values))
        });
        if high > low {
            jacobian.set_column(
                k,
                &((DVector::from_vec(above) - DVector::from_vec(below)) / (high - low)),
            );
        }
    }
    jacobian
}

/// Standard errors at a minimum, from the curvature of χ² there.
///
/// `f` returns `residuals` residuals and then any quantities derived from the parameters. The
/// result holds the parameters' errors and then the quantities'. The cube counts as a Gaussian
/// prior of its own variance, 1/12, so that a parameter the data ignore gets the prior's width.
pub fn standard_errors(
    f: impl Fn(&[f64]) -> Option<Vec<f64>>,
    point: &[f64],
    residuals: usize,
) -> Option<Vec<f64>> {
    let here = f(point)?;
    let jacobian = jacobian(f, point, &here);
    let (fitted, derived) =
        (jacobian.rows(0, residuals), jacobian.rows(residuals, here.len() - residuals));
    let prior = DMatrix::identity(point.len(), point.len()) * 12.0;
    let covariance = (fitted.tr_mul(&fitted) + prior).cholesky()?.inverse();
    let propagated = derived * &covariance * derived.transpose();
    Some(
        covariance
            .diagonal()
            .iter()
            .chain(&propagated.diagonal())
            .map(|v| v.max(0.0).sqrt())
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_has_its_textbook_error_and_an_idle_parameter_the_priors() {
        let sigma = 1e-3;
        let f = |p: &[f64]| Some([vec![(p[0] - 0.5) / sigma; 25], vec![3.0 * p[0]]].concat());
        let errors = standard_errors(f, &[0.5, 1.0], 25).unwrap();
        for (error, expected) in
            errors.iter().zip([sigma / 5.0, 12f64.sqrt().recip(), 3.0 * sigma / 5.0])
        {
            assert!((error / expected - 1.0).abs() < 1e-5, "{errors:?}");
        }
    }
}
