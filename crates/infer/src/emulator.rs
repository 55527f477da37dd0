//! Rows of numbers at scattered points, interpolated by cubic radial basis functions.

use dustfit_lanes::dispatch;
use dustfit_lanes::lanes::{Lanes, Simd, SimdBase, SimdFloat, simd};
use fearless_simd::Level;
use nalgebra::DMatrix;

use crate::linear_map::{LinearMap, leading_rows, row_space};
use crate::metric::Metric;
use crate::pack::{LANES, Pack, copies, gather};

/// Points nearer than this say nothing new, and would make the equations singular.
const NEAREST: f64 = 2e-5;

/// Rows of fewer columns, such as a star's photometry, have too little in common to be shortened.
const LONG_ROW: usize = 48;

/// Visibilities differ too much across a whole prior to have few components. So an exploration keeps so many
/// of a longer row, from so many of its latest points, which lie where the posterior does.
const LOCAL_ROW: usize = 256;
const LOCAL_COMPONENTS: usize = 96;
const LATEST: usize = 500;

/// Σ w |x − xᵢ|³, plus a polynomial, through every point.
#[derive(Clone, Debug)]
pub struct Emulator {
    points: Vec<Vec<f64>>,
    /// Where there is no row.
    gaps: Vec<Vec<f64>>,
    degree: usize,
    metric: Option<Metric>,
    /// From the heights of the points and then the monomials, to a row or its components.
    weights: LinearMap,
    /// The number of components, and the way from them to a row. The bins of many spectra move
    /// together, so a few components serve, and a point then costs the same however many bins there are.
    components: Option<(usize, LinearMap)>,
}

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

#[inline(always)]
fn squared_distances<S: Simd>(simd: S, points: &[Pack], other: &[f64]) -> Lanes<S> {
    let mut sum = Lanes::splat(simd, 0.0);
    for (x, &own) in points.iter().zip(other) {
        let gap = Lanes::load_array(simd, *x) - own;
        sum = gap.mul_add(gap, sum);
    }
    sum
}

impl Emulator {
    /// From points of the unit cube, each with its row unless it has none. `None` if none has.
    pub fn new(known: &[(Vec<f64>, Option<Vec<f64>>)]) -> Option<Self> {
        Self::through(known, false)
    }

    fn through(known: &[(Vec<f64>, Option<Vec<f64>>)], is_local: bool) -> Option<Self> {
        let mut rows: Vec<(&[f64], &[f64])> = Vec::new();
        for (point, row) in known.iter().filter_map(|(point, row)| Some((point, row.as_ref()?))) {
            if rows.iter().all(|(other, _)| squared_distance(point, other) > NEAREST * NEAREST) {
                rows.push((point, row));
            }
        }
        let (points, dimensions, columns) = (rows.len(), rows.first()?.0.len(), rows[0].1.len());
        let mut emulator = Self {
            points: rows.iter().map(|row| row.0.to_vec()).collect(),
            gaps: known
                .iter()
                .filter(|(_, row)| row.is_none())
                .map(|(point, _)| point.clone())
                .collect(),
            degree: usize::from(points > 2 * dimensions + 2)
                + usize::from(points > (dimensions + 1) * (dimensions + 2)),
            metric: None,
            weights: LinearMap::default(),
            components: None,
        };
        let (mut bases, mut basis) = (Vec::<Vec<f64>>::new(), Vec::new());
        for some in rows.chunks(LANES) {
            let packed = |k: usize| std::array::from_fn(|lane| some[lane % some.len()].0[k]);
            let packs: Vec<Pack> = (0..dimensions).map(packed).collect();
            dispatch!(Level::new(), simd => emulator.basis(simd, &packs, &mut basis));
            bases.extend((0..some.len()).map(|lane| basis.iter().map(|pack| pack[lane]).collect()));
        }
        let size = bases[0].len();
        let entry = |i: usize, j: usize| match (i < points, j < points) {
            // The small diagonals keep it solvable, whatever the points.
            (true, _) => bases[i][j] + if i == j { 1e-14 } else { 0.0 },
            (_, true) => bases[j][i],
            _ => {
                if i == j {
                    -1e-12
                } else {
                    0.0
                }
            }
        };
        let mut values = DMatrix::from_fn(size, columns, |i, column| {
            rows.get(i).map_or(0.0, |row| row.1[column])
        });
        let worthwhile = if columns < LONG_ROW { 0 } else { size * columns / (size + columns) };
        let directions = if is_local && columns > LOCAL_ROW {
            let latest = values.rows_range(points.saturating_sub(LATEST)..points).into_owned();
            leading_rows(&latest, LOCAL_COMPONENTS).map(|(directions, _)| directions)
        } else {
            row_space(&values, worthwhile)
        };
        if let Some(directions) = directions {
            values = &values * directions.transpose();
            emulator.components = Some((directions.nrows(), LinearMap::new(&directions)));
        }
        let solved = DMatrix::from_fn(size, size, entry).lu().solve(&values)?;
        emulator.weights = LinearMap::new(&solved);
        Some(emulator)
    }

