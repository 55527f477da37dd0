//! A spherical shell.

use std::f64::consts::PI;

use dustfit_solver::{
    Density, Equilibrium, Failure, Method, Model, Settings, Solution, Solver, Star,
};

use super::image::Image;
use super::ingredient::Component;
use super::solved::{Geometry, Scale, Sed, Solved, Structure};
use super::validity::{self, Warning};
use crate::derived::{self, Derived};
use crate::units::{
    AU_CM, LIGHT_SPEED_UM_S, SOLAR_GM_CGS, SOLAR_LUMINOSITY_ERG_S, SOLAR_MASS_G, YEAR_S,
    star_radius_cm,
};

#[derive(Clone)]
pub struct Sphere {
    pub model: Model,
    pub settings: Settings,
    /// The first shell and then the detached ones, each with the group of its keys.
    pub(crate) shells: Vec<(&'static str, Component)>,
}

struct SolvedSphere<'a> {
    sphere: &'a Sphere,
    solution: Solution,
    equilibrium: Equilibrium<'a>,
}

impl Geometry for Sphere {
    fn solve<'a>(
        &'a self,
        solver: &'a mut Solver,
        with_parts: bool,
    ) -> Result<Box<dyn Solved + 'a>, Failure> {
        let mut settings = self.settings;
        settings.parts = with_parts;
        let (solution, equilibrium) = solver.equilibrium(&self.model, &settings, &[])?;
        Ok(Box::new(SolvedSphere { sphere: self, solution, equilibrium }))
    }

    fn as_sphere(&self) -> Option<&Model> {
        Some(&self.model)
    }

    fn references(&self) -> [Vec<&'static str>; 2] {
        let methods = [
            (self.settings.method == Method::Fld)
                .then_some("flux-limited diffusion (Perdigon, Niccolini & Faurobert 2021)"),
            matches!(self.model.shell().density(), Density::Wind(_))
                .then_some("driven winds (Elitzur & Ivezić 2001)"),
        ];
        [
            self.shells
                .iter()
                .flat_map(|(_, own)| &own.dust.ingredients)
                .filter_map(|grains| grains.source)
                .collect(),
            methods.into_iter().flatten().collect(),
        ]
    }
}

