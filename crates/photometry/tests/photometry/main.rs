//! Synthetic photometry against values computed elsewhere, and against what must hold exactly.

mod names;
mod oracles;
mod properties;

use std::sync::Arc;

use dustfit_photometry::{Band, Channel, Extinction, Library, Sampler};

fn band(name: &str) -> Arc<Band> {
    Library::default().find(name).unwrap_or_else(|| panic!("{name} is not known")).band
}

/// F_ν of a black body, with 1 Jy at 10 µm.
fn black_body(kelvin: f64) -> impl Fn(f64) -> f64 {
    let planck = move |um: f64| um.powi(-3) / (14_387.768_775 / (um * kelvin)).exp_m1();
    move |um| planck(um) / planck(10.0)
}

fn seen(channel: Channel, extinction: Extinction, flux_jy: impl Fn(f64) -> f64) -> f64 {
    let sampler = Sampler::new([channel]);
    let sed: Vec<f64> = sampler.wavelengths_um().iter().map(|&um| flux_jy(um) / um).collect();
    sampler.fluxes(&sed, extinction)[0]
}

fn quoted(band: &Band, flux_jy: impl Fn(f64) -> f64) -> f64 {
    seen(Channel::Band(band), Extinction::NONE, flux_jy)
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64, what: &str) {
    assert!((value / expected - 1.0).abs() <= tolerance, "{what}: {value}, not {expected}");
}
