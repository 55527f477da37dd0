"""Writes grids/kinds/nebula.csv: the light of an ionised nebula and its central star.

The nebula absorbs the ionising photons of a black body, and emits them as in case B at 10⁴ K
(Osterbrock & Ferland 2006). Lines are as wide as a broad band, so the table serves photometry only.
"""

from pathlib import Path

import numpy as np

STAR_K = 80_000.0
LYMAN_LIMIT_UM = 0.0912
HC_OVER_K_UM_K = 14387.77
LIGHT_UM_S = 2.998e14
# Of the star's luminosity.
H_BETA = 0.009
# Free-free, free-bound and two-photon light over that of Hβ, per hertz, at these wavelengths in µm.
CONTINUUM = {
    0.125: 1e-15,
    0.16: 8e-15,
    0.36: 2.3e-14,
    0.38: 4e-15,
    0.8: 8e-15,
    0.85: 5.5e-15,
    2.0: 7e-15,
    5.0: 1e-14,
    100.0: 2e-14,
    1e4: 4.5e-14,
    1e5: 6e-14,
}
# In µm, and over Hβ: hydrogen's lines, and forbidden ones as in a nebula of medium excitation.
LINES = {
    0.3727: 1.0,
    0.3869: 1.0,
    0.42: 0.8,
    0.4861: 1.0,
    0.5007: 10.0,
    0.6563: 3.8,
    0.95: 0.3,
    1.083: 0.5,
    1.282: 0.16,
    1.875: 0.33,
    2.166: 0.05,
    4.052: 0.08,
    10.51: 0.4,
    15.56: 0.8,
    25.89: 0.8,
}
WIDTH = 0.04


def main() -> None:
    um = np.unique(np.r_[np.geomspace(LYMAN_LIMIT_UM, 30, 200), np.geomspace(30, 1e5, 20)])
    x = HC_OVER_K_UM_K / (um * STAR_K)
    star = 15 / np.pi**4 * x**4 / np.expm1(x)
    ln_per_hz = np.interp(
        np.log(um), np.log(list(CONTINUUM)), np.log(list(CONTINUUM.values())), -99
    )
    light = star + H_BETA * np.exp(ln_per_hz) * LIGHT_UM_S / um

    def line(centre_um: float) -> np.ndarray:
        profile = np.exp(-0.5 * (np.log(um / centre_um) / WIDTH) ** 2)
        return np.asarray(profile / (WIDTH * np.sqrt(2 * np.pi)))

    light += H_BETA * sum(ratio * line(centre_um) for centre_um, ratio in LINES.items())
    # Lyman α and the ultraviolet lines carry the rest.
    light += (1 - np.trapezoid(light, np.log(um))) * line(0.1216)
    rows = "".join(f"{a:.5g},{b:.3g}\n" for a, b in zip(um, light, strict=True))
    heading = "# An ionised nebula, from scripts/nebula.py\nwavelength_um,lambda_f_lambda\n"
    path = Path(__file__).parents[1] / "grids/kinds/nebula.csv"
    path.write_text(heading + rows, encoding="utf-8")


if __name__ == "__main__":
    main()
