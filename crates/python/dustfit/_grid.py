"""Computing and opening grids."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dustfit import _core
from dustfit._arguments import (
    Changes,
    Distance,
    Model,
    PathLike,
    Words,
    assignments,
    model_file,
    thread_count,
    words,
)
from dustfit._errors import warn
from dustfit._results import Array, Result


class Grid(Result):
    """A grid file in memory. Arrays have a row for each model, of NaN where that failed."""

    path: Path
    spec: dict[str, Any]
    """The model file, with its defaults filled in."""
    index: NDArray[np.int64]
    """Each row's number in the whole grid."""
    status: NDArray[np.uint8]
    """0 where the model converged."""
    parameters: dict[str, NDArray[Any]]
    wavelength_um: Array
    sed: Array
    """λF_λ over the bolometric flux."""
    derived: dict[str, Array]
    flux_jy: dict[str, Array]
    """For each band that was asked for, at the grid's distance, or else at 1 kpc."""
    radius: Array
    """The model file's `radii`, if it has any."""
    temperature_k: Array
    info: dict[str, Any]
    """The document of `dustfit info --json`."""

    def __len__(self) -> int:
        return len(self.status)

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<Grid {self.path}: {len(self)} models over {', '.join(self.parameters)}>"


def _read(path: PathLike) -> Grid:
    text, tables = _core.read_grid(path)
    document = json.loads(text)
    info, count = document["info"], len(tables["status"])

    def table(name: str, width: int) -> Array:
        return tables.get(name, np.empty(0)).reshape(count, width)

    bands = document["bands"]
    return Grid(
        {},
        path=Path(path).absolute(),
        spec=info["spec"],
        index=info["first_index"] + np.arange(count),
        status=tables["status"],
        parameters={name: np.array(values) for name, values in document["parameters"].items()},
        wavelength_um=np.array(info["wavelength_um"]),
        sed=table("sed", len(info["wavelength_um"])),
        derived={name: tables[f"derived/{name}"] for name in info["derived"]},
        flux_jy=dict(zip(bands, table("photometry/flux_jy", len(bands)).T, strict=True)),
        radius=np.array(document["radius"]),
        temperature_k=table("temperature_k", len(document["radius"])),
        info=info,
    )


def open_grid(path: PathLike) -> Grid:
    """Verifies a grid file or a shard, and reads all of it."""
    grid = _read(path)
    warn(grid.info["warnings"])
    return grid


def compute_grid(
    model: Model,
    path: PathLike,
    changes: Changes | None = None,
    *,
    distance: Distance = None,
    bands: Words | None = None,
    filters: Words = (),
    shard: str | None = None,
    restart: bool = False,
    threads: int | None = None,
) -> Grid:
    """Solves a model that has axes, stores the grid at `path`, and opens it.

    The same call again goes on from wherever it stopped. `shard` is "I/N", counting from 0.
    """
    file = model_file(model, assignments(changes, distance, bands))
    warn(_core.compute_grid(file, path, words(filters), shard, restart, thread_count(threads)))
    return _read(path)
