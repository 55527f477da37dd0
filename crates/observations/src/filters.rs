//! A user's filter curve, or a change to a built-in one.

use dustfit_photometry::{Band, Curve, Detector, Magnitudes, Reference};

use crate::fluxes::{Heading, Role, WAVELENGTH_UNITS};
use crate::formats::{self, Hints};
use crate::frame::{Frame, Section};
use crate::text::{is_among, shown, words};
use crate::units::Unit;
use crate::{Notes, Problem, limits};

const RESPONSES: &str = "response transmission throughput trans rsr qe efficiency sensitivity t";

/// Settings of a filter from the command line, which go before those in its file.
#[derive(Clone, Debug, Default)]
pub struct FilterOptions {
    detector: Option<Detector>,
    unit: Option<Unit>,
    reference: Option<Reference>,
    wavelength_um: Option<f64>,
    zero_point_jy: Option<f64>,
    magnitudes: Option<Magnitudes>,
}

fn choose<T: Copy>(names: &[(&str, T)], word: &str) -> Result<Option<T>, Problem> {
    let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
    found.map(|found| Some(found.1)).ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(|(name, _)| *name).collect();
        Problem::new(
            None,
            format!("{word:?} is not one of the choices"),
            format!("give {}", names.join(" or ")),
        )
    })
}

impl FilterOptions {
    /// What [`Self::set`] takes.
    pub const KEYS: [&str; 6] =
        ["detector", "unit", "reference", "wavelength_um", "zero_point_jy", "magnitudes"];

    /// Takes a setting such as `detector=photon`.
    pub fn set(&mut self, setting: &str) -> Result<(), Problem> {
        let (key, value) = setting.split_once('=').unwrap_or((setting, ""));
        let value = value.trim();
        let positive = || {
            let number = value.parse().ok().filter(|number| (1e-3..=1e7).contains(number));
            let wrong = || {
                Problem::new(None, format!("{key} is {value:?}"), "give a number from 0.001 to 1e7")
            };
            number.map(Some).ok_or_else(wrong)
        };
        match key.trim() {
            "detector" => self.detector = choose(&Detector::NAMES, value)?,
            "reference" => self.reference = choose(&Reference::NAMES, value)?,
            "magnitudes" => self.magnitudes = choose(&Magnitudes::NAMES[..2], value)?,
            "wavelength_um" => self.wavelength_um = positive()?,
            "zero_point_jy" => self.zero_point_jy = positive()?,
            "unit" => self.unit = Some(spectral_unit(value)?),
            _ => {
                let remedy = format!("give one of {}", Self::KEYS.join(", "));
                return Err(Problem::new(
                    None,
                    format!("{key} is not a setting of a filter"),
                    remedy,
                ));
            }
        }
        Ok(())
    }

    /// A band with these settings in place of its own.
    pub fn change(&self, band: &Band) -> Result<Band, Problem> {
        if self.unit.is_some()
            || (band.curve.is_none() && (self.detector.is_some() || self.reference.is_some()))
        {
            return Err(Problem::new(
                None,
                "this setting is for a curve's file",
                "give the file, as NAME=FILE",
            ));
        }
        let mut changed = Band {
            curve: band.curve.clone().map(|curve| match self.detector {
                Some(detector) => curve.declared(detector),
                None => curve,
            }),
            wavelength_um: self.wavelength_um.unwrap_or(band.wavelength_um),
            reference: self.reference.unwrap_or(band.reference),
            ..band.clone()
        };
        changed.zero_point_jy =
            self.zero_point_jy.or(band.zero_point_jy).or_else(|| changed.vega_jy());
        changed.magnitudes = (self.magnitudes)
            .or(self.zero_point_jy.map(|_| Magnitudes::Vega))
            .unwrap_or(band.magnitudes);
        Ok(changed)
    }
}

fn unit_remedy() -> String {
    format!("add ,unit=nm after the file, with {WAVELENGTH_UNITS}")
}

fn spectral_unit(text: &str) -> Result<Unit, Problem> {
    let wrong = || {
        Problem::new(None, format!("{:?} is not a unit of wavelength", shown(text)), unit_remedy())
    };
    Unit::parse(text).filter(|unit| unit.is_spectral()).ok_or_else(wrong)
}

/// The value in a comment such as `# detector: photon`, or in the table's metadata.
fn declared(frame: &Frame, keys: &str) -> Option<String> {
    let remarks = frame.remarks.iter().filter_map(|(_, text)| text.split_once([':', '=']));
    let mut pairs =
        frame.parameters.iter().map(|(key, value)| (key.as_str(), value.as_str())).chain(remarks);
    pairs
        .find(|(key, _)| is_among(&words(key).concat(), keys))
        .map(|(_, value)| value.trim_matches([' ', ',', ';']).into())
}

