"""Scores the default fit on three published samples, which docs/accuracy.md names.

Only the even rows, or the even files by name, are read. The others are kept for a blind test.
"""

import argparse
import csv
import json
import math
import re
import resource
import statistics
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

Row = dict[str, str]
Fit = dict[str, Any]
Labelled = list[tuple[Row, Fit]]

LMC_BANDS = {
    **{band: f"Johnson:{band}" for band in "UBV"},
    "I": "Cousins:I",
    "J": "2MASS:J",
    "H": "2MASS:H",
    "K": "2MASS:Ks",
    **{band.replace(".", "_"): f"Spitzer/IRAC:{band}" for band in ("3.6", "4.5", "5.8", "8.0")},
    "24": "Spitzer/MIPS:24",
}
SUPERGIANT_BANDS = {
    "GAIA/GAIA3:G": ("phot_g_mean_mag", ""),
    "GAIA/GAIA3:Gbp": ("phot_bp_mean_mag", ""),
    "GAIA/GAIA3:Grp": ("phot_rp_mean_mag", ""),
    "2MASS:J": ("j_m", "j_msigcom"),
    "2MASS:H": ("h_m", "h_msigcom"),
    "2MASS:Ks": ("k_m", "k_msigcom"),
}
CLASS = "Jones_Spec_Label"
KINDS = {
    "giant": "CAGB|OAGB|RSG",
    "young": ".*(YSO|HII).*",
    "post_agb": ".*(PN|PAGB)|RVTau",
    "bare_star": "STAR",
}
RATE = "dust_mass_loss_msun_yr"
SURE = 10 / 11


def even_rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))[::2]
    return [{key: cell.strip() for key, cell in row.items()} for row in rows]


def fit_table(rows: list[list[Any]], flags: Sequence[str], folder: Path) -> dict[str, Any]:
    table, output = folder / "table.csv", folder / "fits"
    with table.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = ["dustfit", "fit", str(table), *flags, "-o", str(output), "--restart"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    result: dict[str, Any] = json.loads((output / "result.json").read_text(encoding="utf-8"))
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"Stars a CPU second: {len(result['sources']) / seconds:.1f}")
    return result


def share(what: str, sample: Labelled, holds: Callable[[Row, Fit], bool]) -> None:
    count = sum(holds(row, star) for row, star in sample)
    print(f"{what}: {count} of {len(sample)}, {100 * count / max(len(sample), 1):.1f}%")


def true_kind(row: Row) -> str | None:
    return next((kind for kind, names in KINDS.items() if re.fullmatch(names, row[CLASS])), None)


def is_sure(star: Fit) -> bool:
    return bool(abs(star.get("carbon_probability", 0.5) - 0.5) > SURE - 0.5)


def lmc(path: Path, flags: Sequence[str], folder: Path) -> None:
    rows = even_rows(path)
    table: list[list[Any]] = [["name", "band", "flux_mjy", "error_mjy"]]
    for number, row in enumerate(rows):
        for ending, band in LMC_BANDS.items():
            flux, error = (float(row[f"{lead}{ending}"] or 0) for lead in ("flux", "dflux"))
            if flux > 0:
                table.append([f"s{number}", band, flux, error if error > 0 else ""])
    result = fit_table(table, ["--distance", "50kpc", *flags], folder)
    sample = [(rows[int(star["name"][1:])], star) for star in result["sources"]]
    giants = [(row, star) for row, star in sample if true_kind(row) == "giant"]
    others = [(row, star) for row, star in sample if true_kind(row) != "giant"]
    classed = [(row, star) for row, star in sample if true_kind(row)]

    def has_chemistry(row: Row, star: Fit) -> bool:
        return star.get("chemistry") == ("carbon" if row[CLASS] == "CAGB" else "oxygen")

    share("Giants that are ok as giants", giants, lambda _, star: star["status"] == "ok")
    share("Other sources that are", others, lambda _, star: star["status"] == "ok")
    share("Kind right, of four", classed, lambda row, star: star.get("kind") == true_kind(row))
    share("Giants' chemistry right", giants, has_chemistry)
    share("The same at odds of 10:1", [one for one in giants if is_sure(one[1])], has_chemistry)
    tested = [star for _, star in giants if star["degrees_of_freedom"] > 0]
    truth = sum(star["derived"][RATE]["value"] for star in tested)
    budget = result["dust_budget"]["value"]
    print(f"Dust budget, over that of the true giants: {budget / truth:.2f} (of {truth:.2e})")
    for kind in [*KINDS, None]:
        found = Counter(star.get("kind") for row, star in sample if true_kind(row) == kind)
        print(f"  {kind or 'any other class'} is taken for {dict(found.most_common())}")


