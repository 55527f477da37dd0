//! The outputs that a model file asks for: the SED, photometry, derived numbers and images.

use std::cell::RefCell;
use std::sync::Arc;

use dustfit_photometry::{Band, Channel, Sampler};
use dustfit_solver::Failure;
use serde_json::Value;

use super::numbers::Numbers;
use super::sizes::{Extent, SIZES};
use super::sky::Sky;
use super::wavelengths::default_wavelengths_um;
use crate::derived::INNER_RADIUS_CM;
use crate::error::Error;
use crate::geometry::{Case, Sed, Solved, Warning};
use crate::plan::Plan;
use crate::spec::keys::{self, BANDS, DISTANCE};
use crate::spec::{Point, Spec};
use crate::units::{AU_CM, arcsec, unit_flux_jy};

const MOST_IMAGES: usize = 10_000;

/// Of visibilities and aperture fluxes, over all the images.
const MOST_IMAGE_NUMBERS: usize = 1_000_000;

pub struct Outputs<'a> {
    plan: &'a Plan,
    spec: &'a Spec,
    /// Of the SED, in the order asked.
    pub wavelengths_um: Vec<f64>,
    /// Each as it was named, and what it is.
    pub bands: Vec<(String, Arc<Band>)>,
    /// The names of [`Answer::derived`].
    pub derived: Vec<String>,
    pub notes: Vec<String>,
    sampler: Arc<Sampler>,
    numbers: Numbers,
    imaged_um: Vec<f64>,
    /// Radii in au, with their latitudes.
    points: Vec<[f64; 2]>,
    /// The longest wavelength that the user has chosen.
    asked_um: f64,
    /// How many of [`SIZES`] a grid keeps. Unless it asks for them, its job keeps its fingerprint.
    stored_sizes: usize,
}

pub struct Answer {
    /// At [`Outputs::wavelengths_um`].
    pub sed: Sed,
    /// NaN where one does not apply.
    pub derived: Vec<f64>,
    /// The values of [`SIZES`].
    pub sizes: [f64; SIZES.len()],
    /// In each band. Without a distance, it is at 1 kpc.
    pub flux_jy: Vec<f64>,
    pub skies: Vec<Sky>,
    /// At each of the file's points that has dust.
    pub point_temperature_k: Vec<Option<f64>>,
    pub warnings: Vec<Warning>,
}

/// Refuses a name that comes twice. `group` gives the key that asks for the name at a place.
fn check_distinct(
    spec: &Spec,
    names: &[String],
    group: impl Fn(usize) -> &'static str,
) -> Result<(), Error> {
    let mut seen = std::collections::HashSet::new();
    names.iter().enumerate().find(|(_, name)| !seen.insert(*name)).map_or(Ok(()), |(i, name)| {
        Err(spec.refuse(group(i), &format!("{name} is asked for twice"), "list each number once"))
    })
}

fn band(plan: &Plan, name: &str, notes: &mut Vec<String>) -> Result<Arc<Band>, Error> {
    let micrometres = name.strip_suffix("um").and_then(|number| number.trim().parse().ok());
    if let Some(um) = micrometres.filter(|um| (1e-3..=1e7).contains(um)) {
        return Ok(Arc::new(Band::monochromatic(name, um)));
    }
    let Some(found) = plan.filters.library.find(name) else {
        let near = plan.filters.library.suggestions(name);
        let near = if near.is_empty() {
            String::new()
        } else {
            format!("did you mean {}? ", near.join(" or "))
        };
        let remedy =
            format!("{near}`dustfit list bands` names them all, and 3.6um is a single wavelength");
        return Err(plan.spec.refuse(BANDS, &format!("{name:?} is not a known band"), &remedy));
    };
    if found.is_short_name {
        notes.push(format!("{name} is taken for {}", found.band.name));
    }
    if found.band.passband_error > 0.0 {
        notes.push(format!(
            "{name} has no curve here, so its flux is the mean over a flat passband, which is good \
             to {:.0}%",
            100.0 * found.band.passband_error
        ));
    }
    Ok(found.band)
}

