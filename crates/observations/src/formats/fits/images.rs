//! Spectra that are stored as FITS images.

use fitsio_pure::hdu::HduInfo;
use fitsio_pure::image::{ImageData, apply_bscale_bzero, blank_mask, read_image_data};

use super::hdu::Hdu;
use crate::frame::{Column, Frame, widened};
use crate::text::is_among;
use crate::{Problem, limits};

/// The most vectors that an image without labels may have, and yet be a spectrum.
const MOST_VECTORS: usize = 8;

/// Extensions that go with a spectrum of the same length, and the columns that they stand for.
const COMPANIONS: [(&str, &str); 10] = [
    ("WAVE WAVELENGTH LAMBDA", "wavelength"),
    ("ERR ERRS ERROR ERRORS FLUX_ERROR SIGMA NOISE UNCERT UNCERTAINTY", "error"),
    ("VAR VARIANCE STAT", "variance"),
    ("IVAR", "ivar"),
    ("DQ QUAL QUALITY", "dq"),
    ("MASK BPM BADPIX", "mask"),
    ("FLAG FLAGS", "flags"),
    ("GOOD GOODPIX", "good"),
    ("WEIGHT WHT", "weight"),
    ("SKY BACKGROUND", "sky"),
];

pub(super) fn is_companion(hdu: &Hdu) -> bool {
    COMPANIONS.iter().any(|(names, _)| is_among(hdu.text("EXTNAME"), names))
}

pub(super) fn pixels(hdu: &Hdu) -> Result<Vec<f64>, Problem> {
    let count = hdu.axes.iter().fold(1, |count: usize, &axis| count.saturating_mul(axis));
    limits::CELLS.check(count, None)?;
    let info =
        HduInfo::Image { bitpix: hdu.integer("BITPIX").unwrap_or(8), naxes: hdu.axes.clone() };
    let stored = match read_image_data(hdu.data, &hdu.described_as(info, Vec::new())) {
        Ok(ImageData::F32(values)) => ImageData::F64(values.into_iter().map(widened).collect()),
        other => other.map_err(|error| hdu.damaged(error.to_string()))?,
    };
    let (scale, zero) = (hdu.number("BSCALE").unwrap_or(1.0), hdu.number("BZERO").unwrap_or(0.0));
    let mut values = apply_bscale_bzero(&stored, scale, zero);
    values.truncate(count);
    let blanks = blank_mask(&stored, hdu.integer("BLANK")).unwrap_or_default();
    values.iter_mut().zip(blanks).filter(|pixel| pixel.1).for_each(|pixel| *pixel.0 = f64::NAN);
    Ok(values)
}

/// The standard's default unit for an axis. Many files with no CUNIT are in µm or Å all the same,
/// so it is taken only where the numbers can be in no other unit.
fn default_unit(quantity: &str, values: &[f64]) -> &'static str {
    match quantity {
        "WAVE" | "AWAV" if values.iter().all(|&value| value < 0.02) => "m",
        "FREQ" if values.iter().all(|&value| value > 1e8) => "Hz",
        _ => "",
    }
}

/// The wavelengths or frequencies along an axis, if its cards give them.
fn coordinates(hdu: &Hdu, axis: usize) -> Result<Option<Column>, Problem> {
    let number = |key: &str| hdu.number(&format!("{key}{axis}"));
    let kind = hdu.text(&format!("CTYPE{axis}")).to_uppercase();
    let unread = || {
        let cause = format!("in {}, an axis of type {kind} is not read", hdu.label());
        Problem::new(None, cause, "write the spectrum as a table of wavelength, flux and error")
    };
    let (quantity, algorithm) = kind.split_once('-').unwrap_or((&kind, ""));
    let name = match quantity {
        "FREQ" | "FREQUENCY" => "frequency",
        "WAVN" => "wavenumber",
        "" | "WAVE" | "AWAV" | "WAVELENGTH" | "LAMBDA" | "LINEAR" => "wavelength",
        "MULTISPE" | "VRAD" | "VOPT" | "VELO" | "ENER" => return Err(unread()),
        _ => return Ok(None),
    };
    // CDELT and PC are 1 by default, and CRVAL and CRPIX are 0. With no type, the axis must give
    // its start and its step to be taken for wavelengths.
    let matrix = |key: &str| hdu.number(&format!("{key}{axis}_{axis}"));
    let factors = [number("CDELT"), matrix("PC")];
    let step = matrix("CD").or(factors.into_iter().flatten().reduce(|a, b| a * b));
    let is_typed = is_among(quantity, "WAVE AWAV FREQ WAVN");
    let (start, step) = match (number("CRVAL"), step) {
        (Some(start), Some(step)) => (start, step),
        (start, step) if is_typed && start.or(step).is_some() => {
            (start.unwrap_or(0.0), step.unwrap_or(1.0))
        }
        _ => return Ok(None),
    };
    // IRAF marks a logarithmic axis with a flag, and keeps the unit in a card of its own.
    let is_decimal_log = hdu.integer("DC-FLAG") == Some(1);
    let iraf_unit = hdu.text("WAT1_001").split(' ').find_map(|word| word.strip_prefix("units="));
    let is_log = match algorithm.trim_start_matches('-') {
        "" => false,
        "LOG" => true,
        _ => return Err(unread()),
    };
    let reference = number("CRPIX").unwrap_or(0.0);
    let at = |pixel: usize| match step * (pixel as f64 - reference) {
        offset if is_decimal_log => 10f64.powf(start + offset),
        offset if is_log => start * (offset / start).exp(),
        offset => start + offset,
    };
    limits::CELLS.check(hdu.axes[axis - 1], None)?;
    let values: Vec<f64> = (1..=hdu.axes[axis - 1]).map(at).collect();
    let units = [
        hdu.text(&format!("CUNIT{axis}")),
        iraf_unit.unwrap_or(""),
        hdu.unit_in_comment(&format!("CRVAL{axis}")),
        default_unit(quantity, &values),
    ];
    let unit = units.into_iter().find(|unit| !unit.is_empty()).unwrap_or("");
    Ok(Some(Column::of_floats(name, unit, values)))
}

