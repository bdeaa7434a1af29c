"""The register's tables. Any change here is a new format version, and needs a migration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..geodesy.stations import Kind

FORMAT_VERSION = 1


@dataclass(frozen=True)
class TableSchema:
    name: str
    fields: Mapping[str, type]
    geometry: str = ""
    station_fields: tuple[str, ...] = ()
    """These hold names of stations, and follow a station that is renamed."""
    keeps_history: bool = True


def _fields(text: str = "", real: str = "", integer: str = "") -> dict[str, type]:
    groups = ((text, str), (real, float), (integer, int))
    return {name: kind for names, kind in groups for name in names.split()}


def _observations(name: str, stations: str, others: str) -> TableSchema:
    """Text, as in a field book, so that a row reads the same as it would from a file."""
    fields = _fields(f"{stations} {others} result_id")
    return TableSchema(name, fields, station_fields=tuple(stations.split()))


def _drawn(name: str, geometry: str, text: str, real: str, integer: str = "") -> TableSchema:
    """A row holds all that its shape is drawn from. Its result keeps its history."""
    fields = _fields(text, f"{real} latitude longitude", f"{integer} doubtful stale")
    return TableSchema(name, {**fields, "result_id": str}, geometry, keeps_history=False)


_STATION_FIELDS = {
    **_fields(
        "name",
        "height sigma_north sigma_east sigma_up xi eta laplace astro_latitude astro_longitude "
        "sigma_deflection correlation_ne correlation_nu correlation_eu",
    ),
    **_fields("note computed_by"),
}
STATIONS = {
    Kind.CONTROL: TableSchema("control_stations", _STATION_FIELDS, "Point"),
    Kind.ECCENTRIC: TableSchema("eccentric_marks", _STATION_FIELDS, "Point"),
    Kind.AZIMUTH_MARK: TableSchema("azimuth_marks", _STATION_FIELDS, "Point"),
}

OBSERVATIONS = {
    table.name: table
    for table in (
        _observations(
            "pointings",
            "station mark",
            "set face body limb time horizontal zenith tilt tilt_left tilt_right dut1 "
            "clock_correction use",
        ),
    )
}

AZIMUTHS = _drawn(
    "azimuths",
    "MultiLineString",
    "station mark source observed grid details",
    "astronomic_azimuth sigma_astronomic geodetic_azimuth sigma grid_azimuth length",
)
WEDGES = _drawn("wedges", "MultiPolygon", "station mark drawn_at", "geodetic_azimuth sigma length")
DRAWN = (AZIMUTHS, WEDGES)

SETTINGS = TableSchema("register", _fields("key value"))
RESULTS = TableSchema(
    "results",
    _fields(
        "result_id job title saved options inputs output report fingerprints", "", "doubtful stale"
    ),
)
RESULT_INPUTS = TableSchema("result_inputs", _fields("result_id role key"), keeps_history=False)
HISTORY = TableSchema(
    "history",
    _fields("name layer change superseded old_values", "", "feature"),
    "Point",
    keeps_history=False,
)

TABLES = (
    *STATIONS.values(),
    *DRAWN,
    *OBSERVATIONS.values(),
    RESULTS,
    RESULT_INPUTS,
    HISTORY,
    SETTINGS,
)
