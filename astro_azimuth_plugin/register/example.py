"""The example register, built from the files in `examples`."""

from __future__ import annotations

from pathlib import Path

from ..bundle import shipped
from ..formats.station_table import station_layout
from ..formats.tables import read_table
from ..jobs import all_jobs
from ..messages import Progress, no_progress
from .register import Register
from .running import run_and_save
from .stations import import_table

CRS = "EPSG:6564"
"""NAD83(2011) / Pennsylvania South."""

_STEPS: tuple[tuple[str, str, dict[str, object]], ...] = (
    ("reduce", "hamilton-field-book.csv", {}),
    ("reduce", "simulated-sun-shot.csv", {"instrument": "total-station-1"}),
)


def build_example(path: Path, progress: Progress = no_progress) -> Register:
    folder, jobs = shipped("examples"), all_jobs()
    path.parent.mkdir(parents=True, exist_ok=True)
    register = Register.create(path, CRS)
    for name in ("hamilton-stations.csv", "simulated-stations.csv"):
        import_table(register, read_table(folder / name, station_layout()), register.datum, {})
    for index, (key, name, settings) in enumerate(_STEPS):
        progress(index / len(_STEPS))
        run_and_save(register, jobs[key], read_table(folder / name, jobs[key].layout), settings)
    return register
