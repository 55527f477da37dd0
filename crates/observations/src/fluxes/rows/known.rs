//! What a row says of its star.

use super::cursor::Cursor;
use super::row_counts::RowCounts;
use crate::fluxes::known::{Carried, Known, Measured, chemistry_named, kind_named};
use crate::fluxes::layout::{KnownColumns, Layout};
use crate::fluxes::measurement::Star;

const UNKNOWN_CHEMISTRY: &str = "chemistries that are neither oxygen nor carbon, taken as unknown";
const NEGATIVE: &str = "extinctions, temperatures or speeds below zero, taken as unknown";

/// The error is a cause and a remedy.
pub(super) fn read(
    at: Cursor,
    columns: &KnownColumns,
    doubts: &mut RowCounts,
) -> Result<Known, (String, &'static str)> {
    const REMEDY: &str = "correct it or leave it empty; --column ROLE=none leaves a column unread";
    let number = |column: usize| at.number(column).map_err(|problem| (problem.cause, REMEDY));
    let mut known = Known::default();
    for (what, own) in Measured::ALL.into_iter().zip(columns.numbers) {
        let Some((values, errors)) = own else { continue };
        let Some(value) = number(values)? else { continue };
        if value < 0.0 {
            doubts.add(NEGATIVE, at.row);
        } else if value > 0.0 || what == Measured::Extinction {
            let error = errors.map(number).transpose()?.flatten();
            known.numbers[what as usize] =
                Some(what.check((value, error)).map_err(|cause| (cause, REMEDY))?);
        }
    }
    if let Some(text) = columns.chemistry.and_then(|column| at.text(column)) {
        known.chemistry = chemistry_named(&text);
        if known.chemistry.is_none() {
            doubts.add(UNKNOWN_CHEMISTRY, at.row);
        }
    }
    known.kind = columns.kind.and_then(|column| at.text(column)).map(|text| kind_named(&text));
    Ok(known)
}

/// Gives a star its first row's other columns, and takes back those in which a later row differs.
pub(super) fn carry(at: Cursor, layout: &Layout, star: &mut Star) {
    let cells = layout.others.iter().filter_map(|(column, name, is_numeric)| {
        let number = || Some(Carried::Number(at.cell(*column).number().ok()??));
        Some((name, if *is_numeric { number()? } else { Carried::Text(at.text(*column)?.into()) }))
    });
    if star.measurements.is_empty() {
        star.columns = cells.map(|(name, cell)| (name.clone(), cell)).collect();
    } else if !star.columns.is_empty() {
        cells
            .for_each(|(name, cell)| star.columns.retain(|(own, old)| own != name || *old == cell));
    }
}
