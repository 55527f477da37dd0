//! Any geometry, with the light that is added to it on its way to the observer, and its redshift.

use dustfit_solver::{Failure, Solver, Star};

use super::image::Image;
use super::pah::{self, Pah};
use super::solved::{Geometry, Scale, Sed, Solved, Structure};
use super::thin::ThinDust;
use super::validity::{self, UNSUITED_SPECTRUM, Warning};
use crate::derived::{self, Derived};

/// All that a model has beside its geometry.
#[derive(Clone, Debug)]
pub struct Surroundings {
    /// The unit of the SED, which is the star's own.
    pub(crate) luminosity_lsun: f64,
    /// The central source's luminosity over that. A companion inside the dust makes it more than 1.
    pub(crate) brightening: f64,
    /// One outside the dust, with its luminosity over the star's.
    pub(crate) companion: Option<(Star, f64)>,
    pub(crate) thin: Vec<ThinDust>,
    /// In the unit of the SED.
    pub(crate) pah: Option<Pah>,
    pub(crate) redshift: f64,
}

pub(crate) struct Scene {
    pub(crate) geometry: Box<dyn Geometry>,
    pub(crate) surroundings: Surroundings,
}

struct SolvedScene<'a> {
    solved: Box<dyn Solved + 'a>,
    surroundings: &'a Surroundings,
}

impl Surroundings {
    fn emitted_um(&self, observed_um: f64) -> f64 {
        observed_um / (1.0 + self.redshift)
    }

    /// The wavelengths in the source's frame.
    pub fn emitted(&self, observed_um: &[f64]) -> Vec<f64> {
        observed_um.iter().map(|&um| self.emitted_um(um)).collect()
    }

    /// The model's whole luminosity, in the unit of its SED.
    pub fn light(&self, has_star: bool) -> f64 {
        let thin = self.thin.iter().map(ThinDust::luminosity_lsun).sum::<f64>();
        let stars = self.brightening + self.companion.as_ref().map_or(0.0, |(_, ratio)| *ratio);
        let pah = self.pah.as_ref().map_or(0.0, Pah::luminosity);
        thin / self.luminosity_lsun + pah + if has_star { stars } else { 0.0 }
    }

    /// Turns the geometry's SED into the model's. At a luminosity distance, λF_λ only shifts.
    pub fn complete(&self, sed: &mut Sed, emitted_um: &[f64]) {
        for (i, &um) in emitted_um.iter().enumerate() {
            let direct = self.companion.as_ref().map_or(0.0, |(star, ratio)| ratio * star.sed(um));
            let thermal = self.thin.iter().map(|thin| thin.sed_lsun(um)).sum::<f64>()
                / self.luminosity_lsun
                + self.pah.as_ref().map_or(0.0, |pah| pah.sed(um));
            sed.total[i] = self.brightening * sed.total[i] + direct + thermal;
            if let Some(parts) = &mut sed.parts {
                parts.direct[i] = self.brightening * parts.direct[i] + direct;
                parts.scattered[i] *= self.brightening;
                parts.thermal[i] = self.brightening * parts.thermal[i] + thermal;
            }
        }
    }
}

impl Geometry for Scene {
    fn solve<'a>(
        &'a self,
        solver: &'a mut Solver,
        with_parts: bool,
    ) -> Result<Box<dyn Solved + 'a>, Failure> {
        let solved = self.geometry.solve(solver, with_parts)?;
        Ok(Box::new(SolvedScene { solved, surroundings: &self.surroundings }))
    }

    fn references(&self) -> [Vec<&'static str>; 2] {
        let [mut materials, methods] = self.geometry.references();
        let grains = self.surroundings.thin.iter().flat_map(|thin| &thin.dust.ingredients);
        materials.extend(grains.filter_map(|grains| grains.source));
        materials.extend(self.surroundings.pah.iter().map(|_| pah::SOURCE));
        [materials, methods]
    }
}

impl Solved for SolvedScene<'_> {
    fn sed(&mut self, wavelengths_um: &[f64]) -> Result<Sed, Failure> {
        let emitted_um = self.surroundings.emitted(wavelengths_um);
        let mut sed = self.solved.sed(&emitted_um)?;
        self.surroundings.complete(&mut sed, &emitted_um);
        Ok(sed)
    }

    /// It leaves out the light that has no place.
    fn image(&mut self, wavelength_um: f64) -> Result<Image, Failure> {
        let image = self.solved.image(self.surroundings.emitted_um(wavelength_um))?;
        Ok(Image::Brightened(Box::new(image), self.surroundings.brightening))
    }

    fn rough_image(&mut self, wavelength_um: f64) -> Result<Image, Failure> {
        let image = self.solved.rough_image(self.surroundings.emitted_um(wavelength_um))?;
        Ok(Image::Brightened(Box::new(image), self.surroundings.brightening))
    }

    fn coarse_images(&mut self, wavelengths_um: &[f64]) -> Result<Vec<Image>, Failure> {
        let images = self.solved.coarse_images(&self.surroundings.emitted(wavelengths_um))?;
        Ok(images
            .into_iter()
            .map(|image| Image::Brightened(image.into(), self.surroundings.brightening))
            .collect())
    }

    fn structure(&self) -> Structure<'_> {
        let mut structure = self.solved.structure();
        // The companion's share of the central source is no part of the star's surface.
        structure.surface_temperature_k /= self.surroundings.brightening.powf(0.25);
        structure
    }

    fn temperature_at(&self, radius: f64, latitude_deg: f64) -> Option<f64> {
        self.solved.temperature_at(radius, latitude_deg)
    }

    fn species_temperatures(&self, radii: &[f64]) -> Vec<(String, Vec<Option<f64>>)> {
        self.solved.species_temperatures(radii)
    }

    fn shadow(&mut self, wavelengths_um: &[f64]) -> Result<Vec<f64>, Failure> {
        let shadow = self.solved.shadow(&self.surroundings.emitted(wavelengths_um))?;
        Ok(shadow.into_iter().map(|light| self.surroundings.brightening * light).collect())
    }

    fn tau(&self, wavelength_um: f64) -> f64 {
        self.solved.tau(self.surroundings.emitted_um(wavelength_um))
    }

    fn derived(&self, scale: &Scale) -> Derived {
        let Surroundings { brightening, thin, .. } = self.surroundings;
        let mut numbers = self.solved.derived(&scale.brightened(*brightening));
        if !thin.is_empty() {
            let mass = thin.iter().map(|thin| thin.mass_msun).sum();
            let luminosity = thin.iter().map(ThinDust::luminosity_lsun).sum();
            let name = if numbers.0.is_empty() { derived::DUST_MASS } else { derived::THIN_MASS };
            numbers.0.extend([(name, mass), (derived::THIN_LUMINOSITY, luminosity)]);
        }
        let of_pah =
            |pah: &Pah| (derived::PAH_LUMINOSITY, pah.luminosity() * scale.luminosity_lsun);
        numbers.0.extend(self.surroundings.pah.iter().map(of_pah));
        numbers
    }

    fn warnings(&self, longest_um: f64) -> Vec<Warning> {
        let Surroundings { brightening, thin, .. } = self.surroundings;
        let longest_um = self.surroundings.emitted_um(longest_um);
        let mut found = self.solved.warnings(longest_um);
        // The light of two stars suits no one temperature.
        found.retain(|warning| *brightening == 1.0 || warning.kind != UNSUITED_SPECTRUM);
        validity::add(&mut found, thin.iter().flat_map(|thin| thin.warnings(longest_um)));
        found
    }
}
