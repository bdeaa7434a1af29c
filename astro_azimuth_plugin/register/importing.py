"""Carrying out an import, all or nothing."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from ..formats.angle_text import angle_cell
from ..formats.bulk import without_collection
from ..formats.intake import Intake
from ..formats.inventory_files import table_intake
from ..formats.rows import Spelling, number_cell
from ..formats.tables import Table
from ..geodesy.datum import Datum
from ..geodesy.stations import Station, StationIndex, name_key
from ..jobs import all_jobs
from ..jobs.options import Settings
from ..jobs.outcome import Survey, fingerprint
from ..messages import Progress, no_progress, part_of
from .import_plan import Plan, plan_import
from .products import read_azimuths
from .register import Register
from .saving import Computed, save
from .schema import SIGHTS, SUPERSEDED, VISITS, TableSchema
from .stations import distinctly_named, insert_stations, qualified, stored_stations, update_station
from .storage import Record, Writes

_SIGMA_TO_THE_MINUTE_ARCSEC = 60.0


@without_collection()
def preview(
    register: Register,
    intake: Intake,
    datum: Datum,
    settings: Settings,
    stored: Sequence[Station] | None = None,
) -> Plan:
    has_sheets = any(station.particulars.datum for station in intake.stations[:1])
    retired = {
        (old["station"], old["latitude"], old["longitude"])
        for old in (register.storage.read(SUPERSEDED) if has_sheets else ())
    }
    stored = stored_stations(register) if stored is None else stored
    return plan_import(
        intake, datum, stored, register.datum, bool(settings.get("mix_nad83")), retired
    )


@without_collection()
def import_intake(
    register: Register,
    intake: Intake,
    datum: Datum,
    settings: Settings,
    progress: Progress = no_progress,
) -> Plan:
    """Importing the same file again changes nothing."""
    stamp = register.storage.stamp()
    plan = preview(register, intake, datum, settings)
    progress(0.2)
    batch = fingerprint(intake.sights)
    is_new = bool(intake.sights) and not register.storage.read(SIGHTS, {"batch": batch}, [])
    sights = [
        {**asdict(sight), "source": intake.source, "batch": batch}
        for sight in (intake.sights if is_new else ())
    ]
    visits = _unseen(
        register, VISITS, [asdict(each) for each in intake.visits if each.station in plan.accepted]
    )
    superseded = _unseen(
        register,
        SUPERSEDED,
        [asdict(each) for each in intake.superseded if each.station in plan.accepted],
    )
    lines = _reference_lines(register, plan, part_of(progress, 0.2, 0.4))

    def write(writes: Writes) -> None:
        for _, station in plan.changed:
            progress(0.4)
            update_station(writes, station, name=station.name)
        insert_stations(writes, plan.added, part_of(progress, 0.4, 0.7 if lines else 1))
        for table, rows in ((SIGHTS, sights), (VISITS, visits), (SUPERSEDED, superseded)):
            writes.insert(table, rows)

    if lines:
        save(register, [lines], part_of(progress, 0.7, 1), write)
    elif plan.added or plan.changed or sights or visits or superseded:
        with register.storage.transaction(stamp) as writes:
            write(writes)
    return plan


def import_table(
    register: Register,
    table: Table,
    datum: Datum,
    settings: Settings,
    progress: Progress = no_progress,
) -> Plan:
    return import_intake(
        register, table_intake(table, datum, Spelling.of(settings)), datum, settings, progress
    )


def _unseen(register: Register, table: TableSchema, rows: list[Record]) -> list[Record]:
    if not rows:
        return []
    seen = {tuple(record[name] for name in rows[0]) for record in register.storage.read(table)}
    return list({key: row for row in rows if (key := tuple(row.values())) not in seen}.values())


def _reference_lines(register: Register, plan: Plan, progress: Progress) -> Computed | None:
    """The box of reference objects, as published azimuths that are not stored yet."""
    if not plan.intake.references:
        return None
    stations = distinctly_named(plan.stations)
    stored = {
        (name_key(each.station), name_key(each.mark), round(each.geodetic_deg, 7))
        for each in read_azimuths(register)
        if each.source == "published"
    }
    rows = [
        cells
        for cells, azimuth_deg in _reference_rows(plan, stations)
        if (name_key(cells["station"]), name_key(cells["mark"]), round(azimuth_deg, 7))
        not in stored
    ]
    if not rows:
        return None
    survey, table = (
        Survey(register.datum, StationIndex(stations)),
        Table(plan.intake.source, list(enumerate(rows, 1))),
    )
    return Computed(
        all_jobs()["published"].run(table, survey, {"grid": register.grid_crs}, progress), survey
    )


def _reference_rows(plan: Plan, stations: list[Station]) -> Iterator[tuple[dict[str, str], float]]:
    names = {
        station.particulars.pid: station.name for station in stations if station.particulars.pid
    }
    by_name = {name_key(station.name): station for station in plan.stations}
    for each in dict.fromkeys(plan.intake.references):
        if each.station not in plan.accepted or each.geodetic_azimuth is None:
            continue
        # A stored station of the same name may be another one altogether.
        is_taken = (
            name_key(each.name) in by_name
            and by_name[name_key(each.name)].particulars.pid != each.pid
        )
        mark = names.get(each.pid) or (
            qualified(each.name, each.pid or each.station) if is_taken else each.name
        )
        cells = {
            "station": names[each.station],
            "mark": mark,
            "north": "geodetic",
            "azimuth": angle_cell(each.geodetic_azimuth),
        }
        if name_key(mark) != name_key(cells["station"]):
            optional = {
                "distance": number_cell(
                    each.distance if 0.01 <= (each.distance or 0) <= 1e6 else None
                ),
                "kind": "azimuth mark" if re.search(r"\bAZ", each.name) else "",
                "sigma": number_cell(_SIGMA_TO_THE_MINUTE_ARCSEC)
                if each.is_to_the_minute and not each.is_measured
                else "",
            }
            yield (
                {**cells, **{key: cell for key, cell in optional.items() if cell}},
                each.geodetic_azimuth,
            )
