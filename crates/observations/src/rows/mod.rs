//! From a table's rows to measurements in µm and Jy.

mod brightness;
mod faults;
mod place;

use std::collections::HashSet;
use std::sync::Arc;

use brightness::Brightness;
use dustfit_photometry::Band;
use faults::Faults;
use place::Places;

use crate::flags::Marks;
use crate::frame::{Cell, Frame};
use crate::layout::{Distances, Layout, Role, Series};
use crate::measurement::Setting;
use crate::notes::Tally;
use crate::text::{is_among, shown};
use crate::units::{Kind, Unit};
use crate::{Exclusion, Gathering, Limit, Measurement, Notes, Options, Problem, limits};

/// A parallax gives a distance if it is this many times its error.
const LEAST_PARALLAX_SIGNIFICANCE: f64 = 5.0;

/// The numbers that catalogues write for no value.
pub(crate) fn is_placeholder(value: f64, is_magnitude: bool) -> bool {
    let marks = [
        -99.0, -99.9, -99.99, -99.999, -999.0, -999.9, -999.99, -999.999, -9999.0, -9999.9,
        -9999.99, -99999.0, 99.999, 999.999, 9999.99,
    ];
    (value.abs() >= 99.0 && marks.iter().any(|mark| (value / mark - 1.0).abs() < 1e-6))
        || value.abs() >= 1e20 && value.abs().log10().fract() == 0.0
        || is_magnitude && (value <= -9.0 || (99.0..=100.0).contains(&value) || value >= 999.0)
}

/// One element of one row.
#[derive(Clone, Copy)]
struct At<'a> {
    frame: &'a Frame,
    row: usize,
    element: usize,
}

impl<'a> At<'a> {
    fn cell(self, column: usize) -> Cell<'a> {
        self.frame.columns[column].cell(self.row, self.element)
    }

    fn refuse(self, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        self.frame.refuse_row(self.row, cause, remedy)
    }

    fn parse(self, cell: Cell, column: usize) -> Result<Option<f64>, Problem> {
        cell.number().map_err(|text| {
            self.refuse(
                format!("{:?} in {} is not a number", shown(text), self.frame.title(column)),
                "write a plain number such as 0.037 or 3.7e-2, with no unit, and start any other line with #",
            )
        })
    }

    /// `None` if it is missing, or a placeholder.
    fn number(self, column: usize) -> Result<Option<f64>, Problem> {
        Ok(self.parse(self.cell(column), column)?.filter(|&value| !is_placeholder(value, false)))
    }
}

struct Reader<'a> {
    layout: &'a Layout,
    options: &'a Options,
    places: Places<'a>,
    brightness: Brightness,
    tally: Tally,
    settings: HashSet<Arc<Setting>>,
    resolving_power: Option<f64>,
    count: usize,
}

/// The table's stars.
pub(crate) fn read(
    frame: &Frame,
    layout: &Layout,
    options: &Options,
    notes: &mut Notes,
) -> Result<Gathering, Problem> {
    frame.check_decimal_marks(&layout.numeric_columns())?;
    let of_table =
        frame.parameter("spec_res spec_rp resolving_power").and_then(|text| text.parse().ok());
    let mut reader = Reader {
        layout,
        options,
        places: Places::new(options, layout.assumes_microns),
        brightness: Brightness::default(),
        tally: Tally::default(),
        settings: HashSet::new(),
        resolving_power: of_table.filter(|power| (1.0..=1e7).contains(power)),
        count: 0,
    };
    let (mut stars, mut found, mut faults) = (Gathering::default(), Vec::new(), Faults::default());
    for row in 0..frame.rows {
        let at = At { frame, row, element: 0 };
        let mut name = layout.name.and_then(|column| at.cell(column).text()).unwrap_or_default();
        if row + 1 == frame.rows
            && row > 1
            && is_among(&name, "total totals sum mean average median")
        {
            reader.tally.add("rows that sum up the others, left out", row);
            continue;
        }
        let read = reader
            .distance_kpc(at)
            .and_then(|distance| reader.read_row(at, distance[0], &mut found).map(|()| distance));
        // `read_row` stops at the limit too, but its error would count as one star's fault.
        limits::MEASUREMENTS.check(reader.count + found.len(), frame.line(row))?;
        let [distance_kpc, error_kpc] = match read {
            Ok(distance) => distance,
            Err(problem) => {
                found.clear();
                faults.add(&mut stars, &name, at, problem)?;
                continue;
            }
        };
        reader.count += found.len();
        // A star with nothing measured is still in the catalogue, but a footnote is not.
        let is_star = || {
            let is_filled = |column: usize| at.cell(column).text().is_some();
            let place = &layout.series[0].place;
            let is_placed = place.band.is_some_and(is_filled)
                || place.wavelength.is_some_and(|(column, _)| is_filled(column));
            (layout.is_wide || is_placed)
                && (0..frame.columns.len()).filter(|&i| is_filled(i)).count() > 1
        };
        if found.is_empty() && (name.is_empty() || !is_star()) {
            continue;
        }
        if name.is_empty() && layout.names_rows {
            name = format!("{} {} row {}", options.file_name, frame.label, row + 1).into();
            reader.tally.add("stars with no name, called after their rows", row);
        }
        let star = stars.star(&name, frame.line(row));
        if layout.is_wide
            && !name.is_empty()
            && layout.epoch.is_none()
            && !star.measurements.is_empty()
        {
            reader.tally.add("rows with the name of an earlier star, and joined to it", row);
        }
        star.measurements.append(&mut found);
        if let Err((cause, remedy)) = star.place_at(distance_kpc, error_kpc) {
            faults.add(&mut stars, &name, at, at.refuse(cause, remedy))?;
        }
    }
    faults.settle(&stars, notes)?;
    reader.places.report(reader.count, notes)?;
    reader.brightness.report(notes);
    reader.tally.report(frame, notes);
    Ok(stars)
}

