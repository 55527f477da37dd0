//! A fit's likelihood and priors. The package checks the length of each point.

use dustfit_driver::{self as driver, FitOptions, Fitter};
use pyo3::prelude::*;

use crate::envelope::Model;
use crate::job::run;
use crate::observations::Observations;

#[pyclass(frozen, module = "dustfit._core")]
pub struct Probability(driver::Probability);

#[pymethods]
impl Probability {
    #[new]
    fn new(py: Python, observations: &Observations, model: Model) -> PyResult<Self> {
        let mut options = FitOptions::default();
        options.assignments.clone_from(&model.2);
        run(py, Some(1), |progress| {
            let fitter = Fitter::new(model.to_fit(), &options, progress)?;
            driver::Probability::new(fitter, &observations.0).map(Self)
        })
    }

    fn names(&self) -> Vec<&'static str> {
        self.0.names().into()
    }

    fn bounds(&self) -> Vec<[f64; 2]> {
        self.0.bounds()
    }

    fn ln_prior(&self, point: Vec<f64>) -> f64 {
        self.0.ln_prior(&point)
    }

    fn ln_likelihood(&self, py: Python, point: Vec<f64>) -> f64 {
        py.detach(|| self.0.ln_likelihood(&point))
    }

    fn gradient(&self, py: Python, point: Vec<f64>) -> (f64, Vec<f64>) {
        py.detach(|| self.0.ln_posterior_with_gradient(&point))
    }

    fn prior_quantiles(&self, quantiles: Vec<f64>) -> Vec<f64> {
        self.0.prior_quantiles(&quantiles)
    }
}
