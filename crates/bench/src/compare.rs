//! How far a solution is from a better one. Errors are in percent.

use std::fmt;

use dustfit_solver::Solution;

use crate::reference::Reference;

/// Statistics of the size of relative errors.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    /// Weighted, where there are weights.
    pub mean: f64,
    /// About the unweighted mean.
    pub deviation: f64,
    /// The largest.
    pub worst: f64,
}

impl Spread {
    /// From each point's value, true value and weight.
    fn of(points: impl Iterator<Item = (f64, f64, f64)>) -> Self {
        let errors: Vec<(f64, f64)> = points
            .map(|(value, truth, weight)| (100.0 * (value / truth - 1.0).abs(), weight))
            .collect();
        assert!(errors.iter().all(|(error, _)| error.is_finite()), "an error is not a number");
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            errors.iter().map(|&(error, weight)| term(error, weight)).sum::<f64>()
        };
        let plain_mean = sum(&|error, _| error) / errors.len() as f64;
        Self {
            mean: sum(&|error, weight| error * weight) / sum(&|_, weight| weight),
            deviation: (sum(&|error, _| (error - plain_mean).powi(2)) / errors.len() as f64).sqrt(),
            worst: errors.iter().fold(0.0, |worst, (error, _)| error.max(worst)),
        }
    }
}

/// As the paper's tables have it: mean/deviation/worst, to whole percents.
impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.0}/{:.0}/{:.0}", self.mean, self.deviation, self.worst)
    }
}

/// The solution's temperatures at the reference's radii.
pub fn temperatures(solution: &Solution, truth: &Reference) -> Vec<f64> {
    truth
        .radius
        .iter()
        .map(|&r| solution.temperature_at(r).expect("a radius within the shell"))
        .collect()
}

/// Errors of the temperature, at the reference's radii.
pub fn temperature(solution: &Solution, truth: &Reference) -> Spread {
    Spread::of(
        temperatures(solution, truth)
            .into_iter()
            .zip(&truth.temperature_k)
            .map(|(t, &truth)| (t, truth, 1.0)),
    )
}

/// Errors of the SED, solved at the reference's wavelengths, where the true one is above `faintest`.
pub fn sed(solution: &Solution, truth: &Reference, faintest: f64) -> Spread {
    Spread::of(bright(solution, truth, faintest).map(|(sed, truth)| (sed, truth, 1.0)))
}

fn bright<'a>(
    solution: &'a Solution,
    truth: &'a Reference,
    faintest: f64,
) -> impl Iterator<Item = (f64, f64)> + 'a {
    assert_eq!(solution.sed.len(), truth.sed.len());
    solution
        .sed
        .iter()
        .copied()
        .zip(truth.sed.iter().copied())
        .filter(move |&(_, truth)| truth >= faintest)
}

/// The paper's measures, for temperature and SED. For grey shells they are of T/Tin, evenly in
/// radius, and of the SED weighted by flux.
pub fn as_in_the_paper(solution: &Solution, truth: &Reference, is_grey: bool) -> (Spread, Spread) {
    if !is_grey {
        return (temperature(solution, truth), sed(solution, truth, 1e-6));
    }
    let (ours, theirs, r) = (temperatures(solution, truth), &truth.temperature_k, &truth.radius);
    let width = |i: usize| r[(i + 1).min(r.len() - 1)] - r[i.saturating_sub(1)];
    (
        Spread::of((0..r.len()).map(|i| (ours[i] / ours[0], theirs[i] / theirs[0], width(i)))),
        Spread::of(bright(solution, truth, 1e-6).map(|(sed, truth)| (sed, truth, truth))),
    )
}

/// Whether errors are within the paper's claim, in its rounding: a mean of 2% and a worst of 7%
/// in temperature, and a mean of 6% in the SED.
pub fn meets_the_papers_claim((temperature, sed): (Spread, Spread)) -> bool {
    temperature.mean.round() <= 2.0 && temperature.worst.round() <= 7.0 && sed.mean.round() <= 6.0
}

/// The worst errors in temperature, in the SED above 10⁻³, and in the SED above 10⁻⁶.
pub fn worst(solution: &Solution, truth: &Reference) -> [f64; 3] {
    [
        temperature(solution, truth).worst,
        sed(solution, truth, 1e-3).worst,
        sed(solution, truth, 1e-6).worst,
    ]
}

/// A finely resolved solution, to stand as the truth.
pub fn as_reference(fine: Solution, wavelengths_um: &[f64]) -> Reference {
    Reference {
        radius: fine.radius,
        temperature_k: fine.temperature_k,
        wavelength_um: wavelengths_um.into(),
        sed: fine.sed,
    }
}

/// ∫ sed d ln λ, which should be 1.
pub fn luminosity(wavelengths_um: &[f64], sed: &[f64]) -> f64 {
    wavelengths_um
        .windows(2)
        .zip(sed.windows(2))
        .map(|(w, s)| 0.5 * (s[0] + s[1]) * (w[1] / w[0]).ln())
        .sum()
}
