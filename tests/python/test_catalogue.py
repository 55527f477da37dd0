"""A catalogue's tables, as Astropy reads them."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from astropy import units
from astropy.io import fits
from astropy.table import Table

NAMES = ["dark", '#1 "a", b', "=1+1", "α Ori", "bare"]
BANDS = "Cousins:I,2MASS:J,2MASS:Ks,IRAC1,IRAC4,MIPS24"
RATE = "dust_mass_loss_msun_yr"


@pytest.fixture
def stars(dustfit, tmp_path, monkeypatch):
    """Fits a catalogue into `out`. Its first star fails, and its last has no dust."""
    monkeypatch.chdir(tmp_path)
    spec = {
        "star": {"temperature_k": 3000},
        "dust": {"material": {"values": ["silicate", "carbon"]}},
        "shell": {"inner_temperature_k": 900, "tau": {"log": [1e-5, 10, 25]}},
    }
    Path("grid.json").write_text(json.dumps(spec))
    dustfit("grid", "grid.json", "-o", "grid.h5")
    rows = [["band", "name", "flux_jy", "error_jy"], ["2MASS:J", "dark", -1, ""]]
    for name, tau in zip(NAMES[1:], [1, 2, 3, 1e-5], strict=True):
        changes = ["--set", "dust.material=silicate", "--set", f"shell.tau={tau}"]
        model = dustfit("model", "grid.json", *changes, "--distance", "50kpc", "--bands", BANDS)
        rows += [[p["band"], name, p["flux_jy"], 0.03 * p["flux_jy"]] for p in model["photometry"]]
    with open("stars.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    flags = ["--grid", "grid.h5", "--distance", "50kpc", "-o", "out"]
    return dustfit("fit", "stars.csv", *flags)["sources"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("suffix", "names"),
    [
        ("ecsv", NAMES),
        ("csv", [name.replace("=", "'=") for name in NAMES]),
        ("fits", [name.replace("α", "\\u03b1") for name in NAMES]),
    ],
)
def test_each_table_holds_the_numbers_of_the_json(stars, suffix, names):
    table = Table.read(f"out/result.{suffix}")
    assert list(table["name"]) == names
    assert list(table["status"]) == ["failed", "ok", "ok", "ok", "ok"]
    assert table["warnings"][0] == stars[0]["warnings"][0]
    assert table["dust.material"][2] == "silicate"
    for group in ["parameters", "derived"]:
        for name in stars[1][group]:
            for key, ending in [("value", ""), ("low", "_low"), ("high", "_high")]:
                expected = [star[group][name][key] for star in stars[1:]]
                np.testing.assert_allclose(table[name + ending][1:], expected, rtol=1e-6)
                assert table[name + ending].mask[0]
    assert list(table[f"{RATE}_limit"].mask) == [True] * 4 + [False]
    assert table[f"{RATE}_limit"][4] == pytest.approx(
        stars[4]["upper_limits"][RATE], abs=0, rel=1e-6
    )
    if suffix != "csv":
        assert table["star.luminosity_lsun_high"].unit == units.solLum
        assert table[f"{RATE}_limit"].unit == units.solMass / units.yr
    if suffix == "fits":
        with fits.open("out/result.fits") as file:
            file.verify("exception")
