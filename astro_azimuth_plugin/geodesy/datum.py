"""Datums, map grids and geodesics: all that the project asks of pyproj."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
from pyproj.transformer import AreaOfInterest, TransformerGroup

from ..messages import InputError, Notice, tr
from .angles import difference_arcsec, wrap_180, wrap_360
from .ellipsoid import Ellipsoid
from .main_thread import on_main_thread

DEFAULT_CRS = "+proj=longlat +ellps=GRS80 +no_defs +type=crs"

# Long enough that rounding in the projection stays below 0.001″. Differences are central, so
# that the line's curvature cancels.
_TANGENT_STEP_M = 100.0


@dataclass(frozen=True)
class Datum:
    """The CRS of a set of coordinates, with the datum and ellipsoid on which they are computed."""

    crs: str
    name: str
    ellipsoid: Ellipsoid
    geographic_crs: str
    is_projected: bool
    counts_from_greenwich: bool
    unit_m: float
    """Of a projected CRS's coordinates."""

    def __str__(self) -> str:
        return tr("{datum}, ellipsoid {ellipsoid}", datum=self.name, ellipsoid=self.ellipsoid.name)


@dataclass(frozen=True)
class GridDirections:
    """Grid azimuth = geodetic azimuth − convergence + arc to chord, for each of some lines."""

    name: str
    transformation: str
    convergence_deg: np.ndarray
    arc_to_chord_arcsec: np.ndarray
    azimuth_deg: np.ndarray
    outside_area: np.ndarray
    notices: tuple[Notice, ...]


def _squeezed(name: str) -> str:
    return re.sub(r"\W", "", name).lower()


