//! The opacities of a species or a mixture, at eight wavelengths.
//!
//! Forward scattering is cut to three Legendre terms (δ-M; Wiscombe 1977). The share g³ of it counts as
//! not scattered, and the rest has the moments g − g³ and g² − g³.

use dustfit_lanes::lanes::{LANES, Lanes, Simd, SimdBase};

use crate::optics::dust::Opacity;

#[derive(Clone, Copy)]
pub(super) struct Mix<S: Simd> {
    pub(super) absorption: Lanes<S>,
    pub(super) scattering: Lanes<S>,
    /// The scattering times its phase function's first and second Legendre moments.
    pub(super) moments: [Lanes<S>; 2],
}

impl<S: Simd> Mix<S> {
    #[inline(always)]
    pub(super) fn empty(simd: S) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        Self { absorption: zero, scattering: zero, moments: [zero; 2] }
    }

    /// From each lane's opacities.
    #[inline(always)]
    pub(super) fn gather(simd: S, at: impl Fn(usize) -> Opacity) -> Self {
        let [mut absorption, mut transport, mut g] = [Lanes::splat(simd, 0.0); 3];
        for lane in 0..LANES {
            let own = at(lane);
            (absorption[lane], transport[lane], g[lane]) =
                (own.absorption, own.transport, own.asymmetry);
        }
        Self::new([absorption, transport, g], false)
    }

    /// With the forward peak cut off, unless it `is_whole`.
    #[inline(always)]
    pub(super) fn new([absorption, transport, g]: [Lanes<S>; 3], is_whole: bool) -> Self {
        let (all, peak) =
            (transport / (1.0 - g), (g * g * g).max(0.0) * f64::from(u8::from(!is_whole)));
        Self {
            absorption,
            scattering: all * (1.0 - peak),
            moments: [all * (g - peak), all * (g * g - peak)],
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, other: &Self, amount: f64) {
        self.absorption += other.absorption * amount;
        self.scattering += other.scattering * amount;
        self.moments[0] += other.moments[0] * amount;
        self.moments[1] += other.moments[1] * amount;
    }

    #[inline(always)]
    pub(super) fn extinction(&self) -> Lanes<S> {
        self.absorption + self.scattering
    }

    /// The extinction that resists a flux.
    #[inline(always)]
    pub(super) fn transport(&self) -> Lanes<S> {
        self.extinction() - self.moments[0]
    }
}
