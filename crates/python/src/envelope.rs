//! Model files, and solving them.

use std::path::PathBuf;

use dustfit_driver::{self as driver, Error, Filters, Models, Plan};
use numpy::{PyArray1, ToPyArray};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{Written, written};
use crate::job::{exception, run};

type Array<'py> = Bound<'py, PyArray1<f64>>;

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
    /// The long lists.
    fn arrays<'py>(&self, py: Python<'py>) -> Vec<Array<'py>> {
        let driver::Envelope { wavelength_um, sed, tau, radius, temperature_k, parts, .. } =
            &self.0;
        let parts =
            parts.iter().flat_map(|parts| [&parts.direct, &parts.scattered, &parts.thermal]);
        let lists = [wavelength_um, sed, tau, radius, temperature_k].into_iter().chain(parts);
        lists.map(|list| list.to_pyarray(py)).collect()
    }

    fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    fn solve_seconds(&self) -> f64 {
        self.0.solve_seconds
    }

    /// With the long lists left empty.
    fn json(&self) -> String {
        let mut rest = self.0.clone();
        let driver::Envelope { wavelength_um, sed, tau, radius, temperature_k, .. } = &mut rest;
        [wavelength_um, sed, tau, radius, temperature_k].into_iter().for_each(Vec::clear);
        rest.parts = None;
        crate::convert::json(&rest)
    }

    fn flux_jy<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_iter(py, self.0.photometry.iter().map(|band| band.flux_jy))
    }

    fn figure(&self) -> String {
        self.0.figure()
    }

    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Written> {
        py.detach(|| self.0.write(&folder)).map(written).map_err(exception)
    }
}

/// On the caller's thread, whose buffers then last from one call to the next.
#[pyfunction]
pub fn solve(
    py: Python,
    model: Model,
    filters: Vec<String>,
    derivatives: Vec<String>,
) -> PyResult<Envelope> {
    let solved = py.detach(|| {
        driver::solve_with_derivatives(&model.plan(&Filters::read(&filters)?)?, &derivatives)
    });
    solved.map(Envelope).map_err(exception)
}

/// An envelope or an exception for each model.
#[pyfunction]
pub fn solve_many(
    py: Python,
    models: Vec<Model>,
    filters: Vec<String>,
    derivatives: Vec<String>,
    threads: Option<usize>,
) -> PyResult<Vec<Py<PyAny>>> {
    let solved: Vec<_> = run(py, threads, |progress| {
        let filters = Filters::read(&filters)?;
        let one = |model: &Model| {
            (!progress.is_cancelled())
                .then(|| driver::solve_with_derivatives(&model.plan(&filters)?, &derivatives))
        };
        Ok(models.par_iter().map(one).while_some().collect())
    })?;
    let convert = |outcome| match outcome {
        Ok(envelope) => Py::new(py, Envelope(envelope)).map(Py::into_any),
        Err(error) => Ok(exception(error).into_value(py).into_any()),
    };
    solved.into_iter().map(convert).collect()
}
