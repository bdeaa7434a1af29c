"""The job of adjusting a network."""

from __future__ import annotations

from importlib.util import find_spec

from ..formats.network_table import network_layout
from ..formats.tables import Table
from ..messages import InputError, Progress, tr
from .options import Settings
from .outcome import Outcome, Survey

layout = network_layout


def compute(table: Table, survey: Survey, settings: Settings, progress: Progress) -> Outcome:
    if find_spec("scipy") is None:
        cause = tr(
            "Adjusting a network needs the Python package SciPy, which this installation lacks. "
            "Install python3-scipy, with OSGeo4W Setup on Windows, and start QGIS again."
        )
        raise InputError(cause)
    from .network.running import adjust_table

    return adjust_table(table, survey, settings, progress)
