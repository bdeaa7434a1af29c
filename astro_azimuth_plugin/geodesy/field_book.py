"""A field book of pointings on bodies and marks."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from ..messages import Notice, Place
from .angles import difference_arcsec
from .bodies import Body
from .timescales import Instant


class Limb(str, Enum):
    """Left and right are as seen in the sky."""

    CENTRE = "centre"
    LEFT = "left"
    RIGHT = "right"
    LEADING = "leading"
    TRAILING = "trailing"


@dataclass(frozen=True)
class Reading:
    """A circle reading on a mark or on a body, or, with both, the angle from mark to body."""

    row: int
    station: str
    horizontal_deg: float
    mark: str = ""
    body: Body | None = None
    time: Instant | None = None
    set_name: str = ""
    face: int = 1
    limb: Limb | None = None
    zenith_deg: float | None = None
    """To the mark, on any row that names one."""
    tilt_arcsec: float | None = None
    """Positive when the standing axis leans to the right of the line of sight."""
    tilt_left_deg: float | None = None
    tilt_right_deg: float | None = None
    dut1_s: float | None = None
    clock_correction_s: float = 0.0
    """Added to the recorded time."""
    used: bool = True

    @property
    def recorded_tilt_arcsec(self) -> float | None:
        if self.tilt_left_deg is None or self.tilt_right_deg is None:
            return self.tilt_arcsec
        return difference_arcsec(self.tilt_right_deg, self.tilt_left_deg) / 2


@dataclass(frozen=True)
class FieldBook:
    source: str
    readings: tuple[Reading, ...]
    notices: tuple[Notice, ...] = ()
    """What reading the file had to say. It is repeated with every result."""

    def place(self, reading: Reading, column: str | None = None) -> Place:
        return Place(self.source, reading.row, column)
