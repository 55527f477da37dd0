//! The dust's mass and the direct starlight, shared among the corners of the cells.
//!
//! Both are summed along the same radial rays through the true density. So the light that the corners
//! absorb is the light that a point star loses, and a thin model is exact.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, SQRT_2};

use dustfit_lanes::lanes::{Simd, SimdBase, SimdFloat, simd};
use dustfit_lanes::singles::{Singles, exp, opaque};

use super::medium::{Medium, SPECIES};
use super::mesh::{FIRST, Mesh};
use super::wavelengths::Block;
use crate::numerics::gauss::Gauss;

/// Every corner has at least this density, so that it has a temperature.
const VOID: f64 = 1e-40;

/// Starlight is followed to this depth.
const DEEPEST: f32 = 40.0;

/// One step of one ray.
#[derive(Clone, Copy, Debug, Default)]
struct Step {
    /// Its share of the cell's mass, for each species.
    mass: [f32; SPECIES],
    dilution: f32,
    /// From each source, the lesser of the columns to its two ends, and their difference.
    column: [[f32; SPECIES]; 2],
    across: [[f32; SPECIES]; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Starlight {
    /// Of each species at each corner, in a hemisphere, over 2π.
    pub(super) masses: Vec<[f64; SPECIES]>,
    /// The masses over the whole cell's.
    shares: Vec<[f32; SPECIES]>,
    /// By ray, and outwards along each.
    steps: Vec<Step>,
    /// Where the rays lie in a row.
    heights: Vec<f32>,
    sources: usize,
    /// Each ray's share of the sky, and its columns to the outer edge.
    escapes: Vec<(f32, [[f32; SPECIES]; 2])>,
}

/// The rays, and the edges of their steps.
struct Lattice {
    sines: Vec<f64>,
    radii: Vec<f64>,
}

/// Interpolates with a parabola that is no more curved than either side suggests.
fn interpolate(xs: &[f64], ys: impl Fn(usize) -> f64, i: usize, x: f64) -> f64 {
    let slope = |i: usize| (ys(i + 1) - ys(i)) / (xs[i + 1] - xs[i]);
    let (own, x) = (slope(i), x.clamp(xs[i], xs[i + 1]));
    let mut bend = 0.0;
    if i > 0 && i + 2 < xs.len() {
        let left = (own - slope(i - 1)) / (xs[i + 1] - xs[i - 1]);
        let right = (slope(i + 1) - own) / (xs[i + 2] - xs[i]);
        if left * right > 0.0 {
            bend = 2.0 * left * right / (left + right);
        }
    }
    ys(i) + (x - xs[i]) * (own + bend * (x - xs[i + 1]))
}

/// Where exp(−z²/2) has its mean between two heights. One step of a slanted line can cross a thin disc.
fn mean_height(from: f64, to: f64) -> f64 {
    let (middle, half) = (0.5 * (from + to).abs(), 0.5 * (to - from).abs());
    if half < 1e-3 || middle - half > 12.0 {
        return middle;
    }
    let area = libm::erfc((middle - half) / SQRT_2) - libm::erfc((middle + half) / SQRT_2);
    (-2.0 * (area * FRAC_PI_2.sqrt() / (2.0 * half)).ln()).max(0.0).sqrt()
}

impl Lattice {
    /// The columns from a source above the centre to each radius of each ray and of its mirror image.
    /// Each follows from those at the radius before, where the line from the source passes it.
    fn slanted_columns(&self, medium: &Medium, height: f64) -> Vec<Vec<[f64; SPECIES]>> {
        const CLEAR: f64 = 1e-4;
        let sines: Vec<f64> =
            self.sines.iter().rev().map(|u| -u).chain(self.sines.iter().copied()).collect();
        let mut columns = vec![vec![[0.0; SPECIES]; sines.len()]];
        for pair in self.radii.windows(2) {
            let (inner, outer, middle) = (pair[0], pair[1], 0.5 * (pair[0] + pair[1]));
            let entry = |&u: &f64| {
                let up = (outer * u - height)
                    / (outer * outer + height * (height - 2.0 * outer * u)).sqrt();
                let path = (inner * inner - height * height * (1.0 - up * up)).sqrt() - height * up;
                (height + path * up) / inner
            };
            let entries: Vec<f64> = sines.iter().map(entry).collect();
            let aspect = medium.components[0].aspect(middle);
            let typical = |(&u, &v): (&f64, &f64)| {
                [
                    middle,
                    aspect.map_or(0.5 * (u + v), |aspect| {
                        aspect * mean_height(u / aspect, v / aspect)
                    }),
                ]
            };
            let middles: Vec<_> = sines.iter().zip(&entries).map(typical).collect();
            let mut next = medium.densities(&middles);
            for k in 0..medium.species.len() {
                let before = columns[columns.len() - 1].iter();
                let logarithms: Vec<f64> =
                    before.map(|column: &[f64; SPECIES]| (column[k] + CLEAR).ln()).collect();
                let (mut i, length) = (0, (outer - inner) * medium.slant(middle));
                for (column, &u) in next.iter_mut().zip(&entries) {
                    while i + 2 < sines.len() && sines[i + 1] < u {
                        i += 1;
                    }
                    let behind = interpolate(&sines, |i| logarithms[i], i, u).exp() - CLEAR;
                    column[k] = column[k] * length + behind.max(0.0);
                }
            }
            columns.push(next);
        }
        columns
    }
}

impl Starlight {
    pub(super) fn new(medium: &Medium, mesh: &Mesh, samples: usize) -> Self {
        let (rule, along) = (Gauss::new(samples), samples + 1);
        let cut = |pair: &[f64], x: f64| pair[0] + x * (pair[1] - pair[0]);
        let lattice = Lattice {
            sines: mesh
                .sines
                .windows(2)
                .flat_map(|pair| rule.points().iter().map(|point| cut(pair, point.0)))
                .collect(),
            radii: (mesh.radii[FIRST..].windows(2))
                .flat_map(|pair| (0..along).map(move |i| cut(pair, i as f64 / along as f64)))
                .chain([medium.outer()])
                .collect(),
        };
        let (sources, count) = (medium.sources(), lattice.radii.len() - 1);
        let slanted = medium.star.finite.then(|| lattice.slanted_columns(medium, sources[0]));
        let middles: Vec<f64> = lattice.radii.windows(2).map(|pair| cut(pair, 0.5)).collect();
        let slants: Vec<f64> = middles.iter().map(|&radius| medium.slant(radius)).collect();
        let mut new = Self {
            masses: vec![[VOID; SPECIES]; mesh.corners()],
            shares: vec![[1.0; SPECIES]; mesh.corners()],
            steps: vec![Step::default(); lattice.sines.len() * count],
            heights: rule.points().iter().map(|point| point.0 as f32).collect(),
            sources: sources.len(),
            escapes: Vec::new(),
        };
        let mut step_masses = vec![[0.0; SPECIES]; samples * count];
        for row in 0..mesh.rows() {
            let corner = |shell: usize, a: usize, b: usize| {
                (2 * (FIRST + shell) + a) * mesh.width() + 2 * row + b
            };
            for (sample, &(y, weight)) in rule.points().iter().enumerate() {
                let (ray, sky) =
                    (row * samples + sample, weight * (mesh.sines[row + 1] - mesh.sines[row]));
                let points: Vec<_> =
                    middles.iter().map(|&radius| [radius, lattice.sines[ray]]).collect();
                let mut columns = [[0.0; SPECIES]; 2];
                for (i, density) in medium.densities(&points).into_iter().enumerate() {
                    let (radius, x) = (middles[i], ((i % along) as f64 + 0.5) / along as f64);
                    let column = density.map(|density| {
                        (density + VOID) * (lattice.radii[i + 1] - lattice.radii[i])
                    });
                    let mass = column.map(|column| column * sky * radius * radius);
                    for (a, b, share) in [
                        (0, 0, (1.0 - x) * (1.0 - y)),
                        (0, 1, (1.0 - x) * y),
                        (1, 0, x * (1.0 - y)),
                        (1, 1, x * y),
                    ] {
                        let sums = &mut new.masses[corner(i / along, a, b)];
                        (0..SPECIES).for_each(|k| sums[k] += share * mass[k]);
                    }
                    step_masses[sample * count + i] = mass;
                    let before = columns;
                    columns = match &slanted {
                        Some(all) => [lattice.sines.len() + ray, lattice.sines.len() - 1 - ray]
                            .map(|j| all[i + 1][j]),
                        None => [from_fn(|k| before[0][k] + column[k]); 2],
                    };
                    let step = &mut new.steps[ray * count + i];
                    step.dilution = (slants[i] / (radius * radius * sources.len() as f64)) as f32;
                    for source in 0..sources.len() {
                        let (from, to) = (before[source], columns[source]);
                        step.column[source] = from_fn(|k| from[k].min(to[k]) as f32);
                        step.across[source] =
                            from_fn(|k| (to[k] - from[k]).abs().max(1e-12) as f32);
                    }
                }
                new.escapes
                    .push((sky as f32, columns.map(|column| column.map(|value| value as f32))));
            }
            for shell in 0..count / along {
                let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(a, b)| corner(shell, a, b));
                let scale =
                    1.0 / corners.iter().flat_map(|&corner| new.masses[corner]).sum::<f64>();
                let share =
                    |mass: [f64; SPECIES]| mass.map(|mass| (mass * scale).max(1e-15) as f32);
                corners.iter().for_each(|&corner| new.shares[corner] = share(new.masses[corner]));
                for (sample, i) in (0..samples)
                    .flat_map(|sample| (0..along).map(move |i| (sample, shell * along + i)))
                {
                    new.steps[(row * samples + sample) * count + i].mass =
                        share(step_masses[sample * count + i]);
                }
            }
        }
        new
    }

    /// Sets the mean intensity of direct starlight at each corner, and gives the flux that escapes.
    #[simd]
    pub(super) fn shine<S: Simd, const K: usize>(
        &self,
        simd: S,
        block: &Block<S>,
        mesh: &Mesh,
        direct: &mut [Singles<S>],
    ) -> Singles<S> {
        let (zero, width, along) =
            (Singles::splat(simd, 0.0), mesh.width(), self.heights.len() + 1);
        let depth = |column: &[f32; SPECIES]| Block::blend::<K>(&block.extinction, column);
        direct.fill(zero);
        for (ray, steps) in self.steps.chunks(self.steps.len() / self.escapes.len()).enumerate() {
            let (row, y) = (ray / self.heights.len(), self.heights[ray % self.heights.len()]);
            for (shell, steps) in steps.chunks(along).enumerate() {
                let (mut inner, mut outer) = (zero, zero);
                for (i, step) in steps.iter().enumerate() {
                    let mut light = zero;
                    for source in 0..self.sources {
                        let across = depth(&step.across[source]);
                        let entering = exp(-depth(&step.column[source]).min(DEEPEST));
                        light = entering.mul_add(opaque(across) / across, light);
                    }
                    // Two species weigh in by their extinction.
                    let weight = if K > 1 { depth(&step.mass) } else { zero + step.mass[0] };
                    let (light, x) = (light * weight, (i as f32 + 0.5) / along as f32);
                    inner = light.mul_add(step.dilution * (1.0 - x), inner);
                    outer = light.mul_add(step.dilution * x, outer);
                }
                for (a, light) in [(0, inner), (1, outer)] {
                    let pair = &mut direct[(2 * (FIRST + shell) + a) * width + 2 * row..][..2];
                    (pair[0], pair[1]) =
                        (light.mul_add(1.0 - y, pair[0]), light.mul_add(y, pair[1]));
                }
            }
        }
        for (light, share) in direct.iter_mut().zip(&self.shares) {
            let weight = if K > 1 { depth(share) } else { zero + share[0] };
            *light = (*light / weight * block.starlight).max(1e-25);
        }
        // The hole has no dust, but with no light its temperatures would be rounding errors.
        direct[..2 * FIRST * width].fill(block.starlight);
        let mut escaping = zero;
        for (sky, columns) in &self.escapes {
            for column in &columns[..self.sources] {
                escaping =
                    exp(-depth(column).min(DEEPEST)).mul_add(sky / self.sources as f32, escaping);
            }
        }
        escaping * block.starlight
    }
}
