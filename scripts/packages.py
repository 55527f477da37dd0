"""Registry packages, downloaded and unpacked into a scratch folder."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def debian(scratch: Path, package: str) -> Path:
    folder = scratch / package
    folder.mkdir()
    subprocess.run(["apt-get", "download", "-qq", package], cwd=folder, check=True)
    (archive,) = folder.glob("*.deb")
    subprocess.run(["dpkg-deb", "--extract", archive, folder], check=True)
    return folder


def pypi(scratch: Path, package: str) -> Path:
    folder = scratch / package
    if folder.exists():
        return folder
    folder.mkdir()
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", package]
    subprocess.run(download, cwd=folder, check=True)
    (archive,) = folder.iterdir()
    if archive.suffix == ".whl":
        with zipfile.ZipFile(archive) as wheel:
            wheel.extractall(folder)
    else:
        with tarfile.open(archive) as source:
            source.extractall(folder, filter="data")
    return folder
