//! Families as one star needs them: with what is known of it, and at its distance.

use dustfit_model::spec::keys::{AV, DISTANCE, SHELL_RATE, SPEED, STAR_TEMPERATURE};
use dustfit_observations::{Measured, Star};

use super::candidate::Candidate;
use crate::dataset::{Fluxes, ResolvedData};
use crate::family::MeasuredSpeed;
use crate::prior::{Parameter, Scalar};

/// A luminosity lies between these times the largest λL_λ that is measured. No SED peaks at over thrice
/// its luminosity, and the data may miss its peak by far.
const LUMINOSITY_OVER_PEAK: [f64; 2] = [0.03, 3000.0];

/// Where no flux is measured.
const ANY_LSUN: [f64; 2] = [0.01, 1e6];

/// The distance becomes one of the family's own numbers. A grid serves only at its own distance.
fn at_distance(candidate: &Candidate, star: &Star) -> Candidate {
    let Candidate { mut family, mut stored } = candidate.clone();
    let distance = family.distance(star);
    let is_stored_at = |kpc: f64| {
        let own = stored.as_ref().and_then(|models| models.spec().value(&[], DISTANCE)?.as_f64());
        own.is_some_and(|own| (own / kpc - 1.0).abs() < 1e-9)
    };
    if !matches!(distance, Some(Scalar::Fixed(kpc)) if is_stored_at(kpc)) {
        stored = None;
    }
    match distance {
        Some(Scalar::Fixed(kpc)) => family.choices.push((DISTANCE.into(), kpc.into())),
        Some(Scalar::Free(prior)) => {
            family.parameters.push(Parameter { name: DISTANCE.into(), prior })
        }
        _ => {}
    }
    Candidate { family, stored }
}

/// An aperture holds a share that depends on the source's angular size, and a grid stores no images.
fn in_apertures(candidate: &Candidate, star: &Star, fluxes: &Fluxes) -> Candidate {
    let mut family = at_distance(candidate, star).family;
    let ends_kpc = match family.distance(star) {
        Some(Scalar::Fixed(kpc)) => [kpc; 2],
        Some(Scalar::Free(prior) | Scalar::Coordinate(_, prior)) => {
            [0.25, 0.75].map(|share| prior.bounds.value(share))
        }
        None => [1.0; 2],
    };
    let of_fluxes =
        [0, 1].map(|end| LUMINOSITY_OVER_PEAK[end] * fluxes.peak() * ends_kpc[end].powi(2));
    family.resolve(if fluxes.peak() > 0.0 { of_fluxes } else { ANY_LSUN });
    Candidate { family, stored: None }
}

/// The keys of [`Measured::ALL`].
pub const KEYS_OF_MEASURED: [&str; 3] = [AV, STAR_TEMPERATURE, SPEED];

/// A measured number is a datum, and no prior, so that a family which cannot have it loses its odds.
fn inform(Candidate { family, stored }: &mut Candidate, star: &Star) {
    let kpc = match family.distance(star) {
        Some(Scalar::Fixed(kpc)) => kpc,
        Some(Scalar::Free(prior) | Scalar::Coordinate(_, prior)) => {
            star.distance_kpc.unwrap_or(prior.bounds.value(0.5))
        }
        None => 0.0,
    };
    family
        .parameters
        .iter_mut()
        .for_each(|one| one.prior.bounds = one.prior.bounds.at_distance(kpc));
    for (what, path) in Measured::ALL.into_iter().zip(KEYS_OF_MEASURED) {
        let Some([value, error]) = star.known.as_ref().and_then(|known| known.get(what)) else {
            continue;
        };
        if what != Measured::Speed {
            family
                .measured
                .extend(family.parameter(path).map(|(place, _)| (place, [value, error])));
        } else if family.measure_speed(MeasuredSpeed { km_s: value, error_km_s: error })
            && family.assumed_speed.is_some()
            && family.plan.spec.has(SHELL_RATE)
        {
            // With a rate given, the speed sets the optical depth.
            *stored = None;
        }
    }
}

pub fn for_star(
    candidate: &Candidate,
    star: &Star,
    fluxes: &Fluxes,
    resolved: Option<&ResolvedData>,
) -> Candidate {
    let spec = &candidate.family.plan.spec;
    let mut own = if resolved.is_some() || (fluxes.has_apertures() && spec.has_structure()) {
        in_apertures(candidate, star, fluxes)
    } else if spec.angular_key().is_some() {
        at_distance(candidate, star)
    } else {
        candidate.clone()
    };
    resolved
        .filter(|data| data.has_baselines())
        .into_iter()
        .for_each(|data| own.family.free_for_baselines(data.has_phases()));
    inform(&mut own, star);
    own
}
