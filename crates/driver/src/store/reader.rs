//! Reading a grid file, and checking it on the way.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, H5Type, Location};
use ndarray::s;

use super::{CHUNK_ROWS, FORMAT_VERSION, SIGNATURE, STATUS_MEANINGS};
use crate::error::Error;
use crate::input::unreadable;
use crate::plan::{Plan, Texts};
use crate::spec::{Kind, Spec};

/// An open grid file, and the plan that it was computed from.
pub(crate) struct GridFile {
    file: hdf5::File,
    pub(crate) path: PathBuf,
    pub(crate) plan: Plan,
    pub(crate) program: String,
    pub(crate) rows: usize,
    pub(crate) wavelengths_um: Vec<f64>,
}

fn damaged(path: &Path, part: &str, cause: impl std::fmt::Display) -> Error {
    let cause = format!("the grid is damaged or incomplete: {part}: {cause}");
    Error::input(path.display(), cause, "copy it again, or compute it again with `dustfit grid`")
}

/// Reads a text attribute.
fn label(location: &Location, name: &str) -> hdf5::Result<String> {
    let text = location.attr(name)?.read_scalar::<VarLenUnicode>()?;
    String::from_utf8(text.as_bytes().to_vec()).map_err(|_| "it is not UTF-8".into())
}

/// Opens a dataset whose shape is known beforehand, so that a false one cannot exhaust memory.
fn shaped(file: &hdf5::File, name: &str, shape: &[usize]) -> hdf5::Result<Dataset> {
    let dataset = file.dataset(name)?;
    if dataset.shape() == shape {
        Ok(dataset)
    } else {
        Err(format!("its shape is {:?}, not {shape:?}", dataset.shape()).into())
    }
}

/// Reads all of a dataset that is meant to be small.
fn whole<T: H5Type>(dataset: &Dataset) -> hdf5::Result<Vec<T>> {
    if dataset.size() > 50_000_000 { Err("it is far too large".into()) } else { dataset.read_raw() }
}

fn read_tables(file: &hdf5::File) -> hdf5::Result<Texts> {
    let mut tables = Texts::new();
    if file.link_exists("tables") {
        for dataset in file.group("tables")?.datasets()? {
            tables.insert(
                label(&dataset, "name")?,
                String::from_utf8(whole(&dataset)?).map_err(|_| "it is not UTF-8")?,
            );
        }
    }
    Ok(tables)
}

impl GridFile {
    /// `assignments` change the stored model file, as `--set` does.
    pub(crate) fn open(path: &Path, assignments: &[String]) -> Result<Self, Error> {
        let not_a_grid = |cause: &str| {
            Error::input(
                path.display(),
                cause,
                "give a file that `dustfit grid FILE -o GRID.h5` wrote",
            )
        };
        let mut start = Vec::new();
        let read = File::open(path)
            .and_then(|file| file.take(SIGNATURE.len() as u64).read_to_end(&mut start));
        read.map_err(|cause| unreadable(path, &cause))?;
        if start != SIGNATURE {
            return Err(not_a_grid("this is not an HDF5 file"));
        }
        let file = hdf5::File::open(path).map_err(|cause| damaged(path, "opening", cause))?;
        match file.attr("format_version").and_then(|version| version.read_scalar::<u32>()) {
            Ok(FORMAT_VERSION) => {}
            Ok(version) => {
                let cause = format!(
                    "its format_version is {version}, and this dustfit reads version {FORMAT_VERSION}"
                );
                return Err(Error::input(path.display(), cause, "use a newer dustfit"));
            }
            Err(_) => {
                return Err(not_a_grid(
                    "this HDF5 file has no readable format_version, so it is damaged or not a grid",
                ));
            }
        }
        let text = label(&file, "spec").map_err(|cause| damaged(path, "spec", cause))?;
        let spec = Spec::parse(
            &text,
            &format!("{} (its stored model file)", path.display()),
            assignments,
        )?;
        let tables = read_tables(&file).map_err(|cause| damaged(path, "/tables", cause))?;
        let wavelengths_um =
            file.dataset("wavelength_um").and_then(|dataset| whole::<f64>(&dataset));
        let wavelengths_um =
            wavelengths_um.map_err(|cause| damaged(path, "/wavelength_um", cause))?;
        if !wavelengths_um.first().is_some_and(|&first| first > 0.0)
            || !wavelengths_um.is_sorted_by(|a, b| a < b)
        {
            return Err(damaged(path, "/wavelength_um", "it does not rise"));
        }
        let program = label(&file, "program").unwrap_or_default();
        let rows = spec.count()?;
        let mut plan = Plan::with_texts(spec, tables, path)?;
        plan.files.push(path.into());
        Ok(Self { file, path: path.into(), plan, program, rows, wavelengths_um })
    }

