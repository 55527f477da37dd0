//! The density of a model whose inner edges have been placed.
//!
//! Lengths are in inner radii, and `u` is the sine of the latitude. Each dust's opacities are in
//! units of its extinction at 1 µm, so a density is that optical depth for a unit of length.

use std::f64::consts::PI;
use std::ops::Range;

use dustfit_lanes::dispatch;
use dustfit_lanes::lanes::{Select, Simd, SimdBase, SimdFloat, simd};
use dustfit_lanes::singles::{Singles, WIDTH, exp, ln};
use fearless_simd::Level;

use super::model::{Amount, Disc, Flattening, Form, Model};
use crate::numerics::gauss::Gauss;
use crate::optics::dust::Dust;
use crate::optics::star::Star;
use crate::sphere::profile::Profile;

/// A model has at most this many kinds of dust.
pub(super) const SPECIES: usize = 2;

/// A model with no dust is solved with this depth, so that its temperatures are those of a test grain.
const LEAST_DENSITY: f64 = 1e-16;

#[derive(Clone, Debug)]
pub(super) struct Species {
    pub(super) dust: Dust,
    /// The extinction at 1 µm, in the dust's own unit.
    pub(super) unit: f64,
    /// The numbers of its kinds of grain, among those of all the dusts.
    pub(super) grains: Range<usize>,
}

