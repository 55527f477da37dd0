//! The direct light at eight wavelengths: the star's, and that from outside.
//!
//! Its mean intensity is scaled so that each element absorbs exactly what the beams lose there.

use dustfit_lanes::lanes::{LANES, Lanes, Simd, SimdBase, exp, exp_m1, simd};

use super::mesh::Mesh;
use super::rays::{Rays, Turn};

pub(super) struct Beams<S: Simd> {
    /// λI_λ of the light from outside.
    pub(super) outside: Option<Lanes<S>>,
    /// At each node, the starlight's J over the star's r²H, and its mean μ.
    pub(super) star: Vec<Lanes<S>>,
    cosines: Vec<f64>,
    /// The share of the starlight that passes through.
    pub(super) transmission: Lanes<S>,
    /// At each node, J, H and K of the light from outside. It is empty if there is none.
    pub(super) sky: Vec<[Lanes<S>; 3]>,
    /// The r²H that the dust takes from that light.
    pub(super) intercepted: Lanes<S>,
    /// At each node, its part of ∫ r²χ dt, and what it takes from the light.
    shares: Vec<[Lanes<S>; 2]>,
    /// For each interval, the share of a ray that it takes, and what it takes from all the rays.
    losses: Vec<[Lanes<S>; 2]>,
}

