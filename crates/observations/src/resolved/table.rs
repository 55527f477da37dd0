//! Plain tables: radial profiles, millimetre visibilities, and the form in which dustfit writes all resolved data.

use super::choices::Choices;
use super::value::{Quantity, Resolved, Target, Unusable};
use crate::beam::beam_area_arcsec2;
use crate::frame::Frame;
use crate::text::is_among;
use crate::{Notes, Problem, limits};

/// A column's names in lower-case letters alone, and its units with the factor of each.
type Role = (&'static str, &'static [(&'static str, f64)]);

const ANGLES: &[(&str, f64)] = &[("arcsec", 1.0), ("mas", 1e-3), ("arcmin", 60.0), ("deg", 3600.0)];
/// A negative factor is on wavelengths.
const BASELINES: &[(&str, f64)] = &[("m", 1.0), ("km", 1e3), ("lambda", -1.0), ("klambda", -1e3)];
const JANSKYS: &[(&str, f64)] = &[("jy", 1.0), ("mjy", 1e-3), ("", 1.0)];
const PLAIN: &[(&str, f64)] = &[("", 1.0)];
const MICRONS: &[(&str, f64)] =
    &[("um", 1.0), ("µm", 1.0), ("micron", 1.0), ("mm", 1e3), ("m", 1e6)];
/// A negative factor is on Jy for each beam. In letters alone, only the unit tells mega from milli.
const BRIGHTNESS: &[(&str, f64)] = &[
    ("jyarcsec2", 1.0),
    ("mjyarcsec2", 1e-3),
    ("jybeam", -1.0),
    ("mjybeam", -1e-3),
    ("mjysr", 2.350_443e-5),
];

const RADIUS: Role = ("radius r", ANGLES);
const INTENSITY: Role = ("intensity i brightness surfacebrightness", BRIGHTNESS);
const BEAM: Role = ("beamfwhm beam", ANGLES);
const REAL: Role = ("re real", JANSKYS);
const ERRORS: &str = "error err sigma uncertainty";

fn letters(text: &str) -> String {
    text.to_lowercase()
        .replace('²', "2")
        .replace('λ', "lambda")
        .replace("per", "")
        .replace(|c: char| !c.is_alphanumeric(), "")
}

/// The column that has a role, and the factor of its unit unless that is missing or unknown.
fn find(frame: &Frame, (names, units): Role) -> Option<(usize, Option<f64>)> {
    let with_unit = frame.columns.iter().enumerate().find_map(|(i, column)| {
        let whole = [letters(&column.name), letters(&column.name) + &letters(&column.unit)];
        let suits = |unit: &str| {
            whole.iter().any(|one| one.strip_suffix(unit).is_some_and(|name| is_among(name, names)))
        };
        let (_, factor) = units.iter().find(|(unit, _)| {
            suits(unit) && (!unit.is_empty() || column.unit.is_empty() || units.len() == 1)
        })?;
        Some((i, Some(*factor)))
    });
    let stem = |name: &str| letters(name.split(['[', '(']).next().unwrap_or_default());
    with_unit.or_else(|| {
        Some((frame.columns.iter().position(|column| is_among(&stem(&column.name), names))?, None))
    })
}

pub(super) fn is_own(frame: &Frame) -> bool {
    let has = |role| find(frame, role).is_some();
    (has(("u", BASELINES)) && has(("v", BASELINES)) && (has(REAL) || has(("quantity", PLAIN))))
        || (has(RADIUS) && has(INTENSITY))
}

struct Rows<'a>(&'a Frame);

impl Rows<'_> {
    /// A column's numbers in its first unit, with NaN for a gap, and whether its factor is negative.
    fn numbers(&self, role: Role) -> Result<Option<(Vec<f64>, bool)>, Problem> {
        let frame = self.0;
        let Some((i, factor)) = find(frame, role) else { return Ok(None) };
        let example = format!(
            "{}_{}",
            role.0.split(' ').next().unwrap_or_default(),
            role.1[0].0.replace("jyarcsec", "jy_arcsec")
        );
        let factor = factor.ok_or_else(|| {
            frame.refuse(
                format!("{} has no unit that is known", frame.title(i)),
                format!("name it as in {example}"),
            )
        })?;
        frame.check_decimal_marks(&[i])?;
        let number = |row: usize| match frame.columns[i].cell(row, 0).number() {
            Ok(number) => Ok(factor.abs() * number.unwrap_or(f64::NAN)),
            Err(text) => Err(frame.refuse_row(
                row,
                format!("{text:?} in {} is not a number", frame.title(i)),
                "correct it",
            )),
        };
        Ok(Some(((0..frame.rows).map(number).collect::<Result<_, _>>()?, factor < 0.0)))
    }

    /// The same, or else `otherwise` in every row.
    fn or(&self, role: Role, otherwise: f64) -> Result<(Vec<f64>, bool), Problem> {
        Ok(self.numbers(role)?.unwrap_or_else(|| (vec![otherwise; self.0.rows], false)))
    }

    fn words(&self, names: &'static str) -> impl Fn(usize) -> String {
        let column = find(self.0, (names, PLAIN)).map(|(i, _)| &self.0.columns[i]);
        move |row| column.and_then(|own| own.cell(row, 0).text()).unwrap_or_default().into()
    }

    /// From a column, or from a line above the table such as `wavelength[m] = 0.00088`.
    fn wavelengths_um(&self, choices: &Choices) -> Result<Vec<f64>, Problem> {
        let in_remark =
            self.0.remarks.iter().map(|(_, line)| line.split_once('=').unwrap_or_default());
        let mut stated =
            in_remark.chain(self.0.parameters.iter().map(|(name, value)| (&**name, &**value)));
        let stated = stated.find_map(|(name, value)| {
            let unit = letters(name).strip_prefix("wavelength")?.to_owned();
            Some(
                MICRONS.iter().find(|(own, _)| *own == unit)?.1
                    * value.trim().parse::<f64>().ok()?,
            )
        });
        if let Some(um) = choices.wavelength_um {
            return Ok(vec![um; self.0.rows]);
        }
        if let Some((hertz, _)) =
            self.numbers(("frequency freq nu", &[("hz", 1.0), ("ghz", 1e9)]))?
        {
            return Ok(hertz.iter().map(|hertz| 2.997_924_58e14 / hertz).collect());
        }
        Ok(self.or(("wavelength lambda", MICRONS), stated.unwrap_or(f64::NAN))?.0)
    }
}

pub(super) fn read(
    frame: &Frame,
    choices: &Choices,
    notes: &mut Notes,
) -> Result<Vec<Target>, Problem> {
    limits::MEASUREMENTS.check(2 * frame.rows, None)?;
    frame.remarks.iter().filter(|(line, _)| *line == 0).for_each(|(_, remark)| notes.note(remark));
    let rows = Rows(frame);
    let [names, quantities, instruments, reasons, used] =
        ["name", "quantity", "instrument", "excluded", "used"].map(|names| rows.words(names));
    let (wavelengths, widths) =
        (rows.wavelengths_um(choices)?, rows.or(("bandwidth", MICRONS), 0.0)?.0);
    let places = ["u", "v", "u2", "v2"]
        .into_iter()
        .map(|name| rows.or((name, BASELINES), 0.0))
        .collect::<Result<Vec<_>, _>>()?;
    let (radii, exposures) = (rows.or(RADIUS, 0.0)?.0, rows.or(("exposure", PLAIN), 0.0)?.0);
    let beams = choices
        .beam_arcsec
        .map_or_else(|| Ok(rows.or(BEAM, f64::NAN)?.0), |beam| Ok(vec![beam; frame.rows]))?;
    let kpc = [
        rows.or(("distance", &[("kpc", 1.0), ("pc", 1e-3)]), f64::NAN)?.0,
        rows.or(("distanceerror", &[("kpc", 1.0), ("pc", 1e-3)]), f64::NAN)?.0,
    ];
    // An error with no unit of its own has that of its value.
    let errors = |of: Role| match (find(frame, (ERRORS, of.1)), find(frame, of)) {
        (Some((i, None)), Some((_, Some(factor))))
            if frame.columns[i].unit.is_empty()
                && is_among(&letters(&frame.columns[i].name), ERRORS) =>
        {
            Ok(rows.numbers((ERRORS, PLAIN))?.map(|(own, _)| {
                (own.iter().map(|error| error * factor.abs()).collect(), factor < 0.0)
            }))
        }
        _ => rows.numbers((ERRORS, of.1)),
    };
    let (parts, errors): (Vec<_>, _) = if let Some(real) = rows.numbers(REAL)? {
        let weights = rows.numbers(("weight weights w we", PLAIN))?;
        let of_weights = weights
            .map(|(own, _)| (own.iter().map(|weight| weight.sqrt().recip()).collect(), false));
        let imaginary = rows
            .numbers(("im imag imaginary", JANSKYS))?
            .map(|own| (Some(Quantity::ImaginaryFlux), own));
        (
            [(Some(Quantity::RealFlux), real)].into_iter().chain(imaginary).collect(),
            errors(REAL)?.or(of_weights),
        )
    } else if let Some(intensity) = rows.numbers(INTENSITY)? {
        (vec![(Some(Quantity::Intensity), intensity)], errors(INTENSITY)?)
    } else {
        (
            Vec::from_iter(rows.numbers(("value", PLAIN))?.map(|own| (None, own))),
            rows.numbers((ERRORS, PLAIN))?,
        )
    };
    let errors = errors.ok_or_else(|| {
        frame.refuse(
            "there is no column of errors",
            "add one called error, or for visibilities weight",
        )
    })?;
    let mut targets = Vec::<Target>::new();
    for (row, (quantity, values)) in
        (0..frame.rows).flat_map(|row| parts.iter().map(move |part| (row, part)))
    {
        let refuse = |cause: &str, remedy: &str| frame.refuse_row(row, cause, remedy);
        let quantity = quantity.or_else(|| Quantity::named(&quantities(row))).ok_or_else(|| {
            refuse(
                "this quantity is not known",
                &format!("give one of {}", Quantity::ALL.map(Quantity::name).join(", ")),
            )
        })?;
        let (wavelength_um, is_profile) = (wavelengths[row], quantity == Quantity::Intensity);
        if !values.0[row].is_finite() {
            continue;
        } else if !(0.01..1e7).contains(&wavelength_um) {
            return Err(refuse(
                "there is no wavelength from 0.01 µm to 10 m",
                "give --wavelength in µm, or a column wavelength_um",
            ));
        } else if !is_profile
            && places[..2 + 2 * usize::from(quantity == Quantity::ClosurePhase)]
                .iter()
                .any(|own| own.0[row].is_nan())
        {
            return Err(refuse("a baseline is missing", "give its u and v, or remove the row"));
        } else if is_profile && !(beams[row] > 0.0 && radii[row] >= 0.0) {
            return Err(refuse(
                "a profile's row needs a beam, and a radius that is not negative",
                "give --beam in arcseconds, or a column beam_fwhm_arcsec",
            ));
        }
        let per_beam = |(own, is_per_beam): &(Vec<f64>, bool)| {
            own[row] / if *is_per_beam { beam_area_arcsec2(beams[row]) } else { 1.0 }
        };
        let metres = |k: usize| {
            Some(places[k].0[row] * if places[k].1 { 1e-6 * wavelength_um } else { 1.0 })
                .filter(|m| m.is_finite())
                .unwrap_or(0.0)
        };
        let is_unused = is_among(&used(row).to_lowercase(), "false f no 0");
        let (name, instrument) = (names(row), instruments(row));
        if targets.last().is_none_or(|last| last.name != name) {
            let distance_kpc = kpc.each_ref().map(|own| Some(own[row]).filter(|&kpc| kpc > 0.0));
            targets.push(Target { name, distance_kpc, ..Target::default() });
        }
        let values = Resolved {
            quantity,
            wavelength_um,
            bandwidth_um: widths[row].max(0.0).min(wavelength_um),
            uv_m: [[metres(0), metres(1)], [metres(2), metres(3)]],
            radius_arcsec: if is_profile { radii[row] } else { 0.0 },
            beam_fwhm_arcsec: if is_profile { beams[row] } else { 0.0 },
            value: per_beam(values),
            error: per_beam(&errors),
            excluded: Unusable::ALL
                .into_iter()
                .find(|why| why.name() == reasons(row))
                .or(is_unused.then_some(Unusable::Flagged)),
            instrument: if instrument.is_empty() { "the table".into() } else { instrument.into() },
            exposure: (exposures[row] as usize).min(1 << 30),
        };
        targets.last_mut().into_iter().for_each(|last| last.values.push(values.clone()));
    }
    Ok(targets)
}
