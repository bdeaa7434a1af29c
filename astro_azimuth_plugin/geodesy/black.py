"""Latitude, longitude and azimuth together, from horizontal directions to stars or to the Sun.

This is Black's method (Husti 1971) and its solar form (Husti 1966), iterated on the exact model.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..messages import InputError, Notice, Place, Severity, list_rows, tr
from .angles import ARCSEC_PER_DEG, difference_arcsec, wrap_360
from .bodies import SUN
from .budget import pointing_sigmas_arcsec, propagated_covariances
from .datum import Datum
from .deflection import Deflection
from .diagnosis import HORIZON_DEG
from .ellipsoid import local_axes
from .field_book import FieldBook
from .groups import group_mean, group_sum, renumber
from .hour_angle import ReductionOptions, observe
from .least_squares import SingularError, Solution, solve
from .nights import Determination
from .pairing import Angles
from .sightings import Sightings, sight
from .stations import Station, StationIndex

_MOST_ITERATIONS = 20
_CONVERGED_ARCSEC = 1e-6
_WEAK_DILUTION, _SINGULAR_DILUTION = 8.0, 100.0
_SUN_FROM_LATITUDE_DEG = 10.0, 60.0
_SAME_ALTITUDE_DEG = 5.0
_SUSPECT_SIGMAS = 3.3
_GROSS_FACTOR = 5.0
_IMPOSSIBLE_ARCSEC = 300.0


def design_matrix(
    azimuth_deg: np.ndarray, altitude_deg: np.ndarray, latitude_deg: float
) -> np.ndarray:
    """For ΔΦ, ΔΛ cos φ and ΔA, against the mark's azimuth as each pointing gives it.

    It is Husti's equation 3 of 1966, with longitude counted east.
    """
    azimuth, slope = np.radians(azimuth_deg), np.tan(np.radians(altitude_deg))
    by_longitude = np.cos(azimuth) * slope - math.tan(math.radians(latitude_deg))
    return np.column_stack([-np.sin(azimuth) * slope, by_longitude, np.ones(len(azimuth))])


@dataclass(frozen=True)
class Programme:
    """One station's solution. Its unknowns are ξ, η, each mark's azimuth, and the face terms."""

    book: FieldBook
    angles: Angles
    sightings: Sightings
    values: np.ndarray
    """In arcseconds."""
    covariance: np.ndarray
    solution: Solution
    """Of the last step, whose observations are those of the angles in use."""
    weight: np.ndarray
    residual_arcsec: np.ndarray
    is_suspect: np.ndarray
    external_sigma: float | None
    """m₀ from the sets' mean residuals, to set beside the solution's own from single pointings."""
    notices: tuple[Notice, ...] = ()

    @property
    def station(self) -> Station:
        return self.angles.stations[0]

    @property
    def face_constant_arcsec(self) -> tuple[float, float] | None:
        """K and its σ: half of face 1 less face 2, at the programme's mean altitude."""
        at = 2 + len(self.angles.lines)
        return (
            (self.values[at], math.sqrt(self.covariance[at, at])) if at < len(self.values) else None
        )

    def determination(self, line: int) -> Determination:
        own = [0, 1, 2 + line]
        xi, eta, azimuth = self.values[own].tolist()
        sets = len(np.unique(self.angles.round[self.angles.used & (self.angles.line == line)]))
        covariance = self.covariance[np.ix_(own, own)]
        return Determination(xi, eta, wrap_360(azimuth / ARCSEC_PER_DEG), covariance, sets)


def _face_terms(angles: Angles, altitude_deg: np.ndarray) -> list[np.ndarray]:
    """Collimation grows with sec h, so a programme of many altitudes needs a second term."""
    used, sign = angles.used, 1.0 - 2 * angles.face
    in_face = np.bincount(angles.half[used], minlength=2 * len(angles.round_line)).reshape(-1, 2)
    paired = used & in_face.all(axis=1)[angles.round]
    if not paired.any():
        return []
    secant = 1 / np.cos(np.radians(altitude_deg))
    has_slope = np.ptp(altitude_deg[paired]) > _SAME_ALTITUDE_DEG
    return [sign, sign * (secant - secant[used].mean())][: 1 + has_slope]


