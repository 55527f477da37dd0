"""Regenerate the simulated photometry in fits/detached_shell. Needs dustfit on the path."""

import json
import math
import random
import subprocess

from packages import ROOT

BANDS = (
    "Johnson:B,Johnson:V,Cousins:I,2MASS:J,2MASS:H,2MASS:Ks,WISE:W1,WISE:W2,WISE:W3,WISE:W4,"
    "IRAS:12,IRAS:25,IRAS:60,IRAS:100"
)
ERROR = 0.05


def main() -> None:
    folder, noise = ROOT / "fits/detached_shell", random.Random(0)
    command = ["dustfit", "model", str(folder / "truth.json"), "--bands", BANDS, "--json"]
    lines = [
        f"# SIMULATED, not observed: truth.json with {ERROR:.0%} noise.",
        "name,band,flux_jy,error_jy",
    ]
    for point in json.loads(subprocess.check_output(command))["photometry"]:
        flux_jy = point["flux_jy"] * math.exp(noise.gauss(0, ERROR))
        lines.append(f"Simulated shell,{point['band']},{flux_jy:.4g},{ERROR * flux_jy:.2g}")
    (folder / "simulated.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
