//! Cubic elements through the shell. Columns t are shares of their zone's, and radii are in inner radii.

use std::array::from_fn;
use std::mem::take;

use super::element::{Basis, NODES, WEIGHTS};
use crate::numerics::interpolate::{hermite, root};
use crate::optics::dust::quadrature::Quadrature;
use crate::sphere::estimate::Estimate;
use crate::sphere::model::Model;
use crate::sphere::strata::{LEAST_COLUMN, Occupant, Stratum, Zone};

/// The last element takes what is left of the coordinate, so that results change smoothly as
/// elements come and go. Less than this is too thin to resolve, and joins its neighbour.
const THINNEST: f64 = 1e-3;

/// Walls and corners that are nearer than this in ln r are one.
const NEAREST: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) ln_r: f64,
    pub(super) radius: f64,
}

/// A node, as the dust of one zone sees it. A node on a wall has two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub(super) node: usize,
    pub(super) mix: usize,
}

/// From one node to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub(super) column: f64,
    /// For starlight.
    pub(super) depth: f64,
    /// The mean mixture.
    pub(super) mix: usize,
    /// Weights on the element's nodes for ∫ d ln r over it.
    pub(super) ln_r_weights: [f64; 4],
    /// Where its middle in ξ lies, as a share u of the change of 1/r.
    pub(super) middle: f64,
    /// The density as a Bézier parabola in u, in any scale.
    pub(super) density: [f64; 3],
}

/// Weights at an element's nodes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    /// The first of its four sites.
    pub(super) site: usize,
    /// For ∫ r² dt.
    pub(super) mass: [f64; 4],
    /// For ∫ r² (dξ/dt)² dt.
    pub(super) stiffness: [f64; 4],
}

pub(super) struct Mesh {
    pub(super) basis: Basis,
    /// Three an element, and one more.
    pub(super) nodes: Vec<Node>,
    pub(super) intervals: Vec<Interval>,
    pub(super) elements: Vec<Element>,
    pub(super) sites: Vec<Site>,
    /// One for each species.
    pub(super) strata: Vec<Stratum>,
    /// For each mixture, each species' column in a unit of t.
    pub(super) amounts: Vec<f64>,
    /// For each node, each species' part of ∫ r² d(column).
    pub(super) masses: Vec<f64>,
    /// Each species' extinction of starlight, and the ln r of the walls.
    pub(super) opacities: Vec<f64>,
    pub(super) walls: Vec<f64>,
    corners: Vec<f64>,
}

/// The coordinate in which elements are one wide.
struct Coordinate<'a> {
    zone: &'a Zone<'a>,
    fineness: f64,
    /// The zone's columns in a unit of its depth for starlight.
    per_depth: f64,
    /// R*/Rin, or zero for a point.
    star: f64,
    /// The depths for the light that leaves, and for that from outside, over that for the bluer starlight.
    leaving: f64,
    entering: f64,
    /// About how many e-folds starlight must fade before the dust's own light takes over the heating.
    contrast: f64,
    /// How far the density index between the present corners lies outside 0 to 3.
    steepness: f64,
}

impl Coordinate<'_> {
    /// The coordinate at x = ln r, and its slope. The constants minimise the worst error over random shells.
    fn at(&self, x: f64) -> (f64, f64) {
        let (ln_from, r, [below, above, rate]) = (self.zone.ln_from, x.exp(), self.zone.split(x));
        let (span, outer, entering) = (self.zone.ln_to - ln_from, self.leaving, self.entering);
        // Each term is a weight times the logarithm of something that grows at a known rate.
        let terms = [
            // Dilution, and the turn of the light near the cavity's rim.
            (0.65, r - self.star, r),
            (0.1, x - ln_from + 0.1 * span / (1.0 + span), 1.0),
            // The skin that starlight heats, the surface, and the depths from which hot light leaks.
            (0.6, 1.0 + 3.0 * below, 3.0 * rate),
            (-1.15, 0.3 + outer * above, -outer * rate),
            (-1.8, 6.0 + above, -rate),
        ];
        // The skin that the light from outside heats.
        let skin = (entering > 0.0).then_some((-0.7, 0.1 + entering * above, -entering * rate));
        let add = |(value, slope): (f64, f64), (weight, size, growth): (f64, f64, f64)| {
            (value + weight * size.ln(), slope + weight * growth / size)
        };
        let even = 0.3 / span + 0.4 * self.steepness;
        let (value, slope) = terms.into_iter().chain(skin).fold((even * (x - ln_from), even), add);
        // The temperature drops sharply where the starlight runs out.
        let (weight, front) = (6.5 * self.contrast, 10.0 + below);
        (
            self.fineness * (value - weight / front),
            self.fineness * (slope + weight * rate / (front * front)),
        )
    }
}