def solve_programme(
    book: FieldBook,
    index: StationIndex,
    datum: Datum,
    options: ReductionOptions,
    equal_weights: bool,
) -> Programme:
    """`book` is one station's. The station's own deflection, if it has one, is not used."""
    book, angles, sky = observe(book, index, datum, options)
    (station,), used, lines = angles.stations, angles.used, len(angles.lines)
    place, values = Place(book.source, int(angles.pointings.row[0])), np.zeros(2)
    for _ in range(_MOST_ITERATIONS):
        plumb_line_deg = Deflection("", *values[:2]).plumb_line_deg(station)
        horizon = np.repeat(local_axes(*plumb_line_deg)[..., None], len(angles.pointings), axis=-1)
        sightings = sight(sky, horizon, angles.tilt_arcsec)
        observed_deg = sightings.pointed_azimuth_deg[angles.pointing] - angles.angle_deg
        altitude_deg = sightings.centre.altitude_deg[angles.pointing]
        if len(values) == 2:
            _check_horizon(book, angles, altitude_deg)
            faces = _face_terms(angles, altitude_deg)
            first_deg = [observed_deg[used & (angles.line == line)][0] for line in range(lines)]
            values = np.concatenate(
                [values, np.array(first_deg) * ARCSEC_PER_DEG, np.zeros(len(faces))]
            )
        position = design_matrix(
            sightings.centre.azimuth_deg[angles.pointing], altitude_deg, plumb_line_deg[0]
        )
        design = np.column_stack([position[:, :2], np.eye(lines)[angles.line], *faces])
        misfit = difference_arcsec(observed_deg, design[:, 2:] @ values[2:] / ARCSEC_PER_DEG)
        sigma_arcsec = pointing_sigmas_arcsec(angles, sightings, options.instrument)
        weight = (
            np.ones(len(used)) if equal_weights else (sigma_arcsec[used].max() / sigma_arcsec) ** 2
        )
        solution = _step(design[used], misfit[used], weight[used], angles, place)
        values = values + solution.unknowns
        if np.abs(solution.unknowns).max() < _CONVERGED_ARCSEC:
            break
    else:
        cause = tr(
            "The solution for {station} does not settle. Check the times, the zone and the bodies."
        )
        raise InputError(cause.format(station=station.name), place)

    gain = np.zeros((len(values), len(used)))
    gain[:, used] = solution.gain
    random, common, set_sigma = propagated_covariances(angles, sightings, options.instrument, gain)
    sets = np.bincount(angles.round[used], minlength=len(set_sigma)) > 0
    set_residual = np.nan_to_num(group_mean(misfit[used], angles.round[used], len(sets)))
    freedom = int(sets.sum()) - 2 - lines
    set_weight = group_sum(weight * used, angles.round, len(sets))
    excess = (
        float(np.sum((set_residual[sets] / set_sigma[sets]) ** 2) / freedom) if freedom > 0 else 0.0
    )
    single = float(np.sum((misfit / sigma_arcsec)[used] ** 2)) / max(solution.degrees_of_freedom, 1)
    factor = max(1.0, excess, single)
    programme = Programme(
        book=book,
        angles=angles,
        sightings=sightings,
        values=values,
        covariance=factor * random + common,
        solution=solution,
        weight=weight,
        residual_arcsec=misfit,
        is_suspect=used
        & (
            np.abs(misfit)
            > _SUSPECT_SIGMAS * sigma_arcsec * _robust_scale(misfit[used] / sigma_arcsec[used])
        ),
        external_sigma=math.sqrt(set_weight @ set_residual**2 / freedom) if freedom > 0 else None,
    )
    return replace(programme, notices=tuple(_notices(programme, math.sqrt(factor), freedom)))


def _robust_scale(standardised: np.ndarray) -> float:
    return max(1.0, 1.4826 * float(np.median(np.abs(standardised))))


