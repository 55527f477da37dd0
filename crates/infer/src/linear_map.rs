//! A matrix that is applied to many vectors, and the few directions that span a table's rows.

use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, SimdFloat, simd};
use nalgebra::{DMatrix, DVector};

use crate::pack::Pack;

/// Outputs that are summed at once.
const LANES: usize = 8;

/// How closely [`row_space`] keeps each number. They are logarithms, and the solver's own error is a
/// hundred times this.
pub(crate) const KEPT_TO: f64 = 1e-5;

#[derive(Clone, Debug, Default)]
pub(crate) struct LinearMap {
    /// For each run of outputs, the weights of every input.
    weights: Vec<Vec<[f64; LANES]>>,
}

impl LinearMap {
    /// The matrix has a row for each input, and a column for each output.
    pub(crate) fn new(matrix: &DMatrix<f64>) -> Self {
        let lanes = |input: usize, first: usize| {
            std::array::from_fn(|lane| matrix.get((input, first + lane)).copied().unwrap_or(0.0))
        };
        let run = |first| (0..matrix.nrows()).map(|input| lanes(input, first)).collect();
        Self { weights: (0..matrix.ncols()).step_by(LANES).map(run).collect() }
    }

    /// Fills in as many outputs as `outputs` holds.
    pub(crate) fn apply(&self, inputs: &[f64], outputs: &mut [f64]) {
        for (part, weights) in outputs.chunks_mut(LANES).zip(&self.weights) {
            let mut sums = [0.0; LANES];
            for (lanes, input) in weights.iter().zip(inputs) {
                sums.iter_mut().zip(lanes).for_each(|(sum, weight)| *sum += weight * input);
            }
            part.copy_from_slice(&sums[..part.len()]);
        }
    }

    /// The same for eight vectors.
    #[simd]
    pub(crate) fn apply_to_packs<S: Simd>(&self, simd: S, inputs: &[Pack], outputs: &mut [Pack]) {
        for (part, weights) in outputs.chunks_mut(LANES).zip(&self.weights) {
            // Four sums fit the registers of every processor.
            for (half, part) in part.chunks_mut(4).enumerate() {
                let mut sums = [Lanes::splat(simd, 0.0); 4];
                for (lanes, input) in weights.iter().zip(inputs) {
                    let (input, own) =
                        (Lanes::load_array(simd, *input), &lanes.as_chunks::<4>().0[half % 2]);
                    for k in 0..4 {
                        sums[k] = input.mul_add(own[k], sums[k]);
                    }
                }
                part.iter_mut().zip(sums).for_each(|(output, sum)| *output = sum.to_array());
            }
        }
    }
}

/// Orthonormal rows whose span holds every row of `table`, to within [`KEPT_TO`]. `None` if that
/// takes more than `most`. It is Gram–Schmidt, with the longest remainder first.
pub(crate) fn row_space(table: &DMatrix<f64>, most: usize) -> Option<DMatrix<f64>> {
    leading_rows(table, most).and_then(|(directions, is_whole)| is_whole.then_some(directions))
}

/// The first `most` of those, and whether they are all.
pub(crate) fn leading_rows(table: &DMatrix<f64>, most: usize) -> Option<(DMatrix<f64>, bool)> {
    let (mut rest, mut directions) = (table.transpose(), Vec::new());
    while directions.len() < most {
        let lengths = rest.column_iter().map(|one| (one.norm_squared(), one));
        let (_, longest) = lengths.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let direction: DVector<f64> = longest.try_normalize(0.0)?;
        let shares = rest.tr_mul(&direction);
        rest.ger(-1.0, &direction, &shares, 1.0);
        directions.push(direction);
        let is_whole = rest.amax() < KEPT_TO;
        if is_whole || directions.len() == most {
            // Rounding leaves the later directions a little out of square.
            return Some((DMatrix::from_columns(&directions).qr().q().transpose(), is_whole));
        }
    }
    None
}