impl Mesh {
    pub(super) fn new() -> Self {
        Self {
            basis: Basis::new(),
            nodes: Vec::new(),
            intervals: Vec::new(),
            elements: Vec::new(),
            sites: Vec::new(),
            strata: Vec::new(),
            amounts: Vec::new(),
            masses: Vec::new(),
            opacities: Vec::new(),
            walls: Vec::new(),
            corners: Vec::new(),
        }
    }

    /// Whether it has no walls or corners between its edges.
    pub(super) fn is_seamless(&self) -> bool {
        self.walls.len() == 2 && self.corners.len() == 2
    }

    /// The number of species.
    pub(super) fn species(&self) -> usize {
        self.strata.len()
    }

    /// Each species' column in a unit of t.
    pub(super) fn mixture(&self, mix: usize) -> &[f64] {
        &self.amounts[mix * self.species()..][..self.species()]
    }

    pub(super) fn build(
        &mut self,
        model: &Model,
        estimate: &Estimate,
        quadrature: &Quadrature,
        fineness: f64,
    ) {
        let shell = &model.shell;
        let [starlight, dust_light, cold_light] = [
            0.75 * estimate.surface_k * model.star.colour_k() / model.star.temperature_k,
            estimate.inner_k,
            estimate.inner_k / shell.thickness.sqrt(),
        ]
        .map(|kelvin| quadrature.planck_means(kelvin).1);
        let (mut strata, mut opacities, mut walls, mut corners) = (
            take(&mut self.strata),
            take(&mut self.opacities),
            take(&mut self.walls),
            take(&mut self.corners),
        );
        strata.clear();
        strata.extend(model.strata());
        // Each species takes the first dust's mean opacity, scaled as they compare at the star's peak.
        let ln_peak = (4900.0 / model.star.colour_k()).ln();
        let (absorption, scattering) = model.dust.transport(ln_peak);
        opacities.clear();
        opacities.extend(model.species().map(|dust| {
            let own = dust.transport(ln_peak);
            starlight * (own.0 + own.1) / (absorption + scattering)
        }));
        walls.clear();
        walls.push(0.0);
        walls.extend(strata.iter().flat_map(|stratum| [stratum.ln_from, stratum.ln_to]));
        tidy(&mut walls);
        let ultraviolet =
            model.outside.as_ref().map_or(0.0, |_| quadrature.planck_means(15_000.0).1);

        self.nodes.clear();
        self.intervals.clear();
        self.elements.clear();
        self.sites.clear();
        self.amounts.clear();
        self.masses.clear();
        self.nodes.push(Node { ln_r: 0.0, radius: 1.0 });
        self.masses.resize(strata.len(), 0.0);
        for pair in walls.windows(2) {
            let zone = Zone::new(model, &strata, &opacities, [pair[0], pair[1]]);
            let mut coordinate = Coordinate {
                zone: &zone,
                steepness: 0.0,
                fineness,
                per_depth: zone.depth(pair[0], pair[1]).recip(),
                star: if model.star.finite {
                    0.95 * (2.0 * estimate.dilution.sqrt()).tanh()
                } else {
                    0.0
                },
                leaving: 5.5 / (5.5 + zone.split(pair[0])[1]) + 2.0 * cold_light / starlight,
                entering: ultraviolet / starlight,
                contrast: (starlight / dust_light).ln_1p(),
            };
            let mix = self.add_mixture(&coordinate, |own| own.at(pair[0]), zone.at(pair[0]));
            self.sites.push(Site { node: self.nodes.len() - 1, mix });
            corners.clear();
            corners.extend(
                zone.corners()
                    .filter(|&x| x > pair[0] && x < pair[1] - NEAREST)
                    .chain([pair[0], pair[1]]),
            );
            tidy(&mut corners);
            for pair in corners.windows(2) {
                let index = (zone.at(pair[0]) / zone.at(pair[1])).ln() / (pair[1] - pair[0]);
                coordinate.steepness = ((index - 1.5).abs() - 1.5).max(0.0);
                self.extend(&coordinate, pair[0], pair[1]);
            }
        }
        (self.strata, self.opacities, self.walls, self.corners) =
            (strata, opacities, walls, corners);
    }

    /// Adds the mixture at a point or in an interval, whose `depth` has been measured in the same way.
    fn add_mixture(
        &mut self,
        coordinate: &Coordinate,
        measure: impl Fn(&Occupant) -> f64,
        depth: f64,
    ) -> usize {
        let before = self.amounts.len();
        self.amounts.extend(
            coordinate
                .zone
                .amounts(measure)
                .map(|amount| amount / (depth * coordinate.per_depth) + LEAST_COLUMN),
        );
        before / (self.amounts.len() - before)
    }

