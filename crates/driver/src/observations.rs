//! Files of measurements, gathered into stars.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use dustfit_observations::{Measurement, read_photometry};

use crate::error::Error;
use crate::input::read_text;

/// The measurements of one or more stars.
#[derive(Clone, Debug)]
pub struct Observations {
    pub(crate) sources: Vec<Source>,
    pub(crate) files: Vec<PathBuf>,
    notes: Vec<String>,
}

/// One star.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) measurements: Vec<Measurement>,
    pub(crate) distance_kpc: Option<f64>,
    /// The file and line where it first appears.
    pub(crate) place: String,
}

impl Observations {
    /// Reads tables of wavelength, flux and error. Rows are joined into stars by name; if no two
    /// names differ, all describe one star.
    pub fn read(files: &[PathBuf]) -> Result<Self, Error> {
        let (mut rows, mut notes) = (Vec::<(&Path, Measurement)>::new(), Vec::new());
        for file in files {
            let table = read_photometry(&read_text(file)?)
                .map_err(|problem| Error::in_file(file, problem))?;
            notes.extend(table.notes.iter().map(|note| format!("{}: {note}", file.display())));
            rows.extend(
                table.measurements.into_iter().map(|measurement| (file.as_path(), measurement)),
            );
        }
        let first_name = rows.iter().find_map(|(_, row)| row.name.clone());
        let is_catalogue = rows.iter().any(|(_, row)| row.name.is_some() && row.name != first_name);
        let only_name = first_name
            .or_else(|| Some(files.first()?.file_stem()?.to_string_lossy().into()))
            .unwrap_or_default();

        let (mut sources, mut numbers) = (Vec::<Source>::new(), HashMap::new());
        for (file, row) in rows {
            let place = format!("{}:{}", file.display(), row.line);
            if is_catalogue && row.name.is_none() {
                return Err(Error::input(
                    place,
                    "this row names no star, and the others name several",
                    "give every row a name",
                ));
            }
            let name = row.name.clone().unwrap_or_else(|| only_name.clone());
            let number = *numbers.entry(name.clone()).or_insert(sources.len());
            if number == sources.len() {
                sources.push(Source {
                    name,
                    measurements: Vec::new(),
                    distance_kpc: None,
                    place: place.clone(),
                });
            }
            let source = &mut sources[number];
            if let (Some(earlier), Some(here)) = (source.distance_kpc, row.distance_kpc)
                && earlier != here
            {
                let cause = format!(
                    "this star is at {here} kpc here, but at {earlier} kpc in an earlier row"
                );
                return Err(Error::input(place, cause, "give one distance a star"));
            }
            source.distance_kpc = source.distance_kpc.or(row.distance_kpc);
            source.measurements.push(row);
        }
        Ok(Self { sources, files: files.into(), notes })
    }

    /// What was assumed or left out in reading, as sentences.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// Reads a distance with its unit, such as `50kpc`, `50000 pc` or `0.05 Mpc`.
pub fn parse_distance_kpc(text: &str) -> Result<f64, Error> {
    dustfit_observations::parse_distance_kpc(text)
        .map_err(|problem| Error::input("--distance", problem.cause, problem.remedy))
}
