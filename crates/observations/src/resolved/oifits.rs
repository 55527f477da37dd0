//! OIFITS 1 (Pauls et al. 2005) and 2 (Duvert et al. 2017).

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::value::{Quantity, Resolved, Target, Unusable};
use crate::frame::{Cell, Column, Frame};
use crate::{Notes, Problem, limits};

fn kind(frame: &Frame) -> &str {
    frame.parameter("extname").unwrap_or_default()
}

fn setup(frame: &Frame) -> &str {
    frame.parameter("insname").unwrap_or_default()
}

pub(super) fn is_own(frame: &Frame) -> bool {
    kind(frame).starts_with("OI_")
}

fn damaged(frame: &Frame, cause: impl AsRef<str>) -> Problem {
    let remedy = "check it with an OIFITS validator, or export it again";
    Problem::new(None, format!("{}: {}", frame.label, cause.as_ref()), remedy)
}

fn column<'a>(frame: &'a Frame, name: &str) -> Result<&'a Column, Problem> {
    let found = frame.columns.iter().find(|one| one.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| damaged(frame, format!("there is no column {name}")))
}

/// NaN if it is missing.
fn number(column: &Column, row: usize, channel: usize) -> f64 {
    column.cell(row, channel).number().ok().flatten().unwrap_or(f64::NAN)
}

/// Each channel's wavelength and width in µm. The standard has them in metres.
fn channels(frames: &[Frame], data: &Frame) -> Result<Vec<[f64; 2]>, Problem> {
    let table =
        frames.iter().find(|frame| kind(frame) == "OI_WAVELENGTH" && setup(frame) == setup(data));
    let table = table.ok_or_else(|| {
        damaged(data, format!("no OI_WAVELENGTH has its INSNAME, {:?}", setup(data)))
    })?;
    let [middles, widths] = [column(table, "EFF_WAVE")?, column(table, "EFF_BAND")?];
    let channel = |row: usize| {
        let (um, width) = (1e6 * number(middles, row, 0), 1e6 * number(widths, row, 0).abs());
        match (0.1..1e5).contains(&um) {
            true => Ok([um, if width < um { width } else { 0.0 }]),
            false => Err(damaged(
                table,
                format!(
                    "EFF_WAVE is {} in row {}, which is no wavelength in metres",
                    1e-6 * um,
                    row + 1
                ),
            )),
        }
    };
    (0..table.rows).map(channel).collect()
}

/// What a table's values are, the factor to that quantity's unit, and whether they are calibrated.
type Meaning = (Quantity, f64, bool);

/// OIFITS 1 has no AMPTYP, so there the unit and the instrument's other tables must tell.
fn amplitudes(
    frames: &[Frame],
    frame: &Frame,
    notes: &mut BTreeSet<(bool, String)>,
) -> Result<Meaning, Problem> {
    let (values, instrument) = (column(frame, "VISAMP")?, instrument(frame));
    let (stated, unit) =
        (frame.parameter("amptyp").map(str::to_lowercase), values.unit.trim().to_lowercase());
    let janskys = match &*unit {
        "jy" | "jansky" => Some(1.0),
        "mjy" => Some(1e-3),
        _ => None,
    };
    let known = || values.all().filter_map(|cell| cell.number().ok().flatten());
    let is_large = 2 * known().filter(|&value| value > 1.5).count() > known().count();
    let has_squares =
        frames.iter().any(|other| kind(other) == "OI_VIS2" && setup(other) == setup(frame));
    let mut leave = |quantity, why: &str| {
        notes.insert((
            true,
            format!("the amplitudes in OI_VIS of {instrument} are not fitted, since {why}"),
        ));
        (quantity, 1.0, false)
    };
    Ok(match (stated.as_deref(), janskys) {
        (Some("differential"), _) => leave(Quantity::Visibility, "they are differential"),
        (Some("absolute"), _) => (Quantity::Visibility, 1.0, true),
        (_, Some(factor)) => (Quantity::CorrelatedFlux, factor, true),
        (Some("correlated flux"), _) if !unit.is_empty() => {
            leave(Quantity::CorrelatedFlux, "their unit is not Jy")
        }
        (Some(other), _) if other != "correlated flux" => {
            leave(Quantity::Visibility, "their AMPTYP is not one of the standard's")
        }
        (None, _) if !is_large && (has_squares || instrument.contains("AMBER")) => {
            leave(Quantity::Visibility, "they may be differential")
        }
        (None, _) if !is_large => (Quantity::Visibility, 1.0, true),
        _ if known().filter(|&value| value > 1e4).count() * 2 > known().count() => {
            leave(Quantity::CorrelatedFlux, "they have no unit, and seem to be counts")
        }
        _ => {
            notes.insert((true, format!("the amplitudes in OI_VIS of {instrument} have no unit, and were taken for correlated fluxes in Jy")));
            (Quantity::CorrelatedFlux, 1.0, true)
        }
    })
}

