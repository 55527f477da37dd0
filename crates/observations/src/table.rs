//! A small table with known columns, split into a header and rows whatever separates the cells.

use crate::Problem;
use crate::cells::{self, Separator, separator, split};
use crate::text::words;

/// One line's cells, trimmed.
#[derive(Debug)]
pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) cells: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Table {
    /// Its cells are in the form that [`words`] gives, joined by `_`.
    pub(crate) header: Option<Row>,
    pub(crate) rows: Vec<Row>,

    separator: Separator,
}

impl Table {
    /// The header is the last line before the data with two cells that `is_column` knows, even
    /// behind a `#`. Without one, every line that is not a comment is a row.
    pub(crate) fn parse(text: &str, is_column: impl Fn(&str) -> bool) -> Self {
        let lines: Vec<(usize, &str)> =
            (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).collect();
        let is_comment = |line: &str| line.trim_start().starts_with('#');
        let mut table = Self { header: None, rows: Vec::new(), separator: None };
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
            }
        }
        table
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
}
