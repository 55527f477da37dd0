"""DUSTY's own examples, read in place, against the outputs that come with them.

One reader, which knows only DUSTY's layout, reads both its files and ours. `pytest -s` shows the
differences.
"""

import numpy as np
import pytest

V2_OUTPUTS = "v2/Sample_output"
# The input, DUSTY's outputs, and the models that DUSTY solved well.
V2 = {f"sphere{n}": (f"v2/sphere{n}.inp", V2_OUTPUTS, n) for n in (1, 2, 3)}
V4 = {
    name: (f"v4/examples/{folder}/{name}.inp", f"v4/examples/{folder}/output", sound)
    for name, folder, sound in [
        ("sphere1", "sphere1", 1),
        ("ivezic97", "ivezic97", 2),
        ("ivezic97_2", "ivezic97", 2),
    ]
}


def tables(path):
    """Each run of rows between lines that start with #, without version 4's row of scales."""
    runs = [[]]
    for line in path.read_text().splitlines():
        if line.lstrip().startswith("#"):
            runs.append([])
        elif not line.lstrip().startswith("-1."):
            runs[-1].append([float(word) for word in line.split()])
    return [np.array(rows) for rows in runs if rows]


def summary(path):
    """The line of RESULTS, the number of lines, and the table."""
    lines = path.read_text().splitlines()
    start = next(i for i, line in enumerate(lines) if "RESULTS:" in line)
    end = next(i for i in range(start + 5, len(lines)) if "===" in lines[i])
    return start, len(lines), np.array([line.split() for line in lines[start + 5 : end]], float)


def differences(ours, theirs, column, least=0.0):
    """Relative, at their rows that are above `least`, with ours interpolated log-log."""
    ours, theirs = ours[(ours[:, 0] > 0) & (ours[:, column] > 0)], theirs[theirs[:, column] > least]
    theirs = theirs[(theirs[:, 0] >= ours[0, 0]) & (theirs[:, 0] <= ours[-1, 0])]
    at = np.interp(np.log(theirs[:, 0]), np.log(ours[:, 0]), np.log(ours[:, column]))
    return np.abs(np.exp(at) / theirs[:, column] - 1)


def check(what, errors, mean, largest):
    print(f"{what}: mean {100 * np.mean(errors):.2f}%, largest {100 * np.max(errors):.2f}%")
    assert np.mean(errors) < mean and np.max(errors) < largest, what


@pytest.fixture
def run(dustfit, shared, tmp_path):
    """Runs an example, and gives a function from an extension to our file and DUSTY's."""

    def run_example(file, outputs):
        path = shared / "dusty-files" / file
        (result,) = dustfit("dusty", path, "-o", tmp_path)["inputs"]
        assert result["warnings"] == []
        theirs = shared / "dusty-files" / outputs
        names = [sorted(p.name for p in f.glob(f"{path.stem}.*")) for f in (tmp_path, theirs)]
        assert names[0] == names[1]
        return lambda extension: [f / f"{path.stem}.{extension}" for f in (tmp_path, theirs)]

    return run_example


@pytest.mark.parametrize("file, outputs, sound", [*V2.values(), *V4.values()])
def test_the_summary_has_dustys_lines_and_numbers(run, file, outputs, sound):
    ours, theirs = map(summary, run(file, outputs)("out"))
    assert ours[:2] == theirs[:2] and ours[2].shape == theirs[2].shape
    # The last column is each program's own flux error.
    errors = np.abs(ours[2][:, 1:-1] / theirs[2][:, 1:-1] - 1)
    check(f"{file} summary", errors[:sound], 0.015, 0.05)
    print(f"  in each model: {np.round(100 * errors.max(axis=1), 1)}")