impl Solved for SolvedSphere<'_> {
    fn sed(&mut self, wavelengths_um: &[f64]) -> Result<Sed, Failure> {
        self.equilibrium.sed(wavelengths_um).map(|(total, parts)| Sed { total, parts })
    }

    fn nearby_sed(&mut self, other: &dyn Geometry, um: &[f64], is_rough: bool) -> Option<Vec<f64>> {
        self.equilibrium.nearby_sed(other.as_sphere()?, um, is_rough)
    }

    fn image(&mut self, wavelength_um: f64) -> Result<Image, Failure> {
        self.equilibrium.image(wavelength_um).map(Image::Round)
    }

    fn rough_image(&mut self, wavelength_um: f64) -> Result<Image, Failure> {
        self.equilibrium.rough_image(wavelength_um).map(Image::Round)
    }

    fn structure(&self) -> Structure<'_> {
        let Solution {
            ref radius,
            ref temperature_k,
            surface_temperature_k,
            iterations,
            flux_error,
            ..
        } = self.solution;
        Structure { radius, temperature_k, surface_temperature_k, iterations, flux_error }
    }

    fn temperature_at(&self, radius: f64, _: f64) -> Option<f64> {
        self.solution.temperature_at(radius)
    }

    fn tau(&self, wavelength_um: f64) -> f64 {
        self.equilibrium.tau(wavelength_um)
    }

    fn species_temperatures(&self, radii: &[f64]) -> Vec<(String, Vec<Option<f64>>)> {
        let Self { sphere: Sphere { shells, .. }, solution, .. } = self;
        if shells.len() == 1 && shells[0].1.dust.species.is_empty() {
            return Vec::new();
        }
        let at = |k: usize, radius: f64| match solution.species.get(k) {
            Some(own)
                if !(own.radius[0] * (1.0 - 1e-6)..=own.radius[1] * (1.0 + 1e-6))
                    .contains(&radius) =>
            {
                None
            }
            Some(_) => solution.species_temperature_at(k, radius),
            None => solution.temperature_at(radius),
        };
        let names =
            shells.iter().enumerate().flat_map(|(i, (place, own))| own.dust.names(place, i == 0));
        names
            .enumerate()
            .map(|(k, name)| (name, radii.iter().map(|&radius| at(k, radius)).collect()))
            .collect()
    }

    fn shadow(&mut self, wavelengths_um: &[f64]) -> Result<Vec<f64>, Failure> {
        if self.sphere.model.is_lit_from_outside() {
            self.equilibrium.shadow(wavelengths_um)
        } else {
            Ok(Vec::new())
        }
    }

    fn derived(&self, scale: &Scale) -> Derived {
        self.sphere.derived(&self.solution, scale)
    }

    fn warnings(&self, longest_um: f64) -> Vec<Warning> {
        let Self { sphere, solution, .. } = self;
        let (star, radius) = (sphere.model.star(), solution.inner_radius_rstar);
        let mut found =
            Vec::from_iter(solution.caveat.map(|caveat| Warning::new(caveat, String::new())));
        if !star.is_dark() {
            found.extend(validity::of_star(star, radius));
        }
        let columns = [solution.inner_column]
            .into_iter()
            .chain(solution.detached.iter().map(|shell| shell.mass_column));
        for (((_, own), first), _) in sphere
            .shells
            .iter()
            .zip(sphere.first_species())
            .zip(columns)
            .filter(|(_, column)| *column > 0.0)
        {
            for (k, grains) in own.dust.grains() {
                let edge = solution
                    .species
                    .get(first + k)
                    .and_then(|own| solution.species_temperature_at(first + k, own.radius[0]));
                // Light from outside is much like a hot star's.
                let (dust_k, light) = (
                    edge.unwrap_or(solution.temperature_k[0]),
                    if star.is_dark() { &Star::point(1e4) } else { star },
                );
                validity::add(
                    &mut found,
                    validity::of_grains(grains, light, dust_k, own.tau_wavelength_um, longest_um),
                );
            }
        }
        found
    }
}

impl Sphere {
    /// The number of each shell's first species.
    fn first_species(&self) -> impl Iterator<Item = usize> {
        self.shells.iter().scan(0, |next, (_, own)| {
            Some(std::mem::replace(next, *next + own.dust.species.len().max(1)))
        })
    }

    pub fn inner_radius_cm(&self, solution: &Solution, scale: &Scale) -> f64 {
        star_radius_cm(scale.luminosity_lsun, self.model.star().temperature_k())
            * solution.inner_radius_rstar
    }

