import math
from datetime import datetime

import erfa
import numpy as np
import pytest
from simulation import Site
from support import gap, warns

from astro_azimuth_plugin import api


def finder(stations=None, **options):
    return api.plan("finder", stations, **{"zone": "UTC", **options}).to_json()


@pytest.mark.parametrize(
    ("latitude", "expected"),
    [(20, (0.22, 0.05, 0.14)), (40, (0.27, 0.15, 0.18)), (60, (0.41, 0.47, 0.28))],
)
def test_polaris_answers_to_time_latitude_and_longitude_as_in_hamiltons_table(latitude, expected):
    """Its declination was 89.23° in September 1992."""
    plan = finder(latitude=latitude, longitude=0, date="1992-09-15")
    assert list(plan["sensitivity"].values()) == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("latitude", "body", "seen"),
    [(47.3, None, "Polaris"), (-35.2, None, "Sigma Octantis"), (10, "Moon", "Moon")],
)
def test_the_settings_agree_with_skyfield_and_erfas_refraction(latitude, body, seen):
    site = Site("A", latitude, 149.1, 600, xi=12, eta=-20)
    mark = site.offset("B", 301.5, 2000, rise=90)
    plan = finder(
        [site.row(xi=12, eta=-20), mark.row()],
        station="a",
        mark="b",
        body=body,
        date="2024-05-14",
        step=60,
        temperature=25,
        pressure=940,
    )
    rows = [row for row in plan["rows"] if row["altitude"] > 15]
    azimuths, altitudes, _ = site.sees(seen, [datetime.fromisoformat(row["time"]) for row in rows])
    first, third = erfa.refco(940, 25, 0.5, 0.57)
    assert len(rows) > 5
    for row, azimuth, altitude in zip(rows, azimuths, altitudes):
        slope = math.tan(math.radians(row["zenith"]))
        refraction = np.degrees(first * slope + third * slope**3)
        assert abs(gap(row["azimuth"], azimuth)) < 0.1
        assert abs(gap(row["zenith"], 90 - altitude - refraction)) < 5
        assert abs(gap(row["angle_from_mark"], azimuth - site.sight(mark)[0])) < 0.2


def test_a_day_on_which_the_clocks_go_back_has_25_hours_that_are_told_apart():
    place = {"latitude": 52, "longitude": 4, "zone": "Europe/Amsterdam"}
    plan = api.plan("finder", date="2024-10-27", step=60, **place)
    assert len(plan.to_json()["rows"]) == 26
    assert "02:00 UTC+01:00" in plan.to_text()


def test_the_list_runs_past_midnight_and_turns_from_a_typed_azimuth():
    hours = {"start": "23:30", "end": "00:30", "step": 30}
    rows = finder(latitude=50, longitude=0, date="2024-12-31", mark_azimuth="S 10 E", **hours)[
        "rows"
    ]
    assert [row["time"][:16] for row in rows][1:] == ["2025-01-01T00:00", "2025-01-01T00:30"]
    assert abs(gap(rows[0]["angle_from_mark"], rows[0]["azimuth"] - 170)) < 1e-6


def test_a_body_that_never_rises_or_that_stands_by_the_sun_gets_a_message():
    place = {"longitude": 0, "date": "2024-06-01"}
    assert "below the horizon" in finder(latitude=-30, body="Polaris", **place)["summary"]
    assert warns(finder(latitude=40, body="Venus", **place), "could blind you")
