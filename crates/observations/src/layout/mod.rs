//! Which of a table's columns hold what, and in which units.

mod affixes;
mod columns;
mod long;
mod positional;
mod roles;
mod stars;
mod wide;

use columns::Columns;
pub(crate) use roles::{Role, Spread};

use crate::flags::Flag;
use crate::frame::Frame;
use crate::heading::Heading;
use crate::labels::Label;
use crate::options::FLUX_UNITS;
use crate::units::{Kind, Unit};
use crate::{Notes, Options, Problem};

/// Where a series was measured.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    /// For a column that is one band.
    pub(crate) label: Option<Label>,
    pub(crate) band: Option<usize>,
    /// A column of places in the list that `--bands` gives.
    pub(crate) band_number: Option<usize>,
    pub(crate) wavelength: Option<(usize, Unit)>,
    pub(crate) wavelength_unit: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Errors {
    /// Two if the error is lopsided.
    pub(crate) columns: Vec<usize>,
    pub(crate) spread: Spread,
    /// `None` if it is that of the values.
    pub(crate) unit: Option<Unit>,
}

/// A column of fluxes or magnitudes, and the columns that go with it.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub(crate) values: usize,
    /// `None` if each row must give its own.
    pub(crate) unit: Option<Unit>,
    /// A column of units, or of systems of magnitude.
    pub(crate) row_units: Option<usize>,
    pub(crate) errors: Option<Errors>,
    pub(crate) place: Place,
    pub(crate) flags: Vec<Flag>,
}

/// Distances or parallaxes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Distances {
    pub(crate) values: usize,
    /// `None` if each cell has its own, as in `50 kpc`.
    pub(crate) unit: Option<Unit>,
    pub(crate) errors: Option<(usize, Unit)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) series: Vec<Series>,
    /// A row is a star. Otherwise it is a measurement, from the first series that has a value.
    pub(crate) is_wide: bool,
    pub(crate) name: Option<usize>,
    /// Rows with no name are stars of their own.
    pub(crate) names_rows: bool,
    pub(crate) distances: Option<Distances>,
    pub(crate) survey: Option<usize>,
    pub(crate) epoch: Option<usize>,
    pub(crate) spectrum: Option<usize>,
    pub(crate) segment: Option<usize>,
    pub(crate) resolving_power: Option<usize>,
    pub(crate) assumes_microns: bool,
    pub(crate) assumes_janskys: bool,
    /// Whether nothing says that the values are fluxes, not magnitudes.
    pub(crate) is_headless: bool,
    /// Whether a flag has replaced a unit that the file states.
    pub(crate) is_overruled: bool,
}

impl Layout {
    /// The columns that hold numbers.
    pub(crate) fn numeric_columns(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = self.distances.iter().map(|d| d.values).collect();
        for series in &self.series {
            columns.push(series.values);
            columns.extend(series.place.wavelength.map(|(column, _)| column));
            columns.extend(series.errors.iter().flat_map(|errors| &errors.columns));
        }
        columns
    }
}

/// Whether a cell of text could be the name of a column.
pub(crate) fn is_column(name: &str, options: &Options) -> bool {
    let heading = Heading::parse(name);
    !name.is_empty()
        && (Role::of(&heading).is_some()
            || roles::is_error(&heading)
            || roles::may_name_stars(&heading.key)
            || Unit::parse(&heading.unit).is_some()
            || affixes::parse(&heading, options)
                .is_some_and(|parts| parts.label.wavelength_um.is_some())
            || options.columns.iter().any(|(_, column)| column.eq_ignore_ascii_case(name)))
}

/// The inner error says why the table is not one of observations. One that follows a spectrum
/// describes it, and is not searched for bands.
pub(crate) fn find(
    frame: &Frame,
    options: &Options,
    follows_spectrum: bool,
    notes: &mut Notes,
) -> Result<Result<Layout, Problem>, Problem> {
    let mut columns = match Columns::new(frame, options) {
        Ok(columns) => columns,
        Err(problem) => return Ok(Err(problem)),
    };
    let mut found = if frame.is_headless() { positional::assign(&mut columns)? } else { None };
    if found.is_none() {
        found = long::layout(&mut columns)?;
    }
    if found.is_none() && !follows_spectrum {
        found = wide::layout(&mut columns)?;
    }
    let Some(mut layout) = found else { return Ok(Err(not_observations(&columns))) };
    add_marked_limits(&mut columns, &mut layout)?;
    stars::describe(&mut columns, &mut layout)?;
    let has_values = |&i: &usize| frame.columns[i].all().any(|cell| cell.text().is_some());
    let unread = columns.titles(columns.unread().filter(has_values));
    if !unread.is_empty() {
        columns.notes.note(format!("columns left unread: {unread}"));
    }
    layout.is_overruled = columns.is_overruled;
    layout.is_headless = frame.is_headless();
    notes.absorb("", columns.notes);
    Ok(Ok(layout))
}

fn not_observations(columns: &Columns) -> Problem {
    let has = |role| matches!(columns.find(role), Ok(Some(_)));
    let (lacking, flag) = match has(Role::Flux) || has(Role::Magnitude) {
        true => ("wavelengths or bands", "wavelength=NAME or band=NAME"),
        false => ("fluxes or magnitudes", "flux=NAME"),
    };
    let cause = format!(
        "there is no column of {lacking} among {}",
        columns.titles(0..columns.headings.len())
    );
    let remedy = format!(
        "name the columns wavelength_um or band, flux_jy and error_jy, or point to them with --column {flag}; \
         for a column that is one band, give --alias NAME=BAND"
    );
    columns.frame.refuse(cause, remedy)
}

/// Each `--upper-limit` applies to the series whose name is most like its column's.
fn add_marked_limits(columns: &mut Columns, layout: &mut Layout) -> Result<(), Problem> {
    for (name, value) in &columns.options.upper_limits {
        let column = columns.named(name)?;
        let band = affixes::parse(&columns.headings[column], columns.options)
            .map(|parts| parts.label.meaning());
        let is_its = |series: &&mut Series| {
            series.place.label.as_ref().is_none_or(|label| {
                Some(label.meaning()) == band
                    || (band.is_none()
                        && columns.headings[column]
                            .key
                            .contains(&columns.headings[series.values].key))
            })
        };
        let mut its = layout.series.iter_mut().filter(is_its).peekable();
        if its.peek().is_none() {
            let cause = format!(
                "--upper-limit {name}: this column's name does not say which band it is for"
            );
            return Err(columns
                .frame
                .refuse(cause, "name it after its band's column, as in F450_qual"));
        }
        its.for_each(|series| series.flags.push(Flag::Equals(column, value.clone())));
        columns.mark(Some(column));
    }
    Ok(())
}

fn flux_remedy() -> String {
    format!("give --flux-unit, such as {FLUX_UNITS}")
}

/// The unit of a column of errors, unless it is that of the values.
fn error_unit(columns: &Columns, column: usize, is_flagged: bool) -> Result<Option<Unit>, Problem> {
    let stated = columns.stated(
        column,
        |unit| unit.is_brightness() || unit.kind == Kind::Fraction,
        &flux_remedy(),
    );
    let stated = stated.map(|written| written.map(|(unit, _)| unit));
    if is_flagged {
        Ok(stated.ok().flatten().filter(|unit| unit.kind == Kind::Fraction))
    } else {
        stated
    }
}
