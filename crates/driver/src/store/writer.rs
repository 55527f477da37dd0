//! Writing a grid file, a batch of rows at a time.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hdf5::types::VarLenUnicode;
use hdf5::{Group, H5Type, Location};
use ndarray::{ArrayView2, s};
use serde_json::Value;

use super::{CHUNK_ROWS, FORMAT_VERSION, Row, SIGNATURE, STATUS_MEANINGS};
use crate::error::Error;
use crate::output::{Draft, folder_of};
use crate::plan::Plan;
use crate::request::Request;
use crate::spec::Kind;
use crate::spec::keys::DISTANCE;

/// A grid file in the making, under a temporary name.
pub(crate) struct GridWriter<'a> {
    // Before the draft, so that it is closed before the draft is removed.
    file: hdf5::File,
    draft: Draft,
    target: PathBuf,
    plan: &'a Plan,
    request: &'a Request<'a>,
}

fn text(value: &str) -> hdf5::Result<VarLenUnicode> {
    value.parse().map_err(|error| format!("{error}").into())
}

fn label(location: &Location, name: &str, value: &str) -> hdf5::Result<()> {
    location.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text(value)?)
}

/// A dataset in checksummed chunks of whole rows.
fn dataset<T: H5Type>(group: &Group, name: &str, shape: &[usize]) -> hdf5::Result<hdf5::Dataset> {
    let mut chunk = shape.to_vec();
    chunk[0] = chunk[0].min(if shape.len() == 1 { 64 * CHUNK_ROWS } else { CHUNK_ROWS });
    group.new_dataset::<T>().shape(shape).chunk(chunk).fletcher32().create(name)
}

fn failed(target: &Path, cause: &hdf5::Error) -> Error {
    Error::job(
        target.display(),
        format!("cannot be written: {cause}"),
        "check the folder's permissions and free space",
    )
}

impl<'a> GridWriter<'a> {
    pub(crate) fn create(
        target: &Path,
        plan: &'a Plan,
        rows: usize,
        request: &'a Request,
        radii: &[f64],
    ) -> Result<Self, Error> {
        let wavelengths_um = &request.wavelengths_um;
        let draft = Draft::new(target, &plan.files)?;
        let mut start = Vec::new();
        let existing = File::open(target)
            .and_then(|file| file.take(SIGNATURE.len() as u64).read_to_end(&mut start));
        if existing.is_ok_and(|length| length > 0) && start != SIGNATURE {
            return Err(Error::input(
                target.display(),
                "this file exists and is not a grid",
                "give another path after -o, or remove it",
            ));
        }
        // HDF5 can crash on a full disk, so refuse beforehand. A row has a few dozen other numbers.
        let bytes =
            (rows + CHUNK_ROWS) as f64 * 8.0 * (wavelengths_um.len() + radii.len() + 32) as f64
                + 1e6;
        if let Some(free) =
            fs4::available_space(folder_of(target)).ok().filter(|&free| (free as f64) < bytes)
        {
            let cause = format!(
                "{rows} models need about {:.0} MB, and {:.0} MB are free",
                bytes / 1e6,
                free as f64 / 1e6
            );
            return Err(Error::job(
                target.display(),
                cause,
                "make room, write elsewhere, or use fewer models",
            ));
        }
        // The 1.8 layout checksums the file's own structure.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.libver_v18())
            .create(draft.file.path());
        let file = file.map_err(|cause| failed(target, &cause))?;
        let writer = Self { file, draft, target: target.into(), plan, request };
        writer.lay_out(rows, wavelengths_um, radii).map_err(|cause| failed(target, &cause))?;
        Ok(writer)
    }