/// INSNAME, less what tells one night's set-up from another's.
fn instrument(frame: &Frame) -> String {
    let name = setup(frame).split('(').next().unwrap_or_default().trim().trim_end_matches("_Pnat");
    if name.is_empty() { "the instrument".into() } else { name.into() }
}

/// By TARGET_ID.
fn targets(frames: &[Frame]) -> Result<BTreeMap<i64, Target>, Problem> {
    let mut all = BTreeMap::new();
    for frame in frames.iter().filter(|frame| kind(frame) == "OI_TARGET") {
        let [ids, names] = [column(frame, "TARGET_ID")?, column(frame, "TARGET")?];
        for row in 0..frame.rows {
            let position = ["RAEP0", "DECEP0"]
                .map(|name| column(frame, name).map_or(f64::NAN, |own| number(own, row, 0)));
            let position_deg = Some(position).filter(|[ra, dec]| ra.abs() + dec.abs() > 0.0);
            let name = names.cell(row, 0).text().unwrap_or_default().into();
            all.insert(
                number(ids, row, 0) as i64,
                Target { name, position_deg, ..Target::default() },
            );
        }
    }
    Ok(all)
}

pub(super) fn read(frames: &[Frame], notes: &mut Notes) -> Result<Vec<Target>, Problem> {
    let (mut targets, mut remarks, mut exposure, mut count) =
        (targets(frames)?, BTreeSet::new(), 0, 0);
    for frame in frames {
        let (names, places, (quantity, factor, is_calibrated)): (_, &[_], _) = match kind(frame) {
            "OI_VIS2" => (
                ["VIS2DATA", "VIS2ERR"],
                &["UCOORD", "VCOORD"],
                (Quantity::SquaredVisibility, 1.0, true),
            ),
            "OI_VIS" => (
                ["VISAMP", "VISAMPERR"],
                &["UCOORD", "VCOORD"],
                amplitudes(frames, frame, &mut remarks)?,
            ),
            "OI_T3" => (
                ["T3PHI", "T3PHIERR"],
                &["U1COORD", "V1COORD", "U2COORD", "V2COORD"],
                (Quantity::ClosurePhase, 1.0, true),
            ),
            "OI_FLUX" | "OI_SPECTRUM" => {
                remarks.insert((
                    false,
                    "OI_FLUX is not read; give a calibrated spectrum as a table of its own".into(),
                ));
                continue;
            }
            _ => continue,
        };
        let [values, errors, flags, ids] = [
            column(frame, names[0])?,
            column(frame, names[1])?,
            column(frame, "FLAG")?,
            column(frame, "TARGET_ID")?,
        ];
        let is_in_radians =
            quantity == Quantity::ClosurePhase && values.unit.to_lowercase().starts_with("rad");
        let factor = if is_in_radians { 1_f64.to_degrees() } else { factor };
        let places: Vec<&Column> =
            places.iter().map(|name| column(frame, name)).collect::<Result<_, _>>()?;
        let (channels, instrument) =
            (channels(frames, frame)?, Arc::<str>::from(instrument(frame)));
        count += frame.rows * channels.len();
        limits::MEASUREMENTS.check(count, None)?;
        for row in 0..frame.rows {
            if [values, errors]
                .iter()
                .any(|own| own.array_length(row).unwrap_or(1) != channels.len())
            {
                return Err(damaged(
                    frame,
                    format!(
                        "row {} does not have the {} channels of its OI_WAVELENGTH",
                        row + 1,
                        channels.len()
                    ),
                ));
            }
            let id = number(ids, row, 0) as i64;
            if !targets.is_empty()
                && !targets.contains_key(&id)
                && frames.iter().any(|one| kind(one) == "OI_TARGET")
            {
                return Err(damaged(
                    frame,
                    format!("row {} has TARGET_ID {id}, which is not in OI_TARGET", row + 1),
                ));
            }
            let place = |k: usize| places.get(k).map_or(0.0, |own| number(own, row, 0));
            let uv_m = [[place(0), place(1)], [place(2), place(3)]];
            let is_placed = uv_m.as_flattened().iter().all(|metres| metres.is_finite());
            let one = |(channel, &[wavelength_um, bandwidth_um]): (usize, &[f64; 2])| {
                let is_flagged = matches!(flags.cell(row, channel), Cell::Text("T" | "1"));
                Resolved {
                    quantity,
                    wavelength_um,
                    bandwidth_um,
                    uv_m: if is_placed { uv_m } else { Default::default() },
                    value: factor * number(values, row, channel),
                    error: factor * number(errors, row, channel),
                    excluded: is_flagged
                        .then_some(Unusable::Flagged)
                        .or((!is_calibrated).then_some(Unusable::Uncalibrated)),
                    instrument: instrument.clone(),
                    exposure,
                    ..Resolved::default()
                }
            };
            targets
                .entry(id)
                .or_default()
                .values
                .extend(channels.iter().enumerate().map(one).filter(|one| one.value.is_finite()));
            exposure += 1;
        }
    }
    remarks.into_iter().for_each(|(is_warning, remark)| notes.say(is_warning, remark));
    Ok(targets.into_values().collect())
}
