//! Finding the best fit: a scan, then minimisation on the solver from the scan's best models.

use dustfit_infer::{even_points, minimise};
use rayon::prelude::*;

use super::likelihood::Likelihood;
use super::space::{Position, Space};
use crate::error::Error;
use crate::store::GridFile;

/// Minimisations, and how far apart they start in at least one coordinate.
const STARTS: usize = 6;
const APART: f64 = 0.2;

/// The end of a minimisation.
pub(super) struct Best {
    pub(super) position: Position,
    pub(super) converged: bool,
    chi2: f64,
}

/// Starts from a grid's models, with their SEDs interpolated log-log to the data.
pub(super) fn scan_grid(
    grid: &GridFile,
    space: &Space,
    likelihood: &Likelihood,
) -> Result<Vec<Position>, Error> {
    let stored = &grid.wavelengths_um;
    let place = |&um: &f64| {
        let above =
            stored.iter().position(|&s| s >= um).filter(|&above| above > 0 || stored[0] == um)?;
        let below = above.saturating_sub(1);
        Some((
            below,
            above,
            if above == 0 {
                0.0
            } else {
                (um / stored[below]).ln() / (stored[above] / stored[below]).ln()
            },
        ))
    };
    let places: Vec<Option<(usize, usize, f64)>> =
        likelihood.wavelengths_um.iter().map(place).collect();
    let (mut scores, mut sed) = (Vec::new(), Vec::new());
    grid.for_each_row(|index, status, row| {
        if status == 0 {
            let at = |(below, above, f): (usize, usize, f64)| {
                row[below].powf(1.0 - f) * row[above].powf(f)
            };
            sed.clear();
            sed.extend(places.iter().map(|place| place.map_or(f64::NAN, at)));
            let ln_scale = likelihood.best_ln_scale(&sed);
            // With no detection among the grid's wavelengths, all rows are alike, and the solver decides.
            scores.push((
                if ln_scale.is_finite() { likelihood.chi2(&sed, ln_scale) } else { f64::MAX },
                index,
            ));
        }
    })?;
    Ok(spread(scores, |index| space.position(index)))
}

/// Starts from models spread evenly through the free ranges.
pub(super) fn scan_ranges(space: &Space, likelihood: &Likelihood, seed: u64) -> Vec<Position> {
    let dimensions = space.free.len();
    let points =
        even_points(dimensions, if dimensions == 0 { 1 } else { 32 << dimensions.min(6) }, seed);
    let score = |(index, shares): (usize, &Vec<f64>)| {
        let trial = space.trial(&[], shares, likelihood)?;
        Some((likelihood.chi2(&trial.solution.sed, trial.ln_scale()), index))
    };
    let scores = points.par_iter().enumerate().filter_map(score).collect();
    spread(scores, |index| Position { row: Vec::new(), shares: points[index].clone() })
}

/// The best-scoring positions that are not each other's neighbours.
fn spread(mut scores: Vec<(f64, usize)>, position: impl Fn(usize) -> Position) -> Vec<Position> {
    scores.sort_by(|a, b| a.0.total_cmp(&b.0));
    let near = |a: &Position, b: &Position| {
        a.shares.iter().zip(&b.shares).all(|(x, y)| (x - y).abs() < APART)
            && a.choices().eq(b.choices())
    };
    let mut starts: Vec<Position> = Vec::new();
    for (_, index) in scores {
        let candidate = position(index);
        if !starts.iter().any(|start| near(start, &candidate)) {
            starts.push(candidate);
        }
        if starts.len() == STARTS {
            break;
        }
    }
    starts
}

/// Minimises from every start, and gives the ends, best first.
pub(super) fn refine(space: &Space, likelihood: &Likelihood, starts: &[Position]) -> Vec<Best> {
    let descend = |start: &Position| {
        let residuals = |shares: &[f64]| {
            space
                .trial(&start.row, shares, likelihood)
                .map(|trial| likelihood.residuals(&trial.solution.sed, trial.ln_scale()))
        };
        let minimum = minimise(residuals, &start.shares)?;
        let position = Position { row: start.row.clone(), shares: minimum.point };
        Some(Best { position, converged: minimum.converged, chi2: minimum.chi2 })
    };
    let mut ends: Vec<Best> = starts.par_iter().filter_map(descend).collect();
    ends.sort_by(|a, b| a.chi2.total_cmp(&b.chi2));
    ends
}
