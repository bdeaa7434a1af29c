"""An azimuth from any source, as it is stored, drawn and used again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Azimuth:
    station: str
    mark: str
    source: str
    """The key of the method that gave it."""
    geodetic_deg: float
    sigma_arcsec: float
    astronomic_deg: float | None = None
    sigma_astronomic_arcsec: float | None = None
    grid_deg: float | None = None
    grid_name: str | None = None
    observed: str = ""
    """The day, as ISO text."""
    is_doubtful: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    """How it was observed, as JSON, for the jobs that build on it."""
    result_id: str = ""
    is_stale: bool = False
