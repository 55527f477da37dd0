//! Photometry and spectra as a dataset.

use std::collections::{BTreeMap, BTreeSet};

use dustfit_infer::Group;
use dustfit_model::predict::Observable;
use dustfit_observations::{Combined, Measurement, combine};
use dustfit_photometry::Channel;

use super::bins::bins;
use super::flux_likelihood::NoisyFluxes;
use super::flux_point::FluxPoint;
use super::foreign::{self, Foreign};
use super::interface::{Dataset, Likelihood};
use crate::family::{DataSettings, NoisePriors};

/// More epochs than this are a light curve, whose mean is fitted.
const MOST_EPOCHS: usize = 8;

/// Why the fit leaves out a measurement that the reader kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unused {
    /// Its error is over 100 times any flux.
    HugeError,
    NoError,
    Masked,
}

pub struct Fluxes<'a> {
    pub points: Vec<FluxPoint>,
    /// One for each point.
    observables: Vec<Observable<'a>>,
    /// The points that were taken together.
    pub groups: Vec<Group>,
    allows_outliers: bool,
    /// For each measurement.
    pub unused: Vec<Option<Unused>>,
    /// The number of epochs, if they are too many to be told apart.
    pub averaged_epochs: Option<usize>,
    /// The points that count as upper limits, though they were detected. A blend does so only in a family that
    /// allows for one.
    pub foreign: Vec<(usize, Foreign)>,
}

fn unused(m: &Measurement, settings: &DataSettings, brightest_jy: f64) -> Option<Unused> {
    let is_masked =
        settings.masks_um.iter().any(|&[from, to]| (from..=to).contains(&m.wavelength_um()));
    let error_jy = m.error_jy().unwrap_or(0.0);
    match m.limit() {
        _ if m.excluded().is_some() => None,
        _ if is_masked && !matches!(m.channel(), Channel::Band(_)) => Some(Unused::Masked),
        None if m.error_jy().is_some() && error_jy > 100.0 * brightest_jy => {
            Some(Unused::HugeError)
        }
        None if settings.error_floor.max(error_jy / m.flux_jy().abs()) < 1e-12 => {
            Some(Unused::NoError)
        }
        _ => None,
    }
}

/// Measurements in one such group were taken together, and so share an offset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum EpochGroup<'a> {
    Unknown,
    Epoch(&'a str),
    Survey(&'a str),
    Spectrum(usize),
}

fn survey(m: &Measurement) -> EpochGroup<'_> {
    match m.survey() {
        // These name systems, not surveys: UBV and RI are observed together, and JHK apart from them.
        Some("Johnson" | "Cousins") if m.wavelength_um() < 1.0 => EpochGroup::Survey("UBVRI"),
        name => name.map_or(EpochGroup::Unknown, EpochGroup::Survey),
    }
}

/// Repeats of a band are averaged.
fn bands<'a>(
    all: &'a [Measurement],
    members: &[usize],
    floor: f64,
) -> Vec<(FluxPoint, Observable<'a>)> {
    let copies: Vec<Measurement> = members.iter().map(|&i| all[i].clone()).collect();
    let point = |mut combined: Combined| {
        combined.members.iter_mut().for_each(|i| *i = members[*i]);
        let first = &all[combined.members[0]];
        // Like the floor, the error of a flat passband is the same in every repeat.
        let systematic = [first.channel().passband_error(), floor];
        (
            FluxPoint::new(combined, first.wavelength_um(), first.limit(), systematic),
            Observable::Flux(first.channel()).within(first.aperture()),
        )
    };
    combine(&copies, floor).into_iter().map(point).collect()
}

