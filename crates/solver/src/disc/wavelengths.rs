//! The wavelengths on which the energy balance is summed, and what the dust does at any wavelength.

use std::array::from_fn;
use std::ops::Range;

use dustfit_lanes::lanes::{Simd, SimdBase, SimdFloat};
use dustfit_lanes::singles::{Singles, WIDTH, exp, opaque};

use super::medium::{Medium, SPECIES};
use super::model::MOST_GRAINS;
use crate::numerics::interpolate::{hermite, interval, linear};
use crate::optics::dust::Dust;
use crate::optics::dust::quadrature::cubic_kernel;
use crate::optics::planck::{HC_OVER_K_UM_K, NORM};

/// hc/λkT of the star at the short end.
const WIEN_EDGE: f64 = 15.0;

/// Opacity samples between two nodes.
const SAMPLES: usize = 6;

/// The step in ln λ of the dust's own quadrature, which says where nodes should crowd.
const GUIDE_STEP: f64 = 0.1;

/// No intensity is less than e to this power, so that products do not underflow.
pub(super) const LN_DARKEST: f32 = -57.0;

/// One wavelength. Intensities are λI_λ, in a unit where a point star's mean intensity at the inner
/// edge is its λF_λ/F.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) ln_wavelength: f64,
    /// In a sum over ln λ.
    pub(super) weight: f64,
    pub(super) starlight: f64,
    pub(super) absorption: [f64; SPECIES],
    pub(super) scattering: [f64; SPECIES],
    /// Each kind of grain's share of its dust's absorption.
    pub(super) shares: [f32; MOST_GRAINS],
}

/// The temperature of a grey grain at the inner edge.
pub(super) fn grey_k(medium: &Medium) -> f64 {
    medium.star.temperature_k / (2.0 * medium.inner_radius_rstar).sqrt()
}

/// A grain that is absent has this share of the mass, so that it has a temperature.
const TRACE: f64 = 1e-6;

/// From a geometric mean over some ln λ, each with its weight.
fn shares(medium: &Medium, samples: &[(f64, f64)]) -> [f32; MOST_GRAINS] {
    let mut shares = [1.0; MOST_GRAINS];
    for species in medium.species.iter().filter(|species| species.grains.len() > 1) {
        let mean = |dust: &Dust| {
            samples
                .iter()
                .map(|&(ln, weight)| weight * dust.transport(ln).0.ln())
                .sum::<f64>()
                .exp()
        };
        let own: Vec<f64> =
            species.dust.species().map(|(mass, dust)| mass.max(TRACE) * mean(dust)).collect();
        let total: f64 = own.iter().sum();
        species
            .grains
            .clone()
            .zip(own)
            .for_each(|(g, own)| shares[g] = (own / total).max(1e-12) as f32);
    }
    shares
}

impl Node {
    /// With the very opacities of this wavelength, and no weight.
    pub(super) fn at(medium: &Medium, ln_wavelength: f64) -> Self {
        let mut node = Self {
            ln_wavelength,
            weight: 0.0,
            starlight: medium.star.sed(ln_wavelength.exp()),
            absorption: [1.0; SPECIES],
            scattering: [0.0; SPECIES],
            shares: shares(medium, &[(ln_wavelength, 1.0)]),
        };
        for (k, species) in medium.species.iter().enumerate() {
            [node.absorption[k], node.scattering[k]] = species.transport(ln_wavelength);
        }
        node
    }

    pub(super) fn extinction(&self, species: usize) -> f64 {
        self.absorption[species] + self.scattering[species]
    }

    /// Its weight times the absorption by one kind of grain of a dust.
    pub(super) fn absorbing(&self, species: usize, grain: usize) -> f64 {
        self.weight * self.absorption[species] * f64::from(self.shares[grain])
    }

    fn photon_k(&self) -> f64 {
        HC_OVER_K_UM_K * (-self.ln_wavelength).exp()
    }

    /// λB_λ.
    pub(super) fn planck(&self, kelvin: f64, grey_k: f64) -> f64 {
        let photon_k = self.photon_k();
        NORM * (photon_k / grey_k).powi(4) / (photon_k / kelvin).min(600.0).exp_m1()
    }
}

