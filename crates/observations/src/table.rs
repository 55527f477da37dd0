//! A small table with known columns, split into a header and rows whatever separates the cells.

use crate::Problem;
use crate::cells::{self, Separator, separator, split};
use crate::text::words;

/// Words that name a unit other than µm and Jy, in lower case.
const OTHER_UNITS: &[&str] = &[
    "mjy",
    "ujy",
    "njy",
    "kjy",
    "mag",
    "magnitude",
    "magnitudes",
    "erg",
    "ergs",
    "w",
    "watt",
    "nm",
    "mm",
    "cm",
    "angstrom",
    "angstroms",
    "å",
    "aa",
    "hz",
    "ghz",
    "thz",
];

/// One line's cells, trimmed.
#[derive(Debug)]
pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) cells: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Table<'a> {
    /// Its cells are in the form that [`words`] gives, joined by `_`.
    pub(crate) header: Option<Row>,
    pub(crate) rows: Vec<Row>,
    /// Comments, and any title above the header, with their line numbers.
    remarks: Vec<(usize, &'a str)>,
    separator: Separator,
}

impl<'a> Table<'a> {
    /// The header is the last line before the data with two cells that `is_column` knows, even
    /// behind a `#`. Without one, every line that is not a comment is a row.
    pub(crate) fn parse(text: &'a str, is_column: impl Fn(&str) -> bool) -> Self {
        let lines: Vec<(usize, &str)> =
            (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).collect();
        let is_comment = |line: &str| line.trim_start().starts_with('#');
        let mut table =
            Self { header: None, rows: Vec::new(), remarks: Vec::new(), separator: None };
        for &(number, line) in &lines {
            let bare = line.trim_start_matches(['#', ' ']);
            let cells = split(bare, separator(bare));
            let numbers =
                cells.iter().filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()).count();
            if !is_comment(line) && numbers >= 2 {
                break;
            }
            let cells: Vec<String> = cells.iter().map(|cell| words(cell).join("_")).collect();
            let known = cells.iter().filter(|cell| is_column(cell)).count();
            // A sentence that mentions flux and wavelength is not a header.
            if known >= 2
                && (2 * known > cells.len() || separator(bare).is_some() || !is_comment(line))
            {
                (table.header, table.separator) =
                    (Some(Row { line: number, cells }), separator(bare));
                if !is_comment(line) {
                    break;
                }
            }
        }
        let header_line = table.header.as_ref().map_or(0, |header| header.line);
        let is_row = |&(number, line): &(usize, &str)| number > header_line && !is_comment(line);
        if header_line == 0
            || lines.iter().any(|&(number, line)| number == header_line && is_comment(line))
        {
            table.separator =
                lines.iter().find(|line| is_row(line)).and_then(|(_, line)| separator(line));
        }
        for entry in lines {
            if is_row(&entry) {
                let row = Row { line: entry.0, cells: split(entry.1, table.separator) };
                if row.cells.iter().any(|cell| !cell.is_empty()) {
                    table.rows.push(row);
                }
            } else if entry.0 != header_line {
                table.remarks.push(entry);
            }
        }
        table
    }

    /// Where each row has the same meaning for its n-th cell only if it has as many as the rest.
    /// Empty cells at the end may be left off, unless blanks separate them.
    pub(crate) fn check_width(&self, row: &Row, width: usize) -> Result<(), Problem> {
        let filled = row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        if filled > width || (self.separator.is_none() && filled < width) {
            let remedy = "give every row one value a column, with -- for a missing one and quotes round any \
                          that holds the separator";
            return Err(Problem::new(
                row.line,
                format!("this row has {filled} values, not {width}"),
                remedy,
            ));
        }
        Ok(())
    }

    /// The number in a cell, or `None` if the cell is absent or marks a missing value.
    pub(crate) fn number(
        &self,
        row: &Row,
        column: Option<usize>,
        name: &str,
    ) -> Result<Option<f64>, Problem> {
        let cell = column.and_then(|column| row.cells.get(column)).map_or("", String::as_str);
        if cells::is_missing(cell) {
            return Ok(None);
        }
        match cells::number(cell) {
            Some(value) if !(self.separator == Some(b',') && cell.contains(',')) => Ok(Some(value)),
            _ => Err(Problem::new(
                row.line,
                format!("the {name} {cell:?} is not a number"),
                "write a plain number such as 0.037 or 3.7e-2, with no unit, and start any other line with #",
            )),
        }
    }

    /// For a table whose columns name no units: refuses it if a remark names other ones than ours.
    pub(crate) fn check_remarks_for_units(&self, remedy: &str) -> Result<(), Problem> {
        for &(line, text) in &self.remarks {
            if let Some(unit) =
                words(text).into_iter().find(|word| OTHER_UNITS.contains(&word.as_str()))
            {
                return Err(Problem::new(
                    line,
                    format!("the columns name no units, and this line mentions {unit:?}"),
                    remedy,
                ));
            }
        }
        Ok(())
    }
}
