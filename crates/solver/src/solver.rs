//! The one entry to every method.

use fearless_simd::{Level, dispatch};

use crate::error::Failure;
use crate::exact::Exact;
use crate::fld;
use crate::lanes::Simd;
use crate::model::Model;
use crate::settings::{Method, Scheme, Settings};
use crate::solution::Solution;

/// The vector instructions that a solver uses. They change its speed, never a bit of its results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of this architecture has: SSE2 on x86-64, NEON on Arm.
    Portable,
    /// AVX2.
    Avx2,
    /// AVX-512, from Ice Lake and Zen 4 on.
    Avx512,
}

/// Solves models, reusing its buffers. A result never depends on what was solved before.
pub struct Solver(Box<dyn Engine>);

impl Solver {
    /// A solver with the fastest instructions that this processor has.
    pub fn new() -> Self {
        Self::at(Level::new())
    }

    /// A solver held to one instruction set, if this processor has it.
    pub fn with_instructions(set: InstructionSet) -> Option<Self> {
        let level = match set {
            InstructionSet::Portable => Some(Level::baseline()),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(not(target_arch = "x86_64"))]
            _ => None,
        };
        level.map(Self::at)
    }

    fn at(level: Level) -> Self {
        dispatch!(level, simd => Self(Box::new(Methods { exact: Exact::new(simd), fld: fld::Newton::new(simd) })))
    }

    /// Finds the temperature, and the SED at `wavelengths_um`, which may come in any order.
    pub fn solve(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure> {
        if !wavelengths_um.iter().all(|um| (1e-4..=1e8).contains(um)) {
            return Err(Failure::OutOfRange("a wavelength is not between 1e-4 and 1e8 µm"));
        }
        let solution = self.0.solve(model, settings, wavelengths_um)?;
        if !solution.is_physical() {
            return Err(Failure::NotConverged { iterations: solution.iterations });
        }
        if model.star.finite && solution.inner_radius_rstar <= 1.0 {
            return Err(Failure::InsideStar { inner_radius_rstar: solution.inner_radius_rstar });
        }
        Ok(solution)
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

/// Hides the instruction set from [`Solver`]'s type.
trait Engine: Send {
    fn solve(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure>;
}

struct Methods<S: Simd> {
    exact: Exact<S>,
    fld: fld::Newton<S>,
}

impl<S: Simd> Engine for Methods<S> {
    fn solve(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure> {
        match (settings.method, settings.scheme) {
            (Method::Exact, _) => self.exact.solve(model, settings, wavelengths_um),
            (Method::Fld, Scheme::Newton) => self.fld.solve(model, settings, wavelengths_um),
            (Method::Fld, Scheme::Published) => {
                fld::published::solve(model, settings.outer_boundary, wavelengths_um)
            }
        }
    }
}
