//! The result of recognising a table: which columns to read, and how.

use crate::fluxes::band_label::BandLabel;
use crate::fluxes::flags::Flag;
use crate::fluxes::roles::ErrorForm;
use crate::fluxes::surveys::Survey;
use crate::units::Unit;

/// What gives the band or wavelength of a column of fluxes.
#[derive(Clone, Debug, Default)]
pub(crate) struct ChannelColumns {
    /// For a column that is one band.
    pub(crate) label: Option<BandLabel>,
    pub(crate) band: Option<usize>,
    /// A column of indices into the list that `--bands` gives.
    pub(crate) band_number: Option<usize>,
    pub(crate) wavelength: Option<(usize, Unit)>,
    pub(crate) wavelength_unit: Option<RowUnits>,
}

/// A column that gives each row's unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RowUnits {
    pub(crate) column: usize,
    /// A flag's unit, for the rows that lack one.
    pub(crate) fallback: Option<Unit>,
}

#[derive(Clone, Debug)]
pub(crate) struct Errors {
    /// Two if the error is asymmetric.
    pub(crate) columns: Vec<usize>,
    pub(crate) form: ErrorForm,
    /// How many standard deviations they are.
    pub(crate) sigmas: f64,
    /// `None` if it is that of the values.
    pub(crate) unit: Option<Unit>,
}

/// A column of fluxes or magnitudes, and the columns that go with it.
#[derive(Clone, Debug)]
pub(crate) struct FluxColumn {
    pub(crate) values: usize,
    /// `None` if each row must give its own.
    pub(crate) unit: Option<Unit>,
    pub(crate) row_units: Option<RowUnits>,
    /// A column that says Vega or AB.
    pub(crate) systems: Option<usize>,
    pub(crate) errors: Option<Errors>,
    pub(crate) channel: ChannelColumns,
    pub(crate) flags: Vec<Flag>,
    /// The survey whose catalogue it comes from, and whose conventions it follows.
    pub(crate) catalogue: Option<&'static Survey>,
}

/// Distances or parallaxes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Distances {
    pub(crate) values: usize,
    /// `None` if each cell has its own, as in `50 kpc`.
    pub(crate) unit: Option<Unit>,
    pub(crate) errors: Option<(usize, Unit)>,
}

/// A column of angles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Angles {
    pub(crate) column: usize,
    /// What 1 stands for.
    pub(crate) arcsec: f64,
}

/// The columns that say what is known of a star.
#[derive(Clone, Debug, Default)]
pub(crate) struct KnownColumns {
    /// In the order of [`Measured::ALL`](crate::fluxes::known::Measured::ALL): the values, and any errors.
    pub(crate) numbers: [Option<(usize, Option<usize>)>; 3],
    pub(crate) chemistry: Option<usize>,
    pub(crate) kind: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub(crate) known: KnownColumns,
    /// The columns that are only carried into results, each with its name and whether it holds numbers.
    pub(crate) others: Vec<(usize, std::sync::Arc<str>, bool)>,
    pub(crate) series: Vec<FluxColumn>,
    /// A row is a star. Otherwise it is a measurement, from the first series that has a value.
    pub(crate) is_wide: bool,
    pub(crate) name: Option<usize>,
    /// Rows with no name are stars of their own.
    pub(crate) names_rows: bool,
    pub(crate) distances: Option<Distances>,
    pub(crate) survey: Option<usize>,
    /// A column that says whose band a short name is.
    pub(crate) band_survey: Option<usize>,
    pub(crate) epoch: Option<usize>,
    pub(crate) spectrum: Option<usize>,
    pub(crate) segment: Option<usize>,
    pub(crate) resolving_power: Option<usize>,
    /// The radii of apertures, and the widths of beams.
    pub(crate) apertures: [Option<Angles>; 2],
    /// Whether values or errors are marked as limits in their own cells, as by `<`.
    pub(crate) has_signs: bool,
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
        columns.extend(self.apertures.iter().flatten().map(|angles| angles.column));
        for series in &self.series {
            columns.push(series.values);
            columns.extend(series.channel.wavelength.map(|(column, _)| column));
            columns.extend(series.errors.iter().flat_map(|errors| &errors.columns));
        }
        columns
    }
}
