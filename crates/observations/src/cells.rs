//! Lines into cells, and cells into numbers.
//!
//! The `csv` crate is not used: it knows neither runs of blanks nor a blank before a quote, and it
//! takes the rest of a file into a cell whose quote is never closed.

use std::borrow::Cow;

use crate::text::is_among;

/// What stands between cells: one byte, or with `None`, any run of blanks.
pub(crate) type Separator = Option<u8>;

/// The separator of a line. Commas come last, since they may be decimal marks.
pub(crate) fn separator(line: &str) -> Separator {
    let unquoted: String = line.split('"').step_by(2).collect();
    let found = (*b"\t;|,").into_iter().find(|&c| unquoted.trim().contains(char::from(c)))?;
    let are_numbers = |text: &str| {
        let is_whole =
            |word: &str| is_number(word) && !word.ends_with(',') && !word.starts_with(',');
        text.split_whitespace().nth(1).is_some() && text.split_whitespace().all(is_whole)
    };
    match found {
        b',' if are_numbers(&unquoted) => None,
        b'\t' if unquoted.split('\t').any(are_numbers) => None,
        _ => Some(found),
    }
}

/// Puts the first record's cells, trimmed, in `cells`, and gives its length with its line end.
/// `None` if a quote is never closed. A quoted cell may run over several lines.
pub(crate) fn record<'a>(
    text: &'a str,
    separator: Separator,
    cells: &mut Vec<Cow<'a, str>>,
) -> Option<usize> {
    let bytes = text.as_bytes();
    let is_blank = |c: u8| (c == b' ' || c == b'\t') && Some(c) != separator;
    let ends_cell = |c: u8| c == b'\n' || separator.map_or(is_blank(c), |mark| c == mark);
    let skip = |from: usize, stop: &dyn Fn(u8) -> bool| {
        bytes[from..].iter().position(|&c| stop(c)).map_or(bytes.len(), |offset| from + offset)
    };
    cells.clear();
    let mut at = 0;
    loop {
        at = skip(at, &|c| !is_blank(c));
        let first = bytes.get(at).copied();
        let is_remark = first == Some(b'#') && !cells.is_empty() && !text[at..].starts_with("#N/A");
        if separator.is_none() && (is_remark || matches!(first, None | Some(b'\n'))) {
            return Some((skip(at, &|c| c == b'\n') + 1).min(bytes.len()));
        }
        let mut quoted = Cow::from("");
        while bytes.get(at) == Some(&b'"') {
            let length = text[at + 1..].find('"')?;
            let is_doubled = bytes.get(at + length + 2) == Some(&b'"');
            quoted += &text[at + 1..at + 1 + length + usize::from(is_doubled)];
            at += length + 2;
        }
        let end = bytes[at..].iter().position(|&c| ends_cell(c)).map_or(bytes.len(), |i| at + i);
        cells.push(match quoted + &text[at..end] {
            Cow::Borrowed(cell) => cell.trim().into(),
            Cow::Owned(cell) => cell.trim().to_owned().into(),
        });
        if bytes.get(end).is_none_or(|&c| c == b'\n') {
            return Some((end + 1).min(bytes.len()));
        }
        at = end + 1;
    }
}

/// One line's cells. An open quote ends with the line.
pub(crate) fn split(line: &str, separator: Separator) -> Vec<String> {
    let (closed, mut cells) = (format!("{line}\""), Vec::new());
    if record(line, separator, &mut cells).is_none() {
        record(&closed, separator, &mut cells);
    }
    cells.into_iter().map(Cow::into_owned).collect()
}

/// Whether a cell says that there is no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    cell.chars().all(|c| matches!(c, '-' | '–' | '—' | '.' | '…'))
        || (cell.len() <= 7
            && !cell.starts_with(|c: char| c.is_ascii_digit())
            && is_among(cell, r"nan -nan +nan na n/a #n/a <na> null none indef \N \nodata"))
}

/// A finite number, with a point or a comma, an E or a D, and either minus sign.
pub(crate) fn number(cell: &str) -> Option<f64> {
    let loosely = || {
        let bare = cell.split_once(" #").map_or(cell, |(bare, _remark)| bare).trim_end();
        bare.replace('\u{2212}', "-").replace(['d', 'D'], "e").replace(',', ".").parse().ok()
    };
    cell.parse().ok().or_else(loosely).filter(|value: &f64| value.is_finite())
}

pub(crate) fn is_number(cell: &str) -> bool {
    number(cell.trim_start_matches(['<', '>'])).is_some()
}
