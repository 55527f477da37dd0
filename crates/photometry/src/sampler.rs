//! From a spectrum at few wavelengths to the flux in each channel.
//!
//! ln F is interpolated by cubics in ln λ, which follow even the Wien side of a black body, and is
//! summed over a quadrature that is built once for each channel.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::band::Band;
use crate::extinction::{Extinction, coefficients};
use crate::lattice::{self, Nodes};
use crate::projector::{OVERSHOOT, Projector};

/// The share of a band's signal, on each side, that is sampled coarsely.
const WING: f64 = 2e-3;
const WING_STRIDE: i32 = 4;

/// Beyond this, starlight has no strong bands, and a broad filter needs only every other node.
const MID_INFRARED_UM: f64 = 6.0;

/// Where narrow bands are looked for.
const NARROW_UM: std::ops::Range<f64> = 3.0..40.0;

/// Added to λF_λ, so that zero has a logarithm.
const DARKEST: f64 = 1e-200;

/// What one measurement is sensitive to.
#[derive(Clone, Copy, Debug)]
pub enum Channel<'a> {
    /// One wavelength, in µm.
    Wavelength(f64),
    /// A band, as its catalogue quotes it.
    Band(&'a Band),
    /// A spectrum's pixel: its centre in µm, and its full width as a fraction of that.
    Pixel(f64, f64),
    /// A spectrum's Gaussian line profile: its centre in µm, and the resolving power λ/FWHM.
    Profile(f64, f64),
}

impl Channel<'_> {
    /// The fraction by which a model's flux can be wrong because the band's curve is not known.
    pub fn passband_error(self) -> f64 {
        if let Self::Band(band) = self { band.passband_error } else { 0.0 }
    }
}

/// A point of a channel's quadrature.
#[derive(Clone, Debug)]
struct QuadraturePoint {
    /// Which samples it is interpolated from, and their weights.
    samples: [usize; 4],
    weights: [f64; 4],
    /// What turns λF_λ here into its part of the channel's F_ν.
    factor_um: f64,
    extinction: [f64; 2],
}

/// The weights that turn one sampling of a spectrum into the fluxes of many channels.
#[derive(Clone, Debug)]
pub struct Sampler {
    wavelengths_um: Vec<f64>,
    points: Vec<QuadraturePoint>,
    /// Where each channel's points end.
    ends: Vec<usize>,
}

