//! `dustfit fit`, for several stars.

use std::path::{Path, PathBuf};
use std::time::Instant;

use dustfit_driver::{self as driver, Batch, CatalogueInfo, Error, Observations};

use super::Fit;
use crate::commands::grid::wrote_in;
use crate::summary::present;
use crate::terminal::{Bar, print, tell, warn};

impl Fit {
    /// The job and its output, for a cluster. This computes the default models, so no task has to.
    pub fn batch(&self, output: &Path) -> Result<(Batch, PathBuf), Error> {
        let observations = self.reading.read()?;
        Ok((Batch::of_catalogue(&self.fitter()?, &observations, output)?, output.into()))
    }
}

pub fn describe(info: &CatalogueInfo, json: bool) -> String {
    warn(&info.warnings);
    present(info, json, ToString::to_string)
}

pub fn run(command: &Fit, observations: &Observations, json: bool) -> Result<String, Error> {
    let (start, options, fitter) = (Instant::now(), command.sharding.options()?, command.fitter()?);
    let (folder, bar) = (command.output.as_deref(), Bar::new("stars").catching_interrupts());
    if folder.is_none() && !json {
        tell("note", "nothing will be kept; -o DIR writes every star's numbers and warnings");
    }
    let fitted = driver::fit_catalogue(&fitter, observations, folder, &options, &bar)?;
    if let (true, Some(path)) = (bar.finish(), &fitted.info.path) {
        wrote_in(path, start);
    }
    let summary = describe(&fitted.info, false);
    if !json {
        return Ok(summary);
    }
    // The document may be larger than memory. Only its last line is left for the caller to print.
    let mut last = None;
    fitted
        .for_each_line(|line| last.replace(line.to_owned()).map_or(Ok(()), |line| print(&line)))?;
    Ok(last.unwrap_or_default())
}