    /// Adds the elements between two corners of the density.
    fn extend(&mut self, coordinate: &Coordinate, ln_start: f64, ln_end: f64) {
        let ((start, mut slope), (end, end_slope)) =
            (coordinate.at(ln_start), coordinate.at(ln_end));
        let count = (end - start - THINNEST).ceil().max(1.0) as usize;
        for element in 0..count {
            let (from, is_last) = (start + element as f64, element + 1 == count);
            let half_width = 0.5 * if is_last { end - from } else { 1.0 };
            // ln r at the nodes, and its derivative by ξ.
            let mut ln_r = [self.nodes[self.nodes.len() - 1].ln_r; 4];
            let mut rates = [half_width / slope; 4];
            for i in 1..4 {
                let target = from + half_width * (1.0 + NODES[i]);
                let guess = ln_r[i - 1] + rates[i - 1] * (NODES[i] - NODES[i - 1]);
                if is_last && i == 3 {
                    (ln_r[i], slope) = (ln_end, end_slope);
                } else {
                    ln_r[i] = root(ln_r[i - 1], ln_end, guess, |x| {
                        let value;
                        (value, slope) = coordinate.at(x);
                        (value - target, slope)
                    });
                }
                rates[i] = half_width / slope;
            }
            self.push(coordinate, ln_r, rates);
        }
    }

    fn push(&mut self, coordinate: &Coordinate, ln_r: [f64; 4], rates: [f64; 4]) {
        let (density, site) = (coordinate.zone, self.sites.len() - 1);
        let even = density.is_even().then_some(self.sites[site].mix);
        let (radius, densities) = (ln_r.map(f64::exp), ln_r.map(|x| density.at(x)));
        let mut column = 0.0;
        for k in 0..3 {
            let (width, step) = (NODES[k + 1] - NODES[k], ln_r[k + 1] - ln_r[k]);
            let slopes = [rates[k], rates[k + 1]].map(|rate| (rate * width).min(2.5 * step));
            let half_step = hermite([0.0, step], slopes, 0.5);
            let middle = (-half_step).exp_m1() / (-step).exp_m1();
            let weights: [f64; 4] = from_fn(|i| self.basis.integral[k][i] * rates[i]);
            let sum: f64 = weights.iter().sum();
            let bend =
                control(densities[k], density.at(ln_r[k] + half_step), densities[k + 1], middle);
            let depth = density.depth(ln_r[k], ln_r[k + 1]);
            let mix = even.unwrap_or_else(|| {
                self.add_mixture(coordinate, |own| own.at(ln_r[k + 1]), densities[k + 1])
            });
            self.sites.push(Site { node: self.nodes.len() + k, mix });
            let interval = Interval {
                column: depth * coordinate.per_depth,
                depth,
                mix: even.unwrap_or_else(|| {
                    self.add_mixture(coordinate, |own| own.column(ln_r[k], ln_r[k + 1]), depth)
                }),
                ln_r_weights: weights.map(|weight| weight * step / sum),
                middle,
                density: [densities[k], bend.max(0.0), densities[k + 1]],
            };
            column += interval.column;
            self.intervals.push(interval);
        }
        // dt/dξ, scaled so that the quadrature gives the element its exact column.
        let growth: [f64; 4] = from_fn(|i| densities[i] * radius[i] * rates[i]);
        let scale = column / (0..4).map(|i| WEIGHTS[i] * growth[i]).sum::<f64>();
        let area = |i: usize| WEIGHTS[i] * radius[i] * radius[i];
        let mass: [f64; 4] = from_fn(|i| area(i) * growth[i] * scale);
        self.elements.push(Element {
            site,
            mass,
            stiffness: from_fn(|i| area(i) / (growth[i] * scale)),
        });
        let species = self.masses.len() / self.nodes.len();
        self.nodes.extend((1..4).map(|i| Node { ln_r: ln_r[i], radius: radius[i] }));
        self.masses.resize(self.nodes.len() * species, 0.0);
        for (site, mass) in self.sites[site..].iter().zip(mass) {
            for k in 0..species {
                self.masses[site.node * species + k] += mass * self.amounts[site.mix * species + k];
            }
        }
    }
}

fn tidy(ln_radii: &mut Vec<f64>) {
    ln_radii.sort_unstable_by(f64::total_cmp);
    ln_radii.dedup_by(|a, b| *a - *b < NEAREST);
}

/// The control point of the Bézier parabola that passes through `middle` at `u`.
fn control(start: f64, middle: f64, end: f64, u: f64) -> f64 {
    (middle - (1.0 - u) * (1.0 - u) * start - u * u * end) / (2.0 * u * (1.0 - u))
}