    /// The same for an exploration, with distances that differ by direction.
    pub fn with_metric(known: &[(Vec<f64>, Option<Vec<f64>>)], metric: Metric) -> Option<Self> {
        let mapped: Vec<_> =
            known.iter().map(|(point, row)| (metric.apply(point), row.clone())).collect();
        Some(Self { metric: Some(metric), ..Self::through(&mapped, true)? })
    }

    /// Whether any known point lacks a row.
    pub fn has_gaps(&self) -> bool {
        !self.gaps.is_empty()
    }

    /// Returns whether each point is nearer to one with a row than to a gap.
    #[simd]
    fn basis<S: Simd>(&self, simd: S, points: &[Pack], basis: &mut Vec<Pack>) -> [bool; LANES] {
        let mut nearest = Lanes::splat(simd, f64::MAX);
        let mut nearest_gap = nearest;
        basis.resize(self.points.len(), [0.0; LANES]);
        for (height, other) in basis.iter_mut().zip(&self.points) {
            let square = squared_distances(simd, points, other);
            (*height, nearest) = ((square * square.sqrt()).to_array(), nearest.min(square));
        }
        for gap in &self.gaps {
            nearest_gap = nearest_gap.min(squared_distances(simd, points, gap));
        }
        basis.push([1.0; LANES]);
        for (k, x) in points.iter().enumerate().filter(|_| self.degree > 0) {
            let x = Lanes::load_array(simd, *x) - 0.5;
            basis.push(x.to_array());
            for y in points[..=k].iter().filter(|_| self.degree > 1) {
                basis.push((x * (Lanes::load_array(simd, *y) - 0.5)).to_array());
            }
        }
        std::array::from_fn(|lane| nearest[lane] <= nearest_gap[lane])
    }

    /// Fills in as much of the rows at eight points as `rows` holds, and tells which lie in no gap.
    /// `basis` only saves allocating.
    pub fn rows(&self, points: &[Pack], rows: &mut [Pack], basis: &mut Vec<Pack>) -> [bool; LANES] {
        let mapped = self.metric.as_ref().map(|metric| metric.apply_to_packs(points));
        dispatch!(Level::new(), simd => {
            let are_known = self.basis(simd, mapped.as_deref().unwrap_or(points), basis);
            match &self.components {
                None => self.weights.apply_to_packs(simd, basis, rows),
                Some((count, directions)) => {
                    let size = basis.len();
                    basis.resize(size + count, [0.0; LANES]);
                    let (heights, components) = basis.split_at_mut(size);
                    self.weights.apply_to_packs(simd, heights, components);
                    directions.apply_to_packs(simd, components, rows);
                }
            }
            are_known
        })
    }

    /// The same at one point.
    pub fn row(&self, point: &[f64], row: &mut [f64], basis: &mut Vec<Pack>) -> bool {
        let mut rows = copies(row);
        let is_known = self.rows(&copies(point), &mut rows, basis)[0];
        gather(&rows, 0, row);
        is_known
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::even_points;
    use crate::linear_map::KEPT_TO;

    #[test]
    fn a_smooth_function_is_followed_between_points_and_gaps_stay_empty() {
        let f = |p: &[f64]| {
            (0..10).map(|i| (2.0 * p[0] + p[1] * p[2] + f64::from(i)).sin()).collect::<Vec<_>>()
        };
        let mut known: Vec<_> = even_points(3, 200, 0)
            .into_iter()
            .map(|p| (p.clone(), (p[0] < 0.8).then(|| f(&p))))
            .collect();
        known.push(known[0].clone());
        let (emulator, mut row) = (Emulator::new(&known).unwrap(), [0.0; 10]);
        for point in even_points(3, 40, 77) {
            let inner: Vec<f64> = point.iter().map(|x| 0.15 + 0.5 * x).collect();
            assert!(emulator.row(&inner, &mut row, &mut Vec::new()));
            assert!(row.iter().zip(f(&inner)).all(|(a, b)| (a - b).abs() < 3e-3), "{row:?}");
        }
        assert!(!emulator.row(&[0.98, 0.5, 0.5], &mut row, &mut Vec::new()));
    }

    #[test]
    fn long_rows_need_few_components_and_give_what_each_column_gives_alone() {
        let emulator = |columns: std::ops::Range<u32>| {
            let row = |p: &[f64]| {
                columns.clone().map(|i| (2.0 * p[0] + p[1] * f64::from(i) / 500.0).sin()).collect()
            };
            let points = even_points(2, 100, 0).into_iter();
            Emulator::new(&points.map(|p| (p.clone(), Some(row(&p)))).collect::<Vec<_>>()).unwrap()
        };
        let (long, short) = (emulator(0..1000), emulator(990..1000));
        assert!(long.components.as_ref().unwrap().0 < 10 && short.components.is_none());
        let (mut all, mut last) = ([0.0; 1000], [0.0; 10]);
        for point in even_points(2, 40, 77) {
            long.row(&point, &mut all, &mut Vec::new());
            short.row(&point, &mut last, &mut Vec::new());
            assert!(all[990..].iter().zip(last).all(|(a, b)| (a - b).abs() < 2.0 * KEPT_TO));
        }
    }
}