    fn lay_out(&self, rows: usize, wavelengths_um: &[f64], radii: &[f64]) -> hdf5::Result<()> {
        let (file, spec) = (&self.file, &self.plan.spec);
        file.new_attr::<u32>().create("format_version")?.write_scalar(&FORMAT_VERSION)?;
        label(file, "spec", &spec.to_json(&[]).to_string())?;
        label(file, "program", concat!("dustfit ", env!("CARGO_PKG_VERSION")))?;
        dataset::<u64>(file, "index", &[rows])?;
        dataset::<f64>(file, "wavelength_um", &[wavelengths_um.len()])?
            .write_raw(wavelengths_um)?;
        label(
            &*dataset::<f64>(file, "sed", &[rows, wavelengths_um.len()])?,
            "meaning",
            "lambda F_lambda over the bolometric flux",
        )?;
        if !radii.is_empty() {
            dataset::<f64>(file, "radius", &[radii.len()])?.write_raw(radii)?;
            dataset::<f64>(file, "temperature_k", &[rows, radii.len()])?;
        }
        let codes: Value = STATUS_MEANINGS
            .iter()
            .enumerate()
            .map(|(code, meaning)| (code.to_string(), *meaning))
            .collect();
        label(&*dataset::<u8>(file, "status", &[rows])?, "codes", &codes.to_string())?;
        dataset::<f64>(file, "flux_error", &[rows])?;

        let parameters = file.create_group("parameters")?;
        for (axis, _) in spec.axes() {
            let name = axis.key.path;
            match axis.key.kind {
                Kind::Number(_) => dataset::<f64>(&parameters, name, &[rows]),
                Kind::Flag => dataset::<bool>(&parameters, name, &[rows]),
                // HDF5 cannot checksum strings of varying length.
                _ => parameters.new_dataset::<VarLenUnicode>().shape([rows]).create(name),
            }?;
        }
        let derived = file.create_group("derived")?;
        for name in &self.request.derived {
            dataset::<f64>(&derived, name, &[rows])?;
        }
        if !self.request.bands.is_empty() {
            let (group, bands) = (file.create_group("photometry")?, &self.request.bands);
            let names =
                bands.iter().map(|(name, _)| text(name)).collect::<hdf5::Result<Vec<_>>>()?;
            group.new_dataset_builder().with_data(&names).create("band")?;
            let columns: [(&str, Vec<f64>); 2] = [
                ("wavelength_um", bands.iter().map(|(_, band)| band.wavelength_um).collect()),
                (
                    "zero_point_jy",
                    bands.iter().map(|(_, band)| band.zero_point_jy.unwrap_or(f64::NAN)).collect(),
                ),
            ];
            for (name, values) in columns {
                dataset::<f64>(&group, name, &[bands.len()])?.write_raw(&values)?;
            }
            dataset::<f64>(&group, "flux_jy", &[rows, bands.len()])?;
            let distance_kpc = spec.value(&[], DISTANCE).and_then(Value::as_f64).unwrap_or(1.0);
            group.new_attr::<f64>().create("distance_kpc")?.write_scalar(&distance_kpc)?;
        }
        let tables = file.create_group("tables")?;
        for (number, (name, table)) in self.plan.texts.iter().enumerate() {
            let stored = dataset::<u8>(&tables, &number.to_string(), &[table.len()])?;
            stored.write_raw(table.as_bytes())?;
            label(&stored, "name", name)?;
        }
        Ok(())
    }

    /// Stores the rows numbered from `first`. `points` are their values on each axis.
    pub(crate) fn write(
        &self,
        first: usize,
        points: &[Vec<(&str, Value)>],
        rows: &[Row],
    ) -> Result<(), Error> {
        self.try_write(first..first + rows.len(), points, rows)
            .map_err(|cause| failed(&self.target, &cause))
    }

    fn try_write(
        &self,
        range: Range<usize>,
        points: &[Vec<(&str, Value)>],
        rows: &[Row],
    ) -> hdf5::Result<()> {
        self.column("index", &range, range.clone().map(|index| index as u64))?;
        self.column("status", &range, rows.iter().map(|row| row.status as u8))?;
        self.column("flux_error", &range, rows.iter().map(|row| row.flux_error))?;
        self.block(
            "photometry/flux_jy",
            &range,
            rows.iter().map(|row| &row.flux_jy[..]).collect(),
        )?;
        self.block("sed", &range, rows.iter().map(|row| &row.sed[..]).collect())?;
        self.block(
            "temperature_k",
            &range,
            rows.iter().map(|row| &row.temperature_k[..]).collect(),
        )?;
        for (k, name) in self.request.derived.iter().enumerate() {
            self.column(&format!("derived/{name}"), &range, rows.iter().map(|row| row.derived[k]))?;
        }
        for (k, (axis, _)) in self.plan.spec.axes().enumerate() {
            let (name, values) =
                (format!("parameters/{}", axis.key.path), points.iter().map(|point| &point[k].1));
            match axis.key.kind {
                Kind::Number(_) => self.column(&name, &range, values.filter_map(Value::as_f64)),
                Kind::Flag => self.column(&name, &range, values.filter_map(Value::as_bool)),
                _ => self.column(
                    &name,
                    &range,
                    values.filter_map(|value| text(value.as_str()?).ok()),
                ),
            }?;
        }
        Ok(())
    }

    fn column<T: H5Type>(
        &self,
        name: &str,
        range: &Range<usize>,
        values: impl Iterator<Item = T>,
    ) -> hdf5::Result<()> {
        self.file.dataset(name)?.write_slice(&values.collect::<Vec<T>>(), range.clone())
    }

    fn block(&self, name: &str, range: &Range<usize>, rows: Vec<&[f64]>) -> hdf5::Result<()> {
        let values = rows.concat();
        if values.is_empty() {
            return Ok(());
        }
        let view = ArrayView2::from_shape((rows.len(), values.len() / rows.len()), &values)?;
        self.file.dataset(name)?.write_slice(view, s![range.clone(), ..])
    }

    /// Closes the file and gives it its name.
    pub(crate) fn finish(self) -> Result<(), Error> {
        self.file
            .flush()
            .and_then(|()| self.file.close())
            .map_err(|cause| failed(&self.target, &cause))?;
        self.draft.finish()
    }
}
