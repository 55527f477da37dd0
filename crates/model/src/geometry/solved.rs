//! What every geometry can do.

use dustfit_solver::{Failure, Model, Parts, Solver};

use super::image::Image;
use super::validity::Warning;
use crate::derived::Derived;

/// A star and its dust, with lengths in stellar radii.
pub trait Geometry: Send + Sync {
    /// Finds the temperatures. The result does not depend on what `solver` has solved before.
    fn solve<'a>(
        &'a self,
        solver: &'a mut Solver,
        with_parts: bool,
    ) -> Result<Box<dyn Solved + 'a>, Failure>;

    /// The publications behind its grains, and behind its methods.
    fn references(&self) -> [Vec<&'static str>; 2];

    /// The solver's model, if it is a sphere and nothing else.
    fn as_sphere(&self) -> Option<&Model> {
        None
    }
}

/// A geometry whose temperatures are known. No method finds them again.
pub trait Solved {
    fn sed(&mut self, wavelengths_um: &[f64]) -> Result<Sed, Failure>;

    /// As [`Equilibrium::nearby_sed`](dustfit_solver::Equilibrium::nearby_sed).
    fn nearby_sed(&mut self, _: &dyn Geometry, _um: &[f64], _is_rough: bool) -> Option<Vec<f64>> {
        None
    }

    /// Lengths are in inner radii.
    fn image(&mut self, wavelength_um: f64) -> Result<Image, Failure>;

    /// One that need only give the flux within an aperture.
    fn rough_image(&mut self, wavelength_um: f64) -> Result<Image, Failure> {
        self.image(wavelength_um)
    }

    /// Images that need only give visibilities and profiles.
    fn coarse_images(&mut self, wavelengths_um: &[f64]) -> Result<Vec<Image>, Failure> {
        wavelengths_um.iter().map(|&um| self.image(um)).collect()
    }

    fn structure(&self) -> Structure<'_>;

    /// `radius` is in inner radii. `None` outside the dust.
    fn temperature_at(&self, radius: f64, latitude_deg: f64) -> Option<f64>;

    /// The name of each kind of grain that has its own temperature, and that temperature in the midplane
    /// at each radius where it is present.
    fn species_temperatures(&self, _radii: &[f64]) -> Vec<(String, Vec<Option<f64>>)> {
        Vec::new()
    }

    /// The light from outside that the dust hides, in the SED's unit. It is empty if there is no such light.
    fn shadow(&mut self, _wavelengths_um: &[f64]) -> Result<Vec<f64>, Failure> {
        Ok(Vec::new())
    }

    /// The extinction optical depth from the star outwards, in the midplane.
    fn tau(&self, wavelength_um: f64) -> f64;

    fn derived(&self, scale: &Scale) -> Derived;

    /// `longest_um` is the longest wavelength that the user has asked about, or zero.
    fn warnings(&self, longest_um: f64) -> Vec<Warning>;
}

/// λF_λ over the bolometric flux.
pub struct Sed {
    pub total: Vec<f64>,
    /// If they were asked for, and the method has them.
    pub parts: Option<Parts>,
}

/// The temperatures in the midplane, and how well they were found.
pub struct Structure<'a> {
    /// In inner radii.
    pub radius: &'a [f64],
    pub temperature_k: &'a [f64],
    pub surface_temperature_k: f64,
    pub iterations: usize,
    /// The largest relative departure from flux conservation.
    pub flux_error: f64,
}

/// With no star, an SED is λL_λ in solar luminosities.
pub const STARLESS_LSUN: f64 = 1.0;

/// With that, this gives the solver a unit of length.
pub const STARLESS_K: f64 = 5772.0;

/// What turns a solution into centimetres, solar masses and rates.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// The star's own, and the unit of the SED. It is [`STARLESS_LSUN`] if there is no star.
    pub luminosity_lsun: f64,
    /// NaN for a driven wind, which finds its own.
    pub speed_km_s: f64,
    pub gas_to_dust: f64,
}

impl Scale {
    /// With so many times the luminosity.
    pub(crate) fn brightened(self, factor: f64) -> Self {
        Self { luminosity_lsun: factor * self.luminosity_lsun, ..self }
    }
}
