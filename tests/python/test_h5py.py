import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

DOCS = Path(__file__).resolve().parents[2] / "docs"

SPEC = {
    "star": {"temperature_k": 3000, "point_source": {"values": [True, False]}},
    "dust": {"material": {"values": ["silicate", "carbon"]}},
    "shell": {"inner_temperature_k": {"values": [900, 4000]}, "tau": {"log": [0.1, 10, 3]}},
}


def test_h5py_reads_a_grid_as_documented(dustfit, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    dustfit("grid", tmp_path / "spec.json", "-o", tmp_path / "grid.h5")
    with h5py.File(tmp_path / "grid.h5") as grid:
        assert grid.attrs["format_version"] == 1
        assert json.loads(grid.attrs["spec"])["shell"]["thickness"] == 1000
        assert list(grid["index"]) == list(range(24))
        parameters = grid["parameters"]
        assert list(parameters["dust.material"].asstr()[::6]) == ["silicate", "carbon"] * 2
        assert list(parameters["star.point_source"][::12]) == [True, False]

        status, sed = grid["status"][:], grid["sed"][:]
        good = parameters["shell.inner_temperature_k"][:] == 900
        assert np.array_equal(status == 0, good)
        assert "contradict" in json.loads(grid["status"].attrs["codes"])[str(status.max())]
        assert np.isnan(sed[~good]).all()
        assert np.allclose(np.trapezoid(sed[good], np.log(grid["wavelength_um"])), 1, atol=2e-3)
        assert (grid["derived/inner_radius_cm"][good] > 1e14).all()


def test_the_example_draws_the_colours_that_a_model_predicts(dustfit, tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    bands = ["--bands", "2MASS:J,2MASS:Ks,WISE:W3"]
    dustfit("grid", tmp_path / "spec.json", *bands, "-o", tmp_path / "grid.h5")
    example = DOCS / "examples/colour_colour.py"
    subprocess.run([sys.executable, example, "grid.h5", "colours.png"], cwd=tmp_path, check=True)
    assert (tmp_path / "colours.png").read_bytes().startswith(b"\x89PNG")

    figure = runpy.run_path(example)["draw"](tmp_path / "grid.h5")
    points = figure.axes[0].collections[0].get_offsets()
    last = "star.point_source=false dust.material=carbon shell.inner_temperature_k=900 shell.tau=10"
    changes = [f"--set={change}" for change in last.split()]
    model = dustfit("model", tmp_path / "spec.json", *changes, *bands, "--distance=50kpc")
    j, ks, w3 = (band["vega_mag"] for band in model["photometry"])
    assert len(points) == 12 and np.allclose(points[-1], [j - ks, ks - w3])


def test_the_documented_script_writes_a_grid_that_opens(dustfit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (DOCS / "formats.md").read_text(), re.DOTALL)[1], {})
    info = dustfit("info", "mine.h5")
    assert (info["models"], info["failed"], info["cartesian"]) == (6, 0, True)


@pytest.mark.parametrize("text", [str, np.bytes_])
def test_a_strangers_shards_in_other_types_merge_and_fit(dustfit, tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    spec = {**SPEC, "star": {"temperature_k": 3000}}
    Path("spec.json").write_text(json.dumps(spec))
    dustfit("grid", "spec.json", "-o", "ours.h5")
    with h5py.File("ours.h5") as ours:
        sed, wavelength_um = ours["sed"][:], ours["wavelength_um"][:]
        for name, rows in [("a.h5", slice(0, 5)), ("b.h5", slice(5, 12))]:
            with h5py.File(name, "w") as theirs:
                theirs.attrs.update(format_version=1, spec=text(json.dumps(spec)))
                theirs["index"], theirs["wavelength_um"] = np.arange(12)[rows], wavelength_um
                theirs["status"] = 7 * (ours["status"][rows] != 0)
                theirs.create_dataset("sed", data=sed[rows].astype(">f4"), compression="gzip")
                for key, values in ours["parameters"].items():
                    is_word = key == "dust.material"
                    kind = (h5py.string_dtype() if text is str else "S12") if is_word else "f4"
                    theirs[f"parameters/{key}"] = values[rows].astype(kind)
                theirs["derived/inner_radius_cm"] = ours["derived/inner_radius_cm"][rows]
    assert dustfit("merge", "b.h5", "a.h5", "-o", "theirs.h5")["failures"] == {"status 7": 6}

    kept = (wavelength_um > 1) & (wavelength_um < 30)
    star = np.column_stack([wavelength_um, sed[7] * wavelength_um])[kept][::8]
    np.savetxt("star.csv", star, delimiter=",", header="wavelength_um,flux_jy", comments="")
    (fit,) = dustfit("fit", "star.csv", "--distance=10kpc", "--grid", "theirs.h5")["sources"]
    assert fit["parameters"]["shell.tau"]["low"] < 1.05
    assert fit["parameters"]["shell.tau"]["high"] > 0.95

    with h5py.File("a.h5", "r+") as theirs:
        theirs["parameters/shell.tau"][:2] = [1, 0.1]
    with pytest.raises(subprocess.CalledProcessError) as refusal:
        dustfit("info", "a.h5")
    assert refusal.value.returncode == 2
