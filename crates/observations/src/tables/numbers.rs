//! Rows of numbers under any amount of prose, as DUSTY, optool and RADMC-3D write them.

use crate::Problem;
use crate::cells::{self, Separator, separator, split};
use crate::text::words;

/// Rows of a table, each with its line number.
pub type Rows<const N: usize> = Vec<(usize, [f64; N])>;

const MICRONS: [&str; 8] =
    ["um", "micron", "microns", "mic", "mu", "micrometre", "micrometer", "micrometers"];
const OTHER_UNITS: [&str; 11] =
    ["nm", "angstrom", "angstroms", "å", "aa", "mm", "ghz", "thz", "ev", "wavenumber", "frequency"];

pub(super) struct Numbers<'a> {
    /// What comes before the first row.
    pub(super) heading: Vec<(usize, &'a str)>,
    pub(super) rows: Vec<(usize, Vec<f64>)>,
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';', '|', '"']).filter(|cell| !cell.is_empty())
}

/// A line that starts as a number does, and is at least half numbers. A misprint in it is then an error.
fn is_row(line: &str) -> bool {
    let numbers =
        cells(line).filter(|cell| cell.replace(['d', 'D'], "e").parse::<f64>().is_ok()).count();
    numbers > 0
        && 2 * numbers >= cells(line).count()
        && line.starts_with(|c: char| c.is_ascii_digit() || "+-.\"".contains(c))
}

fn number(cell: &str, between: Separator, line: usize) -> Result<f64, Problem> {
    if cells::is_missing(cell) {
        return Err(Problem::new(line, "a value is missing", "fill it in, or remove the row"));
    }
    cells::number(cell).filter(|_| !(between == Some(b',') && cell.contains(','))).ok_or_else(|| {
        Problem::new(
            line,
            format!("the value {cell:?} is not a number"),
            "write a plain number such as 0.037 or 3.7e-2, with no unit, and start any other line with #",
        )
    })
}

impl<'a> Numbers<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self, Problem> {
        let lines: Vec<&str> = text.lines().map(str::trim).collect();
        // DUSTY 4 ends its headings with a line that starts with >.
        let end_mark =
            lines.iter().position(|line| line.starts_with('>')).map_or(0, |mark| mark + 1);
        let first = (end_mark..lines.len())
            .find(|&i| is_row(lines[i].split(['#', '!']).next().unwrap_or_default()));
        let first = first.ok_or_else(|| {
            Problem::new(None, "there are no rows of numbers", "check that this is the right file")
        })?;
        let bare = |(i, line): (usize, &&'a str)| {
            if i < first || line.starts_with(['*', '%']) {
                ""
            } else {
                line.split(['#', '!']).next().unwrap_or_default()
            }
        };
        let body = (1..).zip(lines.iter().enumerate().map(bare));
        let body: Vec<(usize, &str)> = body.filter(|(_, text)| !text.trim().is_empty()).collect();
        let between = body.first().and_then(|(_, text)| separator(text));
        let mut rows = Vec::new();
        for (line, text) in body {
            let row = split(text, between);
            if let Some(last) = row.iter().rposition(|cell| !cell.is_empty()) {
                let numbers = row[..=last].iter().map(|cell| number(cell, between, line));
                rows.push((line, numbers.collect::<Result<_, _>>()?));
            }
        }
        Ok(Self {
            heading: (1..).zip(lines).take(first).filter(|(_, line)| !line.is_empty()).collect(),
            rows,
        })
    }

    /// The columns' names, if a line of the heading has one for each, and one that `is_known`.
    pub(super) fn names(&self, is_known: impl Fn(&str) -> bool) -> Option<(usize, Vec<String>)> {
        let width = self.rows.last()?.1.len();
        self.heading.iter().rev().take(3).find_map(|&(line, text)| {
            let text = text.trim_start_matches('#');
            let name = |cell: &str| words(cell).join("_");
            let names: Vec<String> = match text.find([',', ';', '\t']) {
                Some(_) => {
                    text.split([',', ';', '\t']).map(name).filter(|name| !name.is_empty()).collect()
                }
                None => cells(text).map(name).collect(),
            };
            (names.len() == width && names.iter().any(|name| is_known(name)))
                .then_some((line, names))
        })
    }

    /// Refuses a heading that speaks of another unit of wavelength, and not of µm.
    pub(super) fn check_microns(&self) -> Result<(), Problem> {
        let mentions = |units: &[&str]| {
            self.heading.iter().rev().find_map(|&(line, text)| {
                Some((line, words(text).into_iter().find(|word| units.contains(&word.as_str()))?))
            })
        };
        match (mentions(&OTHER_UNITS), mentions(&MICRONS)) {
            (Some((line, unit)), microns)
                if microns.as_ref().is_none_or(|(other, _)| *other < line) =>
            {
                Err(Problem::new(
                    line,
                    format!("this line mentions {unit:?}, and wavelengths must be in µm"),
                    "convert them if need be, and name the first column wavelength_um",
                ))
            }
            _ => Ok(()),
        }
    }

    /// Takes the first row, if it has `width` values.
    pub(super) fn take(&mut self, width: usize) -> Option<(usize, Vec<f64>)> {
        (self.rows.first()?.1.len() == width).then(|| self.rows.remove(0))
    }

    /// Refuses a table that is not as long as it says, which is how a cut one shows.
    pub(super) fn check_count(&self, line: usize, count: f64) -> Result<(), Problem> {
        if count == self.rows.len() as f64 {
            return Ok(());
        }
        let cause = format!("this line announces {count} rows, and {} follow", self.rows.len());
        Err(Problem::new(line, cause, "correct the count, or copy the file again"))
    }

    /// The chosen columns of rows that have `width` values. One beyond the width is zero.
    pub(super) fn columns<const N: usize>(
        &self,
        width: usize,
        chosen: [usize; N],
        layout: &str,
    ) -> Result<Rows<N>, Problem> {
        let row = |(line, values): &(usize, Vec<f64>)| {
            if values.len() != width {
                return Err(Problem::new(
                    *line,
                    format!("this row has {} values, not {width}", values.len()),
                    layout,
                ));
            }
            Ok((*line, chosen.map(|column| values.get(column).copied().unwrap_or(0.0))))
        };
        self.rows.iter().map(row).collect()
    }
}

pub(super) fn rising<const N: usize>(mut rows: Rows<N>) -> Rows<N> {
    rows.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    rows
}
