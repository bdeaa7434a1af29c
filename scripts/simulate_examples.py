"""Writes the simulated files in examples/. Every simulated station's name starts with SIM."""

from __future__ import annotations

import math
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
from simulate_networks import triangulation, world_net
from simulation import Site, dms, field_book, star_programme, write_csv

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
BOOK = ["station", "set", "face", "mark", "body", "limb", "time", "horizontal", "zenith", "tilt"]
EASTERN = timezone(timedelta(hours=-4))
RANDOM = np.random.default_rng(1971)

GNSS = Site("SIM GNSS", 39.9561234, -79.7712345, 351.204, 3.42, -4.87)
TOWER = GNSS.offset("SIM TOWER", 63.7, 41.28, 2.35)
SPIRE = GNSS.offset("SIM SPIRE", 318.2, 1460.0, 21.0)
NETWORK = {
    name: Site(f"SIM {name}", *values)
    for name, *values in (
        ("FORD", 39.89, -80.29, 395, 1.9, -3.1),
        ("MILL", 40.14, -80.22, 372, 3.2, -2.2),
        ("OAK", 39.98, -79.99, 402, 2.6, -5.4),
        ("BLUFF", 40.25, -79.86, 351, 4.4, -4.0),
        ("KNOB", 40.08, -79.61, 455, 6.1, -7.3),
        ("GAP", 40.33, -79.50, 388, 5.0, -6.2),
        ("LAUREL", 39.91, -79.37, 842, -2.8, -3.5),
        ("RIDGE", 40.17, -79.20, 866, 3.7, 4.9),
    )
}
SIDES = [
    pair.split("-")
    for pair in (
        *("FORD-MILL", "FORD-OAK", "MILL-OAK", "MILL-BLUFF", "OAK-KNOB", "BLUFF-KNOB"),
        *("BLUFF-GAP", "KNOB-GAP", "KNOB-LAUREL", "GAP-RIDGE", "LAUREL-RIDGE"),
    )
]


def noise(mark, body, tilt):
    sigmas = {"mark": mark, "body": body, "tilt": 4.0, "tilt reading": tilt}

    def error(kind, altitude):
        stretch = 1 / math.cos(math.radians(altitude)) if kind == "body" else 1
        return RANDOM.normal(0, sigmas[kind] * stretch)

    return error


def sun_shot():
    starts = [datetime(2024, 5, 14, *clock, tzinfo=EASTERN) for clock in ((8, 2, 11), (9, 14, 37))]
    mark = (SPIRE.name, *GNSS.sight(SPIRE)[:2])
    sets = [("Sun", start) for start in starts]
    rows = field_book(GNSS, mark, sets, noise(1.2, 2.2, 0.6), "left", 4.0, decimals=1)
    write_csv(EXAMPLES / "simulated-sun-shot.csv", rows, BOOK)


def tie():
    azimuth, zenith, distance = GNSS.sight(TOWER, 1.562, 1.800)
    angle = (azimuth - GNSS.sight(SPIRE)[0] + RANDOM.normal(0, 3) / 3600) % 360
    row = {
        "eccentric": GNSS.name,
        "centre": TOWER.name,
        "backsight": SPIRE.name,
        "angle": dms(angle, 1),
    }
    row |= {"distance": f"{distance + RANDOM.normal(0, 0.001):.4f}", "zenith": dms(zenith, 1)}
    write_csv(
        EXAMPLES / "simulated-tie.csv", [row | {"instrument_height": 1.562, "target_height": 1.8}]
    )


def stars():
    """Each station sights its neighbours. The azimuths at one are twisted, for the map to find."""
    rows = []
    for night, (name, site) in enumerate(NETWORK.items()):
        start = datetime(2024, 9, 2 + night, 21, 30, tzinfo=EASTERN)
        marks = [
            NETWORK[other] for ends in SIDES if name in ends for other in ends if other != name
        ]
        twist = (4.6 if name == "KNOB" else 1.3 * (site.longitude + 79.3)) / 3600
        sights = [(mark.name, site.sight(mark)[0] + twist, site.sight(mark)[1]) for mark in marks]
        error = noise(0.36, 0.31, 0.2)
        book = field_book(
            site, sights[0], star_programme(site, start, 8), error, "", 1.5, 2, sights[1:]
        )
        rows += book
    write_csv(EXAMPLES / "simulated-stars.csv", rows, BOOK)


def stations():
    gnss = {"sigma_north": 0.004, "sigma_east": 0.003, "sigma_up": 0.011}
    rows = [GNSS.row(kind="eccentric", xi=GNSS.xi, eta=GNSS.eta, **gnss)]
    for site in NETWORK.values():
        xi, eta = (f"{value:.1f}" for value in RANDOM.normal((site.xi, site.eta), 1.2))
        rows.append(site.row(kind="control", xi=xi, eta=eta))
    write_csv(EXAMPLES / "simulated-stations.csv", rows)


def networks():
    world_stations, events, _ = world_net()
    write_csv(EXAMPLES / "simulated-world-stations.csv", world_stations)
    write_csv(EXAMPLES / "simulated-world-events.csv", events)
    diagonals = [["OAK", "BLUFF"], ["KNOB", "RIDGE"], ["OAK", "LAUREL"], ["MILL", "KNOB"]]
    write_csv(EXAMPLES / "simulated-network.csv", triangulation(NETWORK, SIDES + diagonals))


if __name__ == "__main__":
    stations()
    sun_shot()
    tie()
    stars()
    networks()