impl Species {
    /// Absorption, and the isotropic scattering that stands for the real one.
    pub(super) fn transport(&self, ln_wavelength: f64) -> [f64; 2] {
        <[f64; 2]>::from(self.dust.transport(ln_wavelength)).map(|opacity| opacity / self.unit)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Law {
    /// `aspect` is the scale height over the radius, at the inner edge.
    Disc {
        aspect: f64,
        flaring: f64,
    },
    Shell(Flattening),
}

/// The disc, or the shell.
#[derive(Clone, Debug)]
pub(super) struct Component {
    pub(super) law: Law,
    /// Along the midplane, in units of its own inner radius.
    pub(super) profile: Profile,
    pub(super) inner: f64,
    pub(super) outer: f64,
    /// In the midplane at its inner edge.
    pub(super) density: f64,
    /// Whether that is a stand-in for no dust at all.
    pub(super) is_empty: bool,
    /// The highest `u` that has dust.
    pub(super) ceiling: f64,
    pub(super) species: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Medium {
    pub(super) star: Star,
    pub(super) inner_radius_rstar: f64,
    pub(super) components: Vec<Component>,
    pub(super) species: Vec<Species>,
}

/// Four Gauss points between each pair of `radii`: a radius, and the length that it stands for.
fn steps(radii: &[f64]) -> impl Iterator<Item = [f64; 2]> {
    let rule = Gauss::new(4);
    radii.windows(2).flat_map(move |pair| {
        let width = pair[1] - pair[0];
        [0, 1, 2, 3].map(|i| [pair[0] + rule.points()[i].0 * width, rule.points()[i].1 * width])
    })
}

impl Flattening {
    /// The density over the equator's, apart from any cavity.
    pub(super) fn at(&self, u: f64) -> f64 {
        let power = (1.0 - u * u).max(0.0).powf(0.5 * self.equator_index);
        (1.0 + (self.equator_to_pole - 1.0) * power) / self.equator_to_pole
    }
}

impl Component {
    fn new(form: &Form, species: (usize, &Species), inner_rstar: f64, unit_rstar: f64) -> Self {
        let (law, profile, amount) = match form {
            Form::Disc(disc) => {
                let Disc { flaring, surface_index, .. } = *disc;
                let end = (disc.outer_radius_rstar / inner_rstar).ln();
                let knots = [[0.0; 2], [end, -(surface_index + flaring) * end]];
                let law = Law::Disc { aspect: disc.aspect(inner_rstar), flaring };
                (law, Profile::smooth(&knots, end), disc.amount)
            }
            Form::Shell(shell, flattening, profile) => {
                let amount = Amount::Tau { tau: shell.tau, wavelength_um: shell.tau_wavelength_um };
                (Law::Shell(*flattening), profile.clone(), amount)
            }
        };
        let inner = inner_rstar / unit_rstar;
        let ceiling = match law {
            Law::Disc { .. } => 1.0,
            Law::Shell(flattening) => flattening.cavity_deg.to_radians().cos(),
        };
        let outer = inner * profile.ln_outer().exp();
        let (number, Species { dust, unit, .. }) = species;
        let mut new = Self {
            law,
            profile,
            inner,
            outer,
            density: 1.0,
            is_empty: false,
            ceiling,
            species: number,
        };
        let density = match amount {
            Amount::Tau { tau, wavelength_um } => {
                tau * unit / dust.extinction(wavelength_um) / new.midplane_column(outer).0
            }
            Amount::MassColumn(mass) => mass * unit / (unit_rstar * unit_rstar * new.mass()),
        };
        (new.density, new.is_empty) = (density.max(LEAST_DENSITY), density == 0.0);
        new
    }

    /// A disc's scale height over the radius.
    pub(super) fn aspect(&self, radius: f64) -> Option<f64> {
        match self.law {
            Law::Disc { aspect, flaring } => {
                Some(aspect * (radius / self.inner).powf(flaring - 1.0))
            }
            Law::Shell(_) => None,
        }
    }

    /// The columns of the midplane inside and outside a radius.
    pub(super) fn midplane_column(&self, radius: f64) -> (f64, f64) {
        let ln_r = (radius.clamp(self.inner, self.outer) / self.inner).ln();
        let (inside, outside, _) = self.profile.split(ln_r.min(self.profile.ln_outer()));
        (self.density * self.inner * inside, self.density * self.inner * outside)
    }

    /// The density on a sphere of `ln_r` times its own inner radius: its mean over the midplane's.
    pub(super) fn filling(&self, ln_r: f64) -> f64 {
        let rule = Gauss::new(16);
        let integral = |top: f64, at: &dyn Fn(f64) -> f64| -> f64 {
            let term = |&(x, weight): &(f64, f64)| {
                let (u, cosine) = (top * x).sin_cos();
                top * weight * cosine * at(u)
            };
            rule.points().iter().map(term).sum()
        };
        match self.law {
            Law::Disc { aspect, flaring } => {
                let aspect = aspect * ((flaring - 1.0) * ln_r).exp();
                let index = self.profile.index().unwrap_or_default();
                integral((6.5 * aspect).atan(), &|u| {
                    let ln_cosine = 0.5 * (1.0 - u * u).ln();
                    let height = u / aspect * (-flaring * ln_cosine).exp();
                    (-index * ln_cosine - 0.5 * height * height).exp()
                })
            }
            Law::Shell(flattening) => flattening.filling(),
        }
    }

    pub(super) fn mass(&self) -> f64 {
        let moment = match self.law {
            Law::Shell(_) => self.filling(0.0) * self.profile.total(2.0),
            Law::Disc { .. } => {
                let (end, rule) = (self.profile.ln_outer(), Gauss::new(12));
                let term =
                    |ln_r: f64| self.filling(ln_r) * (self.profile.ln_at(ln_r) + 3.0 * ln_r).exp();
                let half = |start: f64| -> f64 {
                    let at = |&(x, weight): &(f64, f64)| weight * term(0.5 * end * (start + x));
                    0.5 * end * rule.points().iter().map(at).sum::<f64>()
                };
                half(0.0) + half(1.0)
            }
        };
        4.0 * PI * self.density * self.inner.powi(3) * moment
    }

    /// The column from the centre along a latitude. The sum is cut at `radii`.
    pub(super) fn radial_column(&self, u: f64, radii: &[f64]) -> f64 {
        let whole = self.midplane_column(self.outer).0;
        match self.law {
            Law::Shell(flattening) => {
                if u <= self.ceiling {
                    whole * flattening.at(u)
                } else {
                    0.0
                }
            }
            Law::Disc { .. } => {
                // Over the midplane's sum, so that the midplane has just the depth that was given.
                let sum = |u: f64| {
                    let (points, lengths): (Vec<_>, Vec<_>) =
                        steps(radii).map(|[radius, length]| ([radius, u], length)).unzip();
                    let mut densities = vec![[0.0; SPECIES]; points.len()];
                    self.add_to(&points, &mut densities);
                    densities
                        .iter()
                        .zip(lengths)
                        .map(|(density, length)| density[self.species] * length)
                        .sum::<f64>()
                };
                whole * sum(u) / sum(0.0)
            }
        }
    }

    pub(super) fn formula(&self) -> Formula<'_> {
        let shape = match self.law {
            Law::Disc { aspect, flaring } => Shape::Gaussian {
                flaring: flaring as f32,
                sharpness: (0.5 / (aspect * aspect)) as f32,
            },
            Law::Shell(Flattening { equator_to_pole, equator_index, .. }) => Shape::Bulge {
                pole: equator_to_pole.recip() as f32,
                index: equator_index as f32,
                ceiling_squared: (self.ceiling * self.ceiling) as f32,
            },
        };
        let index = self.profile.index().map(|index| index as f32);
        Formula {
            shape,
            index,
            profile: &self.profile,
            ln_inner: self.inner.ln() as f32,
            ln_density: self.density.ln() as f32,
        }
    }
}

enum Shape {
    Gaussian { flaring: f32, sharpness: f32 },
    Bulge { pole: f32, index: f32, ceiling_squared: f32 },
}

/// A component's density, as though it had no inner or outer edge.
pub(super) struct Formula<'a> {
    shape: Shape,
    /// If the profile is one power law.
    index: Option<f32>,
    profile: &'a Profile,
    ln_inner: f32,
    ln_density: f32,
}

impl Formula<'_> {
    #[inline(always)]
    pub(super) fn at<S: Simd>(
        &self,
        radius_squared: Singles<S>,
        u_squared: Singles<S>,
    ) -> Singles<S> {
        let ln_r = ln(radius_squared).mul_add(0.5, -self.ln_inner);
        let ln_cosine = ln((-u_squared + 1.0).max(1e-6)) * 0.5;
        match self.shape {
            Shape::Gaussian { flaring, sharpness } => {
                let ln_aspect = ln_r.mul_add(flaring - 1.0, ln_cosine * flaring);
                let height = exp(ln_aspect * -2.0) * u_squared * sharpness;
                let midplane =
                    (ln_r + ln_cosine).mul_add(-self.index.unwrap_or_default(), self.ln_density);
                exp((midplane - height).max(-75.0).min(60.0))
            }
            Shape::Bulge { pole, index, ceiling_squared } => {
                let mut radial = ln_r;
                match self.index {
                    Some(index) => radial *= -index,
                    None => (0..WIDTH).for_each(|lane| {
                        radial[lane] = self.profile.ln_at(ln_r[lane].into()) as f32
                    }),
                }
                let angular = exp((ln_cosine * index).max(-40.0)).mul_add(1.0 - pole, pole);
                let density = exp((radial + self.ln_density).max(-70.0).min(60.0)) * angular;
                u_squared
                    .simd_le(ceiling_squared)
                    .select(density, Singles::splat(density.simd, 0.0))
            }
        }
    }
}