    /// Masses need opacities in cm²/g, rates a steady outflow, and the star's mass a driven wind.
    pub fn derived(&self, solution: &Solution, scale: &Scale) -> Derived {
        let (inner_cm, Component { dust, tau_wavelength_um }) =
            (self.inner_radius_cm(solution, scale), &self.shells[0].1);
        let mut numbers = vec![
            (derived::INNER_RADIUS_CM, inner_cm),
            (derived::SHELL_TAU, self.model.tau(*tau_wavelength_um)),
        ];
        numbers.extend(
            (!self.model.star().is_dark())
                .then_some((derived::INNER_RADIUS_RSTAR, solution.inner_radius_rstar)),
        );
        let mut masses = vec![
            dust.density_g_cm3.map(|_| solution.mass_column * inner_cm * inner_cm / SOLAR_MASS_G),
        ];
        for (((place, own), shell), first) in
            self.shells[1..].iter().zip(&solution.detached).zip(self.first_species().skip(1))
        {
            let ([mass, radius, temperature], own_cm) =
                (derived::of_detached(place), shell.radius[0] * inner_cm);
            masses.push(
                own.dust.density_g_cm3.map(|_| shell.mass_column * own_cm * own_cm / SOLAR_MASS_G),
            );
            numbers.extend(masses[masses.len() - 1].map(|msun| (mass, msun)));
            numbers.push((radius, own_cm / AU_CM));
            numbers.extend(
                solution
                    .species_temperature_at(first, shell.radius[0])
                    .map(|kelvin| (temperature, kelvin)),
            );
        }
        let Some(own_msun) = masses[0] else { return Derived(numbers) };
        numbers
            .extend(masses.into_iter().sum::<Option<f64>>().map(|msun| (derived::DUST_MASS, msun)));
        numbers.extend([
            (derived::SHELL_MASS, own_msun),
            (derived::OPACITY, self.model.dust().extinction(*tau_wavelength_um)),
        ]);
        // The dust's rate is 4πr²ρv at the inner edge, which is this times its speed.
        let grams_per_cm = 4.0 * PI * inner_cm * solution.inner_column;
        let (gas_g_s, speed_cm_s) = match (solution.outflow, self.model.shell().density()) {
            (Some(wind), _) => {
                let (rate, unit) = scale.wind_units(grams_per_cm * wind.inner_dust_speed);
                numbers.push((
                    derived::STAR_MASS,
                    wind.potential * unit * unit * inner_cm / SOLAR_GM_CGS,
                ));
                (rate, wind.terminal_speed * unit)
            }
            (None, Density::Power { index: 2.0 }) => scale.steady_flow(grams_per_cm),
            _ => return Derived(numbers),
        };
        numbers.extend(scale.rates((gas_g_s, speed_cm_s)));
        Derived(numbers)
    }
}

impl Scale {
    /// The gas's rate in g/s, and its speed in cm/s, from the dust's 4πr²ρ.
    pub(super) fn steady_flow(&self, grams_per_cm: f64) -> (f64, f64) {
        let speed = 1e5 * self.speed_km_s;
        (grams_per_cm * speed * self.gas_to_dust, speed)
    }

    /// The derived numbers of an outflow.
    pub(super) fn rates(&self, (gas_g_s, speed_cm_s): (f64, f64)) -> [(&'static str, f64); 4] {
        let gas_rate = gas_g_s * YEAR_S / SOLAR_MASS_G;
        [
            (derived::DUST_RATE, gas_rate / self.gas_to_dust),
            (derived::GAS_RATE, gas_rate),
            (derived::SPEED, speed_cm_s / 1e5),
            (derived::GAS_TO_DUST, self.gas_to_dust),
        ]
    }
}

/// The scaling of a driven wind (Elitzur & Ivezić 2001).
impl Scale {
    /// L/c.
    fn momentum_flux_dyn(&self) -> f64 {
        self.luminosity_lsun * SOLAR_LUMINOSITY_ERG_S / (1e-4 * LIGHT_SPEED_UM_S)
    }

    /// Ṁ in g/s, and the unit of speed L/Ṁc in cm/s, from the dust's 4πr²ρv in that unit.
    fn wind_units(&self, grams_per_cm: f64) -> (f64, f64) {
        let rate = (grams_per_cm * self.gas_to_dust * self.momentum_flux_dyn()).sqrt();
        (rate, if rate > 0.0 { self.momentum_flux_dyn() / rate } else { 0.0 })
    }

    /// The same wind's Ṁ in M☉/yr, and `speed` in km/s.
    pub fn driven_flow(&self, grams_per_cm: f64, speed: f64) -> [f64; 2] {
        let (rate, unit) = self.wind_units(grams_per_cm);
        [rate * YEAR_S / SOLAR_MASS_G, speed * unit / 1e5]
    }

    /// The mass of a star whose gravity on the gas equals the radiation force on the dust.
    pub fn balancing_mass_msun(&self, opacity_cm2_g: f64) -> f64 {
        opacity_cm2_g * self.momentum_flux_dyn() / (4.0 * PI * SOLAR_GM_CGS * self.gas_to_dust)
    }
}
