//! Tries each known layout on a table.

use super::columns::Columns;
use super::schema::Layout;
use super::{
    affixes, apertures, distances, errors, known, long, names, positional, quality, stated_apart,
    wide,
};
use crate::fluxes::heading::Heading;
use crate::fluxes::options::Options;
use crate::fluxes::roles::{self, Role};
use crate::fluxes::surveys::Survey;
use crate::frame::Frame;
use crate::text::{is_among, words};
use crate::units::Unit;
use crate::{Notes, Problem};

/// Whether a cell of text could be the name of a column.
pub(crate) fn is_column(name: &str, options: &Options) -> bool {
    let heading = Heading::parse(name);
    !name.is_empty()
        && (heading.role().is_some()
            || heading.is_error()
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
    let known = known::find(&mut columns)?;
    let mut found = if frame.is_headless() { positional::assign(&mut columns)? } else { None };
    if found.is_none() {
        stated_apart::apply_columns(&mut columns)?;
        stated_apart::apply_comments(&mut columns);
        found = long::layout(&mut columns)?;
    }
    if found.is_none() && !follows_spectrum {
        found = wide::layout(&mut columns)?;
    }
    let Some(mut layout) = found else { return Ok(Err(not_observations(&columns))) };
    quality::add_marked_limits(&mut columns, &mut layout)?;
    layout.survey = columns.take(Role::Survey)?;
    layout.band_survey = layout.survey.or_else(|| names_surveys(&columns));
    layout.epoch = columns.take(Role::Epoch)?;
    layout.distances = distances::find(&mut columns)?;
    layout.apertures = apertures::find(&mut columns, layout.is_wide)?;
    quality::add_masks(&mut columns, &mut layout);
    names::find(&mut columns, &mut layout)?;
    if !layout.is_wide {
        errors::check_unread(&mut columns, &layout);
    }
    quality::check_unread(&mut columns, &layout);
    check_unread_wavelengths(&mut columns, &layout);
    layout.has_signs = layout.numeric_columns().iter().any(|&i| {
        let column = &frame.columns[i];
        "<≤>≥uU".chars().any(|sign| column.has(sign))
    });
    let has_values = |&i: &usize| frame.columns[i].all().any(|cell| cell.text().is_some());
    (layout.known, layout.others) =
        (known, known::others(&columns, columns.unread().filter(has_values)));
    let unread = columns.titles(columns.unread().filter(has_values));
    if !unread.is_empty() {
        columns.notes.note(format!("columns left unread: {unread}"));
    }
    layout.is_overruled = columns.is_overruled;
    layout.is_headless = frame.is_headless();
    notes.absorb("", columns.notes);
    Ok(Ok(layout))
}

/// An unread column such as `catalog`, if it names a survey in any of its first rows.
fn names_surveys(columns: &Columns) -> Option<usize> {
    const KEYS: &str = "catalog catalogue cat system photsys photsystem source origin";
    columns.unread().filter(|&i| is_among(&columns.headings[i].key, KEYS)).find(|&i| {
        let mut cells = columns.frame.columns[i].all().take(1000).filter_map(|cell| cell.text());
        cells.any(|text| {
            text.len() < 20
                && !text.contains(['+', '.'])
                && words(&text).iter().any(|word| Survey::named(word).is_some())
        })
    })
}

/// Warns of wavelengths that were not read: beside a catalogue's bands, or as `wave2` beside `wave`.
fn check_unread_wavelengths(columns: &mut Columns, layout: &Layout) {
    let letters = |i: usize| columns.headings[i].key.trim_end_matches(char::is_numeric);
    let read = layout.series[0].channel.wavelength.map(|(column, _)| letters(column));
    let is_another = |&i: &usize| {
        Some(letters(i)) == read
            || (layout.is_wide && is_among(letters(i), "wave wavelength lambda"))
    };
    let found =
        columns.unread().find(is_another).filter(|_| columns.choice(Role::Wavelength).is_none());
    if let Some(i) = found {
        columns.notes.warn(format!(
            "the wavelengths in {} were not read; give each spectrum a table of its own, or choose \
             one with --column wavelength=NAME --column flux=NAME",
            columns.frame.title(i)
        ));
    }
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
