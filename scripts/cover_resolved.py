"""Counts how often the 68% intervals of a fit with interferometry hold the truth."""

import argparse
import json
import math
import random
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from simulate import write_interferometry, write_photometry

FREE: dict[str, list[float]] = {
    "star.luminosity_lsun": [3000, 30000],
    "shell.inner_temperature_k": [700, 1300],
    "shell.tau": [0.1, 3],
}


def model_with(values: dict[str, Any]) -> dict[str, Any]:
    model: dict[str, Any] = {
        "star": {"temperature_k": 3000},
        "dust": {"material": "silicate"},
        "shell": {},
        "observer": {"distance_kpc": 2},
        "solver": {"accuracy": "fast"},
    }
    for name, value in values.items():
        group, key = name.split(".")
        model[group][key] = value
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stars", type=int, default=100)
    stars, held = parser.parse_args().stars, Counter[str]()
    free = model_with({name: {"free": ends, "prior": "log_uniform"} for name, ends in FREE.items()})
    # The fluxes have their quoted errors and no others.
    free["fit"] = {"error_floor": 0, "least_variability": 0, "samples": 500}
    with tempfile.TemporaryDirectory() as name:
        model, fluxes, fringes = (Path(name) / file for file in ("m.json", "f.csv", "v.csv"))
        model.write_text(json.dumps(free))
        for seed in range(stars):
            draw = random.Random(f"truth {seed}")
            truth = {
                key: math.exp(draw.uniform(*map(math.log, ends))) for key, ends in FREE.items()
            }
            write_photometry(fluxes, "star", model_with(truth), 0.05, {}, stars + seed)
            write_interferometry(fringes, "star", model_with(truth), seed)
            command = ["dustfit", "fit", str(fluxes), str(fringes), "--model", str(model), "--json"]
            done = subprocess.run(command, capture_output=True, check=True)
            found = json.loads(done.stdout)["sources"][0]["parameters"]
            held.update(key for key in FREE if found[key]["low"] < truth[key] < found[key]["high"])
    for key in FREE:
        print(f"{key}: {held[key]} of {stars}")


if __name__ == "__main__":
    main()
