//! The one entry to every method.

use std::borrow::Cow;

use fearless_simd::{Level, dispatch};

use crate::density::Density;
use crate::error::Failure;
use crate::exact::Exact;
use crate::fld;
use crate::image::Image;
use crate::interior::Interior;
use crate::lanes::Simd;
use crate::model::Model;
use crate::settings::{Accuracy, Method, Scheme, Settings};
use crate::solution::Solution;
use crate::wind::{Dynamics, Force, Outflow};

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

/// A model with its density known, and its wind if it has one.
type Blown<'a> = (Cow<'a, Model>, Option<(Outflow, Dynamics)>);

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
        check(wavelengths_um)?;
        let (model, wind) = self.blow(model, settings)?;
        let outflow = wind.map(|(outflow, _)| outflow);
        Ok(Solution { outflow, ..self.transfer(&model, settings, wavelengths_um)? })
    }

    /// Solves a model with the exact method, and images it at each of `wavelengths_um`.
    pub fn images(
        &mut self,
        model: &Model,
        accuracy: Accuracy,
        wavelengths_um: &[f64],
    ) -> Result<Vec<Image>, Failure> {
        check(wavelengths_um)?;
        let settings = Settings { accuracy, ..Settings::default() };
        let (model, _) = self.blow(model, &settings)?;
        self.transfer(&model, &settings, &[])?;
        Ok(wavelengths_um.iter().map(|&um| self.0.image(&model, &settings, um)).collect())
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
        let (model, wind) = self.blow(model, settings)?;
        let force = self.0.force(&model, settings)?;
        Ok(Interior::at(radii, &model, &force, wind.as_ref().map(|(_, dynamics)| dynamics)))
    }

    /// The model with its wind's density. The number of passes is fixed, so that results have no steps.
    fn blow<'a>(&mut self, model: &'a Model, settings: &Settings) -> Result<Blown<'a>, Failure> {
        let Density::Wind(wind) = model.shell.density else {
            return Ok((Cow::Borrowed(model), None));
        };
        let passes: &[Accuracy] = match settings.accuracy {
            Accuracy::Fast => &[Accuracy::Fast],
            Accuracy::Standard => &[Accuracy::Fast; 2],
            Accuracy::High => &[Accuracy::Fast, Accuracy::Fast, Accuracy::Standard, Accuracy::High],
        };
        // A wind's shape has a limit as its dust runs out, but none with no dust.
        let dust_column = model.dust_column.max(1e-12 / model.dust.extinction(1.0));
        let mut blown = Model { dust_column, ..model.clone() };
        let mut dynamics = Dynamics::new(wind, model.profile.ln_outer(), dust_column);
        let mut outflow = None;
        for &accuracy in passes {
            let force = self.0.force(&blown, &Settings { accuracy, ..*settings })?;
            let (profile, speeds) = dynamics.drive(&force)?;
            (blown.profile, outflow) = (profile, Some(speeds));
        }
        blown.dust_column = model.dust_column;
        Ok((Cow::Owned(blown), outflow.map(|outflow| (outflow, dynamics))))
    }

    fn transfer(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure> {
        let mut solution = self.0.solve(model, settings, wavelengths_um)?;
        if !solution.is_physical() {
            return Err(Failure::NotConverged { iterations: solution.iterations });
        }
        if model.star.finite && solution.inner_radius_rstar <= 1.0 {
            return Err(Failure::InsideStar { inner_radius_rstar: solution.inner_radius_rstar });
        }
        solution.density = solution.radius.iter().map(|r| model.profile.at(r.ln())).collect();
        solution.inner_column = model.inner_column();
        solution.mass_column =
            4.0 * std::f64::consts::PI * model.profile.total(2.0) * solution.inner_column;
        if model.profile.is_rough {
            solution
                .caveat
                .get_or_insert("the density table has more structure than the mesh can follow");
        }
        Ok(solution)
    }
}

fn check(wavelengths_um: &[f64]) -> Result<(), Failure> {
    if wavelengths_um.iter().all(|um| (1e-4..=1e8).contains(um)) {
        Ok(())
    } else {
        Err(Failure::OutOfRange("a wavelength is not between 1e-4 and 1e8 µm"))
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

    fn force(&mut self, model: &Model, settings: &Settings) -> Result<Force, Failure>;

    /// Of the model that the exact method solved last.
    fn image(&mut self, model: &Model, settings: &Settings, wavelength_um: f64) -> Image;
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

    fn force(&mut self, model: &Model, settings: &Settings) -> Result<Force, Failure> {
        match settings.method {
            Method::Exact => {
                self.exact.solve(model, settings, &[]).map(|_| self.exact.force(model))
            }
            Method::Fld => {
                self.fld.solve(model, settings, &[]).map(|_| self.fld.force(model, settings))
            }
        }
    }

    fn image(&mut self, model: &Model, settings: &Settings, wavelength_um: f64) -> Image {
        self.exact.image(model, settings, wavelength_um)
    }
}