impl Sampler {
    /// Prepares the channels, whose wavelengths and widths must be positive.
    pub fn new<'a>(channels: impl IntoIterator<Item = Channel<'a>>) -> Self {
        Self::resolving(channels, false)
    }

    /// As [`Self::new`]. For a spectrum that `has_narrow_bands` in the infrared, of widths down to 1%,
    /// it interpolates nothing there, and so needs several times as many wavelengths.
    pub fn resolving<'a>(
        channels: impl IntoIterator<Item = Channel<'a>>,
        has_narrow_bands: bool,
    ) -> Self {
        let all: Vec<_> =
            channels.into_iter().map(|one| Self::kept(one, has_narrow_bands)).collect();
        let mut wavelengths_um: Vec<f64> =
            all.iter().flat_map(|one| &one.wavelengths_um).copied().collect();
        wavelengths_um.sort_by(f64::total_cmp);
        wavelengths_um.dedup();
        let (mut points, mut ends) = (Vec::new(), Vec::new());
        for one in all {
            let place = |um: &f64| wavelengths_um.partition_point(|other| other < um);
            let places: Vec<usize> = one.wavelengths_um.iter().map(place).collect();
            let moved = |point: &QuadraturePoint| QuadraturePoint {
                samples: point.samples.map(|own| places[own]),
                ..*point
            };
            points.extend(one.points.iter().map(moved));
            ends.push(points.len());
        }
        Self { wavelengths_um, points, ends }
    }

    /// A band's quadrature costs more than a catalogue's star may, so each thread keeps those that it has made.
    fn kept(channel: Channel, has_narrow_bands: bool) -> Rc<Self> {
        type Kept = HashMap<(String, bool), (Band, Rc<Sampler>)>;
        thread_local!(static KEPT: RefCell<Kept> = RefCell::default());
        let make = || Rc::new(Self::of_one(channel, has_narrow_bands));
        let Channel::Band(band @ Band { curve: Some(_), .. }) = channel else { return make() };
        KEPT.with_borrow_mut(|kept| {
            let entry = kept
                .entry((band.name.clone(), has_narrow_bands))
                .or_insert_with(|| (band.clone(), make()));
            if entry.0 != *band {
                *entry = (band.clone(), make());
            }
            entry.1.clone()
        })
    }

    fn of_one(channel: Channel, has_narrow_bands: bool) -> Self {
        let (weights, nodes) = quadrature(channel);
        let stencil = |&(um, _): &(f64, f64)| {
            let place = lattice::place(um.ln());
            match nodes.filter(|_| !(has_narrow_bands && NARROW_UM.contains(&um))) {
                None => ([um; 4], [1.0, 0.0, 0.0, 0.0]),
                Some([core, wings]) => {
                    let (ln_um, weights) =
                        if core.contain(place) { core } else { wings }.stencil(place);
                    (ln_um.map(f64::exp), weights)
                }
            }
        };
        let stencils: Vec<_> = weights.iter().map(stencil).collect();
        let mut wavelengths_um: Vec<f64> = stencils.iter().flat_map(|stencil| stencil.0).collect();
        wavelengths_um.sort_by(f64::total_cmp);
        wavelengths_um.dedup();
        let point =
            |((um, weight), (samples_um, weights)): ((f64, f64), ([f64; 4], _))| QuadraturePoint {
                samples: samples_um.map(|um| wavelengths_um.partition_point(|&other| other < um)),
                weights,
                factor_um: weight * um,
                extinction: coefficients(um),
            };
        let points: Vec<_> = weights.into_iter().zip(stencils).map(point).collect();
        Self { ends: vec![points.len()], wavelengths_um, points }
    }

    /// Where the spectrum is needed, rising.
    pub fn wavelengths_um(&self) -> &[f64] {
        &self.wavelengths_um
    }

    /// For sums of [`Self::fluxes`]: each list of `weights` takes so many channels in turn. `darkest`
    /// is added to each sum.
    pub fn projector(
        &self,
        weights: &[Vec<f64>],
        extinctions: &[Extinction],
        darkest: f64,
    ) -> Projector {
        let (mut factors, mut ends, mut channels, mut start) =
            (Vec::new(), Vec::new(), self.ends.iter(), 0);
        for own in weights {
            for (weight, &end) in own.iter().zip(&mut channels) {
                for point in &self.points[std::mem::replace(&mut start, end)..end] {
                    let dimmed = |by: &Extinction| (-by.depth(point.extinction)).exp();
                    factors
                        .extend(extinctions.iter().map(|by| weight * point.factor_um * dimmed(by)));
                }
            }
            ends.push(start);
        }
        let stencils = self.points.iter().map(|point| (point.samples, point.weights)).collect();
        Projector { stencils, factors, extinctions: extinctions.len(), ends, darkest }
    }

    /// Each channel's F_ν, in the unit in which F_ν is λF_λ × λ/µm, from λF_λ at
    /// [`Self::wavelengths_um`]. A channel that needs a NaN gives NaN.
    pub fn fluxes(&self, sed: &[f64], extinction: Extinction) -> Vec<f64> {
        assert_eq!(sed.len(), self.wavelengths_um.len(), "the SED is for other wavelengths");
        let ln_sed: Vec<f64> = sed.iter().map(|value| (value + DARKEST).ln()).collect();
        let part = |point: &QuadraturePoint| {
            let nodes = point.samples.map(|sample| ln_sed[sample]);
            let cubic: f64 = nodes.iter().zip(point.weights).map(|(node, w)| node * w).sum();
            let highest = nodes.into_iter().fold(f64::MIN, f64::max) + OVERSHOOT;
            let ln_value = if cubic > highest { highest } else { cubic };
            point.factor_um * (ln_value - extinction.depth(point.extinction)).exp()
        };
        let starts = std::iter::once(&0).chain(&self.ends);
        let flux = |(&start, &end): (&usize, &usize)| {
            let sum: f64 = self.points[start..end].iter().map(part).sum();
            if sum < 1e20 * DARKEST { 0.0 } else { sum }
        };
        starts.zip(&self.ends).map(flux).collect()
    }
}