fn check_images(spec: &Spec, images: usize, numbers_each: usize) -> Result<(), Error> {
    let cause = if images > MOST_IMAGES {
        format!("there are more than {MOST_IMAGES} images")
    } else if images.saturating_mul(numbers_each) > MOST_IMAGE_NUMBERS {
        format!(
            "{images} images with {numbers_each} baselines and apertures each make more than {MOST_IMAGE_NUMBERS} numbers"
        )
    } else {
        return Ok(());
    };
    Err(spec.refuse(keys::IMAGE_WAVELENGTHS, &cause, "ask for fewer in one run"))
}

/// The last sampler is kept, since a script asks for the same bands each time, and one is slow to make.
fn sampler(bands: Vec<Arc<Band>>, has_pah: bool) -> Arc<Sampler> {
    type Kept = ((Vec<Arc<Band>>, bool), Arc<Sampler>);
    thread_local!(static LAST: RefCell<Option<Kept>> = RefCell::default());
    let asked = (bands, has_pah);
    LAST.with_borrow_mut(|last| {
        let kept = last.take().filter(|(those, _)| *those == asked).map(|(_, sampler)| sampler);
        let new = || {
            Arc::new(Sampler::resolving(asked.0.iter().map(|band| Channel::Band(band)), has_pah))
        };
        let sampler = kept.unwrap_or_else(new);
        last.insert((asked, sampler)).1.clone()
    })
}

impl<'a> Outputs<'a> {
    pub fn new(plan: &'a Plan) -> Result<Self, Error> {
        let (spec, mut notes) = (&plan.spec, plan.notes.clone());
        let names = spec
            .value(&[], BANDS)
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
            .filter_map(Value::as_str);
        let bands: Vec<(String, Arc<Band>)> = names
            .map(|name| Ok((name.into(), band(plan, name, &mut notes)?)))
            .collect::<Result<_, Error>>()?;
        let list = |path: &str| spec.list(path).unwrap_or_default();
        let (numbers, imaged_um) = (Numbers::of(spec), list(keys::IMAGE_WAVELENGTHS));
        let mut derived: Vec<String> = numbers.quantities().map(|one| one.name.into()).collect();
        let (baselines, apertures) = (list(keys::BASELINES), list(keys::APERTURES));
        check_images(
            spec,
            imaged_um.len(),
            baselines.len() + apertures.len() + spec.pairs(keys::UV).len(),
        )?;
        let before_images = derived.len();
        for um in &imaged_um {
            derived.extend(baselines.iter().map(|metres| format!("visibility_{um}um_{metres}m")));
            derived.extend(
                apertures.iter().map(|arcsec| format!("flux_jy_{um}um_within_{arcsec}arcsec")),
            );
        }
        check_distinct(spec, &derived, |i| {
            if i < before_images { keys::TAU_AT } else { keys::IMAGES }
        })?;
        let asked = [list(keys::WAVELENGTHS), list(keys::TAU_AT), imaged_um.clone()].concat();
        Ok(Self {
            plan,
            spec,
            wavelengths_um: spec
                .list(keys::WAVELENGTHS)
                .unwrap_or_else(|| default_wavelengths_um(spec)),
            sampler: sampler(bands.iter().map(|(_, band)| band.clone()).collect(), spec.has_pah()),
            asked_um: asked
                .into_iter()
                .chain(bands.iter().map(|(_, band)| band.wavelength_um))
                .fold(0.0, f64::max),
            bands,
            derived,
            notes,
            numbers,
            imaged_um,
            points: spec.pairs(keys::POINTS),
            stored_sizes: if spec.or_default(keys::WITH_SIZES) == true { SIZES.len() } else { 0 },
        })
    }

