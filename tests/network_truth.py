"""A small mountain network whose every observation is known by construction, without the plugin."""

import numpy as np
from simulate_networks import GEOD, horizon, xyz

# Latitude, longitude, height, ξ, η and the geoid's height.
SITES = {
    "A": (46.50, 8.00, 900.0, 8.0, -12.0, 50.0),
    "B": (46.58, 8.07, 1700.0, -5.0, 9.0, 50.4),
    "C": (46.47, 8.15, 1200.0, 14.0, 3.0, 49.7),
    "D": (46.41, 8.04, 2300.0, -9.0, -7.0, 50.9),
    "E": (46.49, 8.07, 600.0, 2.0, 15.0, 50.2),
}
TRUTH = {name: xyz(*site[:3]) for name, site in SITES.items()}
PAIRS = [(a, b) for a in SITES for b in SITES if a != b]
INSTRUMENT, TARGET = 1.55, 2.1


def stations(exact="A", rough_m=3.0, **more):
    rows = []
    for at, (name, (latitude, longitude, height, xi, eta, geoid)) in enumerate(SITES.items()):
        slip = 0 if name in exact else rough_m * (-1) ** at
        rows.append(
            {
                "name": name,
                "latitude": latitude + slip / 111_000,
                "longitude": longitude - slip * at / 200_000,
                "height": height + slip / 2,
                "xi": xi,
                "eta": eta,
                "geoid_height": geoid,
                "sigma_deflection": 0,
                **more,
            }
        )
    return rows


def sight(start, end, is_plumb=True, raised=(0.0, 0.0)):
    """Azimuth, zenith angle, slope distance and horizontal distance."""
    latitude, longitude, height, xi, eta, _ = SITES[start]
    line = xyz(*SITES[end][:2], SITES[end][2] + raised[1]) - xyz(
        latitude, longitude, height + raised[0]
    )
    tilt = np.array([xi, eta / np.cos(np.radians(latitude))]) / 3600 * is_plumb
    north, east, up = horizon(latitude + tilt[0], longitude + tilt[1]) @ line
    run = np.hypot(north, east)
    return (
        np.degrees(np.arctan2(east, north)) % 360,
        np.degrees(np.arctan2(run, up)),
        np.hypot(run, up),
        run,
    )


def value(kind, start, end):
    first, second, raised = SITES[start], SITES[end], (INSTRUMENT, TARGET)
    feet = [xyz(*site[:2], 0.0) for site in (first, second)]
    return float(
        {
            "direction": (sight(start, end)[0] - 77 * ord(start)) % 360,
            "astronomic_azimuth": sight(start, end)[0],
            "geodetic_azimuth": sight(start, end, False)[0],
            "zenith": sight(start, end, raised=raised)[1],
            "vertical_angle": 90 - sight(start, end, raised=raised)[1],
            "slope_distance": sight(start, end, raised=raised)[2],
            "horizontal_distance": sight(start, end)[3],
            "ellipsoid_chord": np.linalg.norm(feet[1] - feet[0]),
            "ellipsoid_distance": GEOD.inv(*first[1::-1], *second[1::-1])[2],
            "sea_level_distance": GEOD.inv(*first[1::-1], *second[1::-1])[2]
            * (1 + (first[5] + second[5]) / 2 / 6_379_200),
            "height_difference": second[2] - second[5] - first[2] + first[5],
        }[kind]
    )


def observed(*kinds, pairs=PAIRS):
    rows = []
    for kind in kinds:
        for start, end in pairs:
            row = {"type": kind, "station": start, "target": end}
            if kind == "baseline":
                row.update(zip(("dx", "dy", "dz"), (TRUTH[end] - TRUTH[start]).tolist()))
            elif kind == "angle":
                row["backsight"] = next(name for name in SITES if name not in (start, end))
                row["value"] = float(sight(start, end)[0] - sight(start, row["backsight"])[0]) % 360
            else:
                row["value"] = value(kind, start, end)
            if kind in ("zenith", "vertical_angle", "slope_distance"):
                row.update(instrument_height=INSTRUMENT, target_height=TARGET)
            rows.append(row)
    return rows


def positions(result):
    return {each["name"]: np.array([each[axis] for axis in "xyz"]) for each in result["stations"]}


def worst_miss_m(result, truth=TRUTH):
    return max(np.linalg.norm(own - truth[name]) for name, own in positions(result).items())
