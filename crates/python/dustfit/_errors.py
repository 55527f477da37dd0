"""Exceptions and warnings. Their messages are those of the program."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """Any of dustfit's errors. Its message has a place, a cause and a remedy."""


class InputError(Error, ValueError):
    """The input is wrong, damaged or incomplete."""


class JobError(Error, RuntimeError):
    """The input is sound, but the job could not be done."""


class DustfitWarning(UserWarning):
    """A reason to distrust a result."""


def refusal(place: str, cause: str, remedy: str) -> InputError:
    return InputError(f"{place}: {cause}\n  remedy: {remedy}")


def warn(sentences: Iterable[str]) -> None:
    """For a public function to call, so that the warning points at the user's line."""
    for sentence in sentences:
        warnings.warn(sentence, DustfitWarning, stacklevel=3)
