//! From a model file to its families.

use std::sync::Arc;

use dustfit_model::Error;
use dustfit_model::geometry::STARLESS_LSUN;
use dustfit_model::plan::Plan;
use dustfit_model::spec::keys::{
    BRIGHT_WIDTH, CEILING_WIDTH, DISTANCE, LUMINOSITY, LUMINOSITY_CEILING, LUMINOSITY_WIDTH,
    MEASURED_SPEED, STAR_TEMPERATURE, TAU as SHELL_TAU, TAU_WIDTH, TEMPERATURE_WIDTH,
    USUAL_LUMINOSITY, USUAL_TAU, USUAL_TEMPERATURE,
};
use dustfit_model::spec::{Bounds, Entry, Setting, Spec};

use super::changes::check_changes;
use super::models::{Family, Values};
use super::settings::read;
use super::speed::MeasuredSpeed;
use crate::prior::{Ceiling, Parameter, Prior, Scalar, Usual};

const MOST_FAMILIES: usize = 64;

fn usual(spec: &Spec, [ends, width]: [&str; 2]) -> Option<Usual> {
    let ends = read::<Option<[f64; 2]>>(spec, ends)?;
    Some(Usual { ln_ends: ends.map(f64::ln), widths: [read(spec, width); 2] })
}

/// A Gaussian that the user gives takes the place of the family's usual range.
fn prior(spec: &Spec, path: &str, bounds: Bounds) -> Prior {
    let own = match path {
        SHELL_TAU => usual(spec, [USUAL_TAU, TAU_WIDTH]),
        STAR_TEMPERATURE => usual(spec, [USUAL_TEMPERATURE, TEMPERATURE_WIDTH]),
        _ => None,
    };
    let own = own.filter(|_| bounds.gaussian.is_none() && bounds.low > 0.0);
    own.into_iter().fold(Prior::new(bounds), Prior::with_usual)
}

/// With a grid a luminosity that is a mere scale is always free, by default over all that its key
/// allows. One that shapes the model is free only within its range or its axis, and joins `parameters`.
fn luminosity(spec: &Spec, has_grid: bool, parameters: &mut Vec<Parameter>) -> Scalar {
    let ceiling = read::<Option<f64>>(spec, LUMINOSITY_CEILING)
        .map(|value| Ceiling { value, width: read(spec, CEILING_WIDTH) });
    let mut usual = usual(spec, [USUAL_LUMINOSITY, LUMINOSITY_WIDTH]);
    if let (Some(usual), Some(width)) = (&mut usual, read(spec, BRIGHT_WIDTH)) {
        usual.widths[1] = width;
    }
    let prior = |bounds: Bounds| {
        let plain =
            usual.filter(|_| bounds.log).into_iter().fold(Prior::new(bounds), Prior::with_usual);
        ceiling.into_iter().fold(plain, Prior::with_ceiling)
    };
    let Some(setting) = spec.get(LUMINOSITY) else { return Scalar::Fixed(STARLESS_LSUN) };
    match (&setting.entry, range(spec, setting)) {
        (_, Some(bounds)) if spec.has_absolute_size() => {
            parameters.insert(0, Parameter { name: LUMINOSITY.into(), prior: prior(bounds) });
            Scalar::Coordinate(0, prior(bounds))
        }
        (Entry::Free(bounds), _) => Scalar::Free(prior(*bounds)),
        _ if has_grid && !spec.has_absolute_size() => Scalar::Free(prior(Bounds::new(1e-10, 1e16))),
        _ => Scalar::Fixed(setting.ends().map_or(f64::NAN, |(lsun, _)| lsun)),
    }
}

/// The range of a key that is free, or is a grid's axis of several numbers.
fn range(spec: &Spec, setting: &Setting) -> Option<Bounds> {
    if let Entry::Free(bounds) = setting.entry {
        return Some(bounds);
    }
    let (_, bounds) = spec.ranges().find(|(name, _)| *name == setting.path)?;
    Some(
        setting
            .key
            .prior(Bounds { log: bounds.log || setting.value.get("log").is_some(), ..bounds }),
    )
}

/// One family for each combination of words on a grid's axes, however often it is listed.
pub fn families(plan: Plan, grid: Option<&Spec>, is_built_in: bool) -> Result<Vec<Family>, Error> {
    grid.map(|grid| check_changes(grid, &plan.spec)).transpose()?;
    let speed = MeasuredSpeed::of(&plan.spec, grid)?;
    let (mut parameters, mut combinations) = (Vec::new(), vec![Values::new()]);
    for setting in &plan.spec.settings {
        let name = &setting.path;
        if matches!(setting.entry, Entry::Fixed) || [LUMINOSITY, DISTANCE].contains(&&**name) {
            continue;
        }
        if let Some(bounds) = range(&plan.spec, setting) {
            parameters
                .push(Parameter { name: name.clone(), prior: prior(&plan.spec, name, bounds) });
            continue;
        }
        let listed = setting.listed();
        let distinct = listed.iter().enumerate().filter(|(i, value)| !listed[..*i].contains(value));
        combinations = distinct
            .flat_map(|(_, value)| {
                combinations
                    .iter()
                    .map(|others| [&others[..], &[(name.clone(), value.clone())]].concat())
            })
            .collect();
        if combinations.len() > MOST_FAMILIES {
            let cause = format!(
                "the grid has over {MOST_FAMILIES} combinations of values that are not numbers"
            );
            return Err(setting.refuse(cause, "choose some with --set"));
        }
    }
    let (luminosity, plan) =
        (luminosity(&plan.spec, grid.is_some(), &mut parameters), Arc::new(plan));
    let family = |choices| {
        let mut family =
            Family::new(plan.clone(), choices, parameters.clone(), luminosity, grid, is_built_in)?;
        if speed.is_some_and(|measured| !family.measure_speed(measured)) {
            let cause = "a driven wind has a speed only if it has dust, with opacities in cm²/g";
            return Err(plan.spec.refuse(MEASURED_SPEED, cause, "use a material, or remove this"));
        }
        Ok(family)
    };
    // A combination that has no model, such as a hot carbon star, leaves the others.
    let (sound, unsound): (Vec<_>, Vec<_>) =
        combinations.into_iter().map(family).partition(Result::is_ok);
    if sound.is_empty() { unsound } else { sound }.into_iter().collect()
}
