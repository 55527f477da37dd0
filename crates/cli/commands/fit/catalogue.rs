//! `dustfit fit`, for several stars.

use dustfit_driver::{Error, Observations};

use super::{Fit, conclude};
use crate::terminal::Bar;

pub fn run(command: &Fit, observations: &Observations, json: bool) -> Result<String, Error> {
    let fits = command.fitter()?.fit(observations, &Bar::new("stars"))?;
    conclude(&fits, command.output.as_ref(), json)
}