def supergiants(path: Path, flags: Sequence[str], folder: Path) -> None:
    rows = even_rows(path)
    table: list[list[Any]] = [["name", "band", "mag", "mag_error", "distance_pc"]]
    for number, row in enumerate(rows):
        for band, (value, error) in SUPERGIANT_BANDS.items():
            if row[value] and row["r_med_geo"]:
                table.append([f"s{number}", band, row[value], row.get(error), row["r_med_geo"]])
    stars = fit_table(table, flags, folder)["sources"]
    sample = [(rows[int(star["name"][1:])], star) for star in stars]
    share("Called carbon stars", sample, lambda _, star: star.get("chemistry") == "carbon")
    share("At odds of 10:1", sample, lambda _, star: star.get("carbon_probability", 0) > SURE)
    share("Called giants", sample, lambda _, star: star.get("kind") == "giant")
    share("Ok as giants", sample, lambda _, star: star["status"] == "ok")
    errors = [
        math.log10(star["parameters"]["star.luminosity_lsun"]["value"]) - float(row["log(L/L.)"])
        for row, star in sample
        if star["parameters"] and row["log(L/L.)"]
    ]
    size, offset = statistics.median(map(abs, errors)), statistics.median(errors)
    print(f"Luminosity's median error: {size:.3f} dex, and with its sign {offset:+.3f}")


def young(path: Path, flags: Sequence[str], folder: Path) -> None:
    table: list[list[Any]] = [["name", "wavelength_um", "flux_jy", "error_jy", "distance_pc"]]
    for file in sorted(path.glob("*.ecsv"))[::2]:
        # The distance stands in the header, with no unit, and is negative where there is none.
        if not (pc := re.search(r"\{Distance: ([\d.]+)", file.read_text("utf-8"))):
            continue
        command = ["dustfit", "data", str(file), "--wavelength-unit", "m", "--flux-unit", "W/m3"]
        read = subprocess.run([*command, "--json"], capture_output=True, check=True)
        for point in json.loads(read.stdout)["sources"][0]["points"]:
            if "excluded" not in point:
                table.append([file.stem, *(point.get(key) for key in table[0][1:4]), pc[1]])
    stars = fit_table(table, flags, folder)["sources"]

    def is_ok(_: Row, star: Fit) -> bool:
        kinds = star.get("kinds", {})
        return any(kinds.get(kind, {}).get("status") == "ok" for kind in ("young", "bare_star"))

    share("Ok as young or bare stars", [({}, star) for star in stars], is_ok)
    share("Ok as giants", [({}, star) for star in stars], lambda _, star: star["status"] == "ok")
    print(f"  they are taken for {dict(Counter(star.get('kind') for star in stars).most_common())}")


def main() -> None:
    samples = {"lmc": lmc, "supergiants": supergiants, "young": young}
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to dustfit fit.")
    parser.add_argument("sample", choices=samples)
    parser.add_argument("path", type=Path, help="its table, or its folder of files")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the fits")
    arguments, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        samples[arguments.sample](arguments.path, flags, folder)


if __name__ == "__main__":
    main()
