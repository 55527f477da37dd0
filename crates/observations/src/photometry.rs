//! The plain observation table: one row a measurement, in µm and Jy.

use crate::Problem;
use crate::table::{Row, Table};

const LAYOUT: &str =
    "convert to µm and Jy, and name the columns wavelength_um, flux_jy and error_jy";

/// Wavelengths that a star is observed at. One outside is likely to be in another unit.
const PLAUSIBLE_UM: std::ops::RangeInclusive<f64> = 0.01..=1e6;

/// The side on which a flux is only a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// The true flux is lower.
    Upper,
    /// The true flux is higher.
    Lower,
}

/// One row.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// Its line in the file.
    pub line: usize,
    /// The star's name.
    pub name: Option<String>,
    /// The band's name.
    pub band: Option<String>,
    /// Where it was measured.
    pub wavelength_um: f64,
    /// F_ν, which noise can make negative.
    pub flux_jy: f64,
    /// Positive, if there is one.
    pub error_jy: Option<f64>,
    /// Set if the flux is not a detection.
    pub limit: Option<Limit>,
    /// The star's distance.
    pub distance_kpc: Option<f64>,
}

/// A table as it was read.
#[derive(Clone, Debug, PartialEq)]
pub struct Photometry {
    /// In the file's order.
    pub measurements: Vec<Measurement>,
    /// What was assumed or left out.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Column {
    Name,
    Band,
    Wavelength,
    Flux,
    Error,
    Limit,
    Distance,
}

/// The column that a name stands for, and whether the name leaves its unit unsaid.
fn column(name: &str) -> Option<(Column, bool)> {
    Some(match name {
        "name" => (Column::Name, false),
        "band" | "filter" => (Column::Band, false),
        "wavelength_um" | "wavelength_micron" | "wavelength_microns" => (Column::Wavelength, false),
        "wavelength" | "wave" | "lambda" => (Column::Wavelength, true),
        "flux_jy" => (Column::Flux, false),
        "flux" => (Column::Flux, true),
        "error_jy" => (Column::Error, false),
        "error" | "err" => (Column::Error, true),
        "limit" => (Column::Limit, false),
        "distance_kpc" => (Column::Distance, false),
        _ => return None,
    })
}

/// Whether an unknown column may be one of ours in another form, so that ignoring it would mislead.
fn resembles_a_column(name: &str) -> bool {
    ["wave", "flux", "err", "limit", "dist", "unit"].iter().any(|stem| name.contains(stem))
}

/// What each cell of a row holds.
struct Layout(Vec<Option<Column>>);

impl Layout {
    fn find(&self, wanted: Column) -> Option<usize> {
        self.0.iter().position(|&column| column == Some(wanted))
    }

    fn from_header(table: &Table, header: &Row, notes: &mut Vec<String>) -> Result<Self, Problem> {
        let mut layout = Self(Vec::new());
        for name in &header.cells {
            let known = column(name).map(|(column, _)| column);
            if known.is_some_and(|column| layout.find(column).is_some()) {
                return Err(Problem::new(
                    header.line,
                    format!("the column {name} repeats another"),
                    "keep one of them",
                ));
            }
            layout.0.push(known);
        }
        let unknown: Vec<&str> = header
            .cells
            .iter()
            .map(String::as_str)
            .filter(|name| !name.is_empty() && column(name).is_none())
            .collect();
        if let Some(name) = unknown.iter().find(|name| resembles_a_column(name)) {
            let remedy =
                format!("{LAYOUT}; name, band, limit and distance_kpc are the other columns known");
            return Err(Problem::new(
                header.line,
                format!("the column {name} is not known"),
                remedy,
            ));
        }
        for (needed, name) in [(Column::Wavelength, "wavelength_um"), (Column::Flux, "flux_jy")] {
            if layout.find(needed).is_none() {
                return Err(Problem::new(
                    header.line,
                    format!("there is no column {name}"),
                    LAYOUT,
                ));
            }
        }
        if !unknown.is_empty() {
            notes.push(format!("columns left unread: {}", unknown.join(", ")));
        }
        if header.cells.iter().filter_map(|name| column(name)).any(|(_, unitless)| unitless) {
            table.check_remarks_for_units(LAYOUT)?;
            notes.push("not every column names its unit, so they were read as µm and Jy".into());
        }
        Ok(layout)
    }

