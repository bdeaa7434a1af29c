"""Running jobs on what the register holds, and bringing stale results up to date."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..formats.angle_text import AngleStyle
from ..formats.tables import Table
from ..geodesy.earth_orientation import EarthOrientation
from ..geodesy.stations import name_key
from ..jobs import all_jobs
from ..jobs.job import Job
from ..jobs.options import Settings
from ..jobs.outcome import Survey
from ..messages import InputError, Progress, no_progress, part_of, tr
from .drawing import read_azimuths
from .register import Register
from .results import Lineage, StoredResult, observations, stored_results
from .saving import Computed, Saved, save
from .stations import read_stations

_MOST_ROUNDS = 50


@dataclass(frozen=True)
class Preferences:
    """The user's own, which are not the register's."""

    earth: EarthOrientation | None = None
    style: AngleStyle = AngleStyle.DMS


class Snapshot:
    """The register as it stood when this was made."""

    def __init__(self, register: Register, preferences: Preferences | None = None) -> None:
        preferences = preferences or Preferences()
        self.register, self.lineage = register, Lineage(register)
        self.survey = Survey(
            register.datum,
            read_stations(register),
            read_azimuths(register),
            earth=preferences.earth,
            style=preferences.style,
        )
        self._sources = {
            name_key(station.name): self.lineage.with_ancestors([station.computed_by])
            for station in self.survey.stations
            if station.computed_by
        }

    def run(
        self,
        job: Job,
        table: Table,
        settings: Settings,
        replaces: str | None = None,
        progress: Progress = no_progress,
    ) -> Computed:
        """A result that takes the place of another must not build on that one."""
        survey = self.survey
        if replaces:
            survey = replace(
                survey,
                azimuths=[azimuth for azimuth in survey.azimuths if azimuth.result_id != replaces],
                derived=frozenset(key for key, ids in self._sources.items() if replaces in ids),
            )
        settings = {**settings, "grid": settings.get("grid") or self.register.grid_crs}
        return Computed(job.run(table, survey, settings, progress), survey, replaces)


def run_and_save(
    register: Register,
    job: Job,
    table: Table,
    settings: Settings,
    replaces: str | None = None,
    preferences: Preferences | None = None,
    progress: Progress = no_progress,
) -> tuple[Computed, list[Saved]]:
    snapshot = Snapshot(register, preferences)
    computed = snapshot.run(job, table, settings, replaces, part_of(progress, 0, 0.4))
    return computed, save(register, [computed], part_of(progress, 0.4, 1))


@dataclass(frozen=True)
class Recomputed:
    count: int
    failures: list[str]
    """Each names a result that is still stale, and why."""


def recompute_stale(
    register: Register, preferences: Preferences | None = None, progress: Progress = no_progress
) -> Recomputed:
    """In rounds, each all or nothing, so that a result follows those that it builds on."""
    jobs = all_jobs()
    done: set[str] = set()
    failures: dict[str, str] = {}
    stale: dict[str, StoredResult] = {}
    for _ in range(_MOST_ROUNDS):
        stale = {result.id: result for result in stored_results(register) if result.is_stale}
        snapshot = Snapshot(register, preferences)
        ready = [
            result
            for result in stale.values()
            if result.id not in failures and snapshot.lineage.parents[result.id].isdisjoint(stale)
        ]
        if not ready:
            break
        tables, batch = observations(register, ready), []
        for index, result in enumerate(ready):
            progress(index / len(ready) / 2)
            try:
                if not tables[result.id].rows:
                    raise InputError(tr("Its observations were deleted. Delete the result too."))
                batch.append(
                    snapshot.run(jobs[result.job], tables[result.id], result.settings, result.id)
                )
            except InputError as error:
                failures[result.id] = str(error)
        if batch:
            done.update(saved.id for saved in save(register, batch, part_of(progress, 0.5, 1)))
    waiting = tr("It builds on a result that is still stale.")
    causes = [f"{result.title}: {failures.get(result.id, waiting)}" for result in stale.values()]
    return Recomputed(len(done), causes)