/// Wavelengths and their weights, and the nodes for the channel's core and wings, unless it is
/// sampled just where it is.
fn quadrature(channel: Channel) -> (Vec<(f64, f64)>, Option<[Nodes; 2]>) {
    let place = |um: f64| lattice::place(um.ln());
    // Weights over offsets in ln λ. Only a profile that is wide on the lattice needs many.
    let profile = |um: f64, reach: f64, height: fn(f64) -> f64| {
        let steps = 16 + (400.0 * reach).min(400.0) as usize;
        let offsets = (0..steps).map(|i| (2 * i + 1) as f64 / steps as f64 - 1.0);
        let weights = condense(offsets.map(|t| (um * (t * reach).exp(), height(t))).collect(), 1.0);
        let (from, to) = (place(weights[0].0), place(weights[weights.len() - 1].0));
        (weights, Some([Nodes::spanning(from - 1.0, to + 1.0, 1); 2]))
    };
    match channel {
        Channel::Wavelength(um) => (vec![(um, 1.0)], None),
        Channel::Pixel(um, width) => profile(um, 0.5 * width, |_| 1.0),
        // Out to four standard deviations.
        Channel::Profile(um, power) => profile(um, 1.698_644 / power, |t| (-8.0 * t * t).exp()),
        Channel::Band(band) => {
            let Some(curve) = &band.curve else { return (vec![(band.wavelength_um, 1.0)], None) };
            let weights = condense(curve.weights(), band.quoted_per_mean());
            // The core holds the signal of a blue source, and of a red one.
            let from = place(wing_edge(weights.iter(), -2));
            let to = place(wing_edge(weights.iter().rev(), 4));
            let is_broad = band.wavelength_um > MID_INFRARED_UM && to - from > 12.0;
            let core = Nodes::spanning(from, to, if is_broad { 2 } else { 1 });
            let (first, last) = (place(weights[0].0), place(weights[weights.len() - 1].0));
            (weights, Some([core, Nodes::spanning(first, last, WING_STRIDE)]))
        }
    }
}

/// Where the wing ends, going in from one side, for F_ν ∝ λ^`slope`.
fn wing_edge<'a>(weights: impl Iterator<Item = &'a (f64, f64)> + Clone, slope: i32) -> f64 {
    let signal = |&(um, weight): &(f64, f64)| weight * um.powi(slope);
    let (mut left, mut edge_um) = (WING * weights.clone().map(signal).sum::<f64>(), f64::NAN);
    for point in weights {
        (left, edge_um) = (left - signal(point), point.0);
        if left < 0.0 {
            break;
        }
    }
    edge_um
}

/// Replaces the points in each half step of the lattice by the two that keep their first four
/// moments (Gauss's rule), and scales the weights to add up to `total`.
fn condense(weights: Vec<(f64, f64)>, total: f64) -> Vec<(f64, f64)> {
    let scale = total / weights.iter().map(|point| point.1).sum::<f64>();
    let cell = |point: &(f64, f64)| (2.0 * lattice::place(point.0.ln())).floor();
    let mut condensed = Vec::new();
    for points in weights.chunk_by(|a, b| cell(a) == cell(b)) {
        let weight: f64 = points.iter().map(|point| point.1).sum();
        let moment = |centre: f64, power: i32| {
            points.iter().map(|(um, w)| (um - centre).powi(power) * (w / weight)).sum::<f64>()
        };
        let mean = moment(0.0, 1);
        let variance = moment(mean, 2);
        if variance < 1e-8 * mean * mean {
            condensed.push((mean, scale * weight));
            continue;
        }
        let shift = 0.5 * moment(mean, 3) / variance;
        let reach = (shift * shift + variance).sqrt();
        for side in [-1.0, 1.0] {
            let share = 0.5 * (1.0 - side * shift / reach);
            condensed.push((mean + shift + side * reach, scale * weight * share));
        }
    }
    condensed
}