impl Reader<'_> {
    /// The distance and its error.
    fn distance_kpc(&mut self, at: At) -> Result<[Option<f64>; 2], Problem> {
        let Some(Distances { values, unit, errors }) = self.layout.distances else {
            return Ok([self.options.distance_kpc, None]);
        };
        let Some(unit) = unit else {
            let kpc =
                at.cell(values).text().map(|text| crate::parse_distance_kpc(&text)).transpose();
            return Ok([kpc.map_err(|problem| at.refuse(problem.cause, problem.remedy))?, None]);
        };
        let Some(value) = at.number(values)? else { return Ok([None; 2]) };
        let error = match errors {
            Some((column, unit)) => at.number(column)?.map_or(0.0, |error| unit.scale(error).abs()),
            None => 0.0,
        };
        if unit.kind == Kind::Parallax && unit.scale(value) <= LEAST_PARALLAX_SIGNIFICANCE * error {
            self.tally.add("parallaxes under 5 times their error, which give no distance", at.row);
            return Ok([None; 2]);
        }
        match unit.distance_kpc(value) {
            Some(kpc) if kpc > 0.0 && kpc.is_finite() => {
                let error_kpc = kpc / unit.scale(value) * error;
                Ok([Some(kpc), Some(error_kpc).filter(|error| error.is_normal())])
            }
            _ => Err(at.refuse(
                format!("the distance {value} is not positive"),
                "correct it, or leave it empty",
            )),
        }
    }

    /// `None` if the row has no survey, epoch, spectrum or segment.
    fn setting(&mut self, at: At) -> Option<Arc<Setting>> {
        let Layout { survey, epoch, spectrum, segment, .. } = *self.layout;
        survey.or(epoch).or(spectrum).or(segment)?;
        let text = |column: Option<usize>| Some(at.cell(column?).text()?.into());
        let setting = Setting {
            survey: text(survey),
            epoch: text(epoch),
            spectrum: text(spectrum),
            segment: text(segment),
        };
        if let Some(known) = self.settings.get(&setting) {
            return Some(known.clone());
        }
        let setting = Arc::new(setting);
        self.settings.insert(setting.clone());
        Some(setting)
    }

    fn read_row(
        &mut self,
        at: At,
        distance_kpc: Option<f64>,
        found: &mut Vec<Measurement>,
    ) -> Result<(), Problem> {
        let layout = self.layout;
        for alternatives in
            layout.series.chunks(if layout.is_wide { 1 } else { layout.series.len() })
        {
            for element in 0..elements(at, alternatives)? {
                let (at, mut outcome) = (At { element, ..at }, Err(NO_FLUX));
                for series in alternatives {
                    if outcome.as_ref().is_err_and(|&why| why == NO_FLUX) {
                        outcome = self.measure(at, series, distance_kpc)?;
                    }
                }
                match outcome {
                    Ok(measurement) => found.push(measurement),
                    Err(why) => self.tally.add(why, at.row),
                }
                limits::MEASUREMENTS.check(self.count + found.len(), at.frame.line(at.row))?;
            }
        }
        Ok(())
    }

    /// WISE's catalogues mark an upper limit by leaving out its error. That holds in a table of their
    /// magnitudes, or in a pipeline's arrays, but not where people gather fluxes by hand.
    fn follows_wise(&self, at: At, series: &Series, band: Option<&Band>) -> bool {
        let is_copied = at.frame.columns[series.values].array_length(at.row).is_some()
            || (self.layout.is_wide && series.unit.is_some_and(Unit::is_magnitude));
        is_copied
            && series.errors.is_some()
            && band.is_some_and(|band| band.name.starts_with("WISE:"))
            && !self.options.columns.iter().any(|(role, _)| *role == Role::Limit)
    }

    /// The inner error says why there is no measurement.
    fn measure(
        &mut self,
        at: At,
        series: &Series,
        distance_kpc: Option<f64>,
    ) -> Result<Result<Measurement, &'static str>, Problem> {
        let mut marks = Marks::default();
        for flag in &series.flags {
            if let Some(text) = at.cell(flag.column()).text() {
                let title = &at.frame.columns[flag.column()].name;
                flag.read(&text, title, &mut marks)
                    .map_err(|(cause, remedy)| at.refuse(cause, remedy))?;
            }
        }
        let Some(raw) = self.brightness.read(at, series, &mut marks)? else {
            return Ok(Err(NO_FLUX));
        };
        let (band, wavelength_um) = match self.places.find(at, &series.place)? {
            Ok(place) => place,
            Err(why) => return Ok(Err(why)),
        };
        let (flux_jy, error_jy) =
            self.brightness.janskys(at, &raw, band.as_ref(), wavelength_um, distance_kpc)?;
        let is_wise_limit = raw.error.is_none() && self.follows_wise(at, series, band.as_deref());
        if band.is_none()
            && series.place.band.is_some_and(|column| at.cell(column).text().is_none())
        {
            self.tally.add("rows with no band, which are compared at their wavelength", at.row);
        }
        let limit = raw.limit(marks).or(is_wise_limit.then_some(Limit::Upper));
        match raw.error {
            _ if is_wise_limit => self.tally.add(WISE_LIMITS, at.row),
            _ if limit.is_some() => self.tally.add("upper or lower limits", at.row),
            Some(0.0) => self.tally.add("errors of zero, taken as absent", at.row),
            None if series.errors.is_some() => self.tally.add("fluxes with no error", at.row),
            _ => {}
        }
        let of_row =
            self.layout.resolving_power.map(|column| at.number(column)).transpose()?.flatten();
        if let Some(power) = of_row.filter(|power| !(1.0..=1e7).contains(power)) {
            return Err(at.refuse(
                format!("{power} is not a resolving power"),
                "give λ/FWHM, from 1 to 1e7",
            ));
        }
        let power = self.options.resolving_power.or(of_row).or(self.resolving_power);
        let has_curve = band.as_ref().is_some_and(|band| band.curve.is_some());
        Ok(Ok(Measurement {
            wavelength_um,
            band,
            flux_jy,
            error_jy,
            limit,
            spread: power.filter(|_| !has_curve).map_or(0.0, |power| -power as f32),
            spectrum: 0,
            excluded: marks.is_unused.then_some(Exclusion::Flagged),
            setting: self.setting(at),
        }))
    }
}

