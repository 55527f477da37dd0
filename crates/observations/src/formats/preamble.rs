//! Where a text table begins: its header, its row of units and its separator.

use std::ops::Range;

use crate::cells::{self, Separator, is_missing, is_number, separator, split};
use crate::lines::{Line, slices};
use crate::units::Unit;
use crate::{Problem, limits};

/// Lines that are not comments, among which the header and the first row must lie.
const SEARCHED: usize = 200;

/// What the caller knows that helps to read a text file.
pub(crate) struct Hints<'a> {
    /// Whether a cell could be the name of a column.
    pub(crate) is_column: &'a dyn Fn(&str) -> bool,
    /// Whether it names a column of wavelengths or of bands.
    pub(crate) is_channel: &'a dyn Fn(&str) -> bool,
    /// Whether it names a column of stars' names.
    pub(crate) is_star_name: &'a dyn Fn(&str) -> bool,
    /// The file's name, and the CDS ReadMe beside it.
    pub(crate) read_me: Option<(&'a str, &'a str)>,
    /// The FWHM of an image's beam, if the user gives it.
    pub(crate) beam_arcsec: Option<f64>,
}

pub(super) struct Preamble<'a> {
    /// Its line and its cells.
    pub(super) header: Option<(usize, Vec<String>)>,
    pub(super) units: Vec<String>,
    pub(super) first_row: Line<'a>,
    pub(super) separator: Separator,
    /// Tabs line the columns up, so several count as one.
    pub(super) merges_tabs: bool,
    /// The columns that a ruler marks out, where blanks separate them.
    pub(super) spans: Option<Vec<Range<usize>>>,
    /// The other lines before the first row.
    pub(super) remarks: Vec<Line<'a>>,
}

fn filled(cells: &[String]) -> impl Iterator<Item = &String> {
    cells.iter().filter(|cell| !cell.is_empty())
}

pub(super) fn is_unit(cell: &str) -> bool {
    Unit::parse(cell).is_some() || cell.to_lowercase().contains("jy")
}

/// A row of units has no numbers, and has a unit longer than a letter, which could be a band.
pub(super) fn is_unit_row(cells: &[String]) -> bool {
    !cells.iter().any(|cell| is_number(cell)) && cells.iter().any(|c| c.len() > 1 && is_unit(c))
}

/// The first row below a line, and the row of units on the way, if there is one.
fn below(lines: &[Line], header: usize) -> Option<(usize, Option<usize>)> {
    let mut rest = (header + 1..lines.len()).filter(|&i| !lines[i].is_void());
    let next = rest.clone().next()?;
    let cells = split(lines[next].bare, separator(lines[next].bare));
    // A comment is a row of units only if it has no other words.
    let is_prose = filled(&cells).any(|cell| !is_unit(cell) && !is_missing(cell));
    let units = (is_unit_row(&cells) && !(lines[next].is_comment && is_prose)).then_some(next);
    Some((rest.find(|&i| !lines[i].is_comment && Some(i) != units)?, units))
}

/// The index of the line that names the columns.
fn find_header(lines: &[Line], hints: &Hints) -> Option<usize> {
    let first_text = lines.iter().position(|line| !line.is_comment && !line.is_void())?;
    let names_columns = |&i: &usize| {
        let names = lines[i].names();
        let known = names.iter().take(limits::COLUMNS.0).filter(|name| (hints.is_column)(name));
        !lines[i].is_prose()
            && !names.iter().any(|name| is_number(name))
            && known.take(2).count() == 2
    };
    let fits_its_rows = |&i: &usize| {
        let Some((row, _)) = below(lines, i) else { return false };
        let own = separator(lines[i].bare);
        let separator = if lines[i].is_comment { separator(lines[row].bare) } else { own };
        let (cells, width) = (split(lines[row].bare, separator), lines[i].names().len());
        cells.iter().any(|cell| is_number(cell) || is_missing(cell))
            && (cells.len() == width
                || (separator.is_some() && separator == own && cells.len() > 1))
    };
    let written: Vec<usize> =
        (first_text..lines.len()).filter(|&i| !lines[i].is_comment).filter(names_columns).collect();
    let first_row = find_first_row(lines, hints).unwrap_or(first_text);
    let commented: Vec<usize> = (0..first_row)
        .rev()
        .filter(|&i| lines[i].is_comment)
        .take(SEARCHED)
        .filter(names_columns)
        .collect();
    // A line of mostly known names is the header even if it does not fit the rows. They are then
    // refused, since reading them by position might swap two columns.
    let is_mostly_known = |&i: &usize| {
        let names = lines[i].names();
        2 * names.iter().filter(|name| (hints.is_column)(name)).count() > filled(&names).count()
    };
    let only_units = |&i: &usize| filled(&lines[i].names()).all(|name| is_unit(name));
    let candidates = || written.iter().chain(&commented).copied().filter(|i| !only_units(i));
    candidates().find(fits_its_rows).or_else(|| candidates().find(is_mostly_known))
}