def _check_horizon(book: FieldBook, angles: Angles, altitude_deg: np.ndarray) -> None:
    for at in np.flatnonzero(angles.used & (altitude_deg < HORIZON_DEG))[:1]:
        cause = tr(
            "The body was {depth:.0f}° below the horizon then. Check the body, the time zone and "
            "the sign of the longitude.",
            depth=-altitude_deg[at],
        )
        raise book.error(angles.pointings.reading[angles.pointing[at]], "time", cause)


def _dilution(solution: Solution, weight: np.ndarray) -> float:
    """σ of the worse of Φ and Λ cos φ, over that of the mean pointing. Husti's stars give 2.4."""
    return math.sqrt(np.diag(solution.cofactors)[:2].max() * weight.sum())


def _step(
    design: np.ndarray, misfit: np.ndarray, weight: np.ndarray, angles: Angles, place: Place
) -> Solution:
    try:
        solution = solve(design, misfit, weight)
        if _dilution(solution, weight) < _SINGULAR_DILUTION:
            return solution
    except SingularError:
        pass
    cause = tr(
        "The pointings at {station} cannot separate latitude, longitude and azimuth: they lie in "
        "too few directions, or too near the horizon. Observe in three or more directions, well "
        "apart in azimuth and well above the horizon.",
        station=angles.stations[0].name,
    )
    raise InputError(cause, place)


def _notices(programme: Programme, factor: float, freedom: int) -> Iterator[Notice]:
    angles, places = programme.angles, programme.sightings.sky.places
    dilution = _dilution(programme.solution, programme.weight[angles.used])
    if dilution > _WEAK_DILUTION:
        text = tr(
            "The geometry is weak: the position is {times:.0f} times less sure than a good "
            "programme's."
        )
        yield Notice("weak-geometry", text.format(times=dilution / math.sqrt(6)))
    if angles.pointings.bodies == (SUN,):
        declination_deg = places.hour_angle_and_declination_deg(angles.pointing[angles.used])[
            1
        ].mean()
        gap_deg = abs(programme.station.latitude_deg - declination_deg)
        if not _SUN_FROM_LATITUDE_DEG[0] < gap_deg < _SUN_FROM_LATITUDE_DEG[1]:
            text = tr(
                "The geometry is weak: for the Sun, |φ − δ| should lie between 10° and 60°, and is "
                "{gap:.0f}°."
            )
            yield Notice("weak-sun", text.format(gap=gap_deg))
    if freedom < 1:
        text = tr("No set is spare, so a wrong time, limb or star would not show in the residuals.")
        yield Notice("no-redundancy", text)
    if programme.face_constant_arcsec is None:
        yield Notice(
            "one-face", tr("No set has both faces, so K is in the result, and is not in σ.")
        )
    if programme.is_suspect.any():
        rows = list_rows(angles.rows(np.flatnonzero(programme.is_suspect)))
        yield Notice(
            "suspect", tr("Suspect pointings, all still in the solution: {rows}.", rows=rows)
        )
    if factor > 2:
        text = tr(
            "The residuals are {times:.1f} times what the instrument should give. σ was widened to "
            "match."
        )
        severity = Severity.DOUBT if factor > _GROSS_FACTOR else Severity.WARNING
        yield Notice("large-residuals", text.format(times=factor), severity)
    if np.abs(programme.values[:2]).max() > _IMPOSSIBLE_ARCSEC:
        text = tr(
            "The plumb line comes out {gap:.0f}′ from the station's normal, which no deflection "
            "explains. Check the clock, the time zone and the station's coordinates.",
            gap=np.abs(programme.values[:2]).max() / 60,
        )
        yield Notice("impossible-deflection", text, Severity.DOUBT)


def split_nights(book: FieldBook) -> list[FieldBook]:
    """Whole sets, parted wherever eight hours pass with no pointing."""
    rows = book.columns
    group, firsts = renumber(rows.set)
    hours = group_mean(
        np.where(rows.body >= 0, rows.mjd * 24 + rows.seconds / 3600, np.nan), group, len(firsts)
    )
    order = np.argsort(hours)
    night = np.empty(len(order), dtype=int)
    night[order] = np.cumsum(np.diff(hours[order], prepend=hours[order[0]]) > 8)
    return [book.part(np.flatnonzero(night[group] == number)) for number in range(night.max() + 1)]