const WISE_LIMITS: &str = "WISE values with no error, which in its catalogues are upper limits (--column limit=none keeps them as detections)";
const NO_FLUX: &str = "missing fluxes, left out";

/// How many measurements a row's arrays hold. They must agree, or one would be paired wrongly.
fn elements(at: At, alternatives: &[Series]) -> Result<usize, Problem> {
    let length = |column: usize| at.frame.columns[column].array_length(at.row);
    let count =
        alternatives.iter().map(|series| length(series.values).unwrap_or(1)).max().unwrap_or(0);
    for Series { values, place, errors, flags, .. } in alternatives {
        let beside = [
            Some(*values),
            place.band,
            place.band_number,
            place.wavelength.map(|(column, _)| column),
        ];
        let errors = errors.iter().flat_map(|errors| errors.columns.iter().copied());
        let mut columns = beside
            .into_iter()
            .flatten()
            .chain(errors)
            .chain(flags.iter().map(|flag| flag.column()));
        if let Some(odd) = columns
            .find(|&i| count > 0 && length(i).is_some_and(|length| length != count && length > 0))
        {
            let cause = format!(
                "the array in {} is not as long as that in {}",
                at.frame.title(odd),
                at.frame.title(*values)
            );
            return Err(at.refuse(cause, "give each flux one wavelength or band, and one error"));
        }
    }
    Ok(count)
}
