"""A job, described without importing it, so that QGIS's start does not wait for numpy."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from ..messages import Progress, no_progress
from .options import NETWORK_FILES, TABLE_FILES, Option, Settings, complete

if TYPE_CHECKING:
    from ..formats.layouts import Layout
    from ..formats.tables import Table
    from .outcome import Outcome, Survey


class _Work(Protocol):
    """The module of this package that has the job's key for its name."""

    def layout(self) -> Layout: ...

    def compute(
        self, table: Table, survey: Survey, settings: Settings, progress: Progress
    ) -> Outcome: ...


@dataclass(frozen=True)
class Job:
    key: str
    title: str
    description: str
    table_title: str
    options: tuple[Option, ...]
    draws: str
    """The register's layer that holds its main product, if it has one."""
    help_page: str
    picks: tuple[tuple[str, str], ...] = ()
    """The columns, with their labels, that a station picked on the map can fill."""
    group: str = ""
    needs_table: bool = True
    uses_azimuths: bool = False
    """It can build on stored azimuths."""
    reads_dna: bool = False
    """It takes DNA files too, and computes all the files that it is given together."""

    @property
    def file_patterns(self) -> str:
        return NETWORK_FILES if self.reads_dna else TABLE_FILES

    @property
    def _work(self) -> _Work:
        return cast("_Work", import_module(f".{self.key}", __package__))

    @property
    def layout(self) -> Layout:
        return self._work.layout()

    def run(
        self, table: Table, survey: Survey, given: Settings, progress: Progress = no_progress
    ) -> Outcome:
        settings = complete(self.options, given)
        stored = {o.key: settings[o.key] for o in self.options if not o.is_spelling}
        outcome = self._work.compute(table, survey, settings, progress)
        return outcome.labelled(self.key, self.title, survey.datum, stored)
