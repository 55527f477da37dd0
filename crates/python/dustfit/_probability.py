"""A fit's likelihood and priors, for other samplers."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dustfit import _core
from dustfit._arguments import Changes, Distance, Model, ModelFile, assignments, model_file
from dustfit._errors import refusal, warn
from dustfit._observations import Observations, observations_of
from dustfit._results import Array


class LogProbability:
    """The posterior that `fit` samples for one star and a model with free numbers.

    Call it with a value for each of `names`, in that parameter's own unit. It runs the solver
    without the GIL, and can be pickled, so pools of threads and of processes both work.
    """

    names: list[str]
    """The model's free numbers, and then the kinds of noise that are fitted."""
    bounds: Array
    """A row for each name: its lowest and highest value."""

    def __init__(
        self, data: Any, model: Model, changes: Changes | None = None, *, distance: Distance = None
    ) -> None:
        observations, unsaid = observations_of(data, distance)
        warn(unsaid)
        self.__setstate__((observations, model_file(model, assignments(changes))))

    def __getstate__(self) -> tuple[Observations, ModelFile]:
        return self._state

    def __setstate__(self, state: tuple[Observations, ModelFile]) -> None:
        self._state = state
        self._native = _core.Probability(state[0]._native, state[1])
        self.names = self._native.names()
        self.bounds = np.array(self._native.bounds()).reshape(-1, 2)

    def _point(self, values: ArrayLike) -> list[float]:
        point = np.asarray(values, dtype=float)
        if point.shape != (len(self.names),):
            remedy = f"give one number for each of {', '.join(self.names)}"
            raise refusal("the point", f"it has the shape {point.shape}", remedy)
        return list(point.tolist())

    def __call__(self, values: ArrayLike) -> float:
        """The sum of `log_prior` and `log_likelihood`."""
        point = self._point(values)
        prior = self._native.ln_prior(point)
        return prior if math.isinf(prior) else prior + self._native.ln_likelihood(point)

    def gradient(self, values: ArrayLike) -> Array:
        """The derivative of the sum by each of `names`; NaN where the sum is -inf."""
        return self.value_and_gradient(values)[1]

    def value_and_gradient(self, values: ArrayLike) -> tuple[float, Array]:
        """The sum and its gradient from one solution, as gradient samplers need them."""
        value, gradient = self._native.gradient(self._point(values))
        return value, np.array(gradient)

    def log_prior(self, values: ArrayLike) -> float:
        """ln of the normalised density in the parameters' own units; -inf outside `bounds`."""
        return self._native.ln_prior(self._point(values))

    def log_likelihood(self, values: ArrayLike) -> float:
        """ln likelihood, less a constant of the data; -inf where there is no model."""
        return self._native.ln_likelihood(self._point(values))

    def prior_transform(self, quantiles: ArrayLike) -> Array:
        """The values at these quantiles of the priors, each from 0 to 1, for nested sampling."""
        return np.array(self._native.prior_quantiles(self._point(quantiles)))
