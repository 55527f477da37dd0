//! What a user can say of a file that the file does not.

use dustfit_photometry::{Band, Library};

use super::band_label::{self, BandLabel, Recognition};
use super::heading::Heading;
use super::roles::Role;
use crate::Problem;
use crate::resolved::Choices;
use crate::units::{Kind, Unit, parse_system};

pub(crate) const FLUX_UNITS: &str =
    "Jy, mJy, uJy, W/m2, erg/s/cm2, W/m2/um, erg/s/cm2/A, Lsun, vegamag or ABmag";
pub(crate) const WAVELENGTH_UNITS: &str = "um, nm, Angstrom, mm, m, GHz or Hz";

pub(crate) fn flux_remedy() -> String {
    format!("give --flux-unit, such as {FLUX_UNITS}")
}

pub(crate) fn wavelength_remedy() -> String {
    format!("give --wavelength-unit, such as {WAVELENGTH_UNITS}")
}

/// A unit, and how it was written.
pub(crate) type StatedUnit = (Unit, String);

/// How to read one file. Start from the default, and [`set`](Self::set) flags.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The bands that can be named.
    pub library: Library,
    /// For every star, in place of the file's.
    pub distance_kpc: Option<f64>,
    /// Without its folder.
    pub file_name: String,
    /// The text of a CDS ReadMe in the same folder.
    pub read_me: Option<String>,
    pub(crate) columns: Vec<(Role, String)>,
    pub(crate) wavelength_unit: Option<StatedUnit>,
    pub(crate) flux_unit: Option<StatedUnit>,
    /// From `--flux-unit NAME=UNIT`, where the name is a column's or a band's. The latest comes first.
    pub(crate) named_units: Vec<(String, String)>,
    pub(crate) distance_unit: Option<StatedUnit>,
    pub(crate) bands: Vec<String>,
    pub(crate) aliases: Vec<(String, String)>,
    pub(crate) upper_limits: Vec<(String, String)>,
    pub(crate) resolving_power: Option<f64>,
    pub(crate) choices: Choices,
}

impl Options {
    /// Takes a flag of `dustfit data`, without its dashes. A later value replaces an earlier one.
    pub fn set(&mut self, flag: &str, value: &str) -> Result<(), Problem> {
        let unit = |suits: fn(Unit) -> bool, examples: &str| {
            let complaint = match Unit::parse(value) {
                Some(unit) if suits(unit) => return Ok(Some((unit, value.into()))),
                Some(_) => "measures something else",
                None => Unit::complaint(value),
            };
            let cause = format!("this unit {complaint}");
            Err(Problem::new(None, cause, format!("give one such as {examples}")))
        };
        let pair = |form: &str| {
            let (left, right) = value
                .rsplit_once('=')
                .filter(|(left, _)| !left.is_empty())
                .ok_or_else(|| Problem::new(None, "there is no =", format!("write {form}")))?;
            Ok((left.trim().to_owned(), right.trim().to_owned()))
        };
        match flag {
            "wavelength-unit" => self.wavelength_unit = unit(Unit::is_spectral, WAVELENGTH_UNITS)?,
            "flux-unit" if value.contains('=') => {
                let (name, text) = pair("NAME=UNIT, as in F24=mJy or SDSS:g=ABmag")?;
                let suits = |unit: Unit| unit.is_brightness() || unit.kind == Kind::Fraction;
                if !Unit::parse(&text).is_some_and(suits) && Unit::parse_squared(&text).is_none() {
                    let cause = format!("{text:?} is not a unit of flux");
                    return Err(Problem::new(
                        None,
                        cause,
                        format!("give one such as {FLUX_UNITS}"),
                    ));
                }
                self.named_units.insert(0, (name, text));
            }
            "flux-unit" => self.flux_unit = unit(Unit::is_brightness, FLUX_UNITS)?,
            "distance-unit" => self.distance_unit = unit(Unit::is_distance, "pc, kpc, Mpc or mas")?,
            "column" => {
                let (role, column) = pair("ROLE=COLUMN, as in flux=F_obs or flux=4")?;
                let role = Role::named(&role)?;
                self.columns.retain(|(earlier, _)| *earlier != role);
                self.columns.push((role, column));
            }
            "alias" => {
                let (name, band) = pair("NAME=BAND, as in K=UKIDSS:K, L=3.8um or Ha=none")?;
                self.check_band(&band)?;
                // A column is looked up without the unit that its name ends in.
                let stem = Heading::parse(&name).stem;
                self.aliases
                    .extend((stem != name && !stem.is_empty()).then(|| (stem, band.clone())));
                self.aliases.insert(0, (name, band));
            }
            "bands" => {
                self.bands = value.split(',').map(|band| band.trim().into()).collect();
                self.bands.iter().try_for_each(|band| self.check_band(band))?;
            }
            "upper-limit" => self.upper_limits.push(pair("COLUMN=VALUE, as in F450_qual=-1")?),
            "keep" | "bin-channels" | "beam" | "wavelength" => self.choices.set(flag, value)?,
            "resolving-power" => {
                let power = value.parse().ok().filter(|power| (1.0..=1e7).contains(power));
                let remedy = "give λ/FWHM, from 1 to 1e7";
                let wrong = || Problem::new(None, "this is not a resolving power", remedy);
                self.resolving_power = Some(power.ok_or_else(wrong)?);
            }
            _ => return Err(Problem::new(None, "this flag is not known", "see --help")),
        }
        Ok(())
    }

    /// A band as a file names it, with any `--alias` applied.
    pub(crate) fn band_label(&self, name: &str) -> BandLabel {
        let is_it = |(alias, _): &&(String, String)| {
            alias == name || (name.len() > 1 && alias.eq_ignore_ascii_case(name))
        };
        let Some((_, band)) = self.aliases.iter().find(is_it) else {
            return band_label::look_up(name, &self.library);
        };
        let label = band_label::of_flag(band, &self.library);
        let recognition = if label.recognition == Recognition::Conventional {
            Recognition::Known
        } else {
            label.recognition
        };
        BandLabel { written: name.into(), recognition, ..label }
    }

    /// The system of magnitudes that a flag gives for a band.
    pub(crate) fn system_for(&self, band: &Band) -> Option<Kind> {
        let is_it =
            |name: &str| name == band.name || self.band_label(name).canonical_name() == band.name;
        let (_, text) = self.named_units.iter().find(|(name, _)| is_it(name))?;
        parse_system(text).filter(|&system| system != Kind::Magnitude)
    }

    /// Whether `--column name=none` says that all rows are one star.
    pub fn joins_all_rows(&self) -> bool {
        self.columns
            .iter()
            .any(|(role, name)| *role == Role::Name && name.eq_ignore_ascii_case("none"))
    }

    /// Whether `--column` speaks of a role.
    pub(crate) fn is_chosen(&self, role: Role) -> bool {
        self.columns.iter().any(|(other, _)| *other == role)
    }

    fn check_band(&self, name: &str) -> Result<(), Problem> {
        if band_label::of_flag(name, &self.library).recognition != Recognition::Unknown {
            return Ok(());
        }
        let remedy = format!(
            "{}give a band, a wavelength such as 3.8um, or none",
            band_label::hint(name, &self.library)
        );
        Err(Problem::new(None, format!("the band {name} is not known"), remedy))
    }
}