@pytest.mark.parametrize("name", ["sphere2", "sphere3"])
def test_version_2_spectra_and_profiles_agree(run, name):
    files = run(*V2[name][:2])
    for ours, theirs in zip(*map(tables, files("stb")), strict=True):
        assert np.array_equal(ours[:, 0], theirs[:, 0])
        # sphere3's star falls as λ⁻³ from the first wavelength, and DUSTY's coarse sum of it is 23%
        # too large. That scales its starlight, but not its dust's light.
        lit = theirs[:, 0] > (2 if name == "sphere3" else 0)
        # Beyond 700 µm its built-in constants are straight lines over factors of two to three.
        lit &= theirs[:, 0] <= 700
        check(f"{name} SED", differences(ours, theirs[lit], 1, 1e-6), 0.015, 0.04)
        check(f"{name} depth", differences(ours, theirs[lit], 6), 0.005, 0.04)
        assert np.abs(ours - theirs)[theirs[:, 1] > 1e-3][:, [2, 3, 4, 7]].max() < 0.03
    for ours, theirs in zip(*map(tables, files("rtb")), strict=True):
        check(f"{name} temperature", differences(ours, theirs, 5), 0.005, 0.01)
        for column, what in [(1, "eta"), (2, "t"), (4, "epsilon"), (6, "rg")]:
            check(f"{name} {what}", differences(ours, theirs[3:], column), 0.04, 0.06)
        # DUSTY sums tauF by the force at each interval's far end; the near end is as far off.
        steps, force = np.diff(theirs[:, 3]), theirs[:, 6]
        middle = np.sum(steps * (force[1:] + force[:-1]) / (2 * force[1:]))
        check(f"{name} tauF", abs(ours[-1, 3] / middle - 1), 0.03, 0.03)


@pytest.mark.parametrize("name", ["sphere2", "sphere3"])
def test_version_2_colours_agree(run, name):
    (ours,), (theirs,) = map(tables, run(*V2[name][:2])("spp"))
    fluxes = [2, 4, 5, 13] + ([3] if name == "sphere2" else [])
    check(f"{name} fluxes", np.abs(ours / theirs - 1)[:, fluxes], 0.015, 0.03)
    assert np.abs(ours - theirs)[:, 6:13].max() < 0.035


def test_version_2_images_and_visibilities_agree(run):
    files = run(*V2["sphere2"][:2])
    spectra, fluxes = tables(files("stb")[1]), summary(files("out")[1])[2][:, 2]
    for ours, theirs, sed, flux in zip(*map(tables, files("itb")), spectra, fluxes, strict=True):
        check("star", np.abs(ours[:2, 1:] / theirs[:2, 1:] - 1), 0.01, 0.02)
        inside = theirs[3:][theirs[3:, 0] < 800]
        check("image depth", differences(ours, inside, 1), 0.01, 0.03)
        for column in (3, 4):
            check("infrared image", differences(ours, inside, column), 0.04, 0.1)
        # Its image at 0.55 µm lacks a tenth of its own spectrum's flux, so that is the measure.
        for column, um in enumerate([0.55, 4, 50], 2):
            total = np.trapezoid(2 * np.pi * ours[:, 0] * ours[:, column], ours[:, 0])
            expected = 7.84 * um * flux * np.interp(um, sed[:, 0], sed[:, 1])
            check("image flux", abs(total / expected - 1), 0.02, 0.02)
    ours, theirs = map(tables, run(*V2["sphere3"][:2])("itb"))
    for mine, its in zip(ours[1::2], theirs[1::2], strict=True):
        assert mine.shape == its.shape and np.allclose(mine[:, 0], its[:, 0], rtol=0.02)
        print("visibility", np.abs(mine - its)[:80, 1:].max(axis=0))
        errors = np.abs(mine - its)[:80]
        assert errors[:, 3:].max() < 0.011 and errors[:, 2].max() < 0.04
        # At 0.55 µm its image lacks scattered light, so the star's plateau is taken out.
        shells = [(v - v[-1]) / (1 - v[-1]) for v in (mine[:80, 1], its[:80, 1])]
        assert np.abs(shells[0] - shells[1]).max() < 0.04


@pytest.mark.parametrize("name", V4)
def test_version_4_spectra_and_profiles_agree(run, name):
    file, outputs, sound = V4[name]
    files = run(file, outputs)
    for number in range(1, sound + 1):
        (ours,), (theirs,) = map(tables, files(f"s{number:03}"))
        check(f"{name} SED", differences(ours, theirs, 1, 1e-3), 0.06, 0.15)
        (ours,), (theirs,) = map(tables, files(f"r{number:03}"))
        check(f"{name} temperature", differences(ours, theirs, 6), 0.01, 0.02)
        check(f"{name} RPr", differences(ours, theirs, 5), 0.05, 0.12)


def test_master_files_run_the_spheres_and_name_the_rest(dustfit, shared, tmp_path):
    for master, done in [("v2/dusty.inp", 1), ("v4/dusty.mas", 3)]:
        inputs = dustfit("dusty", shared / "dusty-files" / master, "-o", tmp_path)["inputs"]
        errors = [entry["error"] for entry in inputs if entry["error"]]
        assert len(inputs) - len(errors) == done
        assert all("slab" in error or "external radiation" in error for error in errors)
