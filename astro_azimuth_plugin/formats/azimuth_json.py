"""An azimuth as an entry of the JSON `lines`, so that one command can hand it to another."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from ..geodesy.azimuths import Azimuth
from ..messages import InputError, Place, tr
from .sheets import read_bytes

ATTRIBUTES = {
    "station": "station",
    "mark": "mark",
    "astronomic_azimuth": "astronomic_deg",
    "geodetic_azimuth": "geodetic_deg",
    "grid_azimuth": "grid_deg",
    "sigma": "sigma_arcsec",
    "sigma_astronomic": "sigma_astronomic_arcsec",
    "grid": "grid_name",
    "source": "source",
    "observed": "observed",
    "details": "details",
}
"""By JSON key, which is the name of the register's column too."""


def azimuth_json(azimuth: Azimuth) -> dict[str, Any]:
    return {key: getattr(azimuth, attribute) for key, attribute in ATTRIBUTES.items()}


def azimuth_from(entry: dict[str, Any], result_id: str) -> Azimuth:
    return Azimuth(
        **{attribute: entry[key] for key, attribute in ATTRIBUTES.items()},
        is_doubtful=bool(entry["doubtful"]),
        is_stale=bool(entry.get("stale")),
        result_id=result_id,
    )


def read_azimuths_json(path: Path, datum_name: str) -> list[Azimuth]:
    try:
        printed = json.loads(read_bytes(path))
        theirs = printed["datum"]
        found = [azimuth_from(line, f"{path}:{at}") for at, line in enumerate(printed["lines"])]
        is_sound = all(
            math.isfinite(each.geodetic_deg + each.sigma_arcsec)
            and each.station.strip()
            and each.mark.strip()
            and isinstance(each.details, dict)
            for each in found
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        is_sound = False
    if not is_sound:
        cause = tr("This is not the JSON of azimuths that a command printed with --json.")
        raise InputError(cause, Place(path.name))
    if theirs != datum_name:
        cause = tr("These azimuths are on {theirs}, and the stations on {ours}.")
        raise InputError(cause.format(theirs=theirs, ours=datum_name), Place(path.name))
    return found
