//! Why a model cannot be built, or could not be solved.

/// An argument that describes nothing physical.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{quantity} is {value}, but must be {requirement}")]
#[non_exhaustive]
pub struct Invalid {
    /// What was wrong, in words.
    pub quantity: &'static str,
    /// The value given.
    pub value: f64,
    /// What it should have been.
    pub requirement: &'static str,
    /// The row, from 0, where the argument was a table.
    pub row: Option<usize>,
}

impl Invalid {
    pub(crate) fn in_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }
}

/// Passes if `value` is finite and `holds`.
pub(crate) fn require(
    quantity: &'static str,
    value: f64,
    holds: bool,
    requirement: &'static str,
) -> Result<(), Invalid> {
    if holds && value.is_finite() {
        Ok(())
    } else {
        Err(Invalid { quantity, value, requirement, row: None })
    }
}

pub(crate) fn require_positive(quantity: &'static str, value: f64) -> Result<(), Invalid> {
    require(quantity, value, value > 0.0, "positive")
}

/// Checks that a table has two rows, and that its first column is positive and rises.
pub(crate) fn check_wavelengths<const N: usize>(rows: &[[f64; N]]) -> Result<(), Invalid> {
    require("the number of rows", rows.len() as f64, rows.len() >= 2, "at least 2")?;
    let mut previous = f64::NEG_INFINITY;
    for (i, wavelength_um) in rows.iter().map(|row| row[0]).enumerate() {
        let rises = wavelength_um.ln() > previous;
        require_positive("the wavelength", wavelength_um)
            .and(require("the wavelength", wavelength_um, rises, "above the one before it"))
            .map_err(|invalid| invalid.in_row(i))?;
        previous = wavelength_um.ln();
    }
    Ok(())
}

/// A valid model for which there is no trustworthy solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The iteration gave up.
    #[error("the solver did not converge in {iterations} iterations")]
    #[non_exhaustive]
    NotConverged {
        /// Iterations made.
        iterations: usize,
    },
    /// Dust as hot as was asked for would lie inside the star.
    #[error(
        "the inner edge would lie inside the star, at about {inner_radius_rstar:.2} of its radius"
    )]
    #[non_exhaustive]
    InsideStar {
        /// Where the inner edge would be.
        inner_radius_rstar: f64,
    },
    /// The model lies beyond what the method can resolve.
    #[error("the model is outside the solver's range: {0}")]
    OutOfRange(&'static str),
}
