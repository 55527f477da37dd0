//! Stars drawn from the default priors, solved with no grid, and observed in twelve bands.

use std::path::Path;

use dustfit_driver::{Chemistry, Envelope, Plan, solve};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde_json::json;

use super::{DISTANCE_KPC, LUMINOSITY, RATE};
use crate::report::Outcome;

/// The bands of each epoch.
const SURVEYS: [&[&str]; 4] = [
    &["Johnson:U", "Johnson:B", "Johnson:V", "Cousins:I"],
    &["2MASS:J", "2MASS:H", "2MASS:Ks"],
    &["Spitzer/IRAC:3.6", "Spitzer/IRAC:4.5", "Spitzer/IRAC:5.8", "Spitzer/IRAC:8.0"],
    &["Spitzer/MIPS:24"],
];

/// The error that the table quotes, in ln flux, and the fit's default floor.
const ERROR: f64 = 0.03;
const FLOOR: f64 = 0.05;

/// A fainter band is left out, as a survey would.
const FAINTEST_JY: f64 = 1e-6;

/// What is done to the true fluxes, beside adding the quoted error.
#[derive(Clone, Copy, PartialEq)]
pub enum Noise {
    /// Nothing is added.
    Quoted,
    /// The floor.
    Steady,
    /// The floor, and scatter and offsets whose widths come from the fit's priors.
    Assumed,
    /// The floor. The star's luminosity is a sine of up to ±60%, its temperatures follow, and each
    /// survey sees another phase.
    Pulsation,
    /// As the fit assumes, but a tenth of the points are wrong by a factor of 2 to 10.
    Outliers,
    /// As the fit assumes, but the grains reach 1 µm.
    LargeGrains,
}

