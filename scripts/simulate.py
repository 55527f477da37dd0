"""Regenerate the simulated data in fits. Needs dustfit on the path."""

import json
import math
import random
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from packages import ROOT

BANDS = (
    "Johnson:B,Johnson:V,Cousins:I,2MASS:J,2MASS:H,2MASS:Ks,WISE:W1,WISE:W2,WISE:W3,WISE:W4,"
    "IRAS:12,IRAS:25,IRAS:60,IRAS:100"
)


def solve(model: dict[str, Any], *flags: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "truth.json"
        path.write_text(json.dumps(model))
        return json.loads(subprocess.check_output(["dustfit", "model", path, *flags, "--json"]))


def write_photometry(
    path: Path, name: str, model: dict[str, Any], error: float, known: dict[str, float]
) -> None:
    """`known` are columns that every row repeats."""
    noise = random.Random(0)
    lines = [
        f"# SIMULATED, not observed: truth.json with {error:.0%} noise.",
        ",".join(["name,band,flux_jy,error_jy", *known]),
    ]
    for point in solve(model, "--bands", BANDS)["photometry"]:
        flux_jy = point["flux_jy"] * math.exp(noise.gauss(0, error))
        row = f"{name},{point['band']},{flux_jy:.4g},{error * flux_jy:.2g}"
        lines.append(",".join([row, *map(str, known.values())]))
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    folder = ROOT / "fits/detached_shell"
    truth = json.loads((folder / "truth.json").read_text())
    write_photometry(folder / "simulated.csv", "Simulated shell", truth, 0.05, {})

    folder = ROOT / "fits/kinds"
    for kind, truth in json.loads((folder / "truth.json").read_text()).items():
        known = {"distance_kpc": truth["observer"]["distance_kpc"]}
        if kind == "hot_star":
            known |= {"temperature_k": truth["star"]["temperature_k"], "av": truth["observer"]["av"]}
        name = f"Simulated {kind.replace('_', ' ')}"
        write_photometry(folder / f"{kind}.csv", name, truth, 0.03, known)


if __name__ == "__main__":
    main()