impl<S: Simd> Beams<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self {
            outside: None,
            star: Vec::new(),
            cosines: Vec::new(),
            transmission: zero,
            sky: Vec::new(),
            intercepted: zero,
            shares: Vec::new(),
            losses: Vec::new(),
        }
    }

    /// H and K of the starlight at a node.
    #[inline(always)]
    pub(super) fn of_star(&self, node: usize, starlight: Lanes<S>) -> [Lanes<S>; 2] {
        let h = self.star[node] * starlight * self.cosines[node];
        [h, h * self.cosines[node]]
    }

    /// The same for all the direct light.
    #[inline(always)]
    pub(super) fn moments(&self, node: usize, starlight: Lanes<S>) -> [Lanes<S>; 2] {
        let [h, k] = self.of_star(node, starlight);
        match self.sky.get(node) {
            Some(sky) => [h + sky[1], k + sky[2]],
            None => [h, k],
        }
    }

    /// `extinctions` has each mixture's depth in a unit of t, and its reciprocal.
    #[simd]
    pub(super) fn follow(
        &mut self,
        simd: S,
        extinctions: &[[Lanes<S>; 2]],
        mesh: &Mesh,
        rays: &Rays<S>,
    ) {
        let zero = Lanes::splat(simd, 0.0);
        self.shares.clear();
        self.shares.resize(mesh.nodes.len(), [zero; 2]);
        for element in &mesh.elements {
            for (site, &mass) in mesh.sites[element.site..].iter().zip(&element.mass) {
                self.shares[site.node][0] += extinctions[site.mix][0] * mass;
            }
        }
        self.cosines.clear();
        self.cosines.resize(mesh.nodes.len(), 0.0);
        self.transmission = zero;
        for (&share, beam) in rays.shares.iter().zip(rays.beams.chunks_exact(mesh.nodes.len())) {
            let mut entering = zero + share;
            for (index, (element, beam)) in
                mesh.elements.iter().zip(beam.windows(4).step_by(3)).enumerate()
            {
                let (mut depth, mut passed, mut parts) = (zero, zero + 1.0, [zero; 4]);
                for i in 0..4 {
                    if i > 0 {
                        depth +=
                            extinctions[mesh.intervals[3 * index + i - 1].mix][0] * beam[i].column;
                        passed = exp(-depth.min(200.0));
                    }
                    let (radius, own) = (
                        mesh.nodes[3 * index + i].radius,
                        extinctions[mesh.sites[element.site + i].mix][0],
                    );
                    parts[i] =
                        passed * own * (element.mass[i] * beam[i].per_mu / (radius * radius));
                }
                self.share_out(index, parts, -entering * exp_m1(-depth.min(200.0)));
                // The floor keeps products of small numbers from underflowing, which is slow.
                entering = (entering * passed).max(1e-100);
            }
            self.transmission += entering;
            self.cosines.iter_mut().zip(beam).for_each(|(sum, beam)| *sum += share / beam.per_mu);
        }
        self.star.clear();
        for [mass, taken] in &mut self.shares {
            self.star.push(std::mem::replace(taken, zero) / *mass);
        }
        self.sky.clear();
        self.intercepted = zero;
        if let Some(outside) = self.outside {
            self.follow_outside(outside, extinctions, mesh, rays);
        }
    }

    #[inline(always)]
    fn share_out(&mut self, element: usize, parts: [Lanes<S>; 4], removed: Lanes<S>) {
        let scale = removed / ((parts[0] + parts[1]) + (parts[2] + parts[3]));
        for (sums, part) in self.shares[3 * element..].iter_mut().zip(parts) {
            sums[1] += part * scale;
        }
    }

    #[simd]
    fn follow_outside(
        &mut self,
        outside: Lanes<S>,
        extinctions: &[[Lanes<S>; 2]],
        mesh: &Mesh,
        rays: &Rays<S>,
    ) {
        let zero = Lanes::splat(outside.simd, 0.0);
        // Until they are scaled, these are 2rJ, 2r²H and 2r³K for an intensity of one.
        self.sky.resize(mesh.nodes.len(), [zero; 3]);
        self.losses.clear();
        self.losses.resize(mesh.intervals.len(), [zero; 2]);
        for ray in &rays.rays {
            let (tiles, mut intensity) = (&rays.segments[ray.offset..], zero + 1.0);
            let weights = |i: usize, sign: f64| {
                let [j, k] = &tiles[i / LANES].weights;
                [j[i % LANES], sign * ray.flux_weight, k[i % LANES]]
            };
            let (losses, sky) = (&mut self.losses[ray.first..], &mut self.sky[ray.first..]);
            for (i, [lost, taken]) in losses.iter_mut().enumerate().rev() {
                let depth = extinctions[mesh.intervals[ray.first + i].mix][0]
                    * tiles[i / LANES].column[i % LANES];
                *lost = -exp_m1(-depth.min(30.0));
                add(&mut sky[i + 1], intensity, weights(i, -1.0));
                *taken += intensity * *lost * ray.flux_weight;
                intensity = (intensity - intensity * *lost).max(1e-40);
            }
            if ray.turn != Turn::Tangent {
                let [j, k] = ray.inner_weights;
                let is_stopped = ray.turn == Turn::Star;
                add(
                    &mut sky[0],
                    intensity,
                    if is_stopped { [j, -ray.flux_weight, k] } else { [2.0 * j, 0.0, 2.0 * k] },
                );
                if is_stopped {
                    continue;
                }
            }
            for (i, [lost, taken]) in losses.iter_mut().enumerate() {
                *taken += intensity * *lost * ray.flux_weight;
                intensity = (intensity - intensity * *lost).max(1e-40);
                add(&mut sky[i + 1], intensity, weights(i, 1.0));
            }
        }
        for (index, element) in mesh.elements.iter().enumerate() {
            let mut parts = [zero; 4];
            for ((part, site), mass) in
                parts.iter_mut().zip(&mesh.sites[element.site..]).zip(element.mass)
            {
                *part = self.sky[site.node][0]
                    * extinctions[site.mix][0]
                    * (mass / mesh.nodes[site.node].radius);
            }
            let losses = &self.losses[3 * index..][..3];
            let removed = (losses[0][1] + losses[1][1] + losses[2][1]) * outside * 0.5;
            self.intercepted += removed;
            self.share_out(index, parts, removed);
        }
        for ((sky, [mass, taken]), node) in self.sky.iter_mut().zip(&self.shares).zip(&mesh.nodes) {
            let (j, per_radius) = (*taken / *mass, node.radius.recip());
            let scale = j / sky[0] * per_radius;
            *sky = [j, sky[1] * scale, sky[2] * scale * per_radius];
        }
    }
}

#[inline(always)]
fn add<S: Simd>(sums: &mut [Lanes<S>; 3], intensity: Lanes<S>, weights: [f64; 3]) {
    for (sum, weight) in sums.iter_mut().zip(weights) {
        *sum += intensity * weight;
    }
}
