//! The formal solution: intensities along the rays, from a known source function.

use std::f64::consts::{LN_2, LOG2_E};

use dustfit_lanes::lanes::{LANES, Lanes, Select, Simd, SimdBase, SimdFloat, simd, split_power};

use super::mesh::Mesh;
use super::rays::{HALVES, Ray, Rays, Turn};

/// Below this optical depth, a segment's three source points count equally.
const THIN: f64 = 1e-4;

/// Three Legendre terms can make the light that is scattered backwards negative. It has at least this
/// share of the mean.
const LEAST_TILT: f64 = 0.1;

/// An expression for each ray of a pair. A closure would not be compiled for the vector instructions.
macro_rules! both {
    ($ray:ident => $value:expr) => {
        [
            {
                let $ray = 0;
                $value
            },
            {
                let $ray = 1;
                $value
            },
        ]
    };
}

/// The source function over one interval, as Bézier points, and the moments at its outer node.
#[derive(Clone, Copy)]
struct Layer<S: Simd> {
    source: [Lanes<S>; 3],
    /// With χ the depth in a unit of column, −χ log₂e and 2/χ.
    extinction: [Lanes<S>; 2],
    /// 2rJ and 2r³K.
    moments: [Lanes<S>; 2],
}

/// What the inward pass along a ray stores for the outward pass.
#[derive(Clone, Copy)]
struct Crossing<S: Simd> {
    /// Until the inward pass reaches it, this holds the share absorbed instead.
    transmission: [Lanes<S>; 2],
    /// What the segment adds to the outward intensity.
    outward: [Lanes<S>; 2],
    /// The inward intensity at its outer node.
    inward: [Lanes<S>; 2],
}

/// The result of a trace at the two edges.
#[derive(Clone, Copy)]
pub(super) struct Fluxes<S: Simd> {
    /// 2r²H of the light that leaves the shell, and of that which falls on the star.
    pub(super) emergent: Lanes<S>,
    pub(super) falling: Lanes<S>,
    /// 2J and 2K at the inner edge.
    pub(super) inner: [Lanes<S>; 2],
}

/// Buffers for eight wavelengths.
pub(super) struct Tracer<S: Simd> {
    /// The caller's source function at the sites, which must be positive.
    pub(super) source: Vec<Lanes<S>>,
    /// a and b at each site, if the source is to be multiplied by 1 + aμ + bP₂(μ).
    pub(super) tilts: Vec<[Lanes<S>; 2]>,
    /// The source times a, and times b, at each layer's three Bézier points.
    tilted: Vec<[[Lanes<S>; 3]; 2]>,
    layers: Vec<Layer<S>>,
    crossings: Vec<Crossing<S>>,
}

impl<S: Simd> Tracer<S> {
    pub(super) fn new() -> Self {
        Self {
            source: Vec::new(),
            tilts: Vec::new(),
            tilted: Vec::new(),
            layers: Vec::new(),
            crossings: Vec::new(),
        }
    }

    /// 2rJ and 2r³K at each node but the first, after [`Self::trace`].
    #[inline(always)]
    pub(super) fn moments(&self, node: usize) -> [Lanes<S>; 2] {
        self.layers[node - 1].moments
    }

    /// Fits a parabola to the source in each interval. Its middle comes from the element's cubic
    /// through S^¼, which follows the steep Wien side far better than one through S.
    #[inline(always)]
    fn interpolate(&mut self, simd: S, mesh: &Mesh, extinctions: &[[Lanes<S>; 2]]) {
        let zero = Lanes::splat(simd, 0.0);
        self.layers.clear();
        self.tilted.clear();
        let (mut roots, mut last) = ([zero; 4], usize::MAX);
        for (element, intervals) in mesh.elements.iter().zip(mesh.intervals.chunks_exact(3)) {
            let (source, is_joined) = (&self.source[element.site..][..4], element.site == last);
            last = element.site + 3;
            roots = [
                if is_joined { roots[3] } else { source[0].sqrt().sqrt() },
                source[1].sqrt().sqrt(),
                source[2].sqrt().sqrt(),
                source[3].sqrt().sqrt(),
            ];
            for (k, interval) in intervals.iter().enumerate() {
                let (w, u) = (&mesh.basis.middle[k], interval.middle);
                let root =
                    (roots[0] * w[0] + roots[1] * w[1]) + (roots[2] * w[2] + roots[3] * w[3]);
                let root = root.max(0.0).min(roots[k].max(roots[k + 1]) * 1.2);
                let ends = source[k] * ((1.0 - u) * (1.0 - u)) + source[k + 1] * (u * u);
                let control = ((root * root) * (root * root) - ends) * (0.5 / (u * (1.0 - u)));
                self.layers.push(Layer {
                    source: [source[k], control.max(0.0), source[k + 1]],
                    extinction: [
                        extinctions[interval.mix][0] * -LOG2_E,
                        extinctions[interval.mix][1] * 2.0,
                    ],
                    moments: [zero; 2],
                });
                if let Some([inner, outer]) = self.tilts.get(element.site + k..element.site + k + 2)
                {
                    let middle = control.max(0.0) * 0.5;
                    self.tilted.push(both!(n => [source[k] * inner[n], middle * (inner[n] + outer[n]), source[k + 1] * outer[n]]));
                }
            }
        }
        self.crossings.resize(
            self.layers.len(),
            Crossing { transmission: [zero; 2], outward: [zero; 2], inward: [zero; 2] },
        );
    }

