//! Under every form of prior, the sampled evidence is the integral of the likelihood over that prior.

use std::f64::consts::FRAC_PI_2;

use dustfit_infer::Effort;
use dustfit_model::spec::Bounds;

use super::toy::{Gauge, Identity, free, ln_normal, problem};
use crate::posterior::{Posterior, Sampler};
use crate::prior::{Ceiling, Prior, Scalar};

/// Four standard errors of these runs. The smallest constant that a test could miss is ln 2.
const TOLERANCE: f64 = 0.15;

const X: f64 = 3.0;
const X_ERROR: f64 = 0.1;
const LSUN: f64 = 5000.0;
const LN_LSUN_ERROR: f64 = 0.01;
const AT_ONE_KPC: Scalar = Scalar::Fixed(1.0);

fn flat() -> Bounds {
    Bounds::spaced(0.0, 10.0, false)
}

fn wide() -> Bounds {
    Bounds::new(1.0, 1e8)
}

/// The data measure the parameter as [`X`], and the luminosity at 1 kpc as [`LSUN`].
fn sample(model: &Identity, scalars: [Scalar; 2], of_x: Gauge) -> Posterior {
    let problem =
        problem(model.bounds, scalars, &[&of_x, &Gauge::new(LSUN.ln(), LN_LSUN_ERROR, 1.0)]);
    let (sampler, effort) = (Sampler::new(&problem), Effort { chains: 96, length: 48 });
    let mut posterior = sampler.sample(model, effort, 4, (1, 0)).unwrap();
    sampler.extend(&mut posterior, model, effort);
    posterior
}

fn posterior(bounds: Bounds, scalars: [Scalar; 2]) -> Posterior {
    sample(&Identity { bounds, most: f64::INFINITY }, scalars, Gauge::new(X, X_ERROR, 0.0))
}

#[track_caller]
fn assert_evidence(found: f64, of_x: f64, of_luminosity: f64) {
    let expected = of_x + of_luminosity;
    assert!((found - expected).abs() < TOLERANCE, "ln evidence is {found}, and not {expected}");
}

/// ln of the prior's density in the logarithm.
fn log_uniform(bounds: Bounds) -> f64 {
    -(bounds.high / bounds.low).ln().ln()
}

#[test]
fn a_parameters_prior_is_normalised_in_each_form() {
    let gaussian =
        |low: f64, mean| Bounds::spaced(low, 100.0, false).with_gaussian(mean, 0.5).unwrap();
    let marginal = |mean| ln_normal(X, mean, X_ERROR.hypot(0.5));
    for (bounds, expected) in [
        (flat(), -(10.0_f64.ln())),
        (Bounds::new(0.01, 100.0), log_uniform(Bounds::new(0.01, 100.0)) - X.ln()),
        (gaussian(-100.0, 2.5), marginal(2.5)),
        // Cut at its mean, it is twice as high, and holds half of the likelihood.
        (gaussian(X, X), marginal(X)),
    ] {
        assert_evidence(
            posterior(bounds, [free(wide()), AT_ONE_KPC]).ln_evidence(),
            expected,
            log_uniform(wide()),
        );
    }
}

#[test]
fn the_luminositys_prior_is_normalised_in_each_form() {
    let (narrow, linear) = (Bounds::new(1e3, 1e4), Bounds::spaced(1e3, 1e5, false));
    for (luminosity, expected) in [
        (free(narrow), log_uniform(narrow)),
        (free(Bounds::new(1e-10, 1e16)), log_uniform(Bounds::new(1e-10, 1e16))),
        (free(linear), (LSUN / (1e5 - 1e3)).ln()),
        (
            free(linear.with_gaussian(5500.0, 900.0).unwrap()),
            ln_normal(LSUN, 5500.0, 900.0) + LSUN.ln(),
        ),
        (Scalar::Fixed(1.01 * LSUN), ln_normal(0.0, 1.01_f64.ln(), LN_LSUN_ERROR)),
    ] {
        assert_evidence(
            posterior(flat(), [luminosity, AT_ONE_KPC]).ln_evidence(),
            -(10.0_f64.ln()),
            expected,
        );
    }
}

#[test]
fn a_ceiling_raises_the_prior_below_it_and_lowers_it_above() {
    for (value, excess) in [(2.0 * LSUN, 0.0), (LSUN / 0.6_f64.exp(), 2.0)] {
        let prior = Prior::new(wide()).with_ceiling(Ceiling { value, width: 0.3 });
        let found = posterior(flat(), [Scalar::Free(prior), AT_ONE_KPC]);
        let expected = -0.5 * excess * excess - (value.ln() + 0.3 * FRAC_PI_2.sqrt()).ln();
        assert_evidence(found.ln_evidence(), -(10.0_f64.ln()), expected);
        assert_evidence(
            found.ln_evidence() + found.ln_gain_without_ceiling,
            -(10.0_f64.ln()),
            log_uniform(wide()),
        );
    }
}

#[test]
fn a_free_distance_costs_nothing_while_the_luminosity_can_follow_it() {
    for distance in [Bounds::new(0.5, 5.0), Bounds::new(0.1, 1e3).with_gaussian(2.0, 0.2).unwrap()]
    {
        assert_evidence(
            posterior(flat(), [free(wide()), free(distance)]).ln_evidence(),
            -(10.0_f64.ln()),
            log_uniform(wide()),
        );
    }
}

#[test]
fn a_range_that_has_no_models_takes_none_of_the_prior() {
    let found = sample(
        &Identity { bounds: flat(), most: 4.0 },
        [free(wide()), AT_ONE_KPC],
        Gauge::new(X, X_ERROR, 0.0),
    );
    assert_evidence(found.ln_evidence(), -(4.0_f64.ln()), log_uniform(wide()));
}

#[test]
fn a_nuisance_parameter_is_integrated_over_its_own_prior() {
    let model = Identity { bounds: Bounds::spaced(0.0, 1.0, false), most: f64::INFINITY };
    let gauge = Gauge::new(X, X_ERROR, 0.0).with_offset(Bounds::spaced(-10.0, 10.0, false));
    assert_evidence(
        sample(&model, [free(wide()), AT_ONE_KPC], gauge).ln_evidence(),
        -(20.0_f64.ln()),
        log_uniform(wide()),
    );
}
