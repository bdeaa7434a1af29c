"""What results put on the map: their rows, and the shapes drawn from those rows."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict

from ..geodesy.azimuths import Azimuth
from ..geodesy.datum import geodesic_between
from ..geodesy.ellipsoid import Ellipsoid
from ..geodesy.stations import Station, StationIndex, name_key
from ..jobs.outcome import Products, Result
from ..maps import shapes
from ..maps.shapes import Display
from ..messages import Progress, no_progress
from .register import Register
from .schema import AZIMUTHS, DRAWN, SETTINGS, WEDGES, TableSchema
from .sql import GEOMETRY
from .storage import Record, Writes

_AZIMUTH_ATTRIBUTES = {
    "station": "station",
    "mark": "mark",
    "source": "source",
    "observed": "observed",
    "astronomic_azimuth": "astronomic_deg",
    "sigma_astronomic": "sigma_astronomic_arcsec",
    "geodetic_azimuth": "geodetic_deg",
    "sigma": "sigma_arcsec",
    "grid_azimuth": "grid_deg",
    "grid": "grid_name",
}


def read_azimuths(register: Register) -> list[Azimuth]:
    return [
        Azimuth(
            **{attribute: record[name] for name, attribute in _AZIMUTH_ATTRIBUTES.items()},
            is_doubtful=bool(record["doubtful"]),
            details=json.loads(record["details"] or "{}"),
            result_id=record["result_id"],
            is_stale=bool(record["stale"]),
        )
        for record in register.storage.read(AZIMUTHS)
    ]


def _start(record: Record) -> tuple[float, float]:
    return record["latitude"], record["longitude"]


def _line(record: Record, ellipsoid: Ellipsoid, display: Display) -> bytes:
    length_m = record["length"] or display.nominal_length_m
    return shapes.geodesic_wkb(ellipsoid, _start(record), record["geodetic_azimuth"], length_m)


def _wedge(record: Record, ellipsoid: Ellipsoid, display: Display) -> bytes:
    course = record["geodetic_azimuth"], record["length"] or display.nominal_length_m
    return shapes.wedge_wkb(ellipsoid, _start(record), *course, record["sigma"], display)


_SHAPES: dict[str, Callable[[Record, Ellipsoid, Display], bytes]] = {
    AZIMUTHS.name: _line,
    WEDGES.name: _wedge,
}


class Draughtsman:
    def __init__(self, ellipsoid: Ellipsoid, display: Display) -> None:
        self.ellipsoid, self.display = ellipsoid, display

    def shape(self, table: TableSchema, record: Record) -> Record:
        drawn: Record = {GEOMETRY: _SHAPES[table.name](record, self.ellipsoid, self.display)}
        return {**drawn, "drawn_at": str(self.display)} if "drawn_at" in table.fields else drawn

    def rows(self, result: Result, stations: StationIndex) -> Iterator[tuple[TableSchema, Record]]:
        for table, record in self._records(result.products(), stations):
            record = {"doubtful": result.is_doubtful, **record}
            own = {name: value for name, value in record.items() if name in table.fields}
            yield table, {**own, **self.shape(table, record)}

    def _records(
        self, products: Products, stations: StationIndex
    ) -> Iterator[tuple[TableSchema, Record]]:
        for azimuth in products.azimuths:
            start = stations.require(azimuth.station)
            record = {
                **{name: getattr(azimuth, key) for name, key in _AZIMUTH_ATTRIBUTES.items()},
                **_at(start),
                "details": json.dumps(azimuth.details),
                "doubtful": azimuth.is_doubtful,
                "length": self._length_m(start.position_deg, stations.find(azimuth.mark)),
            }
            yield AZIMUTHS, record
            yield WEDGES, record

    def _length_m(self, start_deg: tuple[float, float], end: Station | None) -> float | None:
        if end is None:
            return None
        return float(geodesic_between(self.ellipsoid, start_deg, end.position_deg)[1][0]) or None

    def reach(self, register: Register, writes: Writes, placed: Iterable[Station]) -> None:
        """Lines that pointed towards these stations now end at them."""
        by_key = {name_key(station.name): station for station in placed}
        for table in (AZIMUTHS, WEDGES) if by_key else ():
            for record in register.storage.read(table):
                if name_key(record["mark"]) in by_key:
                    end = by_key[name_key(record["mark"])]
                    length = {"length": self._length_m(_start(record), end)}
                    changes = {**length, **self.shape(table, {**record, **length})}
                    writes.update(table, changes, fid=record["fid"])


def _at(station: Station) -> Record:
    return {"latitude": station.latitude_deg, "longitude": station.longitude_deg}


def set_display(register: Register, display: Display, progress: Progress = no_progress) -> None:
    """Draws everything again, at this confidence and exaggeration."""
    draughtsman = Draughtsman(register.datum.ellipsoid, display)
    stored = [(table, record) for table in DRAWN for record in register.storage.read(table)]
    with register.storage.transaction() as writes:
        writes.update(SETTINGS, {"value": json.dumps(asdict(display))}, key="display")
        for index, (table, record) in enumerate(stored):
            progress(index / len(stored))
            writes.update(table, draughtsman.shape(table, record), fid=record["fid"])