#[simd]
fn add_densities<S: Simd>(
    simd: S,
    component: &Component,
    points: &[[f64; 2]],
    sums: &mut [[f64; SPECIES]],
) {
    let formula = component.formula();
    for (points, sums) in points.chunks(WIDTH).zip(sums.chunks_mut(WIDTH)) {
        let (mut radius, mut u) = ([1.0; WIDTH], [0.0; WIDTH]);
        for (lane, point) in points.iter().enumerate() {
            (radius[lane], u[lane]) = (point[0] as f32, point[1] as f32);
        }
        let (radius, u) = (Singles::from_slice(simd, &radius), Singles::from_slice(simd, &u));
        let density = formula.at(radius * radius, u * u);
        for (lane, (point, sum)) in points.iter().zip(sums).enumerate() {
            if (component.inner..=component.outer).contains(&point[0]) {
                sum[component.species] += f64::from(density[lane]);
            }
        }
    }
}

impl Component {
    /// Adds its density at each point, which is a radius and `u`.
    pub(super) fn add_to(&self, points: &[[f64; 2]], sums: &mut [[f64; SPECIES]]) {
        dispatch!(Level::new(), simd => add_densities(simd, self, points, sums));
    }
}

impl Medium {
    /// With an inner radius for each of the model's parts.
    pub(super) fn new(model: &Model, inner_radii_rstar: &[f64]) -> Self {
        let unit_rstar = inner_radii_rstar.iter().copied().fold(f64::INFINITY, f64::min);
        let (mut species, mut components) = (Vec::<Species>::new(), Vec::new());
        for ((form, dust), &inner_rstar) in model.parts.iter().zip(inner_radii_rstar) {
            let number =
                species.iter().position(|known| known.dust.is(dust)).unwrap_or_else(|| {
                    let first = species.last().map_or(0, |last| last.grains.end);
                    species.push(Species {
                        dust: dust.clone(),
                        unit: dust.extinction(1.0),
                        grains: first..first + dust.species().count(),
                    });
                    species.len() - 1
                });
            let species = (number, &species[number]);
            let mut component = Component::new(form, species, inner_rstar, unit_rstar);
            if let (Form::Shell(..), Some((radius_rstar, power))) = (form, model.thinning) {
                component.density *= (radius_rstar / inner_rstar).powi(power);
            }
            components.push(component);
        }
        Self { star: model.star.clone(), inner_radius_rstar: unit_rstar, components, species }
    }

