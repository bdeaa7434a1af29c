"""Turns a field book's circle readings into angles from each mark to each body."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..messages import InputError, Notice, Place, Severity, list_rows, tr
from .angles import ARCSEC_PER_DEG, difference_arcsec, face_one_zenith_deg, mean_direction_deg
from .deflection import cot_zenith
from .field_book import FieldBook, Reading
from .stations import Station, StationIndex, name_key

_CIRCLE_MOVED_ARCSEC = 600.0
_MARK_SCATTER_ARCSEC = 30.0
_FACES_DISAGREE_ARCSEC = 120.0
_ZENITHS_DISAGREE_DEG = 1.0


@dataclass
class Line:
    """From a station to a mark, with what the field book says of it."""

    station: Station
    mark: str
    zenith_readings: list[Reading] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def zenith_deg(self) -> float | None:
        zeniths = [face_one_zenith_deg(r.zenith_deg or 0.0) for r in self.zenith_readings]
        return sum(zeniths) / len(zeniths) if zeniths else None


@dataclass(frozen=True)
class Angles:
    """The arrays have one entry for each pair of a mark and a pointing on a body.

    A round is one set of one line. A half is one face of a round.
    """

    lines: list[Line]
    pointings: list[Reading]
    stations: list[Station]
    """One for each pointing, like `tilt_arcsec`."""
    tilt_arcsec: np.ndarray
    """NaN where the set records none."""
    round_line: np.ndarray
    round_names: list[str]
    pointing: np.ndarray
    round: np.ndarray
    face: np.ndarray
    """0 for face 1, and 1 for face 2."""
    mark_reading_deg: np.ndarray
    """The mean reading on the mark. Zero, where the book gives the angle itself."""
    mark_readings: np.ndarray
    """How many readings are in that mean. Zero, where the book gives the angle itself."""
    used: np.ndarray

    @property
    def line(self) -> np.ndarray:
        return np.asarray(self.round_line[self.round])

    @property
    def half(self) -> np.ndarray:
        return np.asarray(2 * self.round + self.face)


def pair_readings(book: FieldBook, stations: StationIndex) -> Angles:
    by_name: dict[str, Station] = {}
    sets: dict[tuple[int, str], list[Reading]] = defaultdict(list)
    for reading in book.readings:
        if reading.station not in by_name:
            place = book.place(reading, "station")
            by_name[reading.station] = stations.require(reading.station, place)
        sets[id(by_name[reading.station]), reading.set_name].append(reading)
    pairing = _Pairing(book)
    for readings in sets.values():
        pairing.add_set(by_name[readings[0].station], readings)
    return pairing.finish()


class _Pairing:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.lines: list[Line] = []
        self.line_index: dict[tuple[int, str], int] = {}
        self.pointings: list[Reading] = []
        self.stations: list[Station] = []
        self.tilts: list[float | None] = []
        self.rounds: list[tuple[int, str]] = []
        self.angles: list[tuple[int, int, int, float, int, bool]] = []
        self.unpaired: dict[int, list[Reading]] = defaultdict(list)
        self.borrowed_face: dict[int, list[int]] = defaultdict(list)

    def add_set(self, station: Station, readings: list[Reading]) -> None:
        on_marks: dict[str, list[Reading]] = defaultdict(list)
        for reading in readings:
            if reading.body is None and reading.used:
                on_marks[name_key(reading.mark)].append(reading)
        on_bodies = [reading for reading in readings if reading.body]
        if not any(not reading.mark for reading in on_bodies):
            self.unpaired[id(station)] += [r for marks in on_marks.values() for r in marks]
            on_marks.clear()

        rounds: dict[int, int] = {}

        def round_of(line: int) -> int:
            if line not in rounds:
                rounds[line] = len(self.rounds)
                self.rounds.append((line, readings[0].set_name))
            return rounds[line]

        backsights = []
        for marks in on_marks.values():
            line = self._line(station, marks)
            backsights.append((line, round_of(line), self._mark_means(self.lines[line], marks)))

        for reading, tilt in zip(on_bodies, _tilts(on_bodies)):
            index, face = len(self.pointings), reading.face - 1
            if reading.mark:
                line = self._line(station, [reading])
                self.angles.append((index, round_of(line), face, 0.0, 0, reading.used))
            elif not backsights:
                self.unpaired[id(station)] += [reading] if reading.used else []
                continue
            else:
                for line, round_index, means in backsights:
                    if face not in means:
                        self.borrowed_face[line].append(reading.row)
                    mean_deg, count = means.get(face) or _opposite(means[1 - face])
                    self.angles.append((index, round_index, face, mean_deg, count, reading.used))
            self.pointings.append(reading)
            self.stations.append(station)
            self.tilts.append(tilt)

    def _line(self, station: Station, readings: list[Reading]) -> int:
        mark = readings[0].mark
        key = id(station), name_key(mark)
        if key not in self.line_index:
            if key[1] == name_key(station.name):
                place = self.book.place(readings[0], "mark")
                raise InputError(tr("A station cannot be its own mark."), place)
            self.line_index[key] = len(self.lines)
            self.lines.append(Line(station, mark))
        index = self.line_index[key]
        for reading in readings:
            if reading.zenith_deg is not None and reading.used:
                self.lines[index].zenith_readings.append(reading)
        return index

    def _mark_means(self, line: Line, readings: list[Reading]) -> dict[int, tuple[float, int]]:
        """The mean reading and its count, for each face in which the mark was read."""
        means = {}
        for face in (0, 1):
            in_face = [reading for reading in readings if reading.face == face + 1]
            if len(in_face) > 1:
                self._check_repeats(line, in_face)
            if in_face:
                levelled = [_levelled_deg(reading) for reading in in_face]
                means[face] = mean_direction_deg(levelled), len(in_face)
        if len(means) == 2:
            gap_arcsec = abs(difference_arcsec(means[0][0] + 180, means[1][0]))
            if gap_arcsec > _FACES_DISAGREE_ARCSEC:
                text = tr(
                    "The two faces on {mark} ({rows}) miss 180° by {gap:.0f}″. Look for a misread "
                    "circle or a wrong face, unless the circle was set anew for each face.",
                    mark=line.mark,
                    rows=list_rows([reading.row for reading in readings]),
                    gap=gap_arcsec,
                )
                line.notices.append(Notice("faces-disagree", text))
        return means

    def _check_repeats(self, line: Line, readings: list[Reading]) -> None:
        first = readings[0]
        gap_arcsec, row = max(
            (abs(difference_arcsec(reading.horizontal_deg, first.horizontal_deg)), reading.row)
            for reading in readings
        )
        if gap_arcsec > _CIRCLE_MOVED_ARCSEC:
            cause = tr(
                "This reading on {mark} is {gap:.2f}° from that in row {row}, in the same set and "
                "face. Give each row its face, and a new set wherever the circle was moved.",
                mark=line.mark,
                gap=gap_arcsec / ARCSEC_PER_DEG,
                row=first.row,
            )
            raise InputError(cause, Place(self.book.source, row, "horizontal"))
        if gap_arcsec > _MARK_SCATTER_ARCSEC:
            text = tr(
                "The readings on {mark} in {rows} differ by {gap:.0f}″. The instrument may have "
                "moved. Their mean was used.",
                mark=line.mark,
                rows=list_rows([first.row, row]),
                gap=gap_arcsec,
            )
            line.notices.append(Notice("mark-moved", text))

    def finish(self) -> Angles:
        if not self.angles and not any(self.unpaired.values()):
            raise InputError(tr("There is no pointing to reduce."), Place(self.book.source))
        self._report_unpaired()
        for index, rows in self.borrowed_face.items():
            text = tr(
                "{mark} was not read in the face of {rows}, so its other face ± 180° was used. "
                "Collimation does not cancel there.",
                mark=self.lines[index].mark,
                rows=list_rows(rows),
            )
            self.lines[index].notices.append(Notice("one-face-on-mark", text))
        for line in self.lines:
            self._check_zeniths(line)
        columns = np.array(self.angles, dtype="i8, i8, i8, f8, i8, ?")
        pointing, rounds, face, mark_deg, count, used = (columns[f"f{at}"] for at in range(6))
        round_line = np.array([line for line, _ in self.rounds])
        in_use = set(round_line[rounds[used]].tolist())
        for index in set(range(len(self.lines))) - in_use:
            cause = tr(
                "Every pointing for the line from {station} to {mark} is switched off. Switch one "
                "on, or delete the line's rows.",
                station=self.lines[index].station.name,
                mark=self.lines[index].mark,
            )
            first = self.pointings[pointing[round_line[rounds] == index][0]]
            raise InputError(cause, self.book.place(first, "use"))
        return Angles(
            lines=self.lines,
            pointings=self.pointings,
            stations=self.stations,
            tilt_arcsec=np.array(self.tilts, dtype=float),
            round_line=round_line,
            round_names=[name for _, name in self.rounds],
            pointing=pointing,
            round=rounds,
            face=face,
            mark_reading_deg=mark_deg,
            mark_readings=count,
            used=used,
        )

    def _report_unpaired(self) -> None:
        notices = {}
        for station, readings in self.unpaired.items():
            if readings:
                text = tr(
                    "Not used: {rows}. A set needs a reading on a mark and a reading on a body.",
                    rows=list_rows([reading.row for reading in readings]),
                )
                notices[station] = Notice("unpaired", text)
        for station in notices.keys() - {id(line.station) for line in self.lines}:
            first = self.unpaired[station][0]
            cause = tr(
                "No set at {station} has both a reading on a mark and a reading on a body.",
                station=first.station,
            )
            raise InputError(cause, self.book.place(first, "mark" if first.body else "body"))
        for line in self.lines:
            if id(line.station) in notices:
                line.notices.append(notices[id(line.station)])

    def _check_zeniths(self, line: Line) -> None:
        zeniths = [face_one_zenith_deg(r.zenith_deg or 0.0) for r in line.zenith_readings]
        if zeniths and min(zeniths) < 10:
            cause = tr(
                "The mark is less than 10° from the zenith. Give the zenith angle, which is 90° "
                "for a level sight, and not the altitude."
            )
            steepest = line.zenith_readings[zeniths.index(min(zeniths))]
            raise InputError(cause, self.book.place(steepest, "zenith"))
        if zeniths and max(zeniths) - min(zeniths) > _ZENITHS_DISAGREE_DEG:
            text = tr(
                "The zenith angles to {mark} differ by {gap:.1f}°. Their mean was used.",
                mark=line.mark,
                gap=max(zeniths) - min(zeniths),
            )
            line.notices.append(Notice("mark-zeniths", text, Severity.WARNING))


def _opposite(mean: tuple[float, int]) -> tuple[float, int]:
    return (mean[0] + 180) % 360, mean[1]


def _levelled_deg(on_mark: Reading) -> float:
    """A tilt on a mark's row belongs to that sight: true direction = reading + i cot z."""
    tilt_arcsec = on_mark.recorded_tilt_arcsec
    if tilt_arcsec is None or on_mark.zenith_deg is None:
        return on_mark.horizontal_deg
    slope = cot_zenith(face_one_zenith_deg(on_mark.zenith_deg))
    return on_mark.horizontal_deg + tilt_arcsec * slope / ARCSEC_PER_DEG


def _tilts(on_bodies: list[Reading]) -> list[float | None]:
    """Tilt is often read once or twice a set. Their mean serves the set's other pointings."""
    own = [reading.recorded_tilt_arcsec for reading in on_bodies]
    if own.count(None) in (0, len(own)):
        return own
    by_body = defaultdict(list)
    for reading, tilt in zip(on_bodies, own):
        if tilt is not None:
            by_body[reading.body].append(tilt)
    means = {body: sum(tilts) / len(tilts) for body, tilts in by_body.items()}
    return [means.get(r.body) if tilt is None else tilt for r, tilt in zip(on_bodies, own)]
