//! What to tell the user about a fit.

use super::result::{Fit, Status};
use super::space::Space;
use crate::spec::keys::LUMINOSITY;

/// Pulsation by one magnitude from peak to peak scatters fluxes by about this fraction.
const LARGEST_SCATTER: f64 = 0.3;

/// Luminosities of single stars, in L☉.
const STELLAR: std::ops::RangeInclusive<f64> = 1e-4..=1e7;

/// Sets the status of a finished fit, and adds the warnings that follow from its numbers.
pub(super) fn judge(fit: &mut Fit, space: &Space, scatter_is_fitted: bool) {
    let freedom = fit.degrees_of_freedom.max(1) as f64;
    let chi2 = fit.chi2.unwrap_or(0.0);
    // Five standard deviations above the mean of χ², and at least twice the mean.
    let too_high = chi2 > (freedom + 5.0 * (2.0 * freedom).sqrt()).max(2.0 * freedom);
    let complaint = if scatter_is_fitted && fit.degrees_of_freedom > 0 {
        let percent = 100.0 * fit.extra_scatter;
        (fit.extra_scatter > LARGEST_SCATTER).then(|| {
            format!("the data scatter about the model by {percent:.0}% beyond their errors")
        })
    } else {
        too_high
            .then(|| format!("chi2 is {chi2:.0} for {} degrees of freedom", fit.degrees_of_freedom))
    };
    if let Some(complaint) = complaint {
        fit.status = Status::Poor;
        fit.warnings.push(format!(
            "the fit is poor: {complaint}; try other dust or wider ranges, and check the data"
        ));
    }
    if fit.degrees_of_freedom <= 0 {
        fit.warnings.push(
            "there are no more detections than fitted parameters, so other models may fit as well"
                .into(),
        );
    }
    for (path, bounds) in
        space.free.iter().copied().chain(space.luminosity.map(|bounds| (LUMINOSITY, bounds)))
    {
        let Some(estimate) = fit.parameters.get(path) else { continue };
        let [low, share, high] =
            [estimate.low, estimate.value, estimate.high].map(|value| bounds.share(value));
        // An interval as wide as the prior's is 0.58 of the range, or half that at a bound.
        if (high - share).max(share - low) > 0.25 {
            fit.warnings.push(format!("{path} is hardly constrained by the data"));
        } else if !(1e-4..=1.0 - 1e-4).contains(&share) {
            let (side, bound) =
                if share < 0.5 { ("lower", bounds.low) } else { ("upper", bounds.high) };
            fit.warnings.push(format!("{path} is at its {side} bound, {bound}; widen its range"));
        }
    }
    if let Some(luminosity) =
        fit.parameters.get(LUMINOSITY).filter(|estimate| !STELLAR.contains(&estimate.value))
    {
        fit.warnings.push(format!(
            "{:.1e} Lsun is not a star's luminosity; check the distance and the units",
            luminosity.value
        ));
    }
}
