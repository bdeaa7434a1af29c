"""A .stn file with its .geo, as rows of a network's table."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np

from ...geodesy.datum import datum_of, to_geographic
from ...geodesy.ellipsoid import GRS80
from ...geodesy.stations import name_key
from ...messages import Notice, Severity, list_names, tr
from .lines import DnaFile, Line, cell

_AXES = {
    "LLH": ("north", "east", "up"),
    "LLh": ("north", "east", "up"),
    "UTM": ("east", "north", "up"),
    "XYZ": ("x", "y", "z"),
}


def _coordinates(line: Line) -> tuple[float, float, float]:
    """As latitude, longitude and height, but UTM as it stands."""
    kind, third = line.field(24, 27), line.number(67, 87)
    if kind not in _AXES:
        cause = tr("The type of coordinates “{kind}” is not supported. Give LLH, LLh, UTM or XYZ.")
        raise line.error(24, 27, cause.format(kind=kind))
    if kind in ("LLH", "LLh"):
        found = line.packed_deg(27, 47, 90), line.packed_deg(47, 67, 360), third
    else:
        found = line.number(27, 47), line.number(47, 67), third
    found = GRS80.geodetic(np.array(found)) if kind == "XYZ" else found
    if not -1000 <= found[2] <= 10_000:
        raise line.error(27, 87, tr("This station is not near the Earth's surface."))
    return found


def _unproject(lines: list[Line], coordinates: np.ndarray) -> bool:
    """Says whether any station was in UTM."""
    by_zone = defaultdict(list)
    for at, line in enumerate(lines):
        if line.field(24, 27) == "UTM":
            if line.number(87, 90) not in range(1, 61):
                raise line.error(87, 90, tr("A UTM zone is a number from 1 to 60."))
            by_zone[int(line.number(87, 90))].append(at)
    for zone, rows in by_zone.items():
        grid = datum_of(f"+proj=utm +zone={zone} +south +ellps=GRS80 +type=crs")
        coordinates[rows, :2] = np.column_stack(to_geographic(grid, *coordinates[rows, :2].T))
    for at in np.flatnonzero(np.isnan(coordinates).any(axis=1)):
        raise lines[at].error(27, 67, tr("These coordinates lie outside the projection."))
    return bool(by_zone)


def _geoid_values(geoid: DnaFile) -> dict[str, tuple[float, float, float]]:
    found = {}
    for line in geoid.lines:
        if line.row > 1 or re.search(r"\d\s+-?\d", line.field(40, None)):
            values = line.number(40, 50), line.number(50, 69), line.number(69, None)
            if abs(values[0]) > 200 or max(map(abs, values)) > 300:
                raise line.error(40, None, tr("No geoid height or deflection is so large."))
            found[name_key(line.name(0, 40))] = values
    return found


def station_rows(
    file: DnaFile, geoid: DnaFile | None
) -> tuple[list[tuple[int, dict[str, str]]], list[Notice]]:
    coordinates = np.array([_coordinates(line) for line in file.lines]).reshape(-1, 3)
    notices = [*file.notices, *(geoid.notices if geoid else ())]
    if _unproject(file.lines, coordinates):
        text = tr("DNA does not give the hemisphere of UTM. The southern one was taken.")
        notices.append(Notice("dna-utm", text, Severity.NOTE))
    values, rows, lacking = _geoid_values(geoid) if geoid else {}, {}, []
    for line, (latitude_deg, longitude_deg, height_m) in zip(file.lines, coordinates.tolist()):
        name, kind, constraints = line.name(0, 20), line.field(24, 27), line.field(20, 23).upper()
        if not re.fullmatch("[CF]{3}", constraints):
            raise line.error(20, 23, tr("Give C or F for each of the three coordinates."))
        if name_key(name) in rows:
            raise line.error(0, 20, tr("The station “{name}” is listed twice.", name=name))
        geoid_m, xi, eta = values.get(name_key(name), (0.0, 0.0, 0.0))
        lacking += [] if name_key(name) in values else [name]
        held = [axis for axis, how in zip(_AXES[kind], constraints) if how == "C"]
        cells = {
            "type": "station",
            "station": name,
            "hold": " ".join(held) or "free",
            "latitude": f"{latitude_deg:.12f}°",
            "longitude": f"{longitude_deg:.12f}°",
            "height": f"{height_m + geoid_m * (kind in ('LLH', 'UTM')):.6f}",
            "geoid_height": cell(geoid_m),
            "xi": cell(xi),
            "eta": cell(eta),
            "sigma_deflection": "0",
            "frame": file.frame,
        }
        rows[name_key(name)] = line.row, {key: text for key, text in cells.items() if text}
    if lacking:
        text = tr(
            "No .geo file gives the geoid height and deflection, so they were taken as zero, at "
            "{names}."
        )
        notices.append(Notice("dna-geoid", text.format(names=list_names(lacking, 4))))
    return list(rows.values()), notices
