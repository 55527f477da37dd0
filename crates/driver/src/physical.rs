//! From a solution, which has no scale, to centimetres, solar masses and janskys.

use std::f64::consts::PI;

use dustfit_solver::{Density, Solution};

use crate::plan::Case;

// IAU 2015 nominal values, and CODATA 2018.
const SOLAR_LUMINOSITY_ERG_S: f64 = 3.828e33;
const SOLAR_MASS_G: f64 = 1.988_41e33;
const KILOPARSEC_CM: f64 = 3.085_677_581_491_367e21;
const YEAR_S: f64 = 3.155_76e7;
const STEFAN_BOLTZMANN_CGS: f64 = 5.670_374_419e-5;
const LIGHT_SPEED_UM_S: f64 = 2.997_924_58e14;
const JANSKY_CGS: f64 = 1e-23;

/// The names of what [`derived`] gives. The first two apply to every model.
pub(crate) const DERIVED: [&str; 6] = [
    "inner_radius_cm",
    "inner_radius_rstar",
    "dust_mass_msun",
    "dust_mass_loss_msun_yr",
    "gas_mass_loss_msun_yr",
    "speed_km_s",
];

/// The numbers named in [`DERIVED`], where they apply: masses need opacities in cm²/g, and rates a
/// steady wind.
pub(crate) fn derived(case: &Case, solution: &Solution) -> [Option<f64>; DERIVED.len()] {
    let surface_flux = STEFAN_BOLTZMANN_CGS * case.model.star().temperature_k().powi(4);
    let star_cm =
        (case.luminosity_lsun * SOLAR_LUMINOSITY_ERG_S / (4.0 * PI * surface_flux)).sqrt();
    let inner_cm = star_cm * solution.inner_radius_rstar;
    let mass = solution.mass_column * inner_cm * inner_cm / SOLAR_MASS_G;
    let is_wind = case.has_mass && *case.model.shell().density() == Density::Power { index: 2.0 };
    // 4πr²ρv, at the inner edge.
    let rate =
        4.0 * PI * inner_cm * solution.inner_column * case.speed_km_s * 1e5 * YEAR_S / SOLAR_MASS_G;
    [
        Some(inner_cm),
        Some(solution.inner_radius_rstar),
        case.has_mass.then_some(mass),
        is_wind.then_some(rate),
        is_wind.then_some(rate * case.gas_to_dust),
        is_wind.then_some(case.speed_km_s),
    ]
}

/// F_ν of a source of 1 L☉ at 1 kpc, where its λF_λ/F is 1.
pub(crate) fn unit_flux_jy(wavelength_um: f64) -> f64 {
    let bolometric = SOLAR_LUMINOSITY_ERG_S / (4.0 * PI * KILOPARSEC_CM * KILOPARSEC_CM);
    bolometric * wavelength_um / LIGHT_SPEED_UM_S / JANSKY_CGS
}
