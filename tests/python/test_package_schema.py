"""The JSON Schema, in a validator that is not ours, against what the program accepts."""

import json
from pathlib import Path
from subprocess import CalledProcessError

import pytest
from jsonschema import Draft7Validator

ROOT = Path(__file__).resolve().parents[2]
MODEL = {
    "star": {"temperature_k": 3000},
    "dust": {"material": "silicate"},
    "shell": {"inner_temperature_k": 900, "tau": 3},
}
SHELL = MODEL["shell"]
DISC = {"inner_radius_au": 200, "outer_radius_au": 900, "tau": 1}
BROKEN = {"law": "broken_power", "breaks": [10], "indices": [2, {"values": [0, 1]}]}

RIGHT = [
    {"disc": DISC, "shell": None, "observer": {"inclination_deg": {"values": [0, 60]}}},
    {"disc": DISC | {"dust": {"material": "carbon"}}, "shell": None, "dust": None},
    {"disc": DISC | {"dust": {"mix": {"sic": {}}}}, "report": {"points": [[300, 5]]}},
    {"shell": None, "dust": None},
    {"$schema": "model.schema.json", "format_version": 1},
    {"dust": {"mix": {"carbon": {}, "sic": {"fraction": {"linear": [0, 1, 3]}, "shape": "cde"}}}},
    {"dust": {"power_law": {"albedo": 0}}},
    {"shell": SHELL | {"density": BROKEN}},
    {"shell": SHELL | {"tau": {"sobol": [1, 9], "spacing": "log"}}, "grid": {"samples": 4}},
    {"observer": {"av": {"free": [0, 1], "prior": {"gaussian": [0.2, 0.1]}}}},
    {"solver": {"method": {"values": ["fld", "exact"]}}, "fit": {"masks_um": [[7, 8]]}},
]
WRONG = [
    {"shell": None},
    {"disc": DISC | {"dust_mass_msun": 1e-6}},
    {"disc": DISC | {"dust": {"material": "carbon"}}, "shell": None},
    {"disc": DISC | {"dust": {"material": "carbon"}}, "dust": None},
    {"disc": DISC, "shell": None, "dust": None},
    {"report": {"points": [[300, 95]]}},
    {"format_version": 2},
    {"sheel": {}},
    {"star": {}},
    {"star": {"temperature_k": "3000"}},
    {"star": {"temperature_k": 3000, "spectrum": "oxygen", "spectrum_file": "a.csv"}},
    {"dust": {"material": "cheese"}},
    {"dust": {"material": "silicate", "mix": {"sic": {}}}},
    {"dust": {"mix": {"sic": {"share": 1}}}},
    {"dust": {"mix": {"s i c": {}}}},
    {"shell": SHELL | {"inner_radius_rstar": 5}},
    {"shell": SHELL | {"tau": -1}},
    {"shell": SHELL | {"tau": {"log": [1, 10]}}},
    {"shell": SHELL | {"tau": {"values": [1, 1e9]}}},
    {"shell": SHELL | {"density": BROKEN | {"breaks": [0.5]}}},
    {"observer": {"av": {"free": [0, 1], "prior": "flat"}}},
    {"observer": {"av": {"values": [0, 1]}}},
    {"solver": {"method": {"free": [0, 1]}}},
    {"fit": {"samples": 100.5}},
    {"wavelengths_um": []},
]


@pytest.fixture
def validator(dustfit):
    schema = dustfit("schema")["schema"]
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def test_shipped_and_starter_files_are_valid(validator, dustfit, tmp_path):
    for kind in ["model", "grid", "fit", "disc", "disc-grid", "disc-fit"]:
        dustfit("init", tmp_path / f"{kind}.json", "--kind", kind)
    files = [*ROOT.glob("grids/**/*.json"), *ROOT.glob("fits/*/*.json"), *tmp_path.glob("*.json")]
    assert len(files) >= 9
    for file in files:
        validator.validate(json.loads(file.read_text()))
    validator.validate(dustfit("model", tmp_path / "model.json")["model"])


@pytest.mark.parametrize("changes", RIGHT + WRONG, ids=json.dumps)
def test_the_schema_and_the_program_agree(changes, validator, dustfit, tmp_path):
    model = {key: value for key, value in (MODEL | changes).items() if value is not None}
    (tmp_path / "model.json").write_text(json.dumps(model))
    try:
        is_accepted = bool(dustfit("grid", tmp_path / "model.json", "-o", tmp_path / "grid.h5"))
    except CalledProcessError:
        is_accepted = False
    assert validator.is_valid(model) == is_accepted == (changes in RIGHT)