    /// Gives every row's number, status and SED in turn.
    pub(crate) fn for_each_row(
        &self,
        mut visit: impl FnMut(usize, u8, &[f64]),
    ) -> Result<(), Error> {
        let width = self.wavelengths_um.len();
        let bad_sed = |cause: hdf5::Error| damaged(&self.path, "/sed", cause);
        let seds = shaped(&self.file, "sed", &[self.rows, width]).map_err(bad_sed)?;
        let mut statuses = Vec::new();
        self.column("status", |_, &status: &u8| {
            statuses.push(status);
            usize::from(status) < STATUS_MEANINGS.len()
        })?;
        for (chunk, statuses) in statuses.chunks(CHUNK_ROWS).enumerate() {
            let first = chunk * CHUNK_ROWS;
            let block = seds
                .read_slice_2d::<f64, _>(s![first..first + statuses.len(), ..])
                .map_err(bad_sed)?;
            let values = block.as_slice().unwrap_or_default();
            for (i, (sed, &status)) in values.chunks(width).zip(statuses).enumerate() {
                if status == 0 && !sed.iter().all(|value| value.is_finite() && *value >= 0.0) {
                    return Err(damaged(
                        &self.path,
                        "/sed",
                        format!("row {} converged but is not a spectrum", first + i),
                    ));
                }
                visit(first + i, status, sed);
            }
        }
        Ok(())
    }

    /// Reads a dataset of one value a row, and asks `agrees` about each.
    fn column<T: H5Type>(
        &self,
        name: &str,
        mut agrees: impl FnMut(usize, &T) -> bool,
    ) -> Result<(), Error> {
        const BATCH: usize = 1 << 16;
        let mut check = || {
            let dataset = shaped(&self.file, name, &[self.rows])?;
            for first in (0..self.rows).step_by(BATCH) {
                let values = dataset.read_slice_1d::<T, _>(first..self.rows.min(first + BATCH))?;
                if let Some((row, _)) =
                    (first..).zip(&values).find(|(row, value)| !agrees(*row, value))
                {
                    return Err(format!("row {row} holds a wrong value").into());
                }
            }
            Ok(())
        };
        check().map_err(|cause: hdf5::Error| damaged(&self.path, &format!("/{name}"), cause))
    }

    /// A whole dataset under `/derived`.
    pub(crate) fn derived(&self, name: &str) -> Result<Vec<f64>, Error> {
        let mut values = Vec::new();
        self.column(&format!("derived/{name}"), |_, &value: &f64| {
            values.push(value);
            true
        })?;
        Ok(values)
    }

    /// Checks that the rows are the models that the stored model file describes.
    pub(crate) fn verify_parameters(&self) -> Result<(), Error> {
        self.column("index", |row, &index: &u64| index == row as u64)?;
        let mut stride = self.rows;
        for (axis, values) in self.plan.spec.axes() {
            stride /= values.len();
            let (name, expected) = (format!("parameters/{}", axis.key.path), |row: usize| {
                &values[row / stride % values.len()]
            });
            // Another machine's pow may differ in the last bit.
            let near = |a: f64, b: f64| (a - b).abs() <= 1e-12 * b.abs();
            match axis.key.kind {
                Kind::Number(_) => self.column(&name, |row, &x: &f64| {
                    expected(row).as_f64().is_some_and(|e| near(x, e))
                }),
                Kind::Flag => self.column(&name, |row, &flag: &bool| expected(row) == flag),
                _ => self.column(&name, |row, word: &VarLenUnicode| {
                    expected(row).as_str().map(str::as_bytes) == Some(word.as_bytes())
                }),
            }?;
        }
        Ok(())
    }

    /// Reads the results other than SEDs, so that their checksums are tested. Returns the names
    /// under `/derived`.
    pub(crate) fn verify_results(&self) -> Result<Vec<String>, Error> {
        let names = self.file.group("derived").and_then(|group| group.member_names());
        let names = names.map_err(|cause| damaged(&self.path, "/derived", cause))?;
        for name in names.iter().map(|name| format!("derived/{name}")).chain(["flux_error".into()])
        {
            if self.file.link_exists(&name) {
                self.column(&name, |_, _: &f64| true)?;
            }
        }
        if let Some(radii) = self.plan.spec.list("radii") {
            let read = || {
                shaped(&self.file, "radius", &[radii.len()])?.read_raw::<f64>()?;
                let dataset = shaped(&self.file, "temperature_k", &[self.rows, radii.len()])?;
                let block = |first: usize| {
                    dataset
                        .read_slice_2d::<f64, _>(s![first..self.rows.min(first + CHUNK_ROWS), ..])
                };
                (0..self.rows).step_by(CHUNK_ROWS).try_for_each(|first| block(first).map(drop))
            };
            read().map_err(|cause| damaged(&self.path, "/temperature_k", cause))?;
        }
        Ok(names)
    }
}
