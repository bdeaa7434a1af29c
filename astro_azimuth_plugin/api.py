"""The public Python API. Everything else in the package may change without notice."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Union

from .formats.angle_text import AngleStyle
from .formats.inventory_files import read_intake
from .formats.layouts import Layout
from .formats.rendering import to_html, to_text
from .formats.sheets import sheet_of
from .formats.station_table import station_layout
from .formats.tables import Table, choose_header, read_table, table_under
from .formats.workbooks import cell_text
from .geodesy.datum import datum_of
from .jobs import all_jobs
from .jobs.files import run_tables, survey_of, with_files
from .jobs.outcome import Outcome
from .messages import InputError, tr

__all__ = ["InputError", "Results", "read", "run"]

Source = Union[str, "PathLike[str]", Iterable[Mapping[str, Any]]]


class Results:
    """`angles` is "dms", "gon" or "degrees"."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    def to_json(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return self._outcome.to_json()

    def to_text(self, angles: str = "dms") -> str:
        return to_text(self._outcome.digest(), AngleStyle(angles))

    def to_html(self, angles: str = "dms") -> str:
        return to_html(self._outcome.report(), AngleStyle(angles))


def run(
    job: str,
    table: Source | None = None,
    stations: Source | None = None,
    *,
    crs: str | None = None,
    iers: str | PathLike[str] | None = None,
    azimuths: Sequence[str | PathLike[str]] = (),
    encoding: str | None = None,
    **options: Any,
) -> Results:
    """Runs a job as its command does. A table is a path, or rows as dicts by column.

    The options are the command's, with underscores for hyphens. Bad input raises `InputError`.
    """
    jobs = all_jobs()
    if job not in jobs:
        raise InputError(
            tr("There is no job “{job}”. Give one of: {jobs}.", job=job, jobs=", ".join(jobs))
        )
    unknown = sorted(options.keys() - {option.key for option in jobs[job].options})
    if unknown:
        raise InputError(tr("“{job}” has no option “{option}”.", job=job, option=unknown[0]))
    known = [] if stations is None else [_table(stations, station_layout(), encoding)]
    survey = survey_of(known, datum_of(crs), options)
    survey = with_files(survey, Path(iers) if iers else None, [Path(each) for each in azimuths])
    if table is None and jobs[job].needs_table:
        raise InputError(tr("{table}: give a file or rows.", table=jobs[job].table_title))
    tables = [] if table is None else [_table(table, jobs[job].layout, encoding)]
    return Results(run_tables(jobs[job], tables, survey, options))


def read(
    path: str | PathLike[str], *, crs: str | None = None, encoding: str | None = None
) -> dict[str, Any]:
    """What `astro-azimuth read --json` prints."""
    return read_intake(Path(path), datum_of(crs), encoding=encoding).to_json()


def _table(source: Source, layout: Layout, encoding: str | None) -> Table:
    if isinstance(source, (str, PathLike)):
        return read_table(Path(source), layout, encoding)
    records = list(source)
    titles = list(dict.fromkeys(title for record in records for title in record))
    rows = [titles, *([cell_text(record.get(title)) for title in titles] for record in records)]
    return table_under(choose_header([sheet_of(layout.title, enumerate(rows))], layout), layout)
