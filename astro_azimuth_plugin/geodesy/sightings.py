"""Where the pointed limb of each body stood at its recorded time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..messages import InputError, Progress, no_progress, tr
from .angles import ARCSEC_PER_DEG, wrap_360
from .earth_orientation import EarthOrientation
from .ellipsoid import Ellipsoid
from .epochs import Epochs, epochs_of
from .field_book import FieldBook, Limb, Reading
from .sky import FIRST_DAY, LAST_DAY, HorizonPlaces, Places, apparent_places, in_horizon
from .stations import Station
from .timescales import DAY_S, date_of, mjd_of

_FIXED_SIDE = {Limb.LEFT: -1, Limb.RIGHT: 1}
_MOVING_SIDE = {Limb.TRAILING: -1, Limb.LEADING: 1}


@dataclass(frozen=True)
class SkyOptions:
    earth: EarthOrientation
    dut1_s: float | None = None
    """For the rows that give none. With neither, the IERS tables serve."""
    pole_arcsec: tuple[float, float] | None = None


@dataclass(frozen=True)
class Sky:
    """The part of the pointings' geometry that does not depend on the plumb line."""

    epochs: Epochs
    places: Places
    fixed_side: np.ndarray
    moving_side: np.ndarray


@dataclass(frozen=True)
class Sightings:
    sky: Sky
    centre: HorizonPlaces
    half_width_deg: np.ndarray
    """From the centre to a limb, in azimuth."""
    limb_offset_deg: np.ndarray
    tilt_correction_arcsec: np.ndarray

    @property
    def pointed_azimuth_deg(self) -> np.ndarray:
        """The azimuth of the direction that the circle recorded: the limb's, less the tilt's."""
        limb_deg = self.centre.azimuth_deg + self.limb_offset_deg
        return wrap_360(limb_deg - self.tilt_correction_arcsec / ARCSEC_PER_DEG)


def check_times(book: FieldBook, pointings: Sequence[Reading], earth: EarthOrientation) -> None:
    first, last = mjd_of(FIRST_DAY) + 1, mjd_of(LAST_DAY) - 1
    for reading in pointings:
        time = reading.time
        if time is None:
            cause = tr("A pointing on a body needs a time.")
        elif not first <= time.mjd <= last:
            cause = tr(
                "{day} is outside the ephemeris, which runs from {first} to {last}.",
                day=date_of(time.mjd),
                first=date_of(first),
                last=date_of(last),
            )
        elif time.seconds >= DAY_S and (
            time.is_gps or time.seconds >= earth.utc.day_length_s(np.array(time.mjd))
        ):
            cause = tr("There was no leap second at the end of {day}.", day=date_of(time.mjd))
        else:
            continue
        raise InputError(cause, book.place(reading, "time"))


def sky_of(
    pointings: Sequence[Reading],
    stations: Sequence[Station],
    ellipsoid: Ellipsoid,
    options: SkyOptions,
    progress: Progress = no_progress,
    time_shift_s: np.ndarray | float = 0.0,
) -> Sky:
    """Parallax is taken from the station's geodetic place. An unknown height counts as zero."""
    dut1_s = [options.dut1_s if r.dut1_s is None else r.dut1_s for r in pointings]
    epochs = epochs_of(
        [reading.time for reading in pointings if reading.time],
        options.earth,
        np.array([reading.clock_correction_s for reading in pointings]) + time_shift_s,
        np.array(dut1_s, dtype=float),
        options.pole_arcsec,
    )
    observer_m = ellipsoid.geocentric_m(
        np.array([station.latitude_deg for station in stations]),
        np.array([station.longitude_deg for station in stations]),
        np.array([station.height_m or 0.0 for station in stations]),
    )
    bodies = [reading.body for reading in pointings if reading.body]
    limbs = [reading.limb or Limb.CENTRE for reading in pointings]
    return Sky(
        epochs,
        apparent_places(bodies, epochs, observer_m, progress),
        np.array([_FIXED_SIDE.get(limb, 0) for limb in limbs]),
        np.array([_MOVING_SIDE.get(limb, 0) for limb in limbs]),
    )


def sight(
    sky: Sky, latitude_deg: np.ndarray, longitude_deg: np.ndarray, tilt_arcsec: np.ndarray
) -> Sightings:
    """Latitude and longitude are astronomic. A tilt of NaN counts as zero."""
    centre = in_horizon(sky.places, latitude_deg, longitude_deg)
    altitude = np.radians(centre.altitude_deg)
    sine = np.sin(np.radians(sky.places.semi_diameter_deg)) / np.cos(altitude)
    half_width_deg = np.degrees(np.arcsin(np.minimum(sine, 1.0)))
    side = sky.fixed_side + sky.moving_side * np.sign(centre.azimuth_rate_arcsec_per_s)
    tilt_correction = np.nan_to_num(tilt_arcsec) * np.tan(altitude)
    return Sightings(sky, centre, half_width_deg, side * half_width_deg, tilt_correction)