/// Sixteen wavelengths.
#[derive(Clone, Copy)]
pub(super) struct Block<S: Simd> {
    pub(super) weight: Singles<S>,
    pub(super) starlight: Singles<S>,
    pub(super) absorption: [Singles<S>; SPECIES],
    pub(super) scattering: [Singles<S>; SPECIES],
    pub(super) extinction: [Singles<S>; SPECIES],
    pub(super) shares: [Singles<S>; MOST_GRAINS],
    photon_k: Singles<S>,
    ln_amplitude: Singles<S>,
}

impl<S: Simd> Block<S> {
    /// The last of `nodes` fills any lanes that are left over. Each wavelength's intensities are
    /// divided by its entry in `units`.
    #[inline(always)]
    pub(super) fn new(simd: S, nodes: &[Node], units: &[f64], grey_k: f64) -> Self {
        let lanes = |value: &dyn Fn(&Node, f64) -> f64| {
            let at = |lane: usize| lane.min(nodes.len() - 1);
            let values: [f32; WIDTH] =
                from_fn(|lane| value(&nodes[at(lane)], units[at(lane)]) as f32);
            Singles::from_slice(simd, &values)
        };
        Self {
            weight: lanes(&|node, _| node.weight),
            starlight: lanes(&|node, unit| (node.starlight / unit).max(1e-18)),
            absorption: from_fn(|k| lanes(&|node, _| node.absorption[k].max(1e-20))),
            scattering: from_fn(|k| {
                lanes(&|node, _| node.scattering[k].max(1e-9 * node.absorption[k]))
            }),
            extinction: from_fn(|k| lanes(&|node, _| node.extinction(k).max(1e-20))),
            shares: from_fn(|g| {
                Singles::from_fn(simd, |lane| nodes[lane.min(nodes.len() - 1)].shares[g])
            }),
            photon_k: lanes(&|node, _| node.photon_k()),
            ln_amplitude: lanes(&|node, unit| {
                (NORM / unit).ln() + 4.0 * (node.photon_k() / grey_k).ln()
            }),
        }
    }

    /// λB_λ and its derivative by ln T, given 1/T.
    #[inline(always)]
    pub(super) fn planck(&self, per_kelvin: f32) -> (Singles<S>, Singles<S>) {
        let x = self.photon_k * per_kelvin;
        let stimulated = 1.0 / opaque(x);
        let intensity = exp((self.ln_amplitude - x).max(LN_DARKEST)) * stimulated;
        (intensity, intensity * x * stimulated)
    }

    /// The same for a dust, as the mean over its kinds of grain, given each one's 1/T.
    #[inline(always)]
    pub(super) fn glow(
        &self,
        grains: &Range<usize>,
        per_kelvin: impl Fn(usize) -> f32,
    ) -> (Singles<S>, Singles<S>) {
        let mut sums = self.planck(per_kelvin(grains.start));
        if grains.len() > 1 {
            sums = (sums.0 * self.shares[grains.start], sums.1 * self.shares[grains.start]);
            for g in grains.start + 1..grains.end {
                let own = self.planck(per_kelvin(g));
                sums =
                    (own.0.mul_add(self.shares[g], sums.0), own.1.mul_add(self.shares[g], sums.1));
            }
        }
        sums
    }

    /// Σ `amounts` × `opacities` over the species.
    #[inline(always)]
    pub(super) fn blend<const K: usize>(
        opacities: &[Singles<S>; SPECIES],
        amounts: &[f32; SPECIES],
    ) -> Singles<S> {
        let first = opacities[0] * amounts[0];
        if K > 1 { opacities[1].mul_add(amounts[1], first) } else { first }
    }
}