fn detector(frame: &Frame) -> Result<Detector, Problem> {
    // The SVO writes 0 for energy and 1 for photons.
    match declared(frame, "detector detectortype").map(|text| words(&text)).as_deref() {
        Some([word, ..]) if is_among(word, "photon photons 1") => Ok(Detector::Photon),
        Some([word, ..]) if is_among(word, "energy 0") => Ok(Detector::Energy),
        _ => Err(Problem::new(
            None,
            "this curve does not say whether it is the response to photons or to energy",
            "add ,detector=photon or ,detector=energy after the file, or a line `# detector: photon` to it",
        )),
    }
}

/// Reads a table of wavelength and response, in any format that observations can have. A curve
/// for a `known` band keeps that band's wavelength, reference spectrum and zero point.
pub fn read_filter(
    bytes: Vec<u8>,
    name: &str,
    options: &FilterOptions,
    known: Option<&Band>,
) -> Result<Band, Problem> {
    let is_wavelength =
        |name: &str| matches!(Role::of_key(&Heading::parse(name).key), Some((Role::Wavelength, _)));
    let is_response = |name: &str| is_among(&Heading::parse(name).key, RESPONSES);
    let hints = Hints {
        beam_arcsec: None,
        is_column: &|name| is_wavelength(name) || is_response(name),
        is_channel: &is_wavelength,
        is_star_name: &|_| false,
        read_me: None,
    };
    let mut notes = Notes::default();
    let frames = formats::tables(bytes, &hints, &mut notes)?;
    if let Some(warning) = notes.warnings.pop() {
        return Err(Problem::new(None, warning, "give the whole curve"));
    }
    let layout = "give two columns, wavelength_um and response";
    let frame = frames
        .iter()
        .find(|frame| frame.rows > 0)
        .ok_or_else(|| Problem::new(None, "there is no curve in this file", layout))?;
    let is_curve = |other: &&Frame| {
        other.rows > 0
            && (other.section != Section::Declared
                || other.columns.iter().any(|column| is_response(&column.name)))
    };
    if let Some(second) = frames.iter().filter(|other| !std::ptr::eq(*other, frame)).find(is_curve)
    {
        return Err(
            second.refuse(format!("{} is a second curve", second.label), "give one curve a file")
        );
    }
    let find =
        |test: &dyn Fn(&str) -> bool| frame.columns.iter().position(|column| test(&column.name));
    let is_filled = |&i: &usize| frame.columns[i].all().any(|cell| cell.text().is_some());
    let filled: Vec<usize> = (0..frame.columns.len()).filter(is_filled).collect();
    let (wavelengths, responses) = match (find(&is_wavelength), find(&is_response), &filled[..]) {
        (Some(wavelengths), Some(responses), _) => (wavelengths, responses),
        (found, other, [0, 1]) if found != Some(1) && other != Some(0) => (0, 1),
        _ => {
            return Err(frame.refuse(
                "it is not clear which columns are the wavelength and the response",
                layout,
            ));
        }
    };
    frame.check_decimal_marks(&[wavelengths, responses])?;
    let column = &frame.columns[wavelengths];
    let written = [column.unit.clone(), Heading::parse(&column.name).unit]
        .into_iter()
        .find(|unit| !unit.is_empty());
    let unit = match (options.unit, written.or_else(|| declared(frame, "unit wavelengthunit"))) {
        (Some(unit), _) => unit,
        (None, Some(text)) => spectral_unit(&text)?,
        (None, None) => {
            return Err(frame.refuse("the curve's wavelengths have no unit", unit_remedy()));
        }
    };
    let point = |(row, element): (usize, usize)| match [wavelengths, responses]
        .map(|i| frame.columns[i].cell(row, element).number())
    {
        [Ok(Some(place)), Ok(Some(response))] => Ok((unit.wavelength_um(place), response)),
        _ => Err(frame.refuse_row(
            row,
            "this row is not a wavelength and a response",
            "give two numbers in each row",
        )),
    };
    // A row may hold the whole curve, as two arrays.
    let length = |i: usize, row: usize| frame.columns[i].array_length(row).unwrap_or(1);
    let elements = |row: usize| length(wavelengths, row).max(length(responses, row));
    limits::CURVE_POINTS.check((0..frame.rows).map(elements).sum(), None)?;
    let places = (0..frame.rows).flat_map(|row| (0..elements(row)).map(move |i| (row, i)));
    let points = places.map(point).collect::<Result<_, _>>()?;
    let detector = options.detector.map_or_else(|| detector(frame), Ok)?;
    let curve = Curve::new(points, detector)
        .map_err(|cause| Problem::new(None, cause, "check the curve and its unit"))?;
    let band = known.cloned().unwrap_or_else(|| Band {
        magnitudes: Magnitudes::Either,
        ..Band::monochromatic(name, curve.pivot_um())
    });
    if (band.wavelength_um / curve.pivot_um()).ln().abs() > 0.3 {
        let cause = format!(
            "this curve lies at {:.4} µm, but {name} lies at {} µm",
            curve.pivot_um(),
            band.wavelength_um
        );
        return Err(Problem::new(None, cause, "check its unit, or give it another name"));
    }
    FilterOptions { unit: None, ..options.clone() }.change(&band.with_curve(curve))
}
