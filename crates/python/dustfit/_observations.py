"""Reading observations."""

import csv
import io
import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from dustfit import _core
from dustfit._arguments import (
    Distance,
    PathLike,
    Words,
    check_columns,
    distance_kpc,
    is_quantity,
    words,
)
from dustfit._errors import refusal, warn
from dustfit._figure import Figure
from dustfit._results import Result, Rows, rows

POINT = {
    "wavelength_um": float,
    "band": str,
    "flux_jy": float,
    "error_jy": float,
    "limit": str,
    "spectrum": str,
    "used": bool,
}
_READ = {"excluded": str, "survey": str, "epoch": str, "segment": str, "resolving_power": float}
APERTURE = {"aperture_radius_arcsec": float, "beam_fwhm_arcsec": float}


_RESOLVED = {
    "quantity": str,
    **dict.fromkeys(["wavelength_um", "u_m", "v_m", "u2_m", "v2_m", "radius_arcsec"], float),
    **dict.fromkeys(["value", "error", "model"], float),
    "used": bool,
    "excluded": str,
    "instrument": str,
}


def resolved_rows(star: Mapping[str, Any]) -> dict[str, Rows]:
    return {key: rows(star.get(key, []), _RESOLVED) for key in ("interferometry", "profiles")}


class Source(Result):
    """One star's measurements."""

    name: str
    distance_kpc: float | None
    distance_error_kpc: float | None
    points: Rows
    """A row a measurement, with the keys of `dustfit data --json`, and `used`."""
    interferometry: Rows
    """A row for each visibility, correlated flux or closure phase."""
    profiles: Rows

    def __repr__(self) -> str:
        return f"<Source {self.name}: {len(self.points)} measurements>"


class Observations:
    """The measurements of one or more stars, from `read_observations`."""

    def __init__(
        self, tables: list[tuple[str, bytes | None]], flags: dict[str, list[str]], kpc: float | None
    ) -> None:
        self._arguments = tables, flags, kpc
        self._native = _core.Observations(tables, flags, kpc)
        self.notes: list[str] = self._native.notes()
        self.warnings: list[str] = self._native.warnings()

    def __reduce__(self) -> tuple[Any, ...]:
        return Observations, self._arguments

    def __repr__(self) -> str:
        return f"<Observations: {', '.join(name for name, _ in self._arguments[0])}>"

    @cached_property
    def sources(self) -> list[Source]:
        """The stars, in the order of their first rows."""
        stars = json.loads(self._native.json())["sources"]
        for point in (point for star in stars for point in star["points"]):
            point["used"] = "excluded" not in point
        columns = POINT | _READ | APERTURE
        return [
            Source(star, points=rows(star["points"], columns), **resolved_rows(star))
            for star in stars
        ]

    def plot(self) -> Figure:
        """The measurements of the first twelve stars."""
        return Figure(self._native.figure())

    def write(self, folder: PathLike) -> list[Path]:
        """Writes what `dustfit data -o` does, and gives the paths."""
        paths, warnings = self._native.write(folder)
        warn(warnings)
        return paths


def _content(table: Any, name: str) -> bytes:
    """A table as a file would hold it, so that it is read by the same rules."""
    text = io.StringIO()
    if isinstance(table, np.ndarray) and table.dtype.names:
        table = {column: table[column] for column in table.dtype.names}
    if isinstance(table, Mapping):
        check_columns(table, name)
        if any(is_quantity(column) for column in table.values()):
            from astropy.table import Table

            return _content(Table(dict(table)), name)
        csv.writer(text).writerows([list(table), *zip(*table.values(), strict=True)])
    elif hasattr(table, "colnames"):
        # A FITS header can hold what ECSV cannot.
        table = table.copy(copy_data=False)
        table.meta = {key: x for key, x in table.meta.items() if isinstance(x, str | int | float)}
        table.write(text, format="ascii.ecsv")
    elif hasattr(table, "to_csv"):
        table.to_csv(text, index=False)
    else:
        kinds = "a path, an Astropy or pandas table, or a dict of columns"
        raise TypeError(f"{name} must be {kinds}, not {type(table).__name__}")
    return text.getvalue().encode()


def _read(tables: Any, distance: Distance, flags: Mapping[str, Words]) -> Observations:
    named: list[tuple[str, bytes | None]] = [
        (os.fspath(table), None)
        if isinstance(table, str | os.PathLike)
        else (f"table {number}", _content(table, f"table {number}"))
        for number, table in enumerate(tables, 1)
    ]
    if not named:
        raise refusal("the observations", "there are none", "give a path or a table")
    return _placed(named, {flag: words(given) for flag, given in flags.items()}, distance)


def _placed(
    tables: list[tuple[str, bytes | None]], flags: dict[str, list[str]], distance: Distance
) -> Observations:
    """Only a text can hold a distance's error."""
    if isinstance(distance, str) and any(sign in distance for sign in ("+-", "+/-", "±")):
        return Observations(tables, flags | {"distance": [distance]}, None)
    kpc = None if distance is None else distance_kpc(distance)
    return Observations(tables, flags | {"distance": []}, kpc)


def read_observations(
    *tables: Any,
    distance: Distance = None,
    filters: Words = (),
    column: Words = (),
    wavelength_unit: Words = (),
    flux_unit: Words = (),
    distance_unit: Words = (),
    bands: Words = (),
    alias: Words = (),
    upper_limit: Words = (),
    resolving_power: Words = (),
    keep: Words = (),
    bin_channels: int | Words = (),
    beam: float | Words = (),
    wavelength: float | Words = (),
    av: str | float | None = None,
    temperature: str | float | None = None,
    speed: str | float | None = None,
    chemistry: str | None = None,
) -> Observations:
    """Reads paths, Astropy or pandas tables, and dicts of columns, and joins their stars by name.

    Each keyword takes the text of the flag of `dustfit data` that it is named after, or a list of
    such texts. A table in memory is called "table 1", or by its place among the arguments.
    """
    flags = {
        "filters": filters,
        "column": column,
        "wavelength_unit": wavelength_unit,
        "flux_unit": flux_unit,
        "distance_unit": distance_unit,
        "bands": ",".join(words(bands)) or (),
        "alias": alias,
        "upper_limit": upper_limit,
        "resolving_power": resolving_power,
        "keep": keep,
    }
    numbers = {"bin_channels": bin_channels, "beam": beam, "wavelength": wavelength}
    flags |= {name: str(x) if isinstance(x, int | float) else x for name, x in numbers.items()}
    known = {"av": av, "temperature": temperature, "speed": speed, "chemistry": chemistry}
    flags |= {name: str(value) for name, value in known.items() if value is not None}
    observations = _read(tables, distance, flags)
    warn(observations.warnings)
    return observations


def observations_of(data: Any, distance: Distance) -> tuple[Observations, list[str]]:
    """What a fit was given, and the warnings that have not been issued yet."""
    if not isinstance(data, Observations):
        observations = _read(data if isinstance(data, list | tuple) else [data], distance, {})
        return observations, observations.warnings
    if distance is None:
        return data, []
    return _placed(*data._arguments[:2], distance), []
