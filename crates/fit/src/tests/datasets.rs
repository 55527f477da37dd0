//! Datasets that follow the scale in different ways share one best fit and one posterior.

use dustfit_infer::{Effort, quantiles};
use dustfit_model::spec::Bounds;

use super::toy::{Gauge, Identity, free, problem};
use crate::posterior::Sampler;
use crate::prior::Scalar;
use crate::search::minimise;

#[test]
fn a_flux_and_an_angle_give_the_weighted_mean_of_their_scales() {
    let model = Identity { bounds: Bounds::spaced(0.0, 10.0, false), most: f64::INFINITY };
    // The flux says 8.0 ± 0.1 for ln_scale, and the angle 8.5 ± 0.2.
    let gauges = [Gauge::new(3.0, 0.1, 0.0), Gauge::new(8.0, 0.1, 1.0), Gauge::new(4.25, 0.1, 0.5)];
    let (mean, sigma) = (8.1, 125.0_f64.sqrt().recip());
    let scalars = [free(Bounds::new(1.0, 1e8)), Scalar::Fixed(2.0)];
    let problem = problem(model.bounds, scalars, &[&gauges[0], &gauges[1], &gauges[2]]);

    let best = minimise(&problem, &model, &[vec![0.9]], &[]).remove(0);
    assert!(
        (best.predicted[0] - 3.0).abs() < 0.005 && (best.profiled.ln_scale - mean).abs() < 1e-6
    );
    assert!((problem.chi2(&best.predicted, &best.profiled) - 5.0).abs() < 0.01);

    let sampler = Sampler::new(&problem);
    let posterior = sampler.sample(&model, Effort { chains: 96, length: 48 }, 4, (2, 0)).unwrap();
    let draws = sampler.draws(&posterior, &model, 4000);
    let ln_scales = draws.iter().map(|draw| (draw.luminosity_lsun / 4.0).ln());
    let [low, high] = quantiles(ln_scales, [0.1587, 0.8413]).unwrap();
    let miss = (low - (mean - sigma)).abs().max((high - (mean + sigma)).abs());
    assert!(miss < 0.15 * sigma, "{low} to {high}");
}

#[test]
fn the_best_scale_stays_within_its_bounds_and_feels_its_prior() {
    let (bounds, gauge) =
        (Bounds::spaced(0.0, 1.0, false), Gauge::new(1000.0_f64.ln(), 0.001, 1.0));
    let lsun = |prior: Bounds| {
        let problem = problem(bounds, [free(prior), Scalar::Fixed(1.0)], &[&gauge]);
        problem.profile(&[0.0], &[0.0], &[]).ln_scale.exp()
    };
    assert!((lsun(Bounds::new(1.0, 500.0)) - 500.0).abs() < 1e-9);
    // The datum says 1000 ± 1, and the prior 1002 ± 1.
    assert!(
        (lsun(Bounds::new(1.0, 1e4).with_gaussian(1002.0, 1.0).unwrap()) - 1001.0).abs() < 0.01
    );
}