/// ln λ and the number of nodes up to there, in any unit. They crowd onto the dusts' features, and
/// thin out in the far infrared.
fn guide(medium: &Medium, [first, last]: [f64; 2]) -> [Vec<f64>; 2] {
    const PROBES: usize = 160;
    let step = (last - first) / PROBES as f64;
    let ln_wavelengths: Vec<f64> = (0..=PROBES).map(|i| first + step * i as f64).collect();
    let mut crowding = vec![0.0; PROBES + 1];
    for species in &medium.species {
        let (xs, ys): (Vec<f64>, Vec<f64>) = (species.dust.quadrature(GUIDE_STEP).nodes.iter())
            .map(|node| (node.ln_wavelength, 1.0 / node.weight))
            .unzip();
        for (sum, &ln) in crowding.iter_mut().zip(&ln_wavelengths) {
            *sum += linear(&xs, &ys, ln) * (1.0 - 0.5 / (1.0 + (2.0 * (last - 2.0 - ln)).exp()));
        }
    }
    let mut position = vec![0.0];
    crowding
        .windows(2)
        .for_each(|pair| position.push(position[position.len() - 1] + pair[0] + pair[1]));
    [ln_wavelengths, position]
}

/// `count` nodes for the midpoint rule in a stretched ln λ. Each takes the mean of the opacities, and
/// of a ragged star, under its own interpolation kernel.
pub(super) fn nodes(medium: &Medium, count: usize) -> Vec<Node> {
    let star = &medium.star;
    let coldest_k = (0.35 * grey_k(medium) / medium.outer().sqrt()).hypot(3.0);
    let hottest_k = star.colour_k().max(star.temperature_k);
    let ends =
        [WIEN_EDGE * hottest_k, coldest_k.min(0.1 * hottest_k)].map(|k| (HC_OVER_K_UM_K / k).ln());
    let [ln_wavelengths, mut position] = guide(medium, ends);
    let scale = count as f64 / position[position.len() - 1];
    position.iter_mut().for_each(|value| *value *= scale);
    let ln_at = |place: f64| {
        let i = interval(&position, place);
        let share = (place - position[i]) / (position[i + 1] - position[i]);
        ln_wavelengths[i] + share * (ln_wavelengths[i + 1] - ln_wavelengths[i])
    };
    let logarithms = |i: usize| -> [[f64; 2]; SPECIES] {
        let ln = ln_at(i as f64 / SAMPLES as f64 - 1.5);
        let of =
            |[absorption, scattering]: [f64; 2]| [absorption.ln(), (absorption + scattering).ln()];
        from_fn(|k| medium.species.get(k).map_or([0.0; 2], |species| of(species.transport(ln))))
    };
    let samples: Vec<_> = (0..=(count + 3) * SAMPLES).map(logarithms).collect();
    let node = |i: usize| {
        let mean = |k: usize, column: usize| {
            let near = samples[i * SAMPLES..=(i + 4) * SAMPLES].iter().enumerate();
            let term = |(j, row): (usize, &[[f64; 2]; SPECIES])| {
                row[k][column] * cubic_kernel(j as f64 / SAMPLES as f64 - 2.0)
            };
            (near.map(term).sum::<f64>() / SAMPLES as f64).exp()
        };
        let (place, absorption) = (i as f64 + 0.5, from_fn(|k| mean(k, 0)));
        let kernel = |j: usize| j as f64 / SAMPLES as f64 - 2.0;
        let near = (0..=4 * SAMPLES)
            .filter(|_| medium.grains() > medium.species.len())
            .map(|j| (ln_at(place + kernel(j)), cubic_kernel(kernel(j)) / SAMPLES as f64));
        Node {
            shares: shares(medium, &Vec::from_iter(near)),
            ln_wavelength: ln_at(place),
            weight: 2.0 * (ln_at(place + 0.25) - ln_at(place - 0.25)),
            starlight: star.sed(ln_at(place).exp()),
            absorption,
            scattering: from_fn(|k| (mean(k, 1) - absorption[k]).max(0.0)),
        }
    };
    let mut nodes: Vec<Node> = (0..count).map(node).collect();
    if let Some(spectrum) = &star.spectrum {
        let mut sums = vec![[0.0; 2]; count];
        for (ln, share) in spectrum.shares() {
            let place =
                (linear(&ln_wavelengths, &position, ln) - 0.5).clamp(0.0, count as f64 - 1.0);
            for (i, sums) in sums
                .iter_mut()
                .enumerate()
                .skip((place as usize).saturating_sub(1))
                .take(4)
                .filter(|(i, _)| *i as f64 - place < 2.0)
            {
                // The kernel has negative lobes, and every node needs some light.
                let weight = cubic_kernel(place - i as f64);
                sums[0] += weight * share;
                sums[1] += 0.02 * weight.max(0.0).powi(2) * share;
            }
        }
        for (node, [own, floor]) in nodes.iter_mut().zip(sums) {
            node.starlight = own.max(floor) / node.weight;
        }
    }
    let total: f64 = nodes.iter().map(|node| node.weight * node.starlight).sum();
    nodes.iter_mut().for_each(|node| node.starlight /= total);
    nodes
}

