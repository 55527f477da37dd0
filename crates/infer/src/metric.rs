//! Distances in the unit cube that suit the function which is interpolated.

use nalgebra::{DMatrix, DVector};

use crate::pack::{LANES, Pack, copies, zip};

/// For differences.
const STEP: f64 = 1e-3;

/// A direction's length goes as this power of its share of the bending, down to the least share.
const POWER: f64 = 0.35;
const LEAST: f64 = 1e-4;

/// A linear map of the cube.
#[derive(Clone, Debug)]
pub struct Metric(DMatrix<f64>);

impl Metric {
    /// The same in every direction.
    pub fn even(dimensions: usize) -> Self {
        Self(DMatrix::identity(dimensions, dimensions))
    }

    /// Stretches the directions in which the slopes of `f` differ most between the points. Those in
    /// which it is flat or straight then do not keep neighbours apart. `None` if it is straight in all.
    pub fn of_bends(points: &[Vec<f64>], mut f: impl FnMut(&[f64]) -> Vec<f64>) -> Option<Self> {
        let dimensions = points.first()?.len();
        let jacobian = |point: &Vec<f64>| {
            let here = DVector::from_vec(f(point));
            let slope = |k: usize| {
                let mut moved = point.clone();
                moved[k] += STEP;
                (DVector::from_vec(f(&moved)) - &here) / STEP
            };
            DMatrix::from_columns(&(0..dimensions).map(slope).collect::<Vec<_>>())
        };
        let slopes: Vec<DMatrix<f64>> = points.iter().map(jacobian).collect();
        let mean = slopes.iter().sum::<DMatrix<f64>>() / slopes.len() as f64;
        let spread: DMatrix<f64> = slopes
            .iter()
            .map(|slope| {
                // Not the square, so that a few points on a cliff do not decide.
                let excess = slope - &mean;
                excess.tr_mul(&excess) / excess.norm().max(1e-300)
            })
            .sum();
        let mut axes = Some(spread).filter(|spread| spread.sum().is_finite())?.symmetric_eigen();
        let largest = Some(axes.eigenvalues.max()).filter(|&largest| largest > 0.0)?;
        axes.eigenvalues.apply(|value| *value = (*value / largest).max(LEAST).powf(POWER));
        Some(Self(axes.recompose()))
    }

    /// The cube's centre stays where it is.
    pub(crate) fn apply_to_packs(&self, points: &[Pack]) -> Vec<Pack> {
        let add = |sum, (weight, x): (&f64, &Pack)| zip(sum, *x, |sum, x| sum + weight * (x - 0.5));
        self.0
            .column_iter()
            .map(|column| column.iter().zip(points).fold([0.5; LANES], add))
            .collect()
    }

    pub(crate) fn apply(&self, point: &[f64]) -> Vec<f64> {
        self.apply_to_packs(&copies(point)).iter().map(|pack| pack[0]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Emulator, even_points};

    #[test]
    fn a_function_that_bends_along_one_slanting_line_is_followed_far_better() {
        let f = |p: &[f64]| vec![(5.0 * (p[0] - p[3])).sin() + p[1] + 9.0 * p[5]];
        let points = even_points(6, 150, 0);
        let known: Vec<_> = points.iter().map(|p| (p.clone(), Some(f(p)))).collect();
        let error = |metric: Metric| {
            let (emulator, mut row) = (Emulator::with_metric(&known, metric).unwrap(), [0.0]);
            let missed = |p: Vec<f64>| {
                emulator.row(&p, &mut row, &mut Vec::new());
                (row[0] - f(&p)[0]).abs()
            };
            even_points(6, 50, 77).into_iter().map(missed).sum::<f64>()
        };
        assert!(20.0 * error(Metric::of_bends(&points, f).unwrap()) < error(Metric::even(6)));
        assert!(Metric::of_bends(&points, |_| vec![1.0]).is_none());
    }
}