    /// Wavelength, flux and error, and a band if the fourth column is text.
    fn by_position(table: &Table, notes: &mut Vec<String>) -> Result<Self, Problem> {
        table.check_remarks_for_units(LAYOUT)?;
        let first = &table.rows[0];
        if table.number(first, Some(0), "wavelength").is_err() {
            return Err(Problem::new(
                first.line,
                "this line is neither a known header nor a row of numbers",
                LAYOUT,
            ));
        }
        let mut columns = vec![Some(Column::Wavelength), Some(Column::Flux), Some(Column::Error)];
        columns.resize(first.cells.len().max(2), None);
        if columns.len() == 4
            && table.rows.iter().any(|row| table.number(row, Some(3), "band").is_err())
        {
            if let Some(row) =
                table.rows.iter().find(|row| matches!(limit(row, Some(3)), Ok(Some(_))))
            {
                return Err(Problem::new(
                    row.line,
                    "this row is a limit, but the table has no header",
                    LAYOUT,
                ));
            }
            columns[3] = Some(Column::Band);
        }
        let rest = if columns.contains(&None) { ", and the rest left unread" } else { "" };
        notes.push(format!(
            "there is no header, so the columns were read as µm, Jy and error in Jy{rest}"
        ));
        Ok(Self(columns))
    }
}

fn text(row: &Row, column: Option<usize>) -> Option<String> {
    column
        .and_then(|i| row.cells.get(i))
        .filter(|cell| !matches!(cell.as_str(), "" | "--"))
        .cloned()
}

fn limit(row: &Row, column: Option<usize>) -> Result<Option<Limit>, Problem> {
    match text(row, column).map(|word| word.to_lowercase()).as_deref() {
        None => Ok(None),
        Some("upper") => Ok(Some(Limit::Upper)),
        Some("lower") => Ok(Some(Limit::Lower)),
        Some(word) => Err(Problem::new(
            row.line,
            format!("the limit {word:?} is not known"),
            "write upper or lower, or leave it empty",
        )),
    }
}

/// The numbers that catalogues write for no value.
fn is_placeholder(value: f64) -> bool {
    [-99.0, -999.0, -999.9, -9999.0, 99.999].iter().any(|mark| (value / mark - 1.0).abs() < 1e-6)
}

/// `None` for a row with no flux.
fn measurement(table: &Table, layout: &Layout, row: &Row) -> Result<Option<Measurement>, Problem> {
    table.check_width(row, layout.0.len())?;
    let number = |column: Column, name: &str| {
        table
            .number(row, layout.find(column), name)
            .map(|value| value.filter(|&v| !is_placeholder(v)))
    };
    let refuse = |cause: String, remedy: &str| Err(Problem::new(row.line, cause, remedy));
    let wavelength_um = number(Column::Wavelength, "wavelength")?;
    let Some(flux_jy) = number(Column::Flux, "flux")? else { return Ok(None) };
    let Some(wavelength_um) = wavelength_um else {
        return refuse(
            "this row has no wavelength".into(),
            "give one in µm: a band's name alone is not enough",
        );
    };
    if !PLAUSIBLE_UM.contains(&wavelength_um) {
        return refuse(
            format!("the wavelength {wavelength_um:e} is not between 0.01 and 1e6 µm"),
            LAYOUT,
        );
    }
    let error_jy = number(Column::Error, "error")?;
    if let Some(error) = error_jy.filter(|&error| error < 0.0) {
        return refuse(
            format!("the error {error} is negative"),
            "give a positive error, or leave it empty",
        );
    }
    let distance_kpc = number(Column::Distance, "distance")?;
    if let Some(distance) = distance_kpc.filter(|&distance| distance <= 0.0) {
        return refuse(
            format!("the distance {distance} is not positive"),
            "give it in kpc, or leave it empty",
        );
    }
    Ok(Some(Measurement {
        line: row.line,
        name: text(row, layout.find(Column::Name)),
        band: text(row, layout.find(Column::Band)),
        wavelength_um,
        flux_jy,
        error_jy: error_jy.filter(|&error| error > 0.0),
        limit: limit(row, layout.find(Column::Limit))?,
        distance_kpc,
    }))
}

