//! Model files, and solving them.

use std::mem::take;
use std::path::PathBuf;

use dustfit_driver::{self as driver, Error, Filters, Models, Plan};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::job::{exception, run};

/// A model file's content, or else its path, and the assignments that change it.
#[derive(FromPyObject)]
pub struct Model(Option<String>, PathBuf, pub Vec<String>);

impl Model {
    pub fn plan(&self, filters: &Filters) -> Result<Plan, Error> {
        let plan = match self {
            Self(Some(text), _, assignments) => Plan::from_json(text, assignments),
            Self(None, path, assignments) => Plan::read_or_extract(path, assignments),
        };
        Ok(plan?.with_filters(filters.clone()))
    }

    pub fn to_fit(&self) -> Models<'_> {
        self.0.as_deref().map_or(Models::File(&self.1), Models::Json)
    }
}

#[pyclass(frozen, module = "dustfit._core")]
pub struct Envelope(driver::Envelope);

#[pymethods]
impl Envelope {
    /// Its JSON with the long lists left empty, and those lists.
    fn contents<'py>(&self, py: Python<'py>) -> (String, Vec<Bound<'py, PyArray1<f64>>>) {
        let mut rest = self.0.clone();
        let driver::Envelope { wavelength_um, sed, tau, radius, temperature_k, .. } = &mut rest;
        let mut lists = Vec::from([wavelength_um, sed, tau, radius, temperature_k].map(take));
        if let Some(parts) = rest.parts.take() {
            lists.extend([parts.direct, parts.scattered, parts.thermal]);
        }
        (crate::json(&rest), lists.into_iter().map(|list| list.into_pyarray(py)).collect())
    }

    fn figure(&self) -> String {
        self.0.figure()
    }

    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        py.detach(|| driver::write_envelope(&self.0, &folder)).map_err(exception)
    }
}

/// On the caller's thread, whose buffers then last from one call to the next.
#[pyfunction]
pub fn solve(py: Python, model: Model, filters: Vec<String>) -> PyResult<Envelope> {
    let solved = py.detach(|| driver::solve(&model.plan(&Filters::read(&filters)?)?));
    solved.map(Envelope).map_err(exception)
}

/// An envelope or an exception for each model.
#[pyfunction]
pub fn solve_many(
    py: Python,
    models: Vec<Model>,
    filters: Vec<String>,
    threads: Option<usize>,
) -> PyResult<Vec<Py<PyAny>>> {
    let solved: Vec<_> = run(py, threads, |progress| {
        let filters = Filters::read(&filters)?;
        let one = |model: &Model| {
            (!progress.is_cancelled()).then(|| driver::solve(&model.plan(&filters)?))
        };
        Ok(models.par_iter().map(one).while_some().collect())
    })?;
    let convert = |outcome| match outcome {
        Ok(envelope) => Py::new(py, Envelope(envelope)).map(Py::into_any),
        Err(error) => Ok(exception(error).into_value(py).into_any()),
    };
    solved.into_iter().map(convert).collect()
}