impl<'a> Fluxes<'a> {
    pub fn new(all: &'a [Measurement], settings: &DataSettings) -> Self {
        let brightest_jy = all
            .iter()
            .filter(|m| m.limit().is_none())
            .map(Measurement::flux_jy)
            .fold(0.0, f64::max);
        let unused: Vec<_> = all.iter().map(|m| unused(m, settings, brightest_jy)).collect();
        let used = (0..all.len()).filter(|&i| all[i].excluded().is_none() && unused[i].is_none());
        let spectrum = |i: usize| all[i].spectrum().filter(|_| all[i].limit().is_none());
        let epochs: BTreeSet<&str> = used
            .clone()
            .filter(|&i| spectrum(i).is_none())
            .filter_map(|i| all[i].epoch())
            .collect();
        let averaged_epochs = Some(epochs.len()).filter(|&count| count > MOST_EPOCHS);
        let mut sets = BTreeMap::<EpochGroup, Vec<usize>>::new();
        for i in used {
            let epoch = all[i].epoch().filter(|_| averaged_epochs.is_none()).map(EpochGroup::Epoch);
            let group = spectrum(i).map(EpochGroup::Spectrum).or(epoch);
            sets.entry(group.unwrap_or(EpochGroup::Unknown)).or_default().push(i);
        }
        let mut grouped = BTreeMap::<EpochGroup, Vec<_>>::new();
        for (group, members) in sets {
            let points = match group {
                EpochGroup::Spectrum(_) => {
                    bins(all, members, settings.spectrum_bin, settings.error_floor)
                }
                _ => bands(all, &members, settings.error_floor),
            };
            for point in points {
                let is_known = group != EpochGroup::Unknown;
                let group = if is_known { group } else { survey(&all[point.0.members[0]]) };
                grouped.entry(group).or_default().push(point);
            }
        }
        // Beside named surveys, nameless points are one more. Alone, they are taken for the mean light.
        let has_epochs =
            grouped.keys().any(|one| matches!(one, EpochGroup::Epoch(_) | EpochGroup::Survey(_)));
        let (mut points, mut groups) = (Vec::new(), Vec::new());
        for (group, own) in grouped {
            let is_spectrum = matches!(group, EpochGroup::Spectrum(_));
            groups.push(Group {
                data: points.len()..points.len() + own.len(),
                varies: has_epochs || is_spectrum,
                scale_error: is_spectrum.then_some(settings.spectrum_scale),
            });
            points.extend(own);
        }
        let (points, observables) = points.into_iter().unzip();
        let mut fluxes = Self {
            points,
            observables,
            groups,
            allows_outliers: settings.allows_outliers,
            unused,
            averaged_epochs,
            foreign: Vec::new(),
        };
        if settings.allows_outliers {
            let is_wide = |i: usize| {
                all[fluxes.points[i].members[0]].band().is_some_and(|band| band.starts_with("GAIA"))
            };
            fluxes.foreign = foreign::find(&fluxes.points, &fluxes.groups, fluxes.peak(), is_wide);
            fluxes
                .foreign
                .retain(|&(_, why)| why == Foreign::Blend || settings.doubts_foreign_light);
            for &(i, _) in fluxes.foreign.iter().filter(|(_, why)| *why == Foreign::Gas) {
                fluxes.points[i].datum = fluxes.points[i].as_limit();
            }
        }
        fluxes
    }

    /// Whether any point holds only a part of the source.
    pub fn has_apertures(&self) -> bool {
        self.observables.iter().any(|one| matches!(one, Observable::InAperture(..)))
    }

    /// The largest λF_λ that is detected, in L☉ over 4π kpc².
    pub(crate) fn peak(&self) -> f64 {
        let detected = self.points.iter().filter(|point| point.is_detection());
        detected.map(|point| point.datum.ln_flux.exp() / point.wavelength_um).fold(0.0, f64::max)
    }
}

impl Dataset for Fluxes<'_> {
    fn observables(&self) -> &[Observable<'_>] {
        &self.observables
    }

    fn likelihood(&self, noise: &NoisePriors) -> Box<dyn Likelihood> {
        let blended = self
            .foreign
            .iter()
            .filter(|(_, why)| *why == Foreign::Blend && noise.blend_share > 0.0);
        let blended: Vec<usize> = blended.map(|&(i, _)| i).collect();
        Box::new(NoisyFluxes::new(
            (&self.points, &blended),
            &self.groups,
            self.allows_outliers,
            noise,
        ))
    }
}
