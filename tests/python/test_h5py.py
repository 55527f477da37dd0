import json

import h5py
import numpy as np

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