@lru_cache(maxsize=32)
def _horizontal_crs(text: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS.from_user_input(f"EPSG:{text}" if text.isdigit() else text)
    except pyproj.exceptions.CRSError:
        crs = None
    # PROJ takes any mere word for the CRS with the nearest name.
    if crs is None or not (
        re.search(r"[:=[]|^\d+$", text) or _squeezed(text) == _squeezed(crs.name)
    ):
        raise InputError(
            tr("“{crs}” is not a known CRS. Give a code such as EPSG:6318.", crs=text[:80])
        )
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    if crs.is_bound and crs.source_crs:
        crs = crs.source_crs
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(tr("{crs} is neither a geographic nor a projected CRS.", crs=crs.name))
    return crs


def _geographic(text: str) -> Any:
    return _horizontal_crs(text).geodetic_crs


@on_main_thread
def datum_of(crs: str | None = None) -> Datum:
    """`crs` is a code such as "EPSG:6318", WKT or a PROJ string. The default is plain GRS80."""
    text = crs or DEFAULT_CRS
    geographic = _geographic(text)
    figure = geographic.ellipsoid
    flattening = 1 / figure.inverse_flattening if figure.inverse_flattening else 0.0
    named = not geographic.datum.name.lower().startswith("unknown")
    name = geographic.name if geographic.name != "unknown" else geographic.datum.name
    return Datum(
        crs=text,
        name=name if named else tr("Unnamed datum"),
        ellipsoid=Ellipsoid(figure.name, figure.semi_major_metre, flattening),
        geographic_crs=geographic.to_wkt(),
        is_projected=_horizontal_crs(text).is_projected,
        counts_from_greenwich=geographic.prime_meridian.longitude == 0,
        unit_m=_horizontal_crs(text).axis_info[0].unit_conversion_factor,
    )


@on_main_thread
def same_datum(first: Datum, second: Datum) -> bool:
    def name(datum: Datum) -> str:
        # WKT 1 loses the word "ensemble", as in the name of WGS 84.
        return str(_geographic(datum.crs).datum.name).removesuffix(" ensemble")

    return name(first) == name(second)


def _angle_units(datum: Datum) -> tuple[float, float]:
    """Degrees per unit of the geographic CRS, and its prime meridian's longitude in degrees."""
    geographic = _geographic(datum.crs)
    meridian = geographic.prime_meridian
    return (
        round(math.degrees(geographic.axis_info[0].unit_conversion_factor), 12),
        math.degrees(meridian.longitude * meridian.unit_conversion_factor),
    )


def _east_axis(crs: Any) -> int:
    """Which of the two axes is the easting. Polar grids say so only in their axes' names."""
    first = crs.axis_info[0]
    by_name = first.name.lower().startswith(("east", "west"))
    return 0 if by_name or first.direction in ("east", "west") else 1


def _in_axis_order(crs: Any, east: np.ndarray, north: np.ndarray) -> tuple[list[Any], list[Any]]:
    # Lists, because some pyproj and numpy pairs mistake an array of one for a scalar.
    pair = (east.tolist(), north.tolist())
    return pair if _east_axis(crs) == 0 else (pair[1], pair[0])


@on_main_thread
def to_geographic(
    datum: Datum, easting: np.ndarray, northing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Latitude and Greenwich longitude in degrees, on the same datum. NaN where there is none."""
    crs, geographic = _horizontal_crs(datum.crs), _geographic(datum.crs)
    transformer = pyproj.Transformer.from_crs(crs, geographic)
    axes = np.array(transformer.transform(*_in_axis_order(crs, easting, northing)))
    axes[~np.isfinite(axes)] = np.nan
    east = _east_axis(geographic)
    deg_per_unit, meridian_deg = _angle_units(datum)
    return axes[1 - east] * deg_per_unit, wrap_180(axes[east] * deg_per_unit + meridian_deg)


@on_main_thread
def from_geographic(
    datum: Datum, latitude_deg: np.ndarray, longitude_deg: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The easting and northing in a projected CRS."""
    crs, geographic = _horizontal_crs(datum.crs), _geographic(datum.crs)
    deg_per_unit, meridian_deg = _angle_units(datum)
    native = wrap_180(longitude_deg - meridian_deg) / deg_per_unit, latitude_deg / deg_per_unit
    axes = np.array(
        pyproj.Transformer.from_crs(geographic, crs).transform(*_in_axis_order(geographic, *native))
    )
    return axes[_east_axis(crs)], axes[1 - _east_axis(crs)]


def _geod(ellipsoid: Ellipsoid) -> Any:
    return pyproj.Geod(a=ellipsoid.semi_major_m, f=ellipsoid.flattening)


def _lists(*values: Any) -> list[list[float]]:
    return [np.ravel(array).astype(float).tolist() for array in np.broadcast_arrays(*values)]


@on_main_thread
def geodesic_between(
    ellipsoid: Ellipsoid, start_deg: tuple[Any, Any], end_deg: tuple[Any, Any]
) -> tuple[np.ndarray, np.ndarray]:
    """Azimuths at the start in degrees, and lengths in metres. Ends are (latitude, longitude)."""
    azimuth, _, length = _geod(ellipsoid).inv(*_lists(*start_deg[::-1], *end_deg[::-1]))
    return wrap_360(np.array(azimuth)), np.array(length)


@on_main_thread
def geodesic_from(
    ellipsoid: Ellipsoid, start_deg: tuple[Any, Any], azimuth_deg: Any, length_m: Any
) -> tuple[np.ndarray, np.ndarray]:
    """The latitudes and longitudes reached, as flat arrays."""
    longitude, latitude, _ = _geod(ellipsoid).fwd(*_lists(*start_deg[::-1], azimuth_deg, length_m))
    return np.array(latitude), np.array(longitude)


@on_main_thread
def back_azimuth_deg(
    ellipsoid: Ellipsoid, start_deg: tuple[float, float], azimuth_deg: float, length_m: float
) -> float:
    """From the far end, towards the start."""
    return wrap_360(float(_geod(ellipsoid).fwd(*start_deg[::-1], azimuth_deg, length_m)[2]))


def _transformer(datum: Datum, grid: Any, latitude_deg: Any, longitude_deg: Any) -> Any:
    """One named operation for all the points, so that the report can say which it was."""
    geographic = _geographic(datum.crs)
    bounds = (min(longitude_deg), min(latitude_deg), max(longitude_deg), max(latitude_deg))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a better operation may need a grid that is absent
        for area in (AreaOfInterest(*bounds), None):
            found = TransformerGroup(geographic, grid, area_of_interest=area).transformers
            if found:
                return found[0]
    raise InputError(
        tr("No way is known from {datum} to {grid}.", datum=datum.name, grid=grid.name)
    )


def _outside_area(grid: Any, latitude_deg: np.ndarray, longitude_deg: np.ndarray) -> np.ndarray:
    area, margin_deg = grid.area_of_use, 1.0
    if area is None:
        return np.zeros(len(latitude_deg), dtype=bool)
    width_deg = (area.east - area.west) % 360 or 360
    return np.asarray(
        (wrap_360(longitude_deg - area.west + margin_deg) > width_deg + 2 * margin_deg)
        | (latitude_deg < area.south - margin_deg)
        | (latitude_deg > area.north + margin_deg)
    )


@on_main_thread
def grid_directions(
    datum: Datum,
    grid_crs: str,
    start_deg: tuple[np.ndarray, np.ndarray],
    azimuth_deg: np.ndarray,
    length_m: np.ndarray,
) -> GridDirections:
    """Project geodesics, and measure them on the grid, so that any projection serves.

    A length of NaN gives the tangent's direction. Where the projection is not conformal, its
    distortion of angles is part of the arc-to-chord term.
    """
    grid = _horizontal_crs(grid_crs)
    if not grid.is_projected:
        raise InputError(tr("A grid azimuth needs a projected CRS, not {crs}.", crs=grid.name))
    transformer = _transformer(datum, grid, *_lists(*start_deg))
    deg_per_unit, meridian_deg = _angle_units(datum)
    east = _east_axis(grid)
    # Southern African and Czech grids count westings and southings.
    signs = [-1 if axis.name in ("Westing", "Southing") else 1 for axis in grid.axis_info]

    def project(along_deg: Any, distance_m: Any) -> np.ndarray:
        latitude, longitude = geodesic_from(datum.ellipsoid, start_deg, along_deg, distance_m)
        native = wrap_180(longitude - meridian_deg) / deg_per_unit, latitude / deg_per_unit
        axes = np.array(transformer.transform(*_in_axis_order(_geographic(datum.crs), *native)))
        axes[~np.isfinite(axes)] = np.nan
        return np.array([signs[east] * axes[east], signs[1 - east] * axes[1 - east]])

    def bearing_deg(along_deg: Any, from_m: Any, to_m: Any) -> np.ndarray:
        step = project(along_deg, to_m) - project(along_deg, from_m)
        return wrap_360(np.asarray(np.degrees(np.arctan2(step[0], step[1]))))

    convergence = wrap_180(-bearing_deg(0.0, -_TANGENT_STEP_M, _TANGENT_STEP_M))
    # A short chord is lengthened equally at both ends, which leaves it parallel to itself.
    length = np.nan_to_num(length_m)
    extension = np.maximum(_TANGENT_STEP_M - length / 2, 0.0)
    chord = bearing_deg(azimuth_deg, -extension, length + extension)

    steps = transformer.description.split(" + ")
    used = " + ".join(step for step in steps if not step.startswith("axis order change"))
    notices = []
    if "ballpark" in used.lower():
        text = tr(
            "No transformation is known from {datum} to {grid}, so the grid azimuth takes the two "
            "datums as one (a ballpark transformation). Name the stations' own CRS to be sure.",
            datum=datum.name,
            grid=grid.name,
        )
        notices.append(Notice("ballpark", text))
    return GridDirections(
        name=grid.name,
        transformation=used,
        convergence_deg=convergence,
        arc_to_chord_arcsec=difference_arcsec(chord, azimuth_deg - convergence),
        azimuth_deg=chord,
        outside_area=_outside_area(grid, *start_deg),
        notices=tuple(notices),
    )
