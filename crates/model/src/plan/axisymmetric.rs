//! The disc and the flattened shell of a model file.

use dustfit_solver::disc::{Amount, Disc, Flattening, Model};
use dustfit_solver::{Density, Invalid, Star};

use super::edge::{DISC_EDGE, inner_edge, star_radius_au};
use super::sphere::{SHELL_REMEDY, settings, shell};
use super::tables::Tables;
use super::values::{Refusal, Values};
use crate::digits::significant;
use crate::error::Error;
use crate::geometry::{Axisymmetric, Blend, Component};
use crate::spec::{Spec, Stage, keys};
use crate::units::{AU_CM, SOLAR_MASS_G};

/// Refuses what has a meaning only for a sphere.
pub(super) fn check(spec: &Spec, notes: &mut Vec<String>) -> Result<(), Error> {
    if spec.words(keys::METHOD).any(|method| method == "fld") {
        let cause = "flux-limited diffusion cannot serve a disc or a flattened shell: it bends light into shadows, so its temperatures are 25 to 80% off, and it is no faster";
        return Err(spec.refuse(keys::METHOD, cause, r#"remove it, or give "exact""#));
    }
    if spec.words(keys::LAW).any(|law| law == "wind") {
        let cause =
            "a driven wind's dynamics is spherical, so it cannot be flattened or hold a disc";
        return Err(spec.refuse(
            keys::LAW,
            cause,
            r#"give "power", with an index of 2 and a shell.speed_km_s"#,
        ));
    }
    if spec.get(keys::INCLINATION).is_none() {
        notes.push(format!("{} is not given, so the model is seen pole-on", keys::INCLINATION));
    }
    Ok(())
}

/// `dusts` are the disc's and the shell's, if the model has them. `plan` tells one plan from another.
pub(super) fn axisymmetric(
    values: Values,
    tables: &Tables,
    star: Star,
    [of_disc, of_shell]: [Option<Blend>; 2],
    plan: u64,
) -> Result<Axisymmetric, Refusal> {
    let with_disc = |dust: &Blend| Ok((disc(values, dust)?, dust.opacities.clone()));
    let (flattening, mut amount) = (flattening(values), None);
    let with_shell = |dust: &Blend| {
        let (shell, its_amount) = shell(values, tables, dust, flattening.filling())?;
        amount = its_amount;
        Ok((shell, flattening, dust.opacities.clone()))
    };
    let disc = of_disc.as_ref().map(with_disc).transpose()?;
    let shell = of_shell.as_ref().map(with_shell).transpose()?;
    let is_steady =
        shell.as_ref().is_some_and(|(shell, ..)| *shell.density() == Density::Power { index: 2.0 });
    let component = |dust, path| Component { dust, tau_wavelength_um: values.number(path) };
    let shapes = |path: &str| {
        values
            .spec
            .get(path)
            .is_none_or(|setting| values.spec.stage(setting.key) <= Stage::Structure)
    };
    let mut model = Model::new(star, disc, shell).map_err(|invalid| refusal(values, &invalid))?;
    if let Some(amount) = amount {
        model = model.with_thinning(amount.radius_rstar, amount.power);
    }
    Ok(Axisymmetric {
        model,
        accuracy: settings(values).accuracy,
        disc: of_disc.map(|dust| component(dust, keys::DISC_TAU_WAVELENGTH)),
        shell: of_shell.map(|dust| component(dust, keys::TAU_WAVELENGTH)),
        is_steady,
        inclination_deg: values.or_default(keys::INCLINATION),
        identity: (plan, values.point.iter().filter(|(path, _)| shapes(path)).cloned().collect()),
    })
}

fn flattening(values: Values) -> Flattening {
    let given = values.optional(keys::EQUATOR_TO_POLE);
    let even = given.map_or(Flattening::NONE, |ratio| {
        Flattening::new(ratio, values.number(keys::EQUATOR_INDEX))
    });
    even.with_cavity(values.or_default(keys::CAVITY))
}

/// The key that places a disc's outer edge, and its radius in au. A temperature is that of a black
/// grain in undimmed starlight.
pub(super) fn outer_edge(values: Values) -> (&'static str, f64) {
    match values.optional(keys::DISC_OUTER_TEMPERATURE) {
        Some(kelvin) => {
            let radius_rstar = 0.5 * (values.number(keys::STAR_TEMPERATURE) / kelvin).powi(2);
            (keys::DISC_OUTER_TEMPERATURE, radius_rstar * star_radius_au(values))
        }
        None => (keys::DISC_OUTER_RADIUS, values.number(keys::DISC_OUTER_RADIUS)),
    }
}

fn disc(values: Values, dust: &Blend) -> Result<Disc, Refusal> {
    let (star_au, (outer_key, outer_au)) = (star_radius_au(values), outer_edge(values));
    let inner_edge = inner_edge(values, &DISC_EDGE)?;
    let (inside, least_au) = values
        .optional(keys::DISC_INNER_RADIUS)
        .map_or(("the star's surface", star_au), |au| ("the inner one", au));
    if outer_au <= least_au {
        let [outer, least] = [outer_au, least_au].map(significant);
        return Err(Refusal {
            path: outer_key.into(),
            cause: format!("the outer edge, at {outer} au, is not beyond {inside}, at {least} au"),
            remedy: "move the outer edge out",
        });
    }
    let amount = match values.optional(keys::DISC_MASS) {
        Some(_) if dust.density_g_cm3.is_none() => {
            return Err(Refusal {
                path: keys::DISC_MASS.into(),
                cause: "a mass needs opacities in cm²/g, and this dust's have no unit".into(),
                remedy: "give disc.tau instead, or use a material, or give the table an opacity_unit",
            });
        }
        Some(msun) => Amount::MassColumn(msun * SOLAR_MASS_G / (star_au * AU_CM).powi(2)),
        None => Amount::Tau {
            tau: values.number(keys::DISC_TAU),
            wavelength_um: values.number(keys::DISC_TAU_WAVELENGTH),
        },
    };
    let of_aspect = values.optional(keys::ASPECT_RATIO).map(|ratio| [ratio * outer_au, outer_au]);
    let given = || [keys::SCALE_HEIGHT, keys::REFERENCE_RADIUS].map(|path| values.number(path));
    let [height, reference] = of_aspect.unwrap_or_else(given).map(|au| au / star_au);
    Ok(Disc::new(inner_edge, outer_au / star_au, amount)
        .with_surface_index(values.number(keys::SURFACE_INDEX))
        .with_height(height, reference, values.number(keys::FLARING)))
}

/// The solver's complaint, in the terms of the model file.
fn refusal(values: Values, invalid: &Invalid) -> Refusal {
    let Invalid { quantity, value, requirement, .. } = *invalid;
    let about = |words: &str| quantity.contains(words);
    let mut cause = format!("{quantity} is {}, but must be {requirement}", significant(value));
    let (path, remedy) = if about("height") && values.spec.has(keys::ASPECT_RATIO) {
        (keys::ASPECT_RATIO, "change it or disc.flaring")
    } else if about("height") {
        (
            keys::SCALE_HEIGHT,
            "change it or disc.flaring, and check that it is the height at disc.reference_radius_au",
        )
    } else if about("outer radius") {
        cause = "the outer edge is too near the inner one for the mesh".into();
        (outer_edge(values).0, "move the outer edge out")
    } else if about("species") {
        (keys::DUST, "use fewer parts or fewer bins of size")
    } else if values.spec.has(keys::SHELL) {
        (keys::DENSITY, SHELL_REMEDY)
    } else {
        (keys::DISC, "correct it")
    };
    Refusal { path: path.into(), cause, remedy }
}
