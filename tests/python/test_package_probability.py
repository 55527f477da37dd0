"""The log-probability, against SciPy's distributions and against dustfit's own sampler."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import dustfit

ROOT = Path(__file__).resolve().parents[2]
MODEL = {
    "star": {"temperature_k": 3000, "luminosity_lsun": {"free": [1e3, 1e6]}},
    "dust": {"material": "silicate"},
    "shell": {
        "inner_temperature_k": {"free": [700, 4000], "prior": {"gaussian": [900, 400]}},
        "tau": {"free": [1, 5]},
    },
    "solver": {"accuracy": "fast"},
    "fit": {"extra_scatter": False, "outliers": False, "error_floor": 0},
}
BANDS = ["2MASS:Ks", "Spitzer/IRAC:4.5", "WISE:W3", "WISE:W4"]
TRUTH = {"shell.inner_temperature_k": 900, "shell.tau": 3, "star.luminosity_lsun": 1e4}


def fluxes(values, distance="50kpc"):
    return dustfit.photometry(
        MODEL, BANDS, dict(zip(TRUTH, values, strict=True)), distance=distance
    )


@pytest.fixture
def star():
    flux = fluxes(TRUTH.values())
    return {"band": BANDS, "flux_jy": flux, "error_jy": 0.01 * flux}


def test_the_gradient_is_that_of_central_differences(star):
    probability = dustfit.LogProbability(star, MODEL, distance="50kpc")
    point = np.array([950, 2.6, 1.1e4])
    value, gradient = probability.value_and_gradient(point)
    steps = np.diag(1e-3 * point)
    slopes = [(probability(point + step) - probability(point - step)) / 2 for step in steps]
    assert value == pytest.approx(probability(point))
    assert gradient == pytest.approx(slopes / np.diag(steps), rel=0.01)
    assert np.isnan(probability.gradient([950, 9, 1e4])).all()


def test_it_takes_interferometry_and_prefers_the_true_disc():
    folder = ROOT / "fits/resolved_disc"
    data = dustfit.read_observations(*sorted(folder.glob("*.csv")), keep="wavelength=..2")
    assert data.sources[0].interferometry["used"].sum() == 120
    probability = dustfit.LogProbability(data, folder / "model.json")
    truth = {"luminosity_lsun": 6000, "inner_radius_au": 6, "scale_height_au": 1}
    truth |= {"inclination_deg": 45, "position_angle_deg": 70}

    def at(values):
        return probability([values.get(name.split(".")[-1], 0.3) for name in probability.names])

    assert at(truth) > at(truth | {"position_angle_deg": 250}) + 20


def test_the_priors_are_those_of_the_model_file(star):
    probability = dustfit.LogProbability(star, MODEL, distance="50kpc")
    assert probability.names == list(TRUTH)
    assert probability.bounds.tolist() == [[700, 4000], [1, 5], [1e3, 1e6]]
    priors = [
        stats.truncnorm(-0.5, 7.75, 900, 400),
        stats.uniform(1, 4),
        stats.loguniform(1e3, 1e6),
    ]
    for quantile in [0, 0.01, 0.3, 0.99]:
        point = [prior.ppf(quantile) for prior in priors]
        assert probability.prior_transform([quantile] * 3) == pytest.approx(point, 1e-6)
        expected = sum(prior.logpdf(x) for prior, x in zip(priors, point, strict=True))
        assert probability.log_prior(point) == pytest.approx(expected, abs=1e-6)


def test_the_ceiling_is_a_half_gaussian_in_the_prior(star):
    changes = {"fit.luminosity_ceiling_lsun": 1e4}
    probability = dustfit.LogProbability(star, MODEL, changes, distance="50kpc")
    at, above = (probability.log_prior([900, 3, 1e4 * np.exp(step)]) for step in (0, 0.6))
    assert above - at == pytest.approx(-0.6 - 0.5 * (0.6 / 0.3) ** 2)
    share_below = np.log(10) / (np.log(10) + 0.3 * np.sqrt(np.pi / 2))
    assert probability.prior_transform([0.5, 0.5, share_below])[2] == pytest.approx(1e4, 1e-5)


def test_the_likelihood_is_gaussian_in_ln_flux_at_the_distance_given(star):
    star |= {"distance_kpc": [50] * 4, "distance_error_kpc": [2] * 4}
    probability = dustfit.LogProbability(star, MODEL)
    assert probability.names[2:] == ["observer.distance_kpc", "star.luminosity_lsun"]
    chi2 = np.sum((np.log(fluxes([920, 3.1, 1.1e4], "51kpc") / star["flux_jy"]) / 0.01) ** 2)
    point = [920, 3.1, 51, 1.1e4]
    fall = probability.log_likelihood([900, 3, 50, 1e4]) - probability.log_likelihood(point)
    assert fall == pytest.approx(chi2 / 2, 1e-3)
    total = probability.log_prior(point) + probability.log_likelihood(point)
    assert pickle.loads(pickle.dumps(probability))(point) == total


def test_a_point_with_no_model_has_no_probability(star):
    probability = dustfit.LogProbability(star, MODEL, distance="50kpc")
    for point in ([900, 5.1, 1e4], [900, np.nan, 1e4], [3500, 3, 1e4]):
        assert probability(point) == -np.inf
    with pytest.raises(dustfit.InputError, match="one number for each of shell.inner"):
        probability([900, 3])
    with pytest.raises(dustfit.InputError, match="has no distance"):
        dustfit.LogProbability(star, MODEL)


def test_the_emcee_example_finds_the_posterior_of_the_fit():
    example, star = "docs/examples/sample_with_emcee.py", "fits/msx_lmc_807/photometry.csv"
    lines = subprocess.check_output([sys.executable, example, star, "50kpc"], cwd=ROOT, text=True)
    print(lines)
    rows = np.array([line.split()[1:] for line in lines.splitlines()[1:]], float)
    emcee, own = rows[:, :3], rows[:, 3:]
    # The chain has some 150 independent draws, so each quantile is good to 0.06 of the 68% range.
    assert len(rows) == 5 and np.all(np.abs(emcee - own) < 0.25 * (own[:, 2:] - own[:, :1]))
