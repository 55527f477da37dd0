//! The columns that say what is known of a star, and those that are only carried along.

use std::sync::Arc;

use super::columns::Columns;
use super::schema::KnownColumns;
use crate::Problem;
use crate::fluxes::known::Measured;
use crate::fluxes::roles::Role;
use crate::frame::Cell;
use crate::text::{is_among, letters_and_digits};

/// Each number's roles, and its names without their unit, in lower-case letters alone.
const NUMBERS: [([Role; 2], &str); 3] = [
    ([Role::Extinction, Role::ExtinctionError], "av"),
    ([Role::Temperature, Role::TemperatureError], "teff temperature tstar"),
    ([Role::Speed, Role::SpeedError], "speed vexp vwind windspeed"),
];

/// Whether a column is called one of `names` or, with `is_error`, the error of one.
fn is_called(columns: &Columns, i: usize, (names, units): (&str, &[&str]), is_error: bool) -> bool {
    let whole = letters_and_digits(&columns.frame.columns[i].name);
    let bare = units.iter().filter_map(|unit| whole.strip_suffix(&letters_and_digits(unit)));
    bare.chain([&whole[..]]).any(|name| {
        let marks = "e d err error sig sigma unc uncertainty".split(' ');
        let mut stems = marks
            .flat_map(|mark| {
                [name.strip_prefix(mark), name.strip_suffix(mark).filter(|_| mark.len() > 1)]
            })
            .flatten();
        if is_error { stems.any(|stem| is_among(stem, names)) } else { is_among(name, names) }
    })
}

fn take(
    columns: &mut Columns,
    role: Role,
    called: (&str, &[&str]),
    is_error: bool,
) -> Option<usize> {
    let by_name = || columns.unread().find(|&i| is_called(columns, i, called, is_error));
    columns.mark(columns.choice(role).unwrap_or_else(by_name))
}

pub(super) fn find(columns: &mut Columns) -> Result<KnownColumns, Problem> {
    let mut known = KnownColumns::default();
    for (what, ([role, of_error], names)) in Measured::ALL.into_iter().zip(NUMBERS) {
        let Some(values) = take(columns, role, (names, what.units()), false) else { continue };
        let errors = take(columns, of_error, (names, what.units()), true);
        for i in [Some(values), errors].into_iter().flatten() {
            let (unit, title) = (columns.frame.columns[i].unit.trim(), columns.frame.title(i));
            if unit.contains(char::is_alphabetic) && !what.units().contains(&&*unit.to_lowercase())
            {
                let remedy =
                    format!("convert it, or leave it unread with --column {}=none", role.word());
                return Err(columns.frame.refuse(
                    format!("{title} is in {unit}, and not in {}", what.units()[0]),
                    remedy,
                ));
            }
        }
        let (title, word) = (columns.frame.title(values), role.word());
        columns.notes.note(format!(
            "{title} is taken for the star's measured {} (--column {word}=none leaves it unread)",
            what.words()
        ));
        known.numbers[what as usize] = Some((values, errors));
    }
    known.chemistry = take(columns, Role::Chemistry, ("chemistry", &[]), false);
    known.kind = take(columns, Role::Kind, ("kind", &[]), false);
    Ok(known)
}

/// Whether a cell is a number that would lose nothing, as a long identifier would.
fn is_plain_number(cell: Cell) -> bool {
    let is_padded =
        |text: &str| text.len() > 1 && text.starts_with('0') && text.as_bytes()[1].is_ascii_digit();
    match cell.number() {
        Ok(Some(number)) => {
            number.abs() < 1e15 && !matches!(cell, Cell::Text(text) if is_padded(text))
        }
        Ok(None) => true,
        Err(_) => false,
    }
}

pub(super) fn others(
    columns: &Columns,
    unread: impl Iterator<Item = usize>,
) -> Vec<(usize, Arc<str>, bool)> {
    let all = &columns.frame.columns;
    let is_first = |i: usize| all[..i].iter().all(|other| other.name != all[i].name);
    let named = unread
        .filter(|&i| !all[i].name.is_empty() && all[i].array_length(0).is_none() && is_first(i));
    named.map(|i| (i, all[i].name.as_str().into(), all[i].all().all(is_plain_number))).collect()
}
