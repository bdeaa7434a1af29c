"""Builds the plugin's ZIP in dist/, with the libraries and sky data that it needs offline."""

from __future__ import annotations

import argparse
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution, version
from pathlib import Path

from defusedxml import ElementTree

from astro_azimuth_plugin import __version__
from astro_azimuth_plugin.bundle import data_file

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "astro_azimuth_plugin"
MOST_BYTES = 25_000_000

# Pure Python, and unmodified. Not every release of sgp4 has a pure wheel, so that one is pinned.
LIBRARIES = ("skyfield", "jplephem", "certifi", "openpyxl", "et_xmlfile", "defusedxml", "tzdata")
PINNED = ("sgp4==2.25",)
DATA = {
    "skyfield_data": ("de421.bsp",),
    "astropy_iers_data": ("eopc04.1962-now", "finals2000A.all", "Leap_Second.dat"),
}


def wheels() -> list[Path]:
    """The versions that the tests ran on."""
    folder = ROOT / "build" / "wheels"
    wanted = [*(f"{name}=={version(name)}" for name in LIBRARIES), *PINNED]

    def found(requirement: str) -> list[Path]:
        return list(folder.glob(requirement.replace("==", "-") + "-*-none-any.whl"))

    missing = [requirement for requirement in wanted if not found(requirement)]
    if missing:
        pure = ["--no-deps", "--only-binary", ":all:", "--platform", "any"]
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", str(folder)]
        subprocess.run([*pip, *pure, *missing], check=True)
    return [found(requirement)[0] for requirement in wanted]


def contents() -> Iterator[tuple[Path, str]]:
    """Each file, with its name inside the plugin's folder."""
    source = ROOT / PACKAGE
    icons = [
        ROOT / str(entry.text) for entry in ElementTree.parse(ROOT / "resources.qrc").iter("file")
    ]
    for path in (*source.rglob("*.py"), *source.rglob("*.csv"), *icons):
        yield path, path.relative_to(source).as_posix()
    shipped = (path for name in ("docs", "examples", "i18n") for path in (ROOT / name).rglob("*.*"))
    for path in (ROOT / "LICENSE", *shipped):
        yield path, path.relative_to(ROOT).as_posix()
    for path in wheels():
        yield path, f"bundled/{path.name}"
    for package, names in DATA.items():
        for name in names:
            yield data_file(package, name), f"bundled/{name}"
        for file in distribution(package).files or ():
            if file.name.startswith(("LICENSE", "COPYING")):
                yield Path(str(file.locate())), f"bundled/{package}-{file.name}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for option in ("homepage", "repository", "tracker", "email"):
        parser.add_argument(f"--{option}", help="for metadata.txt; the plugin repository wants it")
    entries = {"version": __version__, **vars(parser.parse_args())}
    metadata = (ROOT / "metadata.txt").read_text(encoding="utf-8")
    metadata += "".join(f"{key}={value}\n" for key, value in entries.items() if value)

    draft = ROOT / "build" / "plugin.zip"
    draft.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path, name in sorted(contents()):
            archive.write(path, f"{PACKAGE}/{name}")
        archive.writestr(f"{PACKAGE}/metadata.txt", metadata)
    size = draft.stat().st_size
    if size > MOST_BYTES:
        sys.exit(f"The ZIP has {size:,} bytes, and the plugin repository takes {MOST_BYTES:,}.")
    dist = ROOT / "dist"
    dist.mkdir(exist_ok=True)
    for old in dist.glob("astro_azimuth-*.zip"):
        old.unlink()
    target = draft.replace(dist / f"astro_azimuth-{__version__}.zip")
    print(f"{target.relative_to(ROOT)}: {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
