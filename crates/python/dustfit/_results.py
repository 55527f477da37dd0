"""From the driver's JSON to attributes and NumPy arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.void]
"""A structured array, which `astropy.table.Table` and `pandas.DataFrame` take as it is."""

_MISSING = {float: np.nan, str: "", bool: False}


class Result:
    """Has the keys of a JSON document as attributes."""

    def __init__(self, document: Mapping[str, Any], **converted: Any) -> None:
        self.__dict__.update(document, **converted)

    def __getstate__(self) -> dict[str, Any]:
        # The driver's own object cannot be pickled, and only figures and files need it.
        return {**self.__dict__, "_native": None}


def rows(items: Sequence[Mapping[str, Any]], columns: Mapping[str, type]) -> Rows:
    """What is missing becomes NaN, "" or False."""
    arrays: dict[str, NDArray[Any]] = {
        name: np.array(
            [_MISSING[kind] if item.get(name) is None else item[name] for item in items], kind
        )
        for name, kind in columns.items()
    }
    table = np.empty(len(items), [(name, array.dtype) for name, array in arrays.items()])
    for name, array in arrays.items():
        table[name] = array
    return table
