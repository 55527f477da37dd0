//! A grid that cannot be interpolated, since it is sampled or lacks derived numbers. It shows the
//! solver where to start.

use std::sync::Arc;

use dustfit_model::Error;
use dustfit_model::predict::Observable;
use dustfit_photometry::Extinction;
use serde_json::Value;

use super::interface::Scanned;
use super::projected::{ProjectedGrid, picks};
use crate::family::Family;

/// The most of its models that are scanned.
const MOST_ROWS: usize = 100_000;

/// The rows of a sampled grid that belong to one family.
pub(crate) struct Scattered {
    pub(super) grid: Arc<ProjectedGrid>,
    extinction: Extinction,
    /// Each row's number and coordinates. Numbers that the grid does not vary lie midway.
    rows: Vec<(usize, Vec<f64>)>,
}

impl Scattered {
    pub(super) fn new(grid: Arc<ProjectedGrid>, family: &Family) -> Self {
        let member = |row: usize| {
            let point = grid.models.spec().point(row);
            let value =
                |path: &str| point.iter().find(|(name, _)| *name == path).map(|(_, value)| value);
            let is_chosen =
                family.words().all(|(path, word)| value(path).is_none_or(|own| own == word));
            let shares = family.parameters.iter().map(|one| {
                value(&one.name)
                    .and_then(Value::as_f64)
                    .map_or(0.5, |own| one.prior.bounds.share(own))
            });
            is_chosen.then(|| (row, shares.collect()))
        };
        let rows = picks(grid.models.rows(), MOST_ROWS).filter_map(member).collect();
        Self { extinction: family.extinction(&vec![0.5; family.parameters.len()]), grid, rows }
    }

    /// Empty if the grid's wavelengths do not span the observables.
    pub(crate) fn scan(
        &self,
        family: &Family,
        observables: &[&Observable],
    ) -> Result<Scanned, Error> {
        let Some(columns) = self.grid.columns(observables, &[self.extinction])? else {
            return Ok(Vec::new());
        };
        // What stands for a driven wind's speed, if one is measured. It favours no row.
        let ln_speed = family.driven_speed.map(|driven| driven.measured.km_s.ln());
        let with_fluxes = |(row, shares): &(usize, Vec<f64>)| {
            (
                shares
                    .iter()
                    .copied()
                    .chain(std::iter::repeat(0.5))
                    .take(family.parameters.len())
                    .collect(),
                columns.iter().map(|column| f64::from(column[*row])).chain(ln_speed).collect(),
            )
        };
        Ok(self.rows.iter().map(with_fluxes).collect())
    }
}
