"""Reading stations from the register, and adding to them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..formats.rows import Spelling
from ..formats.station_table import stations_from
from ..formats.tables import Table
from ..geodesy.datum import Datum, same_datum
from ..geodesy.stations import Kind, Station, StationIndex, name_key
from ..jobs.options import Settings
from ..maps.shapes import point_wkb
from ..messages import InputError, Notice, Place, Progress, Severity, no_progress, tr
from .register import Register
from .schema import STATIONS
from .sql import GEOMETRY
from .storage import Record, Writes

_ATTRIBUTES = {
    "height": "height_m",
    "sigma_north": "sigma_north_m",
    "sigma_east": "sigma_east_m",
    "sigma_up": "sigma_up_m",
    "xi": "xi_arcsec",
    "eta": "eta_arcsec",
    "laplace": "laplace_arcsec",
    "astro_latitude": "astro_latitude_deg",
    "astro_longitude": "astro_longitude_deg",
    "sigma_deflection": "sigma_deflection_arcsec",
}
_CORRELATIONS = ("correlation_ne", "correlation_nu", "correlation_eu")
_OF_THE_POSITION = ("sigma_north_m", "sigma_east_m", "sigma_up_m", "correlations", "computed_by")
_SAME_PLACE_DEG = 1e-10
_BATCH = 5000


@dataclass(frozen=True)
class Imported:
    added: int
    changed: int
    unchanged: int

    def __str__(self) -> str:
        text = tr("Stations: {added} added, {changed} changed, {unchanged} already there.")
        return text.format(**vars(self))


def read_stations(register: Register) -> StationIndex:
    """A station's place holds its table and its `fid`."""
    return StationIndex(
        _station(record, kind, Place(table.name, record["fid"]))
        for kind, table in STATIONS.items()
        for record in register.storage.read(table)
        if record["name"] and record[GEOMETRY]
    )


def _station(record: Record, kind: Kind, place: Place) -> Station:
    north_east, north_up, east_up = (record[name] or 0.0 for name in _CORRELATIONS)
    return Station(
        record["name"].strip(),
        record[GEOMETRY][0],
        record[GEOMETRY][1],
        kind=kind,
        correlations=(north_east, north_up, east_up),
        computed_by=record["computed_by"] or "",
        place=place,
        **{attribute: record[name] for name, attribute in _ATTRIBUTES.items()},
    )


def station_record(station: Station) -> Record:
    return {
        "name": station.name,
        **{name: getattr(station, attribute) for name, attribute in _ATTRIBUTES.items()},
        **{name: value or None for name, value in zip(_CORRELATIONS, station.correlations)},
        "computed_by": station.computed_by or None,
    }


def _row(station: Station) -> Record:
    return {**station_record(station), GEOMETRY: point_wkb(station.position_deg)}


def is_same_place(first: Station, second: Station) -> bool:
    """To 0.01 mm."""
    gaps_deg = (abs(one - other) for one, other in zip(first.position_deg, second.position_deg))
    heights = first.height_m, second.height_m
    level = heights[0] == heights[1] or (
        heights[0] is not None and heights[1] is not None and abs(heights[0] - heights[1]) < 1e-5
    )
    return max(gaps_deg) < _SAME_PLACE_DEG and level


def merged(old: Station, new: Station) -> Station:
    """A blank leaves the stored value, unless that described a position now superseded."""
    given = {
        attribute: getattr(new, attribute)
        for attribute in _ATTRIBUTES.values()
        if getattr(new, attribute) is not None
    }
    station = replace(old, **given)
    moved = station.moved_to(*new.position_deg)
    if is_same_place(old, moved) and not new.computed_by:
        return station
    described = {attribute: getattr(new, attribute) for attribute in _OF_THE_POSITION}
    return replace(old if is_same_place(old, moved) else moved, **described)


def write_stations(
    writes: Writes,
    stored: StationIndex,
    stations: Iterable[Station],
    progress: Progress = no_progress,
) -> Imported:
    added: list[Station] = []
    changed = unchanged = 0
    for station in stations:
        old = stored.find(station.name, station.place)
        new = merged(old, station) if old else station
        if old is None:
            added.append(station)
        elif new == old:
            unchanged += 1
        else:
            progress(0.0)
            writes.update(STATIONS[old.kind], _row(new), fid=old.place and old.place.row)
            changed += 1
    for start in range(0, len(added), _BATCH):
        progress(start / len(added))
        for kind, table in STATIONS.items():
            writes.insert(table, [_row(s) for s in added[start : start + _BATCH] if s.kind is kind])
    return Imported(len(added), changed, unchanged)


def checked_stations(
    register: Register, table: Table, datum: Datum, settings: Settings
) -> tuple[list[Station], tuple[Notice, ...]]:
    """The table's stations, each once, if they belong in this register."""
    if not same_datum(datum, register.datum):
        cause = tr(
            "These stations are on {theirs}, and the register is on {ours}. Azimuths and "
            "deflections belong to a datum, so transform the stations first.",
            theirs=datum.name,
            ours=register.datum.name,
        )
        raise InputError(cause)
    stations, notices = stations_from(table, datum, Spelling.of(settings))
    given = StationIndex(stations)
    distinct = {name_key(s.name): given.require(s.name, s.place) for s in stations}
    return list(distinct.values()), notices


def import_table(
    register: Register,
    table: Table,
    datum: Datum,
    settings: Settings,
    progress: Progress = no_progress,
) -> tuple[Imported, tuple[Notice, ...]]:
    """Adds new names, and supersedes the values of those already there."""
    stations, notices = checked_stations(register, table, datum, settings)
    for notice in notices:
        # A doubt about the file could not be shown again once its stations were stored.
        if notice.severity is Severity.DOUBT:
            raise InputError(notice.text)
    stored = read_stations(register)
    with register.storage.transaction() as writes:
        return write_stations(writes, stored, stations, progress), notices