    /// Follows every ray in and out again. Each mixture has a depth in a unit of column, and its reciprocal.
    #[simd]
    pub(super) fn trace(
        &mut self,
        simd: S,
        extinctions: &[[Lanes<S>; 2]],
        mesh: &Mesh,
        rays: &Rays<S>,
    ) -> Fluxes<S> {
        self.interpolate(simd, mesh, extinctions);
        if self.tilted.is_empty() {
            self.follow::<false>(simd, rays)
        } else {
            self.follow::<true>(simd, rays)
        }
    }

    /// Two rays are followed at a time: a single ray's chain of operations leaves the processor idle.
    #[simd]
    fn follow<const TILTED: bool>(&mut self, simd: S, rays: &Rays<S>) -> Fluxes<S> {
        let zero = Lanes::splat(simd, 0.0);
        let mut fluxes = Fluxes { emergent: zero, falling: zero, inner: [zero; 2] };
        let (bundled, rest) = rays.rays.split_at(6 * rays.bundles.len());
        for (six, bundle) in bundled.as_chunks::<6>().0.iter().zip(&rays.bundles) {
            let [inner, outer] = self.inward::<false>(rays, bundle, [zero; 2]);
            let (mut leaving, pairs) = ([zero; 6], six.as_chunks::<2>().0);
            for (k, entering) in [[inner; 2], [outer, inner], [outer; 2]].into_iter().enumerate() {
                let turning = self.inward::<false>(rays, &pairs[k], entering);
                [leaving[2 * k], leaving[2 * k + 1]] = self.outward(rays, &pairs[k], turning);
            }
            let mut means = [zero; 2];
            for ((mean, members), own) in means.iter_mut().zip(HALVES).zip(bundle) {
                let per_weight = own.flux_weight.recip();
                for k in members {
                    *mean = leaving[k].mul_add(six[k].flux_weight * per_weight, *mean);
                }
            }
            fluxes.add_emergent(bundle, self.outward(rays, bundle, means));
        }
        for pair in rest.as_chunks::<2>().0 {
            let mut intensity = self.inward::<TILTED>(rays, pair, [zero; 2]);
            for (ray, intensity) in
                pair.iter().zip(&mut intensity).filter(|(ray, _)| ray.turn != Turn::Tangent)
            {
                let inward = *intensity;
                if ray.turn == Turn::Star {
                    fluxes.falling += inward * ray.flux_weight;
                    *intensity = zero;
                }
                for k in 0..2 {
                    fluxes.inner[k] += (inward + *intensity) * ray.inner_weights[k];
                }
            }
            fluxes.add_emergent(pair, self.outward(rays, pair, intensity));
        }
        fluxes
    }

