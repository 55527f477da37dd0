//! Radii, angles and ages. They follow from a model's keys and its other derived numbers, so a fit
//! has them from any grid.

use crate::derived::{INNER_RADIUS_CM, SHELL_INNER_RADIUS_AU, SPEED};
use crate::digits::significant;
use crate::plan::Plan;
use crate::spec::{Entry, Point, keys};
use crate::units::{AU_CM, SOLAR_RADIUS_CM, YEAR_S, arcsec, star_radius_cm};

/// The names of what [`Extent::sizes`] gives.
pub const SIZES: [&str; 6] = [
    "star_radius_rsun",
    "star_diameter_mas",
    "inner_radius_arcsec",
    "outer_radius_au",
    "outer_radius_arcsec",
    "age_yr",
];

/// The numbers of a model file on which its sizes depend.
#[derive(Clone, Copy)]
pub struct Extent {
    lsun: f64,
    star_k: f64,
    diameter_mas: Option<f64>,
    thickness: Option<f64>,
    /// A disc's outer radius in au, and whether that follows the star's luminosity.
    disc: Option<(f64, bool)>,
    speed_km_s: Option<f64>,
    angular_kpc: f64,
}

impl Extent {
    /// Those of its keys that [`Self::with_star`] cannot change.
    pub const KEYS: [&str; 6] = [
        keys::STAR_DIAMETER,
        keys::THICKNESS,
        keys::DISC_OUTER_RADIUS,
        keys::DISC_OUTER_TEMPERATURE,
        keys::SPEED,
        keys::REDSHIFT,
    ];

    pub fn new(plan: &Plan, point: &Point) -> Self {
        let number = |path| plan.spec.value(point, path)?.as_f64();
        Self {
            lsun: number(keys::LUMINOSITY).unwrap_or(f64::NAN),
            star_k: number(keys::STAR_TEMPERATURE).unwrap_or(f64::NAN),
            diameter_mas: number(keys::STAR_DIAMETER),
            thickness: plan.thickness(point),
            disc: plan
                .disc_outer_au(point)
                .map(|au| (au, plan.spec.has(keys::DISC_OUTER_TEMPERATURE))),
            speed_km_s: number(keys::SPEED),
            angular_kpc: plan.angular_distance_kpc(point).unwrap_or(f64::NAN),
        }
    }

    /// With another luminosity and temperature, and `farther` times the distance.
    pub fn with_star(self, lsun: f64, star_k: f64, farther: f64) -> Self {
        let scaled = |(au, follows): (f64, bool)| {
            (if follows { au * (lsun / self.lsun).sqrt() } else { au }, follows)
        };
        Self {
            lsun,
            star_k,
            disc: self.disc.map(scaled),
            angular_kpc: farther * self.angular_kpc,
            ..self
        }
    }

    /// NaN where one does not apply. The outer edge is the shell's if there is one, and else the disc's.
    /// The age is the time that the shell's gas takes to reach it from the star. `derived` are the
    /// values of [`Self::DERIVED`].
    pub fn sizes(&self, [inner_cm, shell_au, speed_km_s]: [Option<f64>; 3]) -> [f64; 6] {
        let given_cm = self.diameter_mas.map(|mas| 5e-4 * mas / arcsec(1.0, self.angular_kpc));
        let star_cm = given_cm.or(Some(star_radius_cm(self.lsun, self.star_k)));
        let shell_cm = self
            .thickness
            .and_then(|thickness| Some(thickness * shell_au.map(|au| au * AU_CM).or(inner_cm)?));
        let outer_cm = shell_cm.or(self.disc.map(|(au, _)| au * AU_CM));
        let speed_km_s = self.speed_km_s.or(speed_km_s).filter(|&speed| speed > 0.0);
        let angle = |cm: Option<f64>| Some(arcsec(cm?, self.angular_kpc));
        [
            star_cm.map(|cm| cm / SOLAR_RADIUS_CM),
            angle(star_cm).map(|radius| 2e3 * radius),
            angle(inner_cm),
            outer_cm.map(|cm| cm / AU_CM),
            angle(outer_cm),
            shell_cm.zip(speed_km_s).map(|(cm, km_s)| cm / (1e5 * km_s) / YEAR_S),
        ]
        .map(|size| size.unwrap_or(f64::NAN))
    }

    /// The derived numbers that sizes need.
    pub const DERIVED: [&str; 3] = [INNER_RADIUS_CM, SHELL_INNER_RADIUS_AU, SPEED];
}

/// A sentence, if the shell's mass follows from a thickness that is held.
pub fn thickness_note(plan: &Plan, point: &Point) -> Option<String> {
    /// A thinner shell is a detached one, whose width was chosen and has little room to be wrong.
    const THINNEST: f64 = 4.0;
    const MOST_KEPT: f64 = 0.8;
    let held = plan.spec.get(keys::THICKNESS).filter(|one| matches!(one.entry, Entry::Fixed))?;
    let thickness = held.value.as_f64().filter(|&y| y >= THINNEST)?;
    if plan.spec.has(keys::SHELL_MASS) {
        return None;
    }
    let kept = plan.mass_at_half_thickness(point).filter(|&kept| kept < MOST_KEPT)?;
    Some(format!(
        "the shell's dust mass, outer radius and age scale with {}, which is assumed to be {}: half of that gives {:.0}% of the mass",
        keys::THICKNESS,
        significant(thickness),
        100.0 * kept
    ))
}
