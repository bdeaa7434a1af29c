"""A night's star programme, against plain Skyfield finding where the same stars are."""

from __future__ import annotations

import statistics
import sys
import time
from pathlib import Path

import numpy as np
from skyfield.api import Star, wgs84

from astro_azimuth_plugin import api

sys.path.append(str(Path(__file__).resolve().parent.parent / "scripts"))
import simulation

LATITUDE, LONGITUDE, NIGHT_MINUTES, STEP_MINUTES = 50.85, 5.95, 14 * 60, 5
PLACE = {"latitude": LATITUDE, "longitude": LONGITUDE, "date": "2024-12-21", "zone": "+01:00"}


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def usual_seconds(work):
    return statistics.median(seconds(work) for _ in range(5))


def skyfield_star_list():
    """The altitudes through the night, from which a list of crossings would be interpolated."""
    table = np.array([star for star in simulation.catalogue().values() if 2.5 <= star[5] <= 5.5])
    stars = Star(ra_hours=table[:, 0] / 15, dec_degrees=table[:, 1])
    here = simulation.ephemeris()["earth"] + wgs84.latlon(LATITUDE, LONGITUDE)
    for minute in range(0, NIGHT_MINUTES, STEP_MINUTES):
        when = simulation.timescale().utc(2024, 12, 21, 17, minute)
        here.at(when).observe(stars).apparent().altaz()


def main():
    first_s = seconds(lambda: api.plan("stars", **PLACE))
    print(f"The first star programme, with its tables to load: {first_s:.2f} s")
    plain_s = usual_seconds(skyfield_star_list)
    for groups in (2, 16):
        ours_s = usual_seconds(lambda groups=groups: api.plan("stars", groups=groups, **PLACE))
        found = api.plan("stars", groups=groups, **PLACE).to_json()["groups"]
        print(
            f"{found} groups in a winter night: {ours_s:.2f} s. {plain_s / ours_s:.1f}× faster "
            f"than Skyfield finding the stars every {STEP_MINUTES} minutes, and choosing none."
        )
    unsolved_s = usual_seconds(lambda: api.plan("stars", **{**PLACE, "latitude": 35}))
    print(f"A night with no solution, and the search for remedies: {unsolved_s:.2f} s")
    for kind in ("when", "finder", "sun"):
        taken_s = usual_seconds(lambda kind=kind: api.plan(kind, **PLACE).to_html())
        print(f"The plan “{kind}”, with its report: {taken_s:.2f} s")


if __name__ == "__main__":
    main()
