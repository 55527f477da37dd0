//! `dustfit list`.

use clap::{Args, ValueEnum};
use dustfit_driver::{BandInfo, Error, RESULT_FORMAT_VERSION};
use serde::Serialize;

use super::aligned;
use crate::reading::Curves;
use crate::summary::{number, present};

#[derive(Args)]
pub struct List {
    /// What to list
    pub subject: Subject,

    #[command(flatten)]
    pub curves: Curves,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Subject {
    /// Filters, with their detector types, zero points and origins
    Bands,
}

#[derive(Serialize)]
struct Bands {
    format_version: u32,
    bands: Vec<BandInfo>,
}

pub fn run(command: &List, json: bool) -> Result<String, Error> {
    let format_version = RESULT_FORMAT_VERSION;
    Ok(match command.subject {
        Subject::Bands => {
            present(&Bands { format_version, bands: command.curves.read()?.list() }, json, bands)
        }
    })
}

fn bands(list: &Bands) -> String {
    let header = [
        "name",
        "short",
        "wavelength_um",
        "detector",
        "reference",
        "magnitudes",
        "zero_point_jy",
        "origin",
    ];
    let row = |band: &BandInfo| {
        [
            band.name.clone(),
            band.short_names.join(" "),
            number(band.wavelength_um),
            band.detector.unwrap_or("no curve").into(),
            band.reference.into(),
            band.magnitudes.into(),
            band.zero_point_jy.map_or("-".into(), number),
            band.origin.clone(),
        ]
    };
    aligned(header, list.bands.iter().map(row)).join("\n")
}