/// One kind of grain's temperature against what it absorbs and emits, Σ wκB.
#[derive(Clone, Debug)]
pub(super) struct Thermometer {
    /// ln T and its slope, at even steps in ln Σ wκB.
    table: Vec<[f32; 2]>,
    ln_least: f32,
}

impl Thermometer {
    const STEP: f64 = 0.5;

    pub(super) fn new(medium: &Medium, nodes: &[Node], species: usize, grain: usize) -> Self {
        let terms: Vec<[f64; 2]> = (nodes.iter())
            .map(|node| {
                let (photon_k, share) = (node.photon_k(), node.absorbing(species, grain));
                [photon_k, share * NORM * (photon_k / grey_k(medium)).powi(4)]
            })
            .collect();
        // ln Σ wκB, and its slope in ln T.
        let emission = |ln_kelvin: f64| {
            let (mut sum, mut slope, per_kelvin) = (0.0, 0.0, (-ln_kelvin).exp());
            for &[photon_k, amplitude] in terms.iter().filter(|term| term[0] * per_kelvin < 60.0) {
                let x = photon_k * per_kelvin;
                let occupation = 1.0 / (x.exp() - 1.0);
                sum += amplitude * occupation;
                slope += amplitude * occupation * x * (1.0 + occupation);
            }
            [sum.ln(), slope / sum]
        };
        let (coldest, hottest) = (0.1 * terms[terms.len() - 1][0], 3.0 * terms[0][0]);
        let steps = ((hottest / coldest).ln() / 0.2) as usize + 1;
        let ln_kelvins: Vec<f64> = (0..=steps).map(|i| coldest.ln() + 0.2 * i as f64).collect();
        let (ln_emissions, slopes): (Vec<f64>, Vec<f64>) =
            ln_kelvins.iter().map(|&ln| emission(ln).into()).unzip();
        let entry = |i: usize| {
            let ln = ln_emissions[0] + Self::STEP * i as f64;
            let j = interval(&ln_emissions, ln);
            let width = ln_emissions[j + 1] - ln_emissions[j];
            let at = |ln: f64| {
                let share = (ln - ln_emissions[j]) / width;
                hermite(
                    [ln_kelvins[j], ln_kelvins[j + 1]],
                    [width / slopes[j], width / slopes[j + 1]],
                    share,
                )
            };
            [at(ln) as f32, (Self::STEP * (at(ln + 1e-4) - at(ln)) / 1e-4) as f32]
        };
        let count = ((ln_emissions[steps] - ln_emissions[0]) / Self::STEP) as usize;
        Self { table: (0..=count).map(entry).collect(), ln_least: ln_emissions[0] as f32 }
    }

    /// ln T, from ln Σ wκB.
    #[inline(always)]
    pub(super) fn ln_kelvin(&self, ln_heating: f32) -> f32 {
        let last = self.table.len() - 1;
        let place = ((ln_heating - self.ln_least) / Self::STEP as f32).clamp(0.0, last as f32);
        let i = (place as usize).min(last - 1);
        let ([from, slope], [to, end_slope], f) =
            (self.table[i], self.table[i + 1], place - i as f32);
        let rise = to - from;
        from + f * (rise + (1.0 - f) * ((1.0 - f) * (slope - rise) - f * (end_slope - rise)))
    }

    pub(super) fn kelvin(&self, heating: f64) -> f64 {
        f64::from(self.ln_kelvin(heating.ln() as f32)).exp()
    }
}
