//! What a user can say of files that they do not say themselves.

use std::path::{Path, PathBuf};

use dustfit_model::Error;
use dustfit_observations::{
    Known, Measured, Options, chemistry_named, parse_distance_with_error_kpc,
};

use super::Filters;

/// Options for [`Observations::read`](super::Observations::read). Start from the default and set
/// fields.
///
/// Each text is as for the flag of `dustfit data`. It is for every file, unless it starts with one
/// file's name and a colon, as in `star.csv:mJy`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// For every star, in place of the files'.
    pub distance_kpc: Option<f64>,
    /// The standard deviation of that distance.
    pub distance_error_kpc: Option<f64>,
    /// Every star's measured A(V), as in `2.1+-0.3`.
    pub av: Option<String>,
    /// Its effective temperature in kelvin, as in `3500+-200`.
    pub temperature: Option<String>,
    /// Its wind's speed in km/s, as in `15+-2`.
    pub speed: Option<String>,
    /// `oxygen` or `carbon`.
    pub chemistry: Option<String>,
    /// The bands that can be named.
    pub filters: Filters,
    /// Which column has a role, as in `flux=F_obs`.
    pub columns: Vec<String>,
    /// The unit of wavelengths or frequencies, as in `nm`.
    pub wavelength_units: Vec<String>,
    /// The unit of fluxes or magnitudes, as in `mJy`, or of one column or band, as in `F24=mJy`.
    pub flux_units: Vec<String>,
    /// The unit of a column of distances or parallaxes, as in `pc`.
    pub distance_units: Vec<String>,
    /// The bands of a table that only numbers them, with commas between.
    pub bands: Vec<String>,
    /// What a file's name for a band means, as in `K=UKIDSS:K`.
    pub aliases: Vec<String>,
    /// The value that marks an upper limit in a column, as in `F450_qual=-1`.
    pub upper_limits: Vec<String>,
    /// A spectrum's λ/FWHM, as in `90`.
    pub resolving_powers: Vec<String>,
    /// The resolved data to keep, as in `wavelength=3.1..3.9`.
    pub keeps: Vec<String>,
    /// How many channels of an interferometer to average, as in `10`.
    pub channel_bins: Vec<String>,
    /// The FWHM of an image's or a profile's beam in arcseconds.
    pub beams: Vec<String>,
    /// The wavelength of an image, a profile or a table of visibilities in µm.
    pub wavelengths: Vec<String>,
}

/// What follows the file's path or name and a colon, if a value starts so.
fn after_name<'a>(value: &'a str, file: &Path) -> Option<&'a str> {
    let names = [Some(file.as_os_str()), file.file_name()].into_iter().flatten();
    names.filter_map(|name| value.strip_prefix(name.to_str()?)?.strip_prefix(':')).next()
}

fn is_for_all(value: &str, files: &[PathBuf]) -> bool {
    files.iter().all(|file| after_name(value, file).is_none())
}

impl ReadOptions {
    /// Takes a distance with its unit and any error, such as `50kpc`, `268+-10pc` or `2.5mas`.
    pub fn set_distance(&mut self, text: &str) -> Result<(), Error> {
        let (kpc, error_kpc) = parse_distance_with_error_kpc(text)
            .map_err(|problem| Error::input("--distance", problem.cause, problem.remedy))?;
        (self.distance_kpc, self.distance_error_kpc) = (Some(kpc), error_kpc);
        Ok(())
    }

    /// What the flags say of every star.
    pub(super) fn known(&self) -> Result<Known, Error> {
        let mut known = Known::default();
        let flags =
            [("--av", &self.av), ("--temperature", &self.temperature), ("--speed", &self.speed)];
        for (what, (flag, text)) in Measured::ALL.into_iter().zip(flags) {
            let number = text.as_deref().map(|text| what.parse(text)).transpose();
            known.numbers[what as usize] =
                number.map_err(|problem| Error::input(flag, problem.cause, problem.remedy))?;
        }
        if let Some(text) = &self.chemistry {
            let unknown = || {
                Error::input(
                    "--chemistry",
                    format!("{text:?} is not a chemistry"),
                    "give oxygen or carbon",
                )
            };
            known.chemistry = Some(chemistry_named(text).ok_or_else(unknown)?);
        }
        Ok(known)
    }

    /// The options for one of the files. What is said of it alone outweighs what is said of all.
    pub(super) fn of_file(&self, file: &Path, files: &[PathBuf]) -> Result<Options, Error> {
        let mut options = Options::default();
        options.library = self.filters.0.library.clone();
        options.distance_kpc = self.distance_kpc;
        options.file_name = file.file_name().unwrap_or_default().to_string_lossy().into();
        for (flag, values) in [
            ("column", &self.columns),
            ("wavelength-unit", &self.wavelength_units),
            ("flux-unit", &self.flux_units),
            ("distance-unit", &self.distance_units),
            ("bands", &self.bands),
            ("alias", &self.aliases),
            ("upper-limit", &self.upper_limits),
            ("resolving-power", &self.resolving_powers),
            ("keep", &self.keeps),
            ("bin-channels", &self.channel_bins),
            ("beam", &self.beams),
            ("wavelength", &self.wavelengths),
        ] {
            let values = values.iter().map(String::as_str);
            let for_all = values.clone().filter(|value| is_for_all(value, files));
            for value in for_all.chain(values.filter_map(|value| after_name(value, file))) {
                options.set(flag, value).map_err(|problem| {
                    Error::input(format!("--{flag} {value}"), problem.cause, problem.remedy)
                })?;
            }
        }
        Ok(options)
    }

    /// Whether any unit is given for this file alone.
    pub(super) fn has_unit_for(&self, file: &Path) -> bool {
        let units = [&self.wavelength_units, &self.flux_units, &self.distance_units];
        units.into_iter().flatten().any(|value| after_name(value, file).is_some())
    }
}
