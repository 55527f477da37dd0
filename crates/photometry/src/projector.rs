//! The fluxes of eight spectra at a time, under several extinctions: what a fit needs of a whole grid.

use dustfit_lanes::dispatch;
use dustfit_lanes::lanes::{LANES, Lanes, Simd, SimdBase, SimdFloat, exp, ln, simd};
use fearless_simd::Level;

/// How far, in ln F, a cubic may rise above its nodes. Beside a node with no light it would
/// go far higher.
pub(crate) const OVERSHOOT: f64 = 0.1;

/// It comes from [`Sampler::projector`](crate::Sampler::projector).
pub struct Projector {
    /// For each point of a quadrature, the samples that it is interpolated from, and their weights.
    pub(crate) stencils: Vec<([usize; 4], [f64; 4])>,
    /// For each point, its weight under each extinction.
    pub(crate) factors: Vec<f64>,
    pub(crate) extinctions: usize,
    /// Where each flux's points end.
    pub(crate) ends: Vec<usize>,
    /// Added to each flux.
    pub(crate) darkest: f64,
}

impl Projector {
    /// From ln λF_λ at the sampler's wavelengths to the ln of each flux, under each extinction in turn.
    pub fn project(&self, ln_seds: &[[f64; LANES]], ln_fluxes: &mut Vec<[f64; LANES]>) {
        dispatch!(Level::new(), simd => self.sum(simd, ln_seds, ln_fluxes));
    }

    #[simd]
    fn sum<S: Simd>(&self, simd: S, ln_seds: &[[f64; LANES]], fluxes: &mut Vec<[f64; LANES]>) {
        fluxes.clear();
        fluxes.resize(self.ends.len() * self.extinctions, [self.darkest; LANES]);
        let mut start = 0;
        for (sums, &end) in fluxes.chunks_exact_mut(self.extinctions).zip(&self.ends) {
            for point in std::mem::replace(&mut start, end)..end {
                let (samples, weights) = &self.stencils[point];
                let mut highest = Lanes::load_array(simd, ln_seds[samples[0]]);
                let mut cubic = highest * weights[0];
                for k in 1..4 {
                    let node = Lanes::load_array(simd, ln_seds[samples[k]]);
                    (cubic, highest) = (node.mul_add(weights[k], cubic), highest.max(node));
                }
                let value = exp(cubic.min(highest + OVERSHOOT).max(-500.0));
                for (sum, &factor) in sums.iter_mut().zip(&self.factors[point * self.extinctions..])
                {
                    *sum = value.mul_add(factor, Lanes::load_array(simd, *sum)).to_array();
                }
            }
        }
        for flux in fluxes {
            *flux = ln(Lanes::load_array(simd, *flux).max(self.darkest)).to_array();
        }
    }
}