    /// The names of a grid's derived numbers, among which it keeps the short lists of a model.
    pub fn columns(&self) -> Result<Vec<String>, Error> {
        let (mut names, uv_m) = (self.derived.clone(), self.spec.pairs(keys::UV));
        for um in &self.imaged_um {
            for what in ["correlated_flux_jy", "phase_deg"] {
                names.extend(uv_m.iter().map(|[u, v]| format!("{what}_{um}um_{u}m_{v}m")));
            }
        }
        let before_points = names.len();
        names.extend(
            self.points.iter().map(|[au, degrees]| format!("temperature_k_{au}au_{degrees}deg")),
        );
        check_distinct(
            self.spec,
            &names,
            |i| if i < before_points { keys::UV } else { keys::POINTS },
        )?;
        names.extend(SIZES[..self.stored_sizes].iter().map(|&name| name.into()));
        Ok(names)
    }

    /// The numbers of [`Self::columns`].
    pub fn row(&self, answer: &Answer) -> Vec<f64> {
        let Answer { derived, skies, point_temperature_k, sizes, .. } = answer;
        let correlated =
            skies.iter().flat_map(|sky| sky.correlated_flux_jy.iter().chain(&sky.phase_deg));
        let temperatures = point_temperature_k.iter().map(|kelvin| kelvin.unwrap_or(f64::NAN));
        let sizes = sizes[..self.stored_sizes].iter().copied();
        derived.iter().chain(correlated).copied().chain(temperatures).chain(sizes).collect()
    }

    /// Refuses what a key asks for if that needs a distance, and there is none.
    pub fn check_distance(&self, path: &str) -> Result<(), Error> {
        if self.spec.get(path).is_some() && self.spec.get(DISTANCE).is_none() {
            let remedy = "give --distance 50kpc, or observer.distance_kpc in the model file";
            return Err(self.spec.refuse(path, "this needs a distance", remedy));
        }
        Ok(())
    }

    /// `case` is the plan's at `point`, and `solved` is the case's.
    pub fn answer(
        &self,
        (point, case): (&Point, &Case),
        solved: &mut dyn Solved,
    ) -> Result<Answer, Failure> {
        let count = self.wavelengths_um.len();
        let mut sed =
            solved.sed(&[&self.wavelengths_um[..], self.sampler.wavelengths_um()].concat())?;
        let sampled = sed.total.split_off(count);
        if let Some(parts) = &mut sed.parts {
            [&mut parts.direct, &mut parts.scattered, &mut parts.thermal]
                .into_iter()
                .for_each(|part| part.truncate(count));
        }
        let distance_kpc = case.distance_kpc.unwrap_or(1.0);
        let scale_jy =
            unit_flux_jy(1.0) * case.scale.luminosity_lsun / (distance_kpc * distance_kpc);
        let fluxes = self.sampler.fluxes(&sampled, case.extinction);

        let quantities = solved.derived(&case.scale);
        let inner_cm = quantities.get(INNER_RADIUS_CM).unwrap_or(f64::NAN);
        let inner_arcsec = arcsec(inner_cm, case.angular_distance_kpc.unwrap_or(distance_kpc));
        let (mut derived, mut skies) = (self.numbers.values(solved, &quantities), Vec::new());
        for &um in self.imaged_um.iter().filter(|_| case.distance_kpc.is_some()) {
            let sky = Sky::new(self.spec, case, solved.image(um)?, um, inner_arcsec, distance_kpc);
            if self.spec.get(keys::BASELINES).is_some() {
                derived.extend(&sky.visibility);
            }
            derived.extend(&sky.aperture_flux_jy);
            skies.push(sky);
        }
        derived.resize(self.derived.len(), f64::NAN);
        Ok(Answer {
            sed,
            derived,
            sizes: Extent::new(self.plan, point)
                .sizes(Extent::DERIVED.map(|name| quantities.get(name))),
            flux_jy: fluxes.into_iter().map(|flux| flux * scale_jy).collect(),
            skies,
            point_temperature_k: self
                .points
                .iter()
                .map(|&[au, latitude]| solved.temperature_at(au * AU_CM / inner_cm, latitude))
                .collect(),
            warnings: solved.warnings(self.asked_um),
        })
    }
}
