"""Samples a star's posterior with emcee, and prints it beside dustfit's own.

python docs/examples/sample_with_emcee.py fits/msx_lmc_807/photometry.csv 50kpc
"""

import sys

import emcee
import numpy as np
from numpy.typing import NDArray

import dustfit

MODEL = {
    "star": {"temperature_k": 3000, "luminosity_lsun": {"free": [1e3, 1e6]}},
    "dust": {"material": "silicate"},
    "shell": {"inner_temperature_k": {"free": [400, 1600]}, "tau": {"free": [0.01, 100]}},
    "solver": {"accuracy": "fast"},
}


def sample(
    probability: dustfit.LogProbability, start: NDArray[np.float64], steps: int
) -> dict[str, NDArray[np.float64]]:
    """Draws by name, from walkers that start close together."""
    random = np.random.RandomState(1)
    walkers = start * (1 + 0.01 * random.standard_normal((16, len(start))))
    state = emcee.State(walkers, random_state=random.get_state())
    sampler = emcee.EnsembleSampler(*walkers.shape, probability)
    sampler.run_mcmc(state, steps)
    draws = sampler.get_chain(discard=steps // 4, flat=True)
    return dict(zip(probability.names, draws.T, strict=True))


def main(path: str, distance: str) -> None:
    star = dustfit.read_observations(path, distance=distance)
    fit = dustfit.fit(star, model=MODEL)
    own = fit.parameters | fit.noise

    probability = dustfit.LogProbability(star, MODEL)
    start = np.array([own[name].value for name in probability.names])
    print(f"{'':28}{'emcee: 16%, 50%, 84%':36}dustfit")
    for name, draws in sample(probability, start, steps=800).items():
        numbers = [
            *np.percentile(draws, [16, 50, 84]),
            own[name].low,
            own[name].value,
            own[name].high,
        ]
        print(f"{name:28}" + "".join(f"{number:<12.4g}" for number in numbers))


if __name__ == "__main__":
    main(*sys.argv[1:])
