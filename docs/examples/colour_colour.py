"""Draws a colour-colour diagram of a grid.

dustfit grid grids/oxygen.json --bands 2MASS:J,2MASS:Ks,WISE:W3 -o oxygen.h5
python docs/examples/colour_colour.py oxygen.h5 colours.png
"""

import sys

import h5py  # type: ignore[import-untyped]
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure


def draw(path: str) -> Figure:
    with h5py.File(path, "r", locking=False) as grid:
        converged = grid["status"][:] == 0
        tau = grid["parameters/shell.tau"][:][converged]
        bands = grid["photometry/band"].asstr()[:]
        flux_jy = grid["photometry/flux_jy"][:][converged]
        zero_point_jy = grid["photometry/zero_point_jy"][:]
    vega = dict(zip(bands, -2.5 * np.log10(flux_jy / zero_point_jy).T, strict=True))

    figure = Figure(layout="constrained")
    axes = figure.add_subplot(xlabel="J − Ks", ylabel="Ks − W3")
    x, y = vega["2MASS:J"] - vega["2MASS:Ks"], vega["2MASS:Ks"] - vega["WISE:W3"]
    figure.colorbar(axes.scatter(x, y, c=tau, s=6, norm=LogNorm()), label="optical depth")
    return figure


if __name__ == "__main__":
    draw(sys.argv[1]).savefig(sys.argv[2])