    /// The number of kinds of grain.
    pub(super) fn grains(&self) -> usize {
        self.species.last().map_or(0, |last| last.grains.end)
    }

    pub(super) fn outer(&self) -> f64 {
        self.components.iter().map(|component| component.outer).fold(1.0, f64::max)
    }

    /// Each species' density at each point, which is a radius and `u`.
    pub(super) fn densities(&self, points: &[[f64; 2]]) -> Vec<[f64; SPECIES]> {
        let mut sums = vec![[0.0; SPECIES]; points.len()];
        self.components.iter().for_each(|component| component.add_to(points, &mut sums));
        sums
    }

    /// The heights on the axis of the points that stand for the star, each with an equal share of
    /// its light. Two at ±4R/3π light a flat disc as the whole star does.
    pub(super) fn sources(&self) -> Vec<f64> {
        let height = 4.0 / (3.0 * PI) / self.inner_radius_rstar;
        if self.star.finite { vec![height, -height] } else { vec![0.0] }
    }

    /// The mean intensity of a star with a size over a point's. Its rays' paths are longer by as much.
    pub(super) fn slant(&self, radius: f64) -> f64 {
        if !self.star.finite {
            return 1.0;
        }
        2.0 / (1.0 + (1.0 - (radius * self.inner_radius_rstar).powi(-2)).max(0.0).sqrt())
    }

    /// Each species' column on a line from a height on the axis, whose direction has the latitude
    /// `u`. The sum is cut at `radii`.
    pub(super) fn column(&self, height: f64, u: f64, radii: &[f64]) -> [f64; SPECIES] {
        let step = |[radius, length]: [f64; 2]| {
            let path = (radius * radius - height * height * (1.0 - u * u)).sqrt() - height * u;
            ([radius, (height + path * u) / radius], length * self.slant(radius))
        };
        let (points, lengths): (Vec<_>, Vec<_>) = steps(radii).map(step).unzip();
        let mut column = [0.0; SPECIES];
        for (density, length) in self.densities(&points).into_iter().zip(lengths) {
            (0..SPECIES).for_each(|k| column[k] += density[k] * length);
        }
        column
    }
}
