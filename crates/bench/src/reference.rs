//! Stored solutions.

use std::path::{Path, PathBuf};

/// A solution by another code.
#[derive(Clone, Debug)]
pub struct Reference {
    /// In inner radii.
    pub radius: Vec<f64>,
    /// At those radii.
    pub temperature_k: Vec<f64>,
    /// Rising.
    pub wavelength_um: Vec<f64>,
    /// λF_λ/F at those wavelengths.
    pub sed: Vec<f64>,
}

fn fixtures(kind: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("reference").join(kind)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display()))
}

/// The rows of a CSV file that start with a number. Other cells are NaN.
pub fn numeric_rows(path: &Path) -> Vec<Vec<f64>> {
    let row = |line: &str| {
        line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN)).collect::<Vec<f64>>()
    };
    read(path).lines().map(row).filter(|row| !row[0].is_nan()).collect()
}

impl Reference {
    /// One of the paper's cases. `kind` is `exact` or `fld`.
    pub fn of(kind: &str, case: &str) -> Self {
        Self::in_folder(&fixtures(kind), case)
    }

    /// From `CASE.temperature.csv` and `CASE.sed.csv`.
    pub fn in_folder(folder: &Path, case: &str) -> Self {
        let columns = |part: &str| {
            numeric_rows(&folder.join(format!("{case}.{part}.csv")))
                .iter()
                .map(|row| (row[0], row[1]))
                .unzip()
        };
        let ((radius, temperature_k), (wavelength_um, sed)) =
            (columns("temperature"), columns("sed"));
        Self { radius, temperature_k, wavelength_um, sed }
    }
}

/// A case's inner radius in stellar radii, and its star's surface temperature.
pub fn edges(kind: &str, case: &str) -> (f64, f64) {
    let text = read(&fixtures(kind).join("edges.csv"));
    let row = text
        .lines()
        .find_map(|line| line.strip_prefix(&format!("{case},"))?.split_once(','))
        .expect("a known case");
    (row.0.parse().expect("a number"), row.1.parse().expect("a number"))
}
