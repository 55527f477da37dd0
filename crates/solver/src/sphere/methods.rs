//! Every method behind one interface, and the steps that are the same for all of them.

use std::borrow::Cow;

use dustfit_lanes::lanes::Simd;

use super::density::Density;
use super::exact::Exact;
use super::fld::{self, published};
use super::model::{InnerEdge, Model};
use super::settings::{Accuracy, Method, Scheme, Settings};
use super::solution::{Detached, Parts, Solution};
use super::walls;
use super::wind::{Dynamics, Force, Outflow};
use crate::error::Failure;
use crate::image::Image;

/// A model whose density is known, and its wind if it has one.
pub(super) struct Structure<'a> {
    pub(super) model: Cow<'a, Model>,
    pub(super) wind: Option<(Outflow, Dynamics)>,
}

/// The methods, with the instruction set hidden from the type. Each method keeps the temperatures
/// that it found last, whatever the others have solved since.
pub(super) trait Engine: Send {
    /// Finds the temperatures for the model's density as it stands.
    fn solve(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<Solution, Failure>;

    /// Solves the model, and gives the radiation force through it.
    fn force(&mut self, model: &Model, settings: &Settings) -> Result<Force, Failure>;

    /// After [`Self::solve`] with the same model and settings. It fills in `parts` if the settings
    /// ask for them and the method has them.
    fn sed(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
        parts: &mut Option<Parts>,
    ) -> Result<Vec<f64>, Failure>;

    /// After [`Self::solve`] with the same model and settings, whose method must be the exact one.
    fn image(&mut self, model: &Model, settings: &Settings, wavelength_um: f64) -> Image;

    /// The same.
    fn shadow(&mut self, model: &Model, wavelengths_um: &[f64]) -> Vec<f64>;

    /// As [`Exact::nearby_sed`], after the exact method has solved its neighbour.
    fn nearby_sed(
        &mut self,
        rounds: Option<usize>,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Option<Vec<f64>>;
}

impl dyn Engine {
    /// Finds the density of a driven wind; any other model is returned as it is. The number of
    /// passes is fixed, so that results are continuous in the parameters. The force is that on the
    /// first shell alone, with one temperature and scaled scattering.
    pub(super) fn solve_wind<'a>(
        &mut self,
        model: &'a Model,
        settings: &Settings,
    ) -> Result<Structure<'a>, Failure> {
        let Density::Wind(wind) = model.shell.density else {
            return Ok(Structure { model: Cow::Borrowed(model), wind: None });
        };
        let passes: &[Accuracy] = match settings.accuracy {
            Accuracy::Fast => &[Accuracy::Fast],
            Accuracy::Standard => &[Accuracy::Fast; 2],
            Accuracy::High => &[Accuracy::Fast, Accuracy::Fast, Accuracy::Standard, Accuracy::High],
        };
        // With no dust nothing drives the wind, so its shape is taken in the limit of little dust.
        let dust_column = model.dust_column.max(1e-12 / model.dust.extinction(1.0));
        let mut driven = Model { dust_column, ..model.plain() };
        let mut dynamics = Dynamics::new(wind, model.profile.ln_outer(), dust_column);
        let mut outflow = None;
        for &accuracy in passes {
            let force = self.force(&driven, &Settings { accuracy, ..*settings })?;
            let (profile, speeds) = dynamics.drive(&force)?;
            (driven.profile, outflow) = (profile, Some(speeds));
        }
        let driven = Model { profile: driven.profile, ..model.clone() };
        Ok(Structure {
            model: Cow::Owned(driven),
            wind: outflow.map(|outflow| (outflow, dynamics)),
        })
    }

