"""Every job, in the order of the menu."""

from __future__ import annotations

from ..messages import tr
from .field_book_options import field_book_options
from .job import Job


def all_jobs() -> dict[str, Job]:
    """By key, which is the name of the command and of the algorithm."""
    return {job.key: job for job in (_reduce(),)}


def _reduce() -> Job:
    return Job(
        key="reduce",
        title=tr("Astronomic azimuth"),
        description=tr(
            "Reduces timed pointings on the Sun, the Moon, a planet or a star to the astronomic, "
            "geodetic and grid azimuth of a mark."
        ),
        table_title=tr("Field book"),
        options=field_book_options(),
        draws="azimuths",
        help_page="azimuths.md",
        picks=(("station", tr("Station")),),
    )
