//! Eight states at a time, which is how the sampler works.

use std::array::from_fn;

use dustfit_lanes::dispatch;
pub use dustfit_lanes::lanes::LANES;
use dustfit_lanes::lanes::{self, Lanes, SimdBase};
use fearless_simd::Level;

/// One number of each of eight states.
pub type Pack = [f64; LANES];

/// Beyond ±700, it is that of ±700.
pub fn exp(x: Pack) -> Pack {
    dispatch!(Level::new(), simd => lanes::exp(Lanes::load_array(simd, x).max(-700.0).min(700.0)).to_array())
}

/// Below 10⁻³⁰⁰, it is that of 10⁻³⁰⁰.
pub fn ln(x: Pack) -> Pack {
    dispatch!(Level::new(), simd => lanes::ln(Lanes::load_array(simd, x).max(1e-300)).to_array())
}

/// A function of two packs, lane by lane.
#[inline(always)]
pub fn zip(a: Pack, b: Pack, f: impl Fn(f64, f64) -> f64) -> Pack {
    from_fn(|lane| f(a[lane], b[lane]))
}

/// Eight copies of one state.
pub fn copies(state: &[f64]) -> Vec<Pack> {
    state.iter().map(|&x| [x; LANES]).collect()
}

/// Puts a state's numbers in one lane.
pub fn scatter(state: &[f64], lane: usize, packs: &mut [Pack]) {
    packs.iter_mut().zip(state).for_each(|(pack, &x)| pack[lane] = x);
}

/// Takes a state's numbers from one lane.
pub fn gather(packs: &[Pack], lane: usize, state: &mut [f64]) {
    state.iter_mut().zip(packs).for_each(|(x, pack)| *x = pack[lane]);
}

/// e^x for any number of values.
pub(crate) fn exp_all(values: &mut [f64]) {
    let (packs, rest) = values.as_chunks_mut();
    packs.iter_mut().for_each(|pack| *pack = exp(*pack));
    rest.iter_mut().for_each(|x| *x = x.exp());
}