/// The first line that is mostly numbers, or a band and a number. Failing that, the first of the
/// last lines that have one width and two numbers each.
fn find_first_row(lines: &[Line], hints: &Hints) -> Option<usize> {
    let cells = |i: usize| split(lines[i].bare, separator(lines[i].bare));
    let text = || (0..lines.len()).filter(|&i| !lines[i].is_comment && !lines[i].is_void());
    let mostly_numbers = text().find(|&i| {
        let cells = cells(i);
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        let words = cells.iter().filter(|cell| !is_missing(cell)).count() - numbers;
        numbers >= words.max(2) || (numbers == 1 && words == 1 && (hints.is_column)(&cells[0]))
    });
    let even_width = || {
        let width = cells(text().next_back()?).len();
        let is_row = |&i: &usize| {
            cells(i).len() == width && cells(i).iter().filter(|cell| is_number(cell)).count() > 1
        };
        text().rev().take_while(is_row).last().filter(|_| text().filter(is_row).count() > 1)
    };
    let first = mostly_numbers.or_else(even_width)?;
    // An earlier line of the same width with a number in it is a faulty row, and not a title.
    let width = cells(first).len();
    text().find(|&i| {
        let cells = cells(i);
        i == first || (cells.len() == width && cells.iter().any(|cell| is_number(cell)))
    })
}

/// The runs of dashes in a ruler.
fn ruled_spans(ruler: &str) -> Vec<Range<usize>> {
    let runs = ruler.as_bytes().chunk_by(|a, b| (*a == b' ') == (*b == b' '));
    let spans = runs.scan(0, |at, run| {
        *at += run.len();
        Some((run[0] != b' ').then_some(*at - run.len()..*at))
    });
    spans.flatten().collect()
}

/// Takes a text with the number of its first line. `None` if there is no row.
pub(super) fn find<'a>(
    (start, text): (usize, &'a str),
    hints: &Hints,
) -> Result<Option<Preamble<'a>>, Problem> {
    let (mut lines, mut searched) = (Vec::new(), 0);
    for line in
        crate::lines::lines(text).map(|(number, line)| Line::new((start + number - 1, line)))
    {
        searched += usize::from(!line.is_comment && !line.is_void());
        lines.push(line);
        limits::HEADER_LINES.check(lines.len() - searched, line.number)?;
        if searched == SEARCHED {
            break;
        }
    }
    let (header, units, first) = match find_header(&lines, hints) {
        Some(header) => {
            let Some((first, units)) = below(&lines, header) else { return Ok(None) };
            (Some(header), units, first)
        }
        None => {
            let Some(first) = find_first_row(&lines, hints) else { return Ok(None) };
            // Just above the rows there may be units, and above those, names that are not known.
            let width = split(lines[first].bare, separator(lines[first].bare)).len();
            let mut above = (0..first).rev().filter(|&i| !lines[i].is_void()).peekable();
            let units = above.next_if(|&i| {
                let cells = split(lines[i].bare, separator(lines[i].bare));
                cells.len() == width && filled(&cells).all(|cell| is_unit(cell) || is_missing(cell))
            });
            let is_header = |&i: &usize| {
                let names = lines[i].names();
                !lines[i].is_comment
                    && names.len() == width
                    && filled(&names).count() > 1
                    && separator(lines[i].bare).is_some() == separator(lines[first].bare).is_some()
            };
            (above.next_if(is_header), units, first)
        }
    };
    let of_rows = separator(lines[first].bare);
    let separator = match header.filter(|&i| !lines[i].is_comment).map(|i| separator(lines[i].bare))
    {
        Some(Some(b'\t')) if of_rows.is_none() => None,
        Some(of_header) => of_header.or(of_rows.filter(|&mark| mark == b'\t')),
        None => of_rows,
    };
    let mut names = header.map(|i| lines[i].names());
    let rows = || lines[first..].iter().filter(|line| !line.is_comment && !line.is_void());
    let sample: Vec<Vec<String>> = rows().map(|line| split(line.bare, separator)).collect();
    let width = filled(names.as_ref().unwrap_or(&sample[0])).count();
    let has_gap = |cells: &Vec<String>| cells.iter().take(width).any(String::is_empty);
    let merges_tabs = separator == Some(b'\t')
        && sample.iter().all(|cells| filled(cells).count() == width)
        && (names.iter().any(has_gap) || sample.iter().any(has_gap));
    let ruler = lines[..first].iter().rev().find(|line| line.is_void() && !line.is_comment);
    let spans = ruler.map(|line| ruled_spans(line.whole)).filter(|spans| {
        separator.is_none() && spans.len() == names.as_ref().map_or(spans.len().max(2), Vec::len)
    });
    let mut unit_cells = units.map_or(Vec::new(), |i| {
        let ruled = spans.as_ref().and_then(|spans| slices(lines[i].whole, spans));
        let own = cells::separator(lines[i].bare).or(separator.filter(|_| !lines[i].is_comment));
        ruled.map_or_else(
            || split(lines[i].bare, own),
            |cells| cells.into_iter().map(String::from).collect(),
        )
    });
    if merges_tabs || separator.is_none() {
        names.iter_mut().for_each(|names| names.retain(|name| !name.is_empty()));
    }
    if merges_tabs && unit_cells.len() != width {
        unit_cells.retain(|unit| !unit.is_empty());
    }
    if let Some(i) = units
        && (merges_tabs || cells::separator(lines[i].bare).is_none())
        && unit_cells.len() != width
    {
        let cause = format!("there are {} units here for {width} columns", unit_cells.len());
        return Err(Problem::new(
            lines[i].number,
            cause,
            "write - under each column that has none",
        ));
    }
    let is_remark = |&i: &usize| Some(i) != header && Some(i) != units && !lines[i].is_void();
    Ok(Some(Preamble {
        header: header.map(|i| lines[i].number).zip(names),
        units: unit_cells,
        first_row: lines[first],
        separator,
        merges_tabs,
        spans,
        remarks: (0..first).filter(is_remark).map(|i| lines[i]).collect(),
    }))
}
