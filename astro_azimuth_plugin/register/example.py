"""The example register, built from the files in `examples`."""

from __future__ import annotations

from pathlib import Path

from ..bundle import shipped
from ..formats.station_table import station_layout
from ..formats.tables import Table, read_table
from ..jobs import all_jobs
from ..messages import Progress, counted, no_progress
from .importing import import_table
from .register import Register
from .running import run_and_save

CRS = "EPSG:6564"
"""NAD83(2011) / Pennsylvania South."""

_STEPS: tuple[tuple[str, str | None, dict[str, object]], ...] = (
    ("reduce", "hamilton-field-book.csv", {}),
    ("reduce", "simulated-sun-shot.csv", {"instrument": "total-station-1"}),
    ("tie", "simulated-tie.csv", {}),
    ("black", "simulated-stars.csv", {"instrument": "wild-t4"}),
    ("deflections", None, {}),
    ("misclosures", None, {}),
)


def build_example(path: Path, progress: Progress = no_progress) -> Register:
    path.parent.mkdir(parents=True, exist_ok=True)
    register = Register.create(path, CRS)
    try:
        _fill(register, progress)
    except BaseException:
        path.unlink()
        raise
    return register


def _fill(register: Register, progress: Progress) -> None:
    folder, jobs = shipped("examples"), all_jobs()
    for stations in ("hamilton-stations.csv", "simulated-stations.csv"):
        import_table(register, read_table(folder / stations, station_layout()), register.datum, {})
    for key, name, settings in counted(_STEPS, progress):
        table = read_table(folder / name, jobs[key].layout) if name else Table("", [])
        run_and_save(register, jobs[key], table, settings)
