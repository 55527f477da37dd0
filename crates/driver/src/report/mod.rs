//! Results as files in a folder: JSON, tables and figures.

mod figures;
mod tables;

use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::envelope::Envelope;
use crate::error::Error;
use crate::fit::{Fits, Status};
use crate::output::write_all;

fn json(result: &impl Serialize) -> String {
    serde_json::to_string_pretty(result).expect("results have only string keys") + "\n"
}

/// Writes `envelope.json`, `sed.csv`, `temperature.csv` and `envelope.svg`, and returns their paths.
pub fn write_envelope(envelope: &Envelope, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let files = [
        ("envelope.json", json(envelope)),
        ("sed.csv", tables::sed(envelope)),
        ("temperature.csv", tables::temperature(envelope)),
        ("envelope.svg", figures::envelope(envelope)),
    ];
    write_all(folder, &files.map(|(name, text)| (name.into(), text)), &envelope.inputs)
}

/// Writes `result.json`, `residuals.csv` and `fit.svg`, and returns their paths. Several stars get
/// `fit-0.svg` and so on, numbered as in the JSON.
pub fn write_fits(fits: &Fits, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files =
        vec![("result.json".into(), json(fits)), ("residuals.csv".into(), tables::residuals(fits))];
    for (number, fit) in
        fits.sources.iter().enumerate().filter(|(_, fit)| fit.status != Status::Failed)
    {
        let name =
            if fits.sources.len() == 1 { "fit.svg".into() } else { format!("fit-{number}.svg") };
        files.push((name, figures::fit(fit)));
    }
    write_all(folder, &files, &fits.inputs)
}
