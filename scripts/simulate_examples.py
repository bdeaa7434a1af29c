"""Writes the simulated files in examples/. Every simulated station's name starts with SIM."""

from __future__ import annotations

import math
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
from simulation import Site, field_book, write_csv

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
BOOK = ["station", "set", "face", "mark", "body", "limb", "time", "horizontal", "zenith", "tilt"]
EASTERN = timezone(timedelta(hours=-4))
RANDOM = np.random.default_rng(1971)

GNSS = Site("SIM GNSS", 39.9561234, -79.7712345, 351.204, 3.42, -4.87)
TOWER = GNSS.offset("SIM TOWER", 63.7, 41.28, 2.35)
SPIRE = GNSS.offset("SIM SPIRE", 318.2, 1460.0, 21.0)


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


def stations():
    gnss = {"sigma_north": 0.004, "sigma_east": 0.003, "sigma_up": 0.011}
    rows = [GNSS.row(kind="eccentric", xi=GNSS.xi, eta=GNSS.eta, **gnss)]
    write_csv(EXAMPLES / "simulated-stations.csv", rows)


if __name__ == "__main__":
    stations()
    sun_shot()
