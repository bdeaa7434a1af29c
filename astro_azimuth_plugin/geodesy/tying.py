"""Placing stations from their ties, and testing the ties between stations that are placed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..messages import InputError, Notice, Severity, list_rows, tr
from .confidence import chi_square_tail
from .datum import Datum
from .deflection import Deflection, best_deflection
from .ellipsoid import local_axes
from .positions import placed_at, position_m
from .stations import Kind, Station, StationIndex, name_key
from .ties import Tie, TieVector, tie_vector
from .uncertain import Mean, Uncertain, weighted_mean

SIGNIFICANCE = 0.05
MOST_TIES_TOGETHER = 200

_GROSS_CHANCE = 1e-9
_RESOLUTION_M = 1e-4
_SIGMA_UNKNOWN_HEIGHT_M = 500.0


@dataclass(frozen=True)
class Misclosure:
    """The centre by way of the tie, less the centre by its coordinates: north, east and up."""

    local_m: Uncertain
    has_height: bool

    @property
    def chi_square(self) -> float:
        size = 3 if self.has_height else 2
        gap, covariance = self.local_m.value[:size], self.local_m.covariance[:size, :size]
        return float(gap @ np.linalg.solve(covariance + _RESOLUTION_M**2 * np.eye(size), gap))

    @property
    def passes(self) -> bool:
        return chi_square_tail(self.chi_square, 2 + self.has_height) >= SIGNIFICANCE


@dataclass(frozen=True)
class TiedPair:
    eccentric: Station
    centre: Station
    vectors: list[TieVector]
    mean: Mean
    misclosure: Misclosure | None

    @property
    def gives_height(self) -> bool:
        return any(vector.tie.gives_height for vector in self.vectors)

    @property
    def local_m(self) -> Uncertain:
        """North, east and up at the eccentric mark."""
        return self.mean.estimate.transformed(local_axes(*self.eccentric.position_deg))


@dataclass
class Tying:
    """Ties that hang together by their unknown stations."""

    ties: list[Tie]
    placed: list[Station] = field(default_factory=list)
    pairs: list[TiedPair] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)


def _ends(tie: Tie) -> tuple[str, str]:
    return name_key(tie.eccentric), name_key(tie.centre)


def tie_stations(
    ties: Sequence[Tie],
    index: StationIndex,
    datum: Datum,
    grid_crs: str | None,
    afresh: Collection[str] = (),
) -> Iterator[Tying]:
    """`afresh` has the `name_key` of each station to be placed although it has coordinates."""
    known = {
        key: station
        for tie in ties
        for key, column in zip(_ends(tie), ("eccentric", "centre"))
        if key not in afresh and (station := index.find(key, replace(tie.place, column=column)))
    }
    for group in _groups(ties, known):
        if len(group) > MOST_TIES_TOGETHER:
            cause = tr("At most {most} ties can be combined.", most=MOST_TIES_TOGETHER)
            raise InputError(cause, group[-1].place)
        own = {key: known[key] for tie in group for key in _ends(tie) if key in known}
        yield _Solver(Tying(group), own, index, datum, grid_crs).solve()


def _groups(ties: Sequence[Tie], known: Collection[str]) -> list[list[Tie]]:
    parent: dict[object, object] = {}

    def root(node: object) -> object:
        while parent.setdefault(node, node) != node:
            node = parent[node]
        return node

    for tie in ties:
        for key in _ends(tie):
            if key not in known:
                parent[root(key)] = root(_ends(tie))
    groups = defaultdict(list)
    for tie in ties:
        groups[root(_ends(tie))].append(tie)
    return list(groups.values())


@dataclass
class _Solver:
    tying: Tying
    stations: dict[str, Station]
    index: StationIndex
    datum: Datum
    grid_crs: str | None

    def solve(self) -> Tying:
        self.positions = {key: self._given_m(station) for key, station in self.stations.items()}
        self.vectors: dict[int, TieVector] = {}
        waiting = list(self.tying.ties)
        is_check = len(self.stations) == len({key for tie in waiting for key in _ends(tie)})
        for tie in waiting if is_check else ():
            self._vector(tie, self.stations[name_key(tie.occupied)])
        while waiting and not is_check:
            reachable = [tie for tie in waiting if not self.stations.keys().isdisjoint(_ends(tie))]
            if not reachable:
                raise self._neither_known(waiting[0])
            key = next(key for key in _ends(reachable[0]) if key not in self.stations)
            self._place(key, [tie for tie in reachable if key in _ends(tie)])
            waiting = [tie for tie in waiting if id(tie) not in self.vectors]
        by_pair = defaultdict(list)
        for tie in self.tying.ties:
            by_pair[_ends(tie)].append(self.vectors[id(tie)])
        self.tying.pairs = [
            self._pair(*ends, vectors, is_check) for ends, vectors in by_pair.items()
        ]
        return self.tying

    def _neither_known(self, tie: Tie) -> InputError:
        cause = tr(
            "Neither “{eccentric}” nor “{centre}” has coordinates. One end of a tie must be among "
            "the stations given.",
            eccentric=tie.eccentric,
            centre=tie.centre,
        )
        hint = self.index.suggestion(tie.eccentric) or self.index.suggestion(tie.centre)
        return InputError(cause + hint, replace(tie.place, column="eccentric"))

    def _say(self, code: str, text: str, severity: Severity = Severity.WARNING) -> None:
        self.tying.notices.append(Notice(code, text, severity))

    def _given_m(self, station: Station) -> Uncertain:
        position = position_m(station, self.datum.ellipsoid)
        if station.sigma_north_m is None or station.sigma_east_m is None:
            text = tr("{name} has no σ, so its coordinates were taken as exact.", name=station.name)
            self._say("no-sigma", text, Severity.NOTE)
        if station.height_m is None:
            text = tr(
                "{name} has no height, so the distance was taken on the ellipsoid. Each 100 m of "
                "height would shorten it by 16 ppm, and σ allows for {sigma:.0f} m.",
                name=station.name,
                sigma=_SIGMA_UNKNOWN_HEIGHT_M,
            )
            self._say("no-height", text)
            up = local_axes(*station.position_deg)[2] * _SIGMA_UNKNOWN_HEIGHT_M
            position += Uncertain(np.zeros(3), {(station.name, "height"): up})
        return position

    def _deflection(self, tie: Tie) -> Deflection:
        """Over a tie's length the plumb line hardly changes, so either end's value serves."""
        ends = [
            *self.index.named(tie.occupied),
            *self.index.named(tie.sighted),
            *self.stations.values(),
        ]
        found = [best_deflection(station) for station in ends]
        deflection, notices = min(found, key=lambda each: each[0].sigma_eta_arcsec)
        self.tying.notices += notices
        return deflection

    def _vector(self, tie: Tie, occupied: Station) -> Uncertain:
        found = tie_vector(tie, occupied, self._deflection(tie), self.datum, self.grid_crs)
        self.vectors[id(tie)] = found
        return found.vector_m

    def _estimate_m(self, key: str, tie: Tie) -> Uncertain:
        (other,) = set(_ends(tie)) - {key}
        start, occupied = self.positions[other], self.stations[other]
        # Where the instrument stood on the unknown end, its meridian is found by going round.
        for _ in range(4 if name_key(tie.occupied) == key else 1):
            vector = self._vector(tie, occupied)
            estimate = start + vector if key == name_key(tie.centre) else start - vector
            occupied = occupied.moved_to(*self.datum.ellipsoid.geodetic(estimate.value)[:2])
        return estimate

    def _place(self, key: str, ties: list[Tie]) -> None:
        is_centre = key == name_key(ties[0].centre)
        name = ties[0].centre if is_centre else ties[0].eccentric
        mean = weighted_mean([self._estimate_m(key, tie) for tie in ties], _RESOLUTION_M)
        self.positions[key] = self._tested(mean, ties).estimate
        has_height = any(
            tie.gives_height and self.stations[other].height_m is not None
            for tie in ties
            for other in set(_ends(tie)) - {key}
        )
        blank = Station(name, 0, 0, kind=Kind.CONTROL if is_centre else Kind.ECCENTRIC)
        old = self.index.find(name) or blank
        self.stations[key] = placed_at(old, self.positions[key], self.datum.ellipsoid, has_height)
        self.tying.placed.append(self.stations[key])

    def _tested(self, mean: Mean, ties: list[Tie]) -> Mean:
        if mean.widening == 1:
            return mean
        text = tr(
            "The ties in {rows} disagree by {factor:.1f} times what their σ allows. Their mean was "
            "used, with its σ widened to match.",
            rows=list_rows([tie.place.row or 0 for tie in ties]),
            factor=mean.widening,
        )
        self._say(
            "ties-disagree",
            text,
            Severity.DOUBT if mean.chance < _GROSS_CHANCE else Severity.WARNING,
        )
        return replace(mean, estimate=mean.honest)

    def _pair(
        self, eccentric: str, centre: str, vectors: list[TieVector], is_check: bool
    ) -> TiedPair:
        mean = weighted_mean([vector.vector_m for vector in vectors], _RESOLUTION_M)
        mean = self._tested(mean, [vector.tie for vector in vectors])
        pair = TiedPair(self.stations[eccentric], self.stations[centre], vectors, mean, None)
        if not is_check:
            return pair
        # With a height unknown, the two ends are compared at the height of the other.
        heights = [pair.eccentric.height_m, pair.centre.height_m]
        level_m = next((height for height in heights if height is not None), 0.0)
        ends = [
            position_m(
                replace(station, height_m=level_m if height is None else height),
                self.datum.ellipsoid,
            )
            for station, height in zip((pair.eccentric, pair.centre), heights)
        ]
        gap = (ends[0] + mean.estimate - ends[1]).transformed(local_axes(*pair.centre.position_deg))
        return replace(pair, misclosure=Misclosure(gap, pair.gives_height and None not in heights))
