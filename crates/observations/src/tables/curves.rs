//! A user's stellar spectrum, and density against radius.

use super::numbers::{Numbers, Rows, rising};
use crate::Problem;

/// Each kind of flux, and the names of columns that hold it.
const FLUXES: [(&str, &[&str]); 3] = [
    ("lambda_f_lambda", &["sed", "lambda_f_lambda", "lambda_l_lambda", "nu_f_nu", "nufnu"]),
    ("f_lambda", &["f_lambda", "flambda", "flam", "l_lambda"]),
    ("f_nu", &["f_nu", "fnu", "l_nu", "flux_jy", "flux_mjy"]),
];

/// Names of the wavelength's column, and the µm in its unit.
const WAVELENGTHS: [(&str, f64); 3] =
    [("wavelength_um", 1.0), ("wavelength_nm", 1e-3), ("wavelength_angstrom", 1e-4)];

/// A star's spectrum, in any scale.
#[derive(Clone, Debug, PartialEq)]
pub struct StarSpectrum {
    /// Wavelength (µm, rising) and flux.
    pub rows: Rows<2>,
    /// `lambda_f_lambda`, `f_lambda` or `f_nu`, if the file says which.
    pub flux: Option<&'static str>,
}

/// Reads two columns, or the two that are named among more.
pub fn read_star_spectrum(text: &str) -> Result<StarSpectrum, Problem> {
    let numbers = Numbers::parse(text)?;
    let kind =
        |name: &str| FLUXES.iter().find(|(_, names)| names.contains(&name)).map(|(kind, _)| *kind);
    let unit = |name: &str| WAVELENGTHS.iter().find(|(known, _)| *known == name).map(|(_, um)| *um);
    let names = numbers
        .names(|name| kind(name).is_some() || unit(name).is_some())
        .map(|(_, names)| names)
        .unwrap_or_default();
    let flux = names.iter().enumerate().find_map(|(i, name)| Some((i, kind(name)?)));
    let wavelength = names.iter().enumerate().find_map(|(i, name)| Some((i, unit(name)?)));
    let (width, chosen) = match (wavelength, flux) {
        (Some((x, _)), Some((y, _))) => (names.len(), [x, y]),
        (Some((1, _)), None) | (None, Some((0, _))) => (2, [1, 0]),
        _ => (2, [0, 1]),
    };
    if wavelength.is_none() {
        numbers.check_microns()?;
    }
    let mut rows = rising(numbers.columns(
        width,
        chosen,
        "give the columns wavelength_um and one of lambda_f_lambda, f_lambda and f_nu",
    )?);
    rows.dedup_by_key(|row| row.1[0]);
    rows.iter_mut().for_each(|row| row.1[0] *= wavelength.map_or(1.0, |(_, um)| um));
    Ok(StarSpectrum { rows, flux: flux.map(|(_, kind)| kind) })
}

/// Reads radius and density, in any units, from the inside out.
pub fn read_densities(text: &str) -> Result<Rows<2>, Problem> {
    let numbers = Numbers::parse(text)?;
    let names = numbers.names(|name| name == "density").map(|(_, names)| names).unwrap_or_default();
    let (width, chosen) = match ["radius", "density"]
        .map(|wanted| names.iter().position(|name| name.starts_with(wanted)))
    {
        [Some(radius), Some(density)] => (names.len(), [radius, density]),
        _ => (2, [0, 1]),
    };
    let mut rows = numbers.columns(width, chosen, "give the columns radius and density")?;
    // Not sorted, since the order of two rows at one radius says which way a step goes.
    if rows.first().zip(rows.last()).is_some_and(|(first, last)| first.1[0] > last.1[0]) {
        rows.reverse();
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spectrum_has_a_kind_only_if_its_column_names_one() {
        let read = |text: &str| {
            read_star_spectrum(text).map(|spectrum| (spectrum.rows[0].1, spectrum.flux))
        };
        assert_eq!(read("wavelength_nm,x,F_nu\n500,0,2\n"), Ok(([0.5, 2.0], Some("f_nu"))));
        assert_eq!(
            read("A star\n lambda L_lambda\n (micron) (arbitrary)\n .5 2\n"),
            Ok(([0.5, 2.0], Some("f_lambda")))
        );
        assert_eq!(read("wavelength_um,flux\n0.5,2\n"), Ok(([0.5, 2.0], None)));
        assert_eq!(read("# in Angstrom\n5000 2\n").unwrap_err().line, Some(1));
    }

    #[test]
    fn densities_may_run_inward() {
        let rows = read_densities("density,radius_au\n1,30\n2,20\n8,20\n9,10\n").unwrap();
        assert_eq!(rows.iter().map(|row| row.1[1]).collect::<Vec<_>>(), [9.0, 8.0, 2.0, 1.0]);
    }
}
