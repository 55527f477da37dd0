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

/// The folder of one kind of solution.
pub fn fixture(kind: &str) -> PathBuf {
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

/// The rows of a CSV file that has a header, and a name in its first column.
pub fn named_rows(path: &Path) -> Vec<(String, Vec<f64>)> {
    let row = |line: &str| {
        let (name, rest) = line.split_once(',')?;
        Some((name.into(), rest.split(',').map(|cell| cell.parse().ok()).collect::<Option<_>>()?))
    };
    read(path).lines().filter_map(row).collect()
}

impl Reference {
    /// From `CASE.temperature.csv` and `CASE.sed.csv` of one kind.
    pub fn of(kind: &str, case: &str) -> Self {
        let folder = fixture(kind);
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
    let rows = named_rows(&fixture(kind).join("edges.csv"));
    let (_, numbers) = rows.iter().find(|(name, _)| name == case).expect("a known case");
    (numbers[0], numbers[1])
}
