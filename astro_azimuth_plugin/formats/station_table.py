"""The table of stations."""

from __future__ import annotations

import math
import re

import numpy as np

from ..geodesy.angles import wrap_180
from ..geodesy.datum import Datum, to_geographic
from ..geodesy.stations import NO_PARTICULARS, Condition, Kind, Particulars, Station
from ..messages import InputError, Notice, list_rows, tr
from .layouts import Column, Layout, header_key
from .numbers import ARCSECONDS, METRES
from .rows import Row, Rows, Spelling
from .tables import Table

_KINDS = {
    **dict.fromkeys(("control", "controlstation", "station", "centre", "center"), Kind.CONTROL),
    **dict.fromkeys(("eccentric", "eccentricmark", "ecc"), Kind.ECCENTRIC),
    **dict.fromkeys(("azimuthmark", "azimuth", "mark", "az", "referencemark"), Kind.AZIMUTH_MARK),
}
_CONDITIONS = {
    **{each.value.replace(" ", ""): each for each in Condition},
    **{"marknotfound": Condition.NOT_FOUND, "monumented": Condition.GOOD},
}
_ORDERS = {
    "1": "first",
    "1st": "first",
    "2": "second",
    "2nd": "second",
    "3": "third",
    "3rd": "third",
}
_TEXTS = {
    "region": "",
    "quality": "",
    "retrieved": "",
    "description": "desc",
    "note": "notes remarks",
}
_CORRELATIONS = ("correlation_ne", "correlation_nu", "correlation_eu")
_PARTICULARS = frozenset(vars(NO_PARTICULARS))
_COORDINATES = ("latitude", "longitude", "easting", "northing")


def station_layout() -> Layout:
    columns = (
        Column("name", tr("The station's name"), "station stationname point pointname id "
               "pointid stationid designation", True),
        Column("latitude", tr("Geodetic latitude"), "lat geodeticlatitude", True),
        Column("longitude", tr("Geodetic longitude, east positive"),
               "lon long lng geodeticlongitude", True),
        Column("easting", tr("In the unit of the CRS"), "east e"),
        Column("northing", tr("In the unit of the CRS"), "north n"),
        Column("height", tr("Above the ellipsoid, in metres"),
               "h ellipsoidalheight ellipsoidheight ellheight ellipht ht", True),
        Column("kind", tr("Which layer the station belongs in"), "stationkind", True,
               tuple(kind.value for kind in Kind)),
        Column("sigma_north", tr("σ in metres"), "sigman sdnorth sdn"),
        Column("sigma_east", tr("σ in metres"), "sigmae sdeast sde"),
        Column("sigma_up", tr("σ in metres"), "sigmau sigmah sigmaheight sdup sdu"),
        Column("xi", tr("ξ = Φ − φ, in arcseconds"), "ksi", True),
        Column("eta", tr("η = (Λ − λ) cos φ, in arcseconds"), "", True),
        Column("laplace", tr("−η tan φ in arcseconds, as on an NGS datasheet"),
               "laplacecorrection laplacecorr"),
        Column("astro_latitude", tr("Observed astronomic latitude"),
               "astronomiclatitude astronomicallatitude astrolat"),
        Column("astro_longitude", tr("Observed astronomic longitude"),
               "astronomiclongitude astronomicallongitude astrolon astrolong"),
        Column("sigma_deflection", tr("σ of ξ and of η, in arcseconds")),
        Column("pid", tr("A permanent identifier"), "identifier ngspid"),
        Column("order", tr("Such as first or second"), "horizontalorder horzorder"),
        Column("condition", tr("At the last visit"), "", False,
               tuple(each.value for each in Condition)),
        Column("last_visit", tr("A date, or a year"), "lastrecovered lastvisited"),
        Column("monument", tr("What the mark is"), "marker"),
        Column("orthometric_height", tr("In metres. It is never taken for the ellipsoidal height"),
               "elevation elev orthoheight"),
        Column("vertical_datum", tr("Of the orthometric height")),
        Column("geoid_height", tr("In metres")),
        Column("datum", tr("A row on another datum than the register's is skipped")),
        *(Column(key, tr("Text"), synonyms) for key, synonyms in _TEXTS.items()),
        *(Column(key, tr("Of the position's errors")) for key in _CORRELATIONS),
    )  # fmt: skip
    required = ("name", "latitude|northing", "longitude|easting")
    return Layout("stations", tr("Stations"), columns, required)


