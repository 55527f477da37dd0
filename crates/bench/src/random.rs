//! Seeded random models over the whole supported range.

use std::sync::LazyLock;

use dustfit_solver::{Density, Dust, InnerEdge, Model, Scattering, Shell, Star};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::cases::material;

static MATERIALS: LazyLock<[(&str, Dust); 2]> = LazyLock::new(|| {
    ["silicate", "carbon"].map(|name| (name, material(name, Scattering::Forward)))
});

/// A random model's description.
#[derive(Clone)]
pub struct Draw {
    /// The star's temperature, the inner edge, the thickness, the density index and the depth.
    numbers: [f64; Self::NUMBERS],
    edge: fn(f64) -> InnerEdge,
    star: fn(f64) -> Star,
    dust: Dust,
    words: String,
}

impl Draw {
    /// How many numbers can be [`scaled`](Self::scaled).
    pub const NUMBERS: usize = 5;

    /// Star 2000–30,000 K, thickness 1.1–10⁵, density index 0–3, τ(1 µm) 0–1000; silicate, carbon,
    /// power-law or grey dust of albedo 0–0.95. Half the stars are finite. Two inner edges in three
    /// are at 100–1500 K, and the third at 1.5–1000 stellar radii. Every fourth seed gives a corner of
    /// the range, and every sixteenth a finite star within 5 radii of a shell of τ above 30.
    pub fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (is_corner, is_close) = (seed.is_multiple_of(4), seed % 16 == 1);
        let shares: [f64; 7] = std::array::from_fn(|_| {
            let share: f64 = rng.random_range(0.0..1.0);
            if is_corner { share.round() } else { share }
        });
        let log = |i: usize, low: f64, high: f64| low * (high / low).powf(shares[i]);
        let (star_k, thickness, index, albedo) =
            (log(0, 2000.0, 30_000.0), log(1, 1.1, 1e5), 3.0 * shares[2], 0.95 * shares[3]);
        let tau = if seed.is_multiple_of(8) {
            1000.0 * shares[4]
        } else {
            log(4, if is_close { 30.0 } else { 1e-3 }, 1000.0)
        };
        let (edge, inner): (fn(f64) -> InnerEdge, f64) = match rng.random_range(0..3) {
            _ if is_close => (InnerEdge::RadiusRstar, log(5, 1.5, 5.0)),
            0 => (InnerEdge::RadiusRstar, log(5, 1.5, 1000.0)),
            _ => (InnerEdge::TemperatureK, log(6, 100.0, 1500.0)),
        };
        let is_finite = is_close || rng.random_bool(0.5);
        let power_law = |absorption, scattering| {
            Dust::power_law(albedo, 1.0, absorption, scattering).expect("valid dust")
        };
        let (dust_name, dust) = match rng.random_range(0..4) {
            0 => ("power law", power_law(1.0, 4.0)),
            1 => ("grey", power_law(0.0, 0.0)),
            kind => MATERIALS[kind - 2].clone(),
        };

        let (star, size): (fn(f64) -> Star, _) =
            if is_finite { (Star::finite, "finite") } else { (Star::point, "point") };
        let words = format!(
            "seed {seed}: {size} star of {star_k:.0} K, {:.1?}, thickness {thickness:.2}, index {index:.2}, tau {tau:.3}, {dust_name}, albedo {albedo:.2}",
            edge(inner)
        );
        Self { numbers: [star_k, inner, thickness, index, tau], edge, star, dust, words }
    }

    /// The same with one number multiplied.
    pub fn scaled(&self, number: usize, factor: f64) -> Self {
        let mut draw = self.clone();
        draw.numbers[number] *= factor;
        draw
    }

    /// The model.
    pub fn model(&self) -> Model {
        let [star_k, inner, thickness, index, tau] = self.numbers;
        let shell =
            Shell::new((self.edge)(inner), thickness, Density::Power { index }).with_tau(tau, 1.0);
        Model::new((self.star)(star_k), self.dust.clone(), shell).expect("a valid model")
    }
}

/// A model, and its description in words.
pub fn model(seed: u64) -> (Model, String) {
    let draw = Draw::new(seed);
    (draw.model(), draw.words)
}
