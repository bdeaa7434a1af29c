"""Each job, from a table and options to results: what dialogs, algorithms and commands share."""

from .catalogue import all_jobs

__all__ = ["all_jobs"]