def stations_from(
    table: Table, datum: Datum, spelling: Spelling | None = None
) -> tuple[list[Station], tuple[Notice, ...]]:
    rows = Rows(table, spelling)
    stations: list[Station] = []
    on_grid: list[tuple[int, float, float]] = []
    unplaced = []
    for row in rows:
        if not any(key in row for key in _COORDINATES):
            unplaced.append(row.number)
            continue
        has_angles = "latitude" in row or "longitude" in row
        has_grid = "easting" in row or "northing" in row
        if has_grid and (datum.is_projected or not has_angles):
            on_grid.append((len(stations), *_grid_coordinates(row, datum)))
            stations.append(_station(row, math.nan, math.nan))
        else:
            stations.append(_station(row, *_geographic_coordinates(row, datum)))
    if on_grid:
        _, easting, northing = np.array(on_grid).T
        latitudes, longitudes = to_geographic(datum, easting, northing)
        for (index, *_), latitude, longitude in zip(on_grid, latitudes, longitudes):
            if math.isnan(latitude):
                cause = tr("These coordinates lie outside the projection.")
                raise InputError(cause, stations[index].place)
            stations[index] = stations[index].moved_to(float(latitude), float(longitude))
    notices = rows.notices()
    if unplaced:
        text = tr("No coordinates, and so no station: {file}, {rows}.")
        notices += (Notice("unplaced", text.format(file=table.source, rows=list_rows(unplaced))),)
    return stations, notices


def _latitude_deg(row: Row, key: str) -> float | None:
    return row.angle_deg(key, (-90, 90), "ns")


def _longitude_deg(row: Row, key: str) -> float | None:
    value = row.angle_deg(key, (-360, 360), "ew")
    return value if value is None or abs(value) <= 180 else wrap_180(value)


def _geographic_coordinates(row: Row, datum: Datum) -> tuple[float, float]:
    if not datum.counts_from_greenwich:
        cause = tr("This CRS has its own prime meridian. Give its twin that counts from Greenwich.")
        raise row.error("longitude", cause)
    return (
        row.need("latitude", _latitude_deg(row, "latitude")),
        row.need("longitude", _longitude_deg(row, "longitude")),
    )


def _grid_coordinates(row: Row, datum: Datum) -> tuple[float, float]:
    if not datum.is_projected:
        raise row.error("easting", tr("Eastings and northings need their projected CRS."))
    # People write "ft" for either foot, and the CRS knows which it has.
    ratios = {name: metres / datum.unit_m for name, metres in METRES.items()}
    units = {name: 1.0 if abs(ratio - 1) < 1e-5 else ratio for name, ratio in ratios.items()}
    return (
        row.need("easting", row.quantity("easting", units)),
        row.need("northing", row.quantity("northing", units)),
    )


def _station(row: Row, latitude_deg: float, longitude_deg: float) -> Station:
    remark = row.rows.table.units.get("height", "")
    if "height" in row and any(word in remark for word in ("ortho", "msl", "navd", "ngvd")):
        raise row.error(
            "height", tr("This must be the ellipsoidal height. Name it orthometric_height.")
        )
    kind = row.choice("kind", _KINDS, ", ".join(kind.value for kind in Kind))
    return Station(
        name=row.need("name", row.name("name")),
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        height_m=row.quantity("height", METRES, (-1000, 10_000)),
        kind=kind or Kind.CONTROL,
        sigma_north_m=row.quantity("sigma_north", METRES, (0, 10_000)),
        sigma_east_m=row.quantity("sigma_east", METRES, (0, 10_000)),
        sigma_up_m=row.quantity("sigma_up", METRES, (0, 10_000)),
        xi_arcsec=row.quantity("xi", ARCSECONDS, (-300, 300)),
        eta_arcsec=row.quantity("eta", ARCSECONDS, (-300, 300)),
        laplace_arcsec=row.quantity("laplace", ARCSECONDS, (-3600, 3600)),
        astro_latitude_deg=_latitude_deg(row, "astro_latitude"),
        astro_longitude_deg=_longitude_deg(row, "astro_longitude"),
        sigma_deflection_arcsec=row.quantity("sigma_deflection", ARCSECONDS, (0, 300)),
        correlations=_correlations(row),
        particulars=NO_PARTICULARS if _PARTICULARS.isdisjoint(row.cells) else _particulars(row),
        place=row.place(),
    )


def _correlations(row: Row) -> tuple[float, float, float]:
    if row.cells.keys().isdisjoint(_CORRELATIONS):
        return 0.0, 0.0, 0.0
    north_east, north_up, east_up = (row.quantity(key, {}, (-1, 1)) or 0.0 for key in _CORRELATIONS)
    return north_east, north_up, east_up


def _particulars(row: Row) -> Particulars:
    order, condition, visit = (
        row.text(key).lower() for key in ("order", "condition", "last_visit")
    )
    known = _CONDITIONS.get(header_key(condition))
    return Particulars(
        pid=row.name("pid"),
        order=_ORDERS.get(order, order),
        condition=known.value if known else condition,
        last_visit=visit if re.fullmatch(r"\d{4}(-\d\d)?", visit) else row.day("last_visit"),
        orthometric_height=row.quantity("orthometric_height", METRES, (-1000, 10_000)),
        geoid_height=row.quantity("geoid_height", METRES, (-200, 200)),
        **{key: row.text(key) for key in (*_TEXTS, "monument", "datum", "vertical_datum")},
    )
