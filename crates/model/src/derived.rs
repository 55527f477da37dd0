//! The numbers that follow from a solved model, such as masses and rates.

use std::borrow::Cow;

use crate::spec::keys;

#[derive(Clone, Debug, PartialEq)]
pub struct Quantity {
    /// As in results and grids.
    pub name: Cow<'static, str>,
    /// Whether it vanishes with the dust. Where none is seen, it gets an upper limit.
    pub follows_dust: bool,
    /// Whether it is assumed or looked up, more than it is fitted.
    pub is_assumed: bool,
    /// Whether it changes gently enough between models for a fit to interpolate it.
    pub is_gentle: bool,
}

const fn quantity(name: &'static str, follows_dust: bool, is_assumed: bool) -> Quantity {
    Quantity { name: Cow::Borrowed(name), follows_dust, is_assumed, is_gentle: true }
}

const fn found(name: &'static str) -> Quantity {
    quantity(name, false, false)
}

const fn of_dust(name: &'static str) -> Quantity {
    quantity(name, true, false)
}

const fn assumed(name: &'static str) -> Quantity {
    quantity(name, false, true)
}

pub const INNER_RADIUS_CM: &str = "inner_radius_cm";
pub const INNER_RADIUS_RSTAR: &str = "inner_radius_rstar";
pub const DUST_MASS: &str = "dust_mass_msun";
pub const DUST_RATE: &str = "dust_mass_loss_msun_yr";
pub const GAS_RATE: &str = "gas_mass_loss_msun_yr";
pub const SPEED: &str = "speed_km_s";
pub const GAS_TO_DUST: &str = "gas_to_dust";
pub const OPACITY: &str = "opacity_cm2_g";
pub const STAR_MASS: &str = "star_mass_msun";
pub const INNER_RADIUS_AU: &str = "inner_radius_au";
pub const INNER_TEMPERATURE: &str = "inner_temperature_k";
pub const MIDPLANE_TAU: &str = "midplane_tau";
pub const SIGHT_TAU: &str = "line_of_sight_tau";
pub const DISC_MASS: &str = "disc_dust_mass_msun";
pub const SHELL_MASS: &str = "shell_dust_mass_msun";
pub const SHELL_INNER_RADIUS_AU: &str = "shell_inner_radius_au";
pub const SHELL_TAU: &str = "shell_tau";
pub const THIN_MASS: &str = "thin_dust_mass_msun";
pub const THIN_LUMINOSITY: &str = "thin_dust_luminosity_lsun";
pub const PAH_LUMINOSITY: &str = "pah_luminosity_lsun";

/// In the order of a grid's datasets.
pub const QUANTITIES: &[Quantity] = &[
    found(INNER_RADIUS_CM),
    found(INNER_RADIUS_RSTAR),
    of_dust(DUST_MASS),
    of_dust(DUST_RATE),
    of_dust(GAS_RATE),
    assumed(SPEED),
    assumed(GAS_TO_DUST),
    assumed(OPACITY),
    found(STAR_MASS),
];

/// That of a sphere whose mass or rate is given.
pub const OF_WEIGHED_SPHERE: &[Quantity] = &[of_dust(SHELL_TAU)];

/// Those that a disc or a flattened shell has besides.
pub const OF_AXISYMMETRIC: &[Quantity] = &[
    found(INNER_RADIUS_AU),
    found(INNER_TEMPERATURE),
    of_dust(MIDPLANE_TAU),
    // Above a disc it falls as a Gaussian, and in a cavity it is zero.
    Quantity {
        name: Cow::Borrowed(SIGHT_TAU),
        follows_dust: true,
        is_assumed: false,
        is_gentle: false,
    },
];

/// Those of a disc in a shell.
pub const OF_DISC_IN_SHELL: &[Quantity] =
    &[found(DISC_MASS), found(SHELL_MASS), found(SHELL_INNER_RADIUS_AU)];

/// That of a first shell beside detached ones.
pub const OF_FIRST_SHELL: &[Quantity] = &[found(SHELL_MASS)];

const DETACHED: [[&str; 3]; 2] = [
    ["detached_dust_mass_msun", "detached_inner_radius_au", "detached_inner_temperature_k"],
    ["detached_2_dust_mass_msun", "detached_2_inner_radius_au", "detached_2_inner_temperature_k"],
];

/// Those of each detached shell.
pub const OF_DETACHED: [&[Quantity]; 2] = [
    &[found(DETACHED[0][0]), found(DETACHED[0][1]), found(DETACHED[0][2])],
    &[found(DETACHED[1][0]), found(DETACHED[1][1]), found(DETACHED[1][2])],
];

/// The names of the mass, the radius and the temperature of the detached shell with this group of keys.
pub(crate) fn of_detached(group: &str) -> [&'static str; 3] {
    DETACHED[usize::from(group != keys::DETACHED[0].group)]
}

/// Those of thin dust beside a shell or a disc, and those of thin dust with neither.
pub const OF_THIN_DUST: &[Quantity] = &[found(THIN_MASS), found(THIN_LUMINOSITY)];
pub const OF_THIN_DUST_ALONE: &[Quantity] = &[found(DUST_MASS), found(THIN_LUMINOSITY)];

pub const OF_PAH: &[Quantity] = &[found(PAH_LUMINOSITY)];

/// Whether any model may have a derived number of this name.
pub fn is_derived(name: &str) -> bool {
    let lists =
        [QUANTITIES, OF_WEIGHED_SPHERE, OF_AXISYMMETRIC, OF_DISC_IN_SHELL, OF_THIN_DUST, OF_PAH];
    name.starts_with("tau_")
        || lists.into_iter().chain(OF_DETACHED).flatten().any(|one| one.name == name)
}

impl Quantity {
    /// The optical depth at a wavelength.
    pub(crate) fn tau_at(wavelength_um: f64) -> Self {
        Self { name: format!("tau_{wavelength_um}um").into(), ..of_dust("") }
    }
}

/// The value of each of [`QUANTITIES`] that applies to a model.
#[derive(Clone, Debug, Default)]
pub struct Derived(pub(crate) Vec<(&'static str, f64)>);

impl Derived {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().find(|(other, _)| *other == name).map(|(_, value)| *value)
    }
}
