//! The one entry to every method.

use dustfit_lanes::dispatch;
use fearless_simd::Level;

use super::equilibrium::{Equilibrium, check_range};
use super::interior::Interior;
use super::methods::{Engine, Methods, Structure};
use super::model::Model;
use super::settings::{Accuracy, Settings};
use super::solution::Solution;
use crate::error::Failure;
use crate::image::Image;

/// The vector instructions that a solver uses. AVX2 and AVX-512 give the same bits. SSE2 cannot fuse a
/// product with a sum, so its last digits differ.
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
        dispatch!(level, simd => Self(Box::new(Methods::new(simd))))
    }

    /// Finds the temperature, and the SED at `wavelengths_um`, which may come in any order.
    pub fn solve(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure> {
        Ok(self.equilibrium(model, settings, wavelengths_um)?.0)
    }

    /// As [`Self::solve`], and keeps the temperatures for further SEDs and for images.
    pub fn equilibrium<'a>(
        &'a mut self,
        model: &'a Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<(Solution, Equilibrium<'a>), Failure> {
        Equilibrium::find(&mut *self.0, model, settings, wavelengths_um)
    }

    /// Solves a model with the exact method, and images it at each of `wavelengths_um`.
    pub fn images(
        &mut self,
        model: &Model,
        accuracy: Accuracy,
        wavelengths_um: &[f64],
    ) -> Result<Vec<Image>, Failure> {
        check_range(wavelengths_um)?;
        let settings = Settings { accuracy, ..Settings::default() };
        let (_, mut equilibrium) = self.equilibrium(model, &settings, &[])?;
        wavelengths_um.iter().map(|&um| equilibrium.image(um)).collect()
    }

    /// Solves a model that has some dust, and describes it at each of `radii`, in inner radii.
    pub fn interior(
        &mut self,
        model: &Model,
        settings: &Settings,
        radii: &[f64],
    ) -> Result<Vec<Interior>, Failure> {
        if model.dust_column == 0.0 {
            return Err(Failure::OutOfRange("an empty shell has no interior"));
        }
        if !model.is_plain() {
            return Err(Failure::OutOfRange(
                "only one shell of plain dust, lit from within, has its interior described",
            ));
        }
        let Structure { model, wind } = self.0.solve_wind(model, settings)?;
        let force = self.0.force(&model, settings)?;
        Ok(Interior::at(radii, &model, &force, wind.as_ref().map(|(_, dynamics)| dynamics)))
    }
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}