pub struct Star {
    pub chemistry: Chemistry,
    /// The true values, by their names in a result.
    pub truth: [(&'static str, f64); 5],
    pub table: String,
    /// χ² of the true model, with the quoted errors.
    pub chi2: f64,
}

fn log_uniform(rng: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    rng.random_range(low.ln()..high.ln()).exp()
}

/// Draws until a value survives the tails of its usual range, which have these widths.
fn usual(
    rng: &mut ChaCha8Rng,
    draw: impl Fn(&mut ChaCha8Rng) -> f64,
    [low, high]: [f64; 2],
    widths: [f64; 2],
) -> f64 {
    loop {
        let value = draw(rng);
        let z = (value / value.clamp(low, high)).ln() / widths[usize::from(value > high)];
        if rng.random_bool((-0.5 * z * z).exp()) {
            return value;
        }
    }
}

/// A noise that is log-uniform, or with this chance fades below that.
fn quiet(rng: &mut ChaCha8Rng, [least, most]: [f64; 2], chance: f64) -> f64 {
    if rng.random_bool(chance) {
        least * rng.random::<f64>().powi(4)
    } else {
        log_uniform(rng, least, most)
    }
}

pub fn star(seed: u64, noise: Noise) -> Outcome<Star> {
    star_by(None, seed, noise)
}

/// With a DUSTY program, the star is a black body in silicate that it solves, and pulsates only in brightness.
pub fn star_by(dusty: Option<&Path>, seed: u64, noise: Noise) -> Outcome<Star> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (chemistry, mut dust, hottest_k) = if rng.random_bool(0.75) || dusty.is_some() {
        (Chemistry::Oxygen, json!({"material": "silicate_cold"}), 5000.0)
    } else {
        let mix = json!({"mix": {"carbon": {"fraction": 0.9}, "sic": {"fraction": 0.1}}});
        (Chemistry::Carbon, mix, 3400.0)
    };
    if noise == Noise::LargeGrains {
        dust["sizes"] = json!({"max_um": 1.0});
    }
    let [brightest_lsun, bright_width, most_tau] = match chemistry {
        Chemistry::Oxygen => [3e4, 1.2, 0.3],
        _ => [2e4, 0.3, 100.0],
    };
    let lsun = usual(
        rng,
        |rng| log_uniform(rng, 300.0, 3e6),
        [2500.0, brightest_lsun],
        [0.5, bright_width],
    );
    let tau = usual(rng, |rng| log_uniform(rng, 1e-4, 100.0), [1e-4, most_tau], [2.0; 2]);
    let star_k = usual(rng, |rng| rng.random_range(2600.0..hottest_k), [2600.0, 3900.0], [0.12; 2]);
    let inner_k = log_uniform(rng, 400.0, 1400.0);
    let av = (0.6 / rng.random::<f64>().sqrt() - 0.6).min(20.0);
    let of_dusty = tempfile::NamedTempFile::with_suffix(".csv")?;
    if let Some(program) = dusty {
        std::fs::write(&of_dusty, crate::dusty::silicate_sed(program, [star_k, inner_k], tau)?)?;
    }
    // The shell stays where it is, so its temperature goes as L to the 1/5 for an opacity in 1/λ.
    let at = |brightening: f64| -> Outcome<Envelope> {
        let star_k: f64 = star_k * brightening.powf(0.1);
        let model = json!({
            "star": {
                "spectrum": if dusty.is_some() { "black_body" } else { chemistry.name() },
                "temperature_k": star_k.clamp(2600.0, hottest_k),
                "luminosity_lsun": lsun * brightening,
            },
            "dust": dust,
            "shell": {"inner_temperature_k": inner_k * brightening.powf(0.2), "tau": tau},
            "observer": {"distance_kpc": DISTANCE_KPC, "av": av},
            "report": {"bands": SURVEYS.concat()},
        });
        let mut envelope = solve(&Plan::from_json(&model.to_string(), &[])?)?;
        if dusty.is_some() {
            let star = json!({"temperature_k": star_k, "luminosity_lsun": lsun * brightening, "spectrum_file": of_dusty.path()});
            let bare =
                json!({"star": star, "observer": model["observer"], "report": model["report"]});
            envelope.photometry = solve(&Plan::from_json(&bare.to_string(), &[])?)?.photometry;
        }
        Ok(envelope)
    };
    let mean = at(1.0)?;
    let (scatter, variability) = match noise {
        Noise::Quoted | Noise::Steady | Noise::Pulsation => (0.0, 0.0),
        _ => (quiet(rng, [0.01, 0.5], 0.2), quiet(rng, [0.1, 0.7], 0.25)),
    };
    let (floor, amplitude) =
        (if noise == Noise::Quoted { 0.0 } else { FLOOR }, rng.random_range(0.1..0.6));
    let (mut table, mut chi2) = ("band,flux_jy,error_jy\n".to_owned(), 0.0);
    for bands in SURVEYS {
        let phase: f64 = rng.random_range(0.0..std::f64::consts::TAU);
        let pulsed = (noise == Noise::Pulsation).then(|| at(1.0 + amplitude * phase.sin()));
        let photometry = pulsed.transpose()?.map_or(mean.photometry.clone(), |now| now.photometry);
        let offset = variability * rng.sample::<f64, _>(StandardNormal);
        for point in photometry.iter().filter(|point| bands.contains(&point.band.as_str())) {
            let lever = (2.0 / point.wavelength_um).max(1.0);
            let sigma = ERROR.hypot(floor).hypot(scatter * lever);
            let mut misfit = offset * lever + sigma * rng.sample::<f64, _>(StandardNormal);
            if noise == Noise::Outliers && rng.random_bool(0.1) {
                misfit += log_uniform(rng, 2.0, 10.0).ln() * if rng.random() { 1.0 } else { -1.0 };
            }
            if point.flux_jy > FAINTEST_JY {
                let flux_jy = point.flux_jy * misfit.exp();
                table += &format!("{},{flux_jy},{}\n", point.band, ERROR * flux_jy);
                chi2 += (misfit / ERROR).powi(2);
            }
        }
    }
    let truth = [
        (LUMINOSITY, lsun),
        (RATE, mean.derived[RATE]),
        ("shell.tau", tau),
        ("shell.inner_temperature_k", inner_k),
        ("star.temperature_k", star_k),
    ];
    Ok(Star { chemistry, truth, table, chi2 })
}
