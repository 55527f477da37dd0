//! Computing and reading grids.

use std::path::PathBuf;

use dustfit_driver::{self as driver, BatchOptions, Filters};
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;

use crate::envelope::Model;
use crate::job::run;

/// Gives the warnings.
#[pyfunction]
pub fn compute_grid(
    py: Python,
    model: Model,
    path: PathBuf,
    filters: Vec<String>,
    shard: Option<&str>,
    restart: bool,
    threads: Option<usize>,
) -> PyResult<Vec<String>> {
    run(py, threads, |progress| {
        let mut options = BatchOptions::default();
        (options.shard, options.restart) = (shard.map(str::parse).transpose()?, restart);
        let plan = model.plan(&Filters::read(&filters)?)?;
        Ok(driver::compute_grid_with(&plan, &path, &options, progress)?.warnings)
    })
}

/// Gives JSON, and the flat tables by their paths in the file.
#[pyfunction]
pub fn read_grid(py: Python<'_>, path: PathBuf) -> PyResult<(String, Bound<'_, PyDict>)> {
    let (grid, arrays) = (run(py, Some(1), |_| driver::read_grid(&path))?, PyDict::new(py));
    arrays.set_item("status", grid.status.into_pyarray(py))?;
    for (name, table) in grid.tables {
        arrays.set_item(name, table.into_pyarray(py))?;
    }
    let rest = json!({
        "info": grid.info, "parameters": grid.parameters, "radius": grid.radius, "bands": grid.bands,
    });
    Ok((rest.to_string(), arrays))
}