    /// Finds the density and the temperatures, and refuses a result that is not physical. The model
    /// that it returns has that density.
    pub(super) fn solve_envelope<'a>(
        &mut self,
        model: &'a Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Result<(Solution, Cow<'a, Model>), Failure> {
        if settings.method != Method::Exact && !model.is_plain() {
            return Err(Failure::OutOfRange(
                "diffusion solves only one shell with one temperature and isotropic scattering, lit from within",
            ));
        }
        let is_placed = |own: &Model| {
            matches!(own.shell.inner_edge, InnerEdge::RadiusRstar(_))
                && !matches!(own.shell.density, Density::Wind(_))
        };
        if model.star.is_dark && !(model.outside.is_some() && model.shells().all(is_placed)) {
            return Err(Failure::OutOfRange(
                "with no star, a shell needs light from outside, an inner radius and a given density",
            ));
        }
        let Structure { mut model, wind } = self.solve_wind(model, settings)?;
        if !(model.detached.is_empty() && model.begins.is_empty()) {
            let accuracy = if settings.accuracy == Accuracy::High {
                Accuracy::Standard
            } else {
                Accuracy::Fast
            };
            let quick = Settings { accuracy, parts: false, ..*settings };
            model = Cow::Owned(walls::place(&model, |model| self.solve(model, &quick, &[]))?);
        }
        let mut solution = self.solve(&model, settings, wavelengths_um)?;
        if !solution.is_physical() {
            return Err(Failure::NotConverged { iterations: solution.iterations });
        }
        if model.star.finite && solution.inner_radius_rstar <= 1.0 {
            return Err(Failure::InsideStar { inner_radius_rstar: solution.inner_radius_rstar });
        }
        solution.density =
            solution
                .radius
                .iter()
                .map(|&r| {
                    if r > 1.000_001 * model.shell.thickness {
                        0.0
                    } else {
                        model.profile.at(r.ln())
                    }
                })
                .collect();
        solution.inner_column = model.inner_column();
        let mass_column = |own: &Model| {
            4.0 * std::f64::consts::PI * own.surviving(2.0, |_| 1.0) * own.inner_column()
        };
        solution.mass_column = mass_column(&model);
        solution.detached.extend(model.detached.iter().map(|own| Detached {
            radius: [1.0, own.shell.thickness].map(|radius| radius * own.ln_origin.exp()),
            mass_column: mass_column(own),
        }));
        solution.outflow = wind.map(|(outflow, _)| outflow);
        if model.shells().any(|own| own.profile.is_rough) {
            solution
                .caveat
                .get_or_insert("the density table has more structure than the mesh can follow");
        }
        Ok((solution, model))
    }
}

pub(super) struct Methods<S: Simd> {
    exact: Exact<S>,
    nearby: Exact<S>,
    fld: fld::Newton<S>,
    published: published::GaussSeidel,
}

impl<S: Simd> Methods<S> {
    pub(super) fn new(simd: S) -> Self {
        Self {
            exact: Exact::new(simd),
            nearby: Exact::new(simd),
            fld: fld::Newton::new(simd),
            published: published::GaussSeidel::default(),
        }
    }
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
                self.published.solve(model, settings.outer_boundary, wavelengths_um)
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

    fn sed(
        &mut self,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
        parts: &mut Option<Parts>,
    ) -> Result<Vec<f64>, Failure> {
        match (settings.method, settings.scheme) {
            (Method::Exact, _) => {
                *parts = settings.parts.then(Parts::default);
                Ok(self.exact.sed(model, settings, wavelengths_um, parts.as_mut()))
            }
            (Method::Fld, Scheme::Newton) => self.fld.sed(model, settings, wavelengths_um),
            (Method::Fld, Scheme::Published) => Ok(self.published.sed(wavelengths_um)),
        }
    }

    fn image(&mut self, model: &Model, settings: &Settings, wavelength_um: f64) -> Image {
        self.exact.image(model, settings, wavelength_um)
    }

    fn shadow(&mut self, model: &Model, wavelengths_um: &[f64]) -> Vec<f64> {
        self.exact.shadow(model, wavelengths_um)
    }

    fn nearby_sed(
        &mut self,
        rounds: Option<usize>,
        model: &Model,
        settings: &Settings,
        wavelengths_um: &[f64],
    ) -> Option<Vec<f64>> {
        self.nearby.nearby_sed((&self.exact, rounds), model, settings, wavelengths_um)
    }
}