    /// From the intensities at the rays' outer ends to those at their inner ends.
    #[inline(always)]
    fn inward<const TILTED: bool>(
        &mut self,
        rays: &Rays<S>,
        pair: &[Ray; 2],
        mut intensity: [Lanes<S>; 2],
    ) -> [Lanes<S>; 2] {
        let layers = &mut self.layers[pair[0].first..pair[0].end];
        let crossings = &mut self.crossings[pair[0].first..][..layers.len()];
        let tiles = both!(r => &rays.segments[pair[r].offset..][..layers.len().div_ceil(LANES)]);
        for (i, (layer, crossing)) in layers.iter().zip(crossings.iter_mut()).enumerate() {
            let power = both!(r => layer.extinction[0] * tiles[r][i / LANES].column[i % LANES]);
            crossing.transmission = absorbed(power);
        }

        let innermost = both!(r => blend(&layers[0].source, pair[r].start));
        for (i, (layer, crossing)) in layers.iter().zip(crossings.iter_mut()).enumerate().rev() {
            let (tile, lane) = (both!(r => &tiles[r][i / LANES]), i % LANES);
            let control = both!(r => blend(&layer.source, [tile[r].control[0][lane], tile[r].control[1][lane], tile[r].control[2][lane]]).max(0.0));
            let (inner, outer) =
                (if i == 0 { innermost } else { [layer.source[0]; 2] }, layer.source[2]);

            // ∫ (x/τ)ⁿ e^−x dx through the segment, for n = 0, 1 and 2.
            let lost = crossing.transmission;
            let transmission = both!(r => 1.0 - lost[r]);
            let twice_per_depth = both!(r => layer.extinction[1] * tile[r].per_column[lane]);
            let is_thin = both!(r => lost[r].simd_lt(THIN));
            let half = both!(r => lost[r] * 0.5);
            let first = both!(r => is_thin[r].select(half[r], half[r].mul_sub(twice_per_depth[r], transmission[r])));
            let far = both!(r => is_thin[r].select(lost[r] * (1.0 / 3.0), first[r].mul_sub(twice_per_depth[r], transmission[r])));
            let between = both!(r => first[r] - far[r]);
            let near = both!(r => lost[r] - first[r] - between[r]);
            let shared = both!(r => control[r] * between[r]);

            let mut outward =
                both!(r => far[r].mul_add(inner[r], near[r].mul_add(outer, shared[r])));
            let mut inward =
                both!(r => far[r].mul_add(outer, near[r].mul_add(inner[r], shared[r])));
            if TILTED {
                let [a, b] = &self.tilted[pair[0].first + i];
                for r in 0..2 {
                    let mu = &rays.cosines[pair[r].offset * LANES + i];
                    let (odd, even) = (
                        [a[0] * mu[0], a[1] * (2.0 * mu[1]), a[2] * mu[2]],
                        [b[0] * mu[3], b[1] * (2.0 * mu[4]), b[2] * mu[5]],
                    );
                    let out = far[r] * (even[0] + odd[0])
                        + between[r] * (even[1] + odd[1])
                        + near[r] * (even[2] + odd[2]);
                    let back = near[r] * (even[0] - odd[0])
                        + between[r] * (even[1] - odd[1])
                        + far[r] * (even[2] - odd[2]);
                    outward[r] = (outward[r] + out).max(outward[r] * LEAST_TILT);
                    inward[r] = (inward[r] + back).max(inward[r] * LEAST_TILT);
                }
            }
            *crossing = Crossing { transmission, outward, inward: intensity };
            intensity = both!(r => intensity[r].mul_add(transmission[r], inward[r]));
        }
        intensity
    }

    /// The way back, after [`Self::inward`]. It adds both ways to the moments.
    #[inline(always)]
    fn outward(
        &mut self,
        rays: &Rays<S>,
        pair: &[Ray; 2],
        mut intensity: [Lanes<S>; 2],
    ) -> [Lanes<S>; 2] {
        let layers = &mut self.layers[pair[0].first..pair[0].end];
        let crossings = &mut self.crossings[pair[0].first..][..layers.len()];
        let tiles = both!(r => &rays.segments[pair[r].offset..][..layers.len().div_ceil(LANES)]);
        for (i, (layer, crossing)) in layers.iter_mut().zip(crossings.iter()).enumerate() {
            let (weights, lane) = (both!(r => &tiles[r][i / LANES].weights), i % LANES);
            intensity =
                both!(r => intensity[r].mul_add(crossing.transmission[r], crossing.outward[r]));
            let sum = both!(r => intensity[r] + crossing.inward[r]);
            for (k, moment) in layer.moments.iter_mut().enumerate() {
                *moment = sum[0]
                    .mul_add(weights[0][k][lane], sum[1].mul_add(weights[1][k][lane], *moment));
            }
        }
        intensity
    }
}

impl<S: Simd> Fluxes<S> {
    #[inline(always)]
    fn add_emergent(&mut self, pair: &[Ray; 2], intensity: [Lanes<S>; 2]) {
        self.emergent += intensity[0] * pair[0].flux_weight + intensity[1] * pair[1].flux_weight;
    }
}

#[inline(always)]
fn blend<S: Simd>(points: &[Lanes<S>; 3], weights: [f64; 3]) -> Lanes<S> {
    points[2].mul_add(weights[2], points[1].mul_add(weights[1], points[0] * weights[0]))
}

/// 1 − 2^power, to 1e-7, and far better for a thin segment. The rays give only ratios, so that is enough.
#[inline(always)]
fn absorbed<S: Simd>(power: [Lanes<S>; 2]) -> [Lanes<S>; 2] {
    // Taylor's series of 2^x − 1.
    const TERMS: [f64; 6] = {
        let (mut terms, mut n) = ([LN_2; 6], 1);
        while n < 6 {
            terms[n] = terms[n - 1] * LN_2 / (n + 1) as f64;
            n += 1;
        }
        terms
    };
    let parts = both!(r => split_power(power[r].max(-58.0)));
    let (scale, x) = (both!(r => parts[r].0), both!(r => parts[r].1));
    let mut sum = both!(r => x[r].mul_add(-TERMS[5], -TERMS[4]));
    for &term in TERMS[..4].iter().rev() {
        sum = both!(r => sum[r].mul_add(x[r], -term));
    }
    both!(r => (scale[r] * x[r]).mul_add(sum[r], 1.0 - scale[r]))
}
