//! An integral from samples of its own density and of a known one (Meng & Wong 1996).

use crate::pack::exp_all;

/// With less in common than this, the two samples tell nothing of each other.
const LEAST_OVERLAP: f64 = 0.02;

/// ln ∫ p, from ln(p/q) at states of p and at draws from q, which integrates to one. `None` if the
/// two hardly overlap.
pub(crate) fn ln_integral(mut own: Vec<f64>, mut drawn: Vec<f64>) -> Option<f64> {
    let ln_unit = own.iter().sum::<f64>() / own.len() as f64;
    for ratios in [&mut own, &mut drawn] {
        ratios.iter_mut().for_each(|ln| *ln = (*ln - ln_unit).clamp(-300.0, 300.0));
        exp_all(ratios);
    }
    // The states of chains are far from independent, so each counts for less than a draw.
    const WEIGHT: f64 = 0.3;
    let (mut integral, mut overlap) = (1.0, 0.0);
    for _ in 0..12 {
        let bridge = |ratio: f64| 1.0 / (WEIGHT * ratio + (1.0 - WEIGHT) * integral);
        let of_own = own.iter().map(|&ratio| bridge(ratio)).sum::<f64>() / own.len() as f64;
        overlap =
            drawn.iter().map(|&ratio| ratio * bridge(ratio)).sum::<f64>() / drawn.len() as f64;
        integral = overlap / of_own;
    }
    (overlap > LEAST_OVERLAP).then(|| ln_unit + integral.ln())
}
