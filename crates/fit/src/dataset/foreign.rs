//! Fluxes that probably hold light which no built-in family has. They count as upper limits.

use dustfit_infer::Group;

use super::flux_point::FluxPoint;

/// Outside these, chromospheres, accretion and ionised gas outshine photospheres and dust.
const MODELLED_UM: [f64; 2] = [0.32, 5000.0];

/// Where the optical ends, and the near infrared.
const ENDS_UM: [f64; 2] = [1.0, 5.0];

/// A blend has under the first share of the source's peak λF_λ. Beside it, so may any band under the second.
const FAINT: [f64; 2] = [0.1, 0.03];

/// No reddened star has a slope of ln F_ν by ln λ that flattens to under this towards the blue.
const FLAT: f64 = 4.0;

/// The least excess of a blend, in ln flux, and the least step in ln λ that gives a slope.
const EXCESS: f64 = 0.4;
const STEP: f64 = 0.15;

/// More optical points than this are not one observation, and the star may have varied between them.
const MOST_BANDS: usize = 6;

/// Why a measurement counts only as an upper limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    /// The SED falls steeply towards the blue, and then levels off.
    Blend,
    /// It lies in the ultraviolet or the radio.
    Gas,
}

/// The points of one group that are blended. `narrow` are the detections that give slopes, reddest first.
fn blends(points: &[FluxPoint], narrow: &[usize], group: &Group, peak: f64) -> Vec<usize> {
    let um = |i: usize| points[i].wavelength_um;
    let belongs =
        |&i: &usize| um(i) < ENDS_UM[1] && (um(i) >= ENDS_UM[0] || group.data.contains(&i));
    let chain: Vec<usize> = narrow.iter().copied().filter(belongs).collect();
    let first_optical = chain.partition_point(|&i| um(i) >= ENDS_UM[0]);
    let is_under = |i: usize, share: f64| points[i].ln_flux().exp() / um(i) < share * peak;
    let mut steepest = 0.0_f64;
    for (k, &i) in chain.iter().enumerate().filter(|_| chain.len() <= first_optical + MOST_BANDS) {
        let Some(&redder) = chain[..k].iter().rfind(|&&j| (um(j) / um(i)).ln() > STEP) else {
            continue;
        };
        let step = (um(redder) / um(i)).ln();
        let slope = (points[redder].ln_flux() - points[i].ln_flux()) / step;
        let levels_off = k >= first_optical && slope < FLAT && (steepest - slope) * step > EXCESS;
        if levels_off && chain[k..].iter().all(|&j| is_under(j, FAINT[0])) {
            let beside = chain[first_optical..k].iter().filter(|&&j| is_under(j, FAINT[1]));
            return beside.chain(&chain[k..]).copied().collect();
        }
        steepest = steepest.max(slope);
    }
    Vec::new()
}

/// Each by its place. `is_wide` tells of a band whose wavelength depends much on the source's colour.
pub(super) fn find(
    points: &[FluxPoint],
    groups: &[Group],
    peak: f64,
    is_wide: impl Fn(usize) -> bool,
) -> Vec<(usize, Foreign)> {
    let bands = groups.iter().filter(|group| !group.is_spectrum());
    let detected =
        bands.clone().flat_map(|group| group.data.clone()).filter(|&i| points[i].is_detection());
    let (mut inside, outside): (Vec<usize>, Vec<usize>) = detected
        .partition(|&i| (MODELLED_UM[0]..MODELLED_UM[1]).contains(&points[i].wavelength_um));
    if inside.is_empty() {
        return Vec::new();
    }
    inside.retain(|&i| !is_wide(i));
    inside.sort_by(|&a, &b| points[b].wavelength_um.total_cmp(&points[a].wavelength_um));
    let blended = bands.flat_map(|group| blends(points, &inside, group, peak));
    blended
        .map(|i| (i, Foreign::Blend))
        .chain(outside.into_iter().map(|i| (i, Foreign::Gas)))
        .collect()
}
