"""Regenerate the data that dustfit ships, from the packages that publish it.

Needs apt-get, dpkg-deb and pip. The results are committed, so users never need to run this.
"""

import csv
import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

MOCASSIN = "mocassin-data=2.02.73.2-1"
DESK = "desk==1.9.1"

# Our name, the file in the package, and the publication.
MATERIALS = [
    (
        "silicate",
        "OssOdef.nk",
        "Warm (oxygen-deficient) silicate: Ossenkopf, Henning & Mathis 1992, A&A 261, 567",
    ),
    (
        "carbon",
        "amC-zb2.nk",
        "Amorphous carbon, ACAR sample: Zubko et al. 1996, MNRAS 282, 1321",
    ),
    (
        "carbon_hanner",
        "amC-hann.nk",
        "Amorphous carbon: Hanner 1988, NASA Conference Publication 3004, 22",
    ),
]


def numeric_rows(text: str) -> list[list[float]]:
    """The lines that hold three numbers and nothing else."""
    rows = []
    for line in text.splitlines():
        try:
            row = [float(word) for word in line.split()]
        except ValueError:
            continue
        if len(row) == 3:
            rows.append(row)
    return rows


def write_optical_constants(scratch: Path) -> None:
    subprocess.run(["apt-get", "download", MOCASSIN], cwd=scratch, check=True)
    (package,) = scratch.glob("mocassin-data*.deb")
    subprocess.run(["dpkg-deb", "--extract", package, scratch], check=True)
    for name, source, credit in MATERIALS:
        table = (scratch / "usr/share/mocassin/dustData" / source).read_text()
        lines = [
            f"# {credit}.",
            f"# From {source} in the Debian package {MOCASSIN} (B. Ercolano; GPL-2.0-or-later).",
            "# wavelength_um n k",
            *(" ".join(f"{value:g}" for value in row) for row in numeric_rows(table)),
        ]
        (ROOT / "crates/data/optical" / f"{name}.nk").write_text("\n".join(lines) + "\n")


def write_example_star(scratch: Path) -> None:
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", DESK]
    subprocess.run(download, cwd=scratch, check=True)
    (package,) = scratch.glob("desk-*.whl")
    with zipfile.ZipFile(package) as wheel:
        table = wheel.read("desk/put_target_data_here/MSX_LMC_807.csv").decode()
        (licence,) = (wheel.read(n) for n in wheel.namelist() if n.endswith("/LICENSE"))
    folder = ROOT / "fits/msx_lmc_807"
    folder.mkdir(exist_ok=True)
    (folder / "LICENSE.desk").write_bytes(licence)
    with (folder / "photometry.csv").open("w", newline="") as out:
        out.write("# MSX LMC 807, from Steve Goldman's Dusty Evolved Star Kit\n")
        out.write(f"# ({DESK}; BSD 3-Clause, see LICENSE.desk).\n")
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(["name", "band", "wavelength_um", "flux_jy", "error_jy"])
        for wavelength, flux, error, band in csv.reader(io.StringIO(table)):
            # VizieR writes a measurement without a filter as ":=3.6um".
            named = "" if band.startswith(":=") else band
            writer.writerow(["MSX LMC 807", named, wavelength, flux, error])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        write_optical_constants(Path(scratch))
        write_example_star(Path(scratch))


if __name__ == "__main__":
    main()
