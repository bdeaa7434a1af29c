"""Each job, from a table and options to results: what dialogs, algorithms and commands share."""

from __future__ import annotations

from .job import Job
from .reduce import reduce_job


def all_jobs() -> dict[str, Job]:
    """By key, which is the name of the command and of the algorithm."""
    return {job.key: job for job in (reduce_job(),)}
