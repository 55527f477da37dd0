//! Resolved data: joining them to their stars, and their plain forms.

use dustfit_observations::{Notes, Quantity, Resolved, Star as Source, Target, Unusable};
use serde::Serialize;

use crate::tables::{table, text};

/// A visibility, a correlated flux, a closure phase, or a point of a radial profile.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ResolvedPoint {
    /// `squared_visibility`, `visibility`, `correlated_flux`, `closure_phase`, `real_flux`, `imaginary_flux` or `intensity`.
    pub quantity: &'static str,
    /// Of its channel.
    pub wavelength_um: f64,
    /// The baseline's part to the east.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u_m: Option<f64>,
    /// Its part to the north.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub v_m: Option<f64>,
    /// A closure phase's second baseline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub u2_m: Option<f64>,
    /// As `u2_m`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub v2_m: Option<f64>,
    /// Of an intensity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius_arcsec: Option<f64>,
    /// In Jy, degrees or Jy/arcsec² where it has a unit.
    pub value: f64,
    /// As given.
    pub error: Option<f64>,
    /// Whether it counts in a fit.
    pub used: bool,
    /// Why the reader left it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub excluded: Option<&'static str>,
    /// What measured it.
    pub instrument: String,
    /// The best fit's value, after a fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<f64>,
}

impl ResolvedPoint {
    pub(crate) fn new(one: &Resolved) -> Self {
        let (is_profile, is_phase) =
            (one.quantity == Quantity::Intensity, one.quantity == Quantity::ClosurePhase);
        let [u_m, v_m] = one.uv_m[0].map(|metres| (!is_profile).then_some(metres));
        let [u2_m, v2_m] = one.uv_m[1].map(|metres| is_phase.then_some(metres));
        Self {
            quantity: one.quantity.name(),
            wavelength_um: one.wavelength_um,
            u_m,
            v_m,
            u2_m,
            v2_m,
            radius_arcsec: is_profile.then_some(one.radius_arcsec),
            value: one.value,
            error: Some(one.error).filter(|error| error.is_finite()),
            used: one.excluded.is_none(),
            excluded: one.excluded.map(Unusable::name),
            instrument: one.instrument.to_string(),
            model: None,
        }
    }

    /// A star's interferometry, and its profiles.
    pub fn of(source: &Source) -> (Vec<Self>, Vec<Self>) {
        source.resolved.iter().map(Self::new).partition(|one| one.radius_arcsec.is_none())
    }

    /// The longest, if it has three.
    pub fn baseline_m(&self) -> f64 {
        let uv_m = [[self.u_m, self.v_m], [self.u2_m, self.v2_m]]
            .map(|pair| pair.map(Option::unwrap_or_default));
        Resolved { uv_m, ..Resolved::default() }.baseline_m()
    }
}

/// Gives the targets, each with its file's number, to the stars of the same names, or makes stars of them.
/// One target and one star are taken for the same. The error is a cause.
pub(super) fn join(
    stars: &mut Vec<Source>,
    targets: Vec<(usize, Target)>,
    notes: &mut Notes,
) -> Result<(), String> {
    let mut groups = Vec::<Vec<(usize, Target)>>::new();
    let (named, nameless): (Vec<_>, Vec<_>) =
        targets.into_iter().partition(|(_, one)| !one.name.is_empty());
    for one in named {
        match groups.iter_mut().find(|group| group.iter().any(|(_, other)| other.is_same(&one.1))) {
            Some(group) => group.push(one),
            None => groups.push(vec![one]),
        }
    }
    match (&mut groups[..], nameless.is_empty(), stars.len()) {
        (_, true, _) => {}
        ([], _, ..=1) => groups.push(nameless),
        ([only], _, ..=1) => only.extend(nameless),
        _ => return Err("some resolved data name no target, and there are several stars".into()),
    }
    let is_pair = groups.len() == 1 && stars.len() == 1;
    for group in groups {
        let is_named = |star: &Source| {
            group.iter().any(|(_, one)| Target::folded(&one.name) == Target::folded(&star.name))
        };
        let (file, name) = (group[0].0, group[0].1.name.clone());
        let place = stars.iter().position(is_named).or(is_pair.then_some(0)).unwrap_or(stars.len());
        if place == stars.len() {
            let mut star = Source::default();
            (star.name, star.file) = (name.clone(), file);
            stars.push(star);
        }
        let star = &mut stars[place];
        let [own, theirs] = [&star.name, &name].map(|name| Target::folded(name));
        if !(own.contains(&theirs) || theirs.contains(&own)) {
            notes.warnings.push(format!("the target {name:?} was joined to {:?}; if they are two stars, read their files apart", star.name));
        }
        for (_, Target { values, distance_kpc: [kpc, error_kpc], .. }) in group {
            let taken = star.resolved.iter().map(|one| one.exposure + 1).max().unwrap_or(0);
            star.resolved.extend(
                values.into_iter().map(|one| Resolved { exposure: one.exposure + taken, ..one }),
            );
            (star.distance_kpc, star.distance_error_kpc) =
                (star.distance_kpc.or(kpc), star.distance_error_kpc.or(error_kpc));
        }
    }
    Ok(())
}

/// With every digit, since this table is also input. It is empty if there are no such data.
pub(crate) fn resolved_table(sources: &[Source]) -> String {
    let header = [
        "name",
        "quantity",
        "wavelength_um",
        "bandwidth_um",
        "u_m",
        "v_m",
        "u2_m",
        "v2_m",
        "radius_arcsec",
        "beam_fwhm_arcsec",
        "value",
        "error",
        "distance_kpc",
        "distance_error_kpc",
        "excluded",
        "instrument",
        "exposure",
    ];
    let exact = |value: f64| if value.is_finite() { format!("{value:?}") } else { String::new() };
    let row = |source: &Source, one: &Resolved| {
        let [[u, v], [u2, v2]] = one.uv_m;
        let [kpc, error_kpc] =
            [source.distance_kpc, source.distance_error_kpc].map(|own| own.unwrap_or(f64::NAN));
        let numbers = [
            one.wavelength_um,
            one.bandwidth_um,
            u,
            v,
            u2,
            v2,
            one.radius_arcsec,
            one.beam_fwhm_arcsec,
            one.value,
            one.error,
            kpc,
            error_kpc,
        ];
        let rest = [
            one.excluded.map(Unusable::name).unwrap_or_default().into(),
            text(&one.instrument),
            one.exposure.to_string(),
        ];
        let mut cells = [text(&source.name), one.quantity.name().into()]
            .into_iter()
            .chain(numbers.map(exact))
            .chain(rest);
        std::array::from_fn(|_| cells.next().unwrap_or_default())
    };
    let mut rows = sources
        .iter()
        .flat_map(|source| source.resolved.iter().map(move |one| row(source, one)))
        .peekable();
    if rows.peek().is_none() {
        return String::new();
    }
    table("rows of one exposure share a calibration", header, rows)
}