/// Reads a table with a header, or one of wavelength, flux and error without.
pub fn read_photometry(text: &str) -> Result<Photometry, Problem> {
    if text.trim_start().starts_with(['{', '<']) {
        let remedy = "give a text table of wavelength_um, flux_jy and error_jy; a model file goes after --model";
        return Err(Problem::new(None, "this is JSON or XML, not a table of observations", remedy));
    }
    let table = Table::parse(text, |name| column(name).is_some() || resembles_a_column(name));
    let nothing = || {
        Problem::new(
            None,
            "there is no measurement in this file",
            "give rows of wavelength, flux and error",
        )
    };
    if table.rows.is_empty() {
        return Err(nothing());
    }
    let mut notes = Vec::new();
    let layout = match &table.header {
        Some(header) => Layout::from_header(&table, header, &mut notes)?,
        None => Layout::by_position(&table, &mut notes)?,
    };
    let mut measurements = Vec::new();
    for row in &table.rows {
        match measurement(&table, &layout, row)? {
            Some(measurement) => measurements.push(measurement),
            None => notes.push(format!("line {} has no flux and was left out", row.line)),
        }
    }
    if measurements.is_empty() { Err(nothing()) } else { Ok(Photometry { measurements, notes }) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Vec<(f64, f64, Option<f64>)> {
        let read = read_photometry(&crate::decode(text.as_bytes()).unwrap());
        let read = read.unwrap_or_else(|problem| panic!("{text:?}: {problem:?}"));
        read.measurements.iter().map(|m| (m.wavelength_um, m.flux_jy, m.error_jy)).collect()
    }

    #[test]
    fn every_way_of_saving_a_table_gives_the_same_numbers() {
        for text in [
            "wavelength_um,flux_jy,error_jy\n2.2,0.5,0.01\n10,1.5,\n",
            "\u{feff}Wavelength (µm),FLUX [Jy],Error_Jy\r\n2.2,0.5,0.01\r\n,,\r\n10,1.5,NaN",
            "My star, 2024\n\nflux_jy;error_jy;wavelength_um\n0,5;0,01;2,2\n1,5;-999;10\n",
            "# wavelength_um flux_jy error_jy\n  2.2   0.5  1D-2\n 10\t1.5 --\n",
            "# the flux at each wavelength of my star\n2.2\t0.5\t0.01\n10\t1.5\t0\n5\t\t\n",
            "2.2,0.5,0.01,2MASS:Ks\r10,1.5,,:=10um",
            "name,wavelength,flux,error\n\"A, b\",2.2,0.5,0.01\n\"A, b\",10,1.5\n",
        ] {
            assert_eq!(values(text), [(2.2, 0.5, Some(0.01)), (10.0, 1.5, None)], "{text:?}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused_at_its_line() {
        for (text, line, cause) in [
            ("wavelength_um,flux_mjy\n1,2\n", 1, "flux_mjy"),
            ("wavelength_um,flux_jy,error_mjy\n1,2,3\n", 1, "error_mjy"),
            ("# fluxes in mJy\n1,2,3\n", 1, "mjy"),
            ("wave,flux\num,mJy\n1,2\n", 2, "not a number"),
            ("wavelength_um,flux_jy\n1,2\n2,5,0,3\n", 3, "4 values"),
            ("wavelength_um flux_jy error_jy\n1 2 3\n2 0.1\n", 3, "2 values"),
            ("band,wavelength_um,flux_jy\nK,,2\n", 2, "no wavelength"),
            ("wavelength_um,flux_jy\n1,inf\n", 2, "not a number"),
            ("wavelength_um,flux_jy\n2.2e-6,1\n", 2, "not between"),
            ("wavelength_um,flux_jy,limit\n1,2,yes\n", 2, "limit"),
            ("1,2,0.1,\n2,2,0.1,upper\n", 2, "no header"),
            ("wavelength_um,flux_jy,flux\n1,2,3\n", 1, "repeats"),
        ] {
            let problem = read_photometry(text).unwrap_err();
            assert!(
                problem.line == Some(line) && problem.cause.contains(cause),
                "{text:?}: {problem:?}"
            );
        }
    }

    #[test]
    fn assumptions_and_dropped_rows_are_noted() {
        let read = read_photometry("1,2,0.1\n2,,\n").unwrap();
        assert!(
            read.notes[0].contains("µm, Jy") && read.notes[1].contains("line 2"),
            "{:?}",
            read.notes
        );
        assert!(read_photometry("wavelength_um,flux_jy\n1,2\n").unwrap().notes.is_empty());
    }
}
