//! A spectrum in bins. Its calibration and the models' errors change slowly with wavelength, so the
//! points within a bin share them, and only their noise averages down.

use dustfit_infer::quantiles;
use dustfit_model::predict::Observable;
use dustfit_observations::{Combined, Measurement, Resolution};
use dustfit_photometry::Channel;

use super::flux_point::FluxPoint;

/// The calibration error of one bin against the next, as a fraction.
const FLOOR: f64 = 0.02;

/// Over this much of ln λ, the mean of a model is its value at the mean wavelength.
const SMOOTH: f64 = 0.015;

/// Apertures that differ by less than this in ln size may share a bin, which takes the middle one.
const LIKE_APERTURES: f64 = 0.25;

pub(super) fn bins<'a>(
    all: &[Measurement],
    mut members: Vec<usize>,
    width: f64,
    error_floor: f64,
) -> Vec<(FluxPoint, Observable<'a>)> {
    // Two slits that overlap in wavelength get bins of their own, but a beam may grow within a bin.
    let slit = |i: usize| {
        let sizes = [all[i].aperture_radius_arcsec(), all[i].beam_fwhm_arcsec()];
        sizes.map(|arcsec| arcsec.map(|arcsec| (arcsec.ln() / LIKE_APERTURES).floor() as i32))
    };
    members.sort_by(|&a, &b| {
        slit(a).cmp(&slit(b)).then(all[a].wavelength_um().total_cmp(&all[b].wavelength_um()))
    });
    let cells =
        members.chunk_by(|&a, &b| slit(a) == slit(b)).flat_map(|some| cells(all, some, width));
    cells.map(|members| bin(all, members, error_floor.min(FLOOR))).collect()
}

fn cells<'a>(
    all: &'a [Measurement],
    members: &'a [usize],
    width: f64,
) -> impl Iterator<Item = &'a [usize]> {
    let cell = move |i: usize| (all[i].wavelength_um().ln() / width).floor();
    members.chunk_by(move |&a, &b| cell(a) == cell(b))
}

/// The weighted mean of some points, and the same mean of a model.
fn bin<'a>(all: &[Measurement], members: &[usize], floor: f64) -> (FluxPoint, Observable<'a>) {
    let median = |of: fn(&Measurement) -> Option<f64>| {
        quantiles(members.iter().filter_map(|&i| of(&all[i])), [0.5]).map_or(0.0, |[middle]| middle)
    };
    let (level_jy, usual_error_jy) =
        (median(|m| Some(m.flux_jy().abs())), median(Measurement::error_jy));
    let error_jy = |m: &Measurement| m.error_jy().unwrap_or(usual_error_jy);
    // In units of the bin's own level, since squares of janskys can underflow.
    let unit_jy = level_jy.max(usual_error_jy);
    let weight = |m: &Measurement| 1.0 / ((error_jy(m) / unit_jy).powi(2) + FLOOR * FLOOR);
    let total: f64 = members.iter().map(|&i| weight(&all[i])).sum();
    let sum = |some: &[usize], of: &dyn Fn(&Measurement) -> f64| {
        some.iter().map(|&i| weight(&all[i]) / total * of(&all[i])).sum::<f64>()
    };
    let channel = |some: &[usize]| {
        let share = sum(some, &|_| 1.0);
        let um = sum(some, &Measurement::wavelength_um) / share;
        let channel = match all[some[0]].resolution() {
            Some(Resolution::Power(power)) => Channel::Profile(um, power),
            Some(Resolution::Pixel(width)) => Channel::Pixel(um, width),
            _ => Channel::Wavelength(um),
        };
        (channel, share)
    };
    let flux_jy = sum(members, &Measurement::flux_jy);
    let error_jy =
        unit_jy * sum(members, &|m| weight(m) / total * (error_jy(m) / unit_jy).powi(2)).sqrt();
    let combined = Combined::new(members.into(), flux_jy, error_jy);
    (
        FluxPoint::new(combined, sum(members, &Measurement::wavelength_um), None, [floor, 0.0]),
        Observable::BinnedFlux(cells(all, members, SMOOTH).map(channel).collect())
            .within(all[members[members.len() / 2]].aperture()),
    )
}
