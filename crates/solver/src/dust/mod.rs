//! Dust, as the opacity that it has at each wavelength.

mod grains;
mod mie;
mod table;

use std::sync::{Arc, Mutex, PoisonError};

pub use grains::{OpticalConstants, Scattering, Sizes};
pub use mie::{Efficiencies, mie_sphere};

use crate::error::{Invalid, require, require_positive};
use crate::quadrature::Quadrature;
use table::Table;

/// Absorption and scattering against wavelength. Clones share the tables, so build it once.
#[derive(Clone, Debug)]
pub struct Dust(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    table: Table,
    /// One for each wavelength step used so far.
    quadratures: Mutex<Vec<(f64, Arc<Quadrature>)>>,
}

impl Dust {
    fn new(table: Table) -> Self {
        Self(Arc::new(Shared { table, quadratures: Mutex::default() }))
    }

    /// Opacities that are constant up to `break_um`, with the given albedo, and fall as powers of
    /// wavelength beyond it. Indices of 0 make the dust grey.
    pub fn power_law(
        albedo: f64,
        break_um: f64,
        absorption_index: f64,
        scattering_index: f64,
    ) -> Result<Self, Invalid> {
        require("the albedo", albedo, (0.0..1.0).contains(&albedo), "at least 0 and below 1")?;
        require_positive("the break wavelength", break_um)?;
        for index in [absorption_index, scattering_index] {
            require("an opacity index", index, (0.0..=8.0).contains(&index), "between 0 and 8")?;
        }
        // The table continues both ends as this law does, so two rows say it all.
        let row = |ratio: f64| {
            let absorption = (1.0 - albedo) * ratio.powf(-absorption_index);
            [break_um * ratio, absorption, albedo * ratio.powf(-scattering_index)]
        };
        Self::tabulated(&[row(1.0), row(2.0)])
    }

    /// Opacities from rows of wavelength (µm, rising), absorption and isotropic scattering, in any
    /// common scale.
    ///
    /// They are interpolated log-log, held constant shortward of the table, and continued longward
    /// with the slope of its last octave, unless that rises.
    pub fn tabulated(rows: &[[f64; 3]]) -> Result<Self, Invalid> {
        check_wavelengths(rows)?;
        for (i, &[_, absorption, scattering]) in rows.iter().enumerate() {
            require_positive("the absorption", absorption)
                .and(require("the scattering", scattering, scattering >= 0.0, "zero or more"))
                .map_err(|invalid| invalid.in_row(i))?;
        }
        Ok(Self::new(Table::new(rows.iter().map(|&[w, a, s]| [w, a, s, s]))))
    }

    /// Mie spheres of one material, with opacities in cm² per gram of dust.
    pub fn spheres(material: &OpticalConstants, sizes: &Sizes, scattering: Scattering) -> Self {
        Self::new(Table::new(grains::opacities(material, sizes, scattering)))
    }

    /// The absorption opacity.
    pub fn absorption(&self, wavelength_um: f64) -> f64 {
        self.transport(wavelength_um.ln()).0
    }

    /// Absorption plus all scattering, forward scattering included.
    pub fn extinction(&self, wavelength_um: f64) -> f64 {
        let [absorption, scattering, _] = self.0.table.ln_opacities(wavelength_um.ln());
        absorption.exp() + scattering.exp()
    }

    /// Absorption, and the isotropic scattering that stands for the real one.
    pub(crate) fn transport(&self, ln_wavelength: f64) -> (f64, f64) {
        let [absorption, _, scattering] = self.0.table.ln_opacities(ln_wavelength);
        (absorption.exp(), scattering.exp())
    }

    /// The wavelengths on which this dust's energy balance is summed.
    pub(crate) fn quadrature(&self, ln_step: f64) -> Arc<Quadrature> {
        let mut known = self.0.quadratures.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, quadrature)) = known.iter().find(|(step, _)| *step == ln_step) {
            return Arc::clone(quadrature);
        }
        let quadrature = Arc::new(Quadrature::new(self, ln_step));
        known.push((ln_step, Arc::clone(&quadrature)));
        quadrature
    }
}

/// Checks that a table has two rows, and that its first column is positive and rises.
fn check_wavelengths(rows: &[[f64; 3]]) -> Result<(), Invalid> {
    require("the number of rows", rows.len() as f64, rows.len() >= 2, "at least 2")?;
    let mut previous = f64::NEG_INFINITY;
    for (i, &[wavelength_um, ..]) in rows.iter().enumerate() {
        let rises = wavelength_um.ln() > previous;
        require_positive("the wavelength", wavelength_um)
            .and(require("the wavelength", wavelength_um, rises, "above the one before it"))
            .map_err(|invalid| invalid.in_row(i))?;
        previous = wavelength_um.ln();
    }
    Ok(())
}
