"""Measures what a call of the installed Python package adds to the solver's own time."""

import statistics
import time
from typing import Any

import dustfit

CALLS = 300
BANDS = ["2MASS:J", "2MASS:Ks", "Spitzer/IRAC:3.6", "Spitzer/IRAC:8.0", "WISE:W3", "WISE:W4"]
DUSTS: dict[str, Any] = {
    "silicate": {"material": "silicate"},
    "carbon and SiC": {"mix": {"carbon": {"fraction": 0.9}, "sic": {"fraction": 0.1}}},
}
CASES = [
    ("exact", "standard", "silicate", False),
    ("exact", "standard", "carbon and SiC", False),
    ("exact", "standard", "silicate", True),
    ("exact", "high", "silicate", False),
    ("exact", "fast", "silicate", False),
    ("fld", "standard", "silicate", False),
    ("fld", "fast", "silicate", False),
]


def measure(method: str, accuracy: str, dust: str, has_bands: bool) -> tuple[float, float]:
    """The median seconds in the solver, and outside it, over depths from 0.1 to 100.

    The solver's is CPU time, since a busy machine stretches the longer of the two more often.
    """
    inside, outside = [], []
    for call in range(CALLS):
        model = {
            "star": {"temperature_k": 2500},
            "dust": DUSTS[dust],
            "shell": {"inner_temperature_k": 800, "tau": 0.1 * 1000 ** (call / CALLS)},
            "solver": {"method": method, "accuracy": accuracy},
            "observer": {"distance_kpc": 50},
        }
        start_cpu, start = time.thread_time(), time.perf_counter()
        seconds = dustfit.solve(model, bands=BANDS if has_bands else None).solve_seconds
        outside.append(time.perf_counter() - start - seconds)
        inside.append(time.thread_time() - start_cpu - outside[-1])
    return statistics.median(inside), statistics.median(outside)


if __name__ == "__main__":
    print("| Model | Solver, ms | Added, ms | Added |\n|---|---|---|---|")
    for case in CASES:
        inside, outside = measure(*case)
        name = ", ".join(case[:3]) + (f", {len(BANDS)} bands" if case[3] else "")
        print(f"| {name} | {1e3 * inside:.2f} | {1e3 * outside:.3f} | {outside / inside:.1%} |")