/// An image's vectors along the spectrum. They are its rows, or with `across`, its columns.
fn vectors(hdu: &Hdu, count: usize, across: bool) -> Result<Vec<Vec<f64>>, Problem> {
    limits::COLUMNS.check(count, None)?;
    let pixels = pixels(hdu)?;
    let vector = |i: usize| match across {
        true => pixels.iter().skip(i).step_by(count).copied().collect(),
        false => pixels.chunks(hdu.axes[0]).skip(i).step_by(count).flatten().copied().collect(),
    };
    Ok((0..count).map(vector).collect())
}

/// One vector of fluxes, with wavelengths and errors from its cards or from other extensions.
fn single(hdu: &Hdu, axis: usize, all: &[Hdu]) -> Result<Vec<Column>, Problem> {
    let mut columns = vec![Column::of_floats("flux", hdu.text("BUNIT"), pixels(hdu)?)];
    let goes_with_it = |other: &&Hdu| {
        other.axes.iter().filter(|&&length| length != 1).eq([&hdu.axes[axis - 1]])
            && other.integer("EXTVER").unwrap_or(1) == hdu.integer("EXTVER").unwrap_or(1)
    };
    for (names, name) in &COMPANIONS {
        if let Some(other) =
            all.iter().filter(goes_with_it).find(|o| is_among(o.text("EXTNAME"), names))
        {
            // astropy calls the extension UNCERT, whichever of these it holds.
            let name = match other.text("UTYPE") {
                "VarianceUncertainty" => "variance",
                "InverseVariance" => "ivar",
                _ => name,
            };
            columns.push(Column::of_floats(name, other.text("BUNIT"), pixels(other)?));
        }
    }
    if !columns.iter().any(|column| column.name == "wavelength") {
        let Some(coordinates) = coordinates(hdu, axis)? else { return Ok(Vec::new()) };
        columns.push(coordinates);
    }
    Ok(columns)
}

/// No columns if the image is not a spectrum.
fn columns(hdu: &Hdu, all: &[Hdu]) -> Result<Vec<Column>, Problem> {
    let long: Vec<usize> = (1..=hdu.axes.len()).filter(|&axis| hdu.axes[axis - 1] > 1).collect();
    let length = |axis: usize| hdu.axes[axis - 1];
    let flux_unit =
        [hdu.text("YUNITS"), hdu.text("BUNIT")].into_iter().find(|unit| !unit.is_empty());
    let flux_unit = flux_unit.unwrap_or("");
    match long[..] {
        _ if hdu.axes.contains(&0) => Ok(Vec::new()),
        [axis] => single(hdu, axis, all),
        // Spitzer's CASSIS labels the columns.
        [1, 2] if !hdu.text("COL01DEF").is_empty() => {
            let column = |(i, values)| {
                let name = hdu.text(&format!("COL{i:02}DEF"));
                let is_flux = name.starts_with("flux") || name.starts_with("error");
                Column::of_floats(name, if is_flux { flux_unit } else { "" }, values)
            };
            Ok((1..).zip(vectors(hdu, length(1), true)?).map(column).collect())
        }
        // IRAF stacks the spectrum, the sky and the error, and labels them.
        [1, 3] if !hdu.text("BANDID1").is_empty() => {
            let Some(coordinates) = coordinates(hdu, 1)? else { return Ok(Vec::new()) };
            let column = |(i, values)| match hdu.text(&format!("BANDID{i}")) {
                _ if i == 1 => Some(Column::of_floats("flux", flux_unit, values)),
                label if label.starts_with("sigma") => {
                    Some(Column::of_floats("error", flux_unit, values))
                }
                _ => None,
            };
            let stacked = (1..).zip(vectors(hdu, length(3), false)?).filter_map(column);
            Ok(stacked.chain([coordinates]).collect())
        }
        // Wavelength, flux and error, as rows or as columns. SpeX adds an axis of orders.
        [1, 2] | [1, 2, 3] if coordinates(hdu, 1)?.is_none() => {
            let (count, across) = (length(1).min(length(2)), length(1) < length(2));
            if count > MOST_VECTORS || (long.len() == 3 && hdu.text("XUNITS").is_empty()) {
                return Ok(Vec::new());
            }
            let units = [hdu.text("XUNITS"), flux_unit, flux_unit];
            let column = |(i, values)| {
                Column::of_floats("", units.get::<usize>(i).copied().unwrap_or(""), values)
            };
            Ok(vectors(hdu, count, across)?.into_iter().enumerate().map(column).collect())
        }
        _ => Ok(Vec::new()),
    }
}

/// The frame is empty if the image is not a spectrum.
pub(super) fn spectrum(hdu: &Hdu, all: &[Hdu]) -> Result<Frame, Problem> {
    let columns = columns(hdu, all)?;
    let rows = columns.iter().map(|column| column.all().count()).min().unwrap_or(0);
    Ok(Frame { columns, rows, ..Frame::default() })
}
