"""All the register's SQL, in GeoPackage's dialect. Users' text enters only through `literal`."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .schema import (
    DRAWN,
    HISTORY,
    OBSERVATIONS,
    PARTICULARS,
    RESULTS,
    STATIONS,
    TABLES,
    TableSchema,
)

GEOMETRY = "geom"
SRS_ID = "SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = 'control_stations'"

_ROWS_PER_INSERT = 2500
_NOW = "strftime('%Y-%m-%dT%H:%M:%SZ', 'now')"

Values = Mapping[str, Any]


def literal(value: Any) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "NULL"
    if isinstance(value, str):
        return "'" + value.replace("\0", "").replace("'", "''") + "'"
    if isinstance(value, bytes):
        return f"X'{value.hex()}'"
    return repr(float(value) if isinstance(value, float) else int(value))


def geometry_blob(wkb: bytes, srs_id: int) -> bytes:
    """GeoPackage's header, little-endian and with no envelope, before the WKB."""
    return struct.pack("<2sBBi", b"GP", 0, 1, srs_id) + wkb


def _fill(template: str, **parts: str) -> str:
    """Every part is a name from the schema, or has been through `literal`."""
    return template.format(**parts)


def _names(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def condition(where: Values) -> str:
    """Valid as a QGIS expression too, for ids and other plain keys. A list means any of these."""
    lists = {name: value if isinstance(value, list) else [value] for name, value in where.items()}
    tests = (f'"{name}" IN ({", ".join(map(literal, values))})' for name, values in lists.items())
    return " AND ".join(tests) or "1 = 1"


def _literals(values: Sequence[Any]) -> list[str]:
    """A column of one type is written without asking each value for its type."""
    kinds = set(map(type, values))
    if kinds == {float} and math.isfinite(sum(values)):
        return list(map(repr, values))
    if kinds == {str} and not any(mark in "".join(values) for mark in "'\\\0"):
        return [f"'{value}'" for value in values]
    return list(map(literal, values))


def insert(table: TableSchema, columns: Mapping[str, Sequence[Any]]) -> Iterator[str]:
    rows = list(map(", ".join, zip(*map(_literals, columns.values()))))
    for start in range(0, len(rows), _ROWS_PER_INSERT):
        yield _fill(
            # On one line, these two words make GDAL search the whole text once for every table.
            'INSERT\nINTO "{table}" ({names}) VALUES ({values})',
            table=table.name,
            names=_names(columns),
            values="), (".join(rows[start : start + _ROWS_PER_INSERT]),
        )


def update(table: TableSchema, values: Values, where: Values) -> str:
    return _fill(
        'UPDATE "{table}" SET {changes} WHERE {where}',
        table=table.name,
        changes=", ".join(f'"{name}" = {literal(value)}' for name, value in values.items()),
        where=condition(where),
    )


def delete(table: TableSchema, where: Values) -> str:
    return _fill('DELETE FROM "{table}" WHERE {where}', table=table.name, where=condition(where))


def touch(topics: Sequence[str]) -> Iterator[str]:
    """Makes stale the results that depend on these topics."""
    for topic in topics:
        yield _make_stale(_users_of("'topic'", literal(topic)))


def inherit_staleness() -> str:
    """A result that has just been written may build on one that is stale."""
    return _make_stale(
        "SELECT link.result_id FROM result_inputs AS link JOIN results AS parent "
        "ON parent.result_id = link.key WHERE link.role = 'result' AND parent.stale"
    )


def copy_into(path: str) -> str:
    return _fill("VACUUM INTO {path}", path=literal(path))


def forget_extent(table: TableSchema) -> str:
    """GDAL then finds it afresh."""
    return _fill(
        "UPDATE gpkg_contents SET min_x = NULL, min_y = NULL, max_x = NULL, max_y = NULL, "
        "last_change = strftime('%Y-%m-%dT%H:%M:%fZ', 'now') WHERE table_name = '{table}'",
        table=table.name,
    )


def bookkeeping() -> Iterator[str]:
    """History and staleness live in triggers, so that they hold whichever tool makes an edit."""
    for table in TABLES:
        if "result_id" in table.fields:
            yield f'CREATE INDEX "{table.name}_by_result" ON "{table.name}" (result_id)'
        if table.keeps_history:
            yield from _history_triggers(table)
    yield "CREATE INDEX result_inputs_by_key ON result_inputs (lower(key))"
    yield "CREATE INDEX history_by_feature ON history (feature)"
    for table in STATIONS.values():
        yield f'CREATE INDEX "{table.name}_by_name" ON "{table.name}" (name)'
        yield from _station_triggers(table)
    for table in OBSERVATIONS.values():
        yield from _on_any_change(
            table, "stale", _changed(table.fields), _make_stale("{row}.result_id")
        )
    yield from _result_triggers()


def _trigger(table: TableSchema, purpose: str, event: str, when: str, *actions: str) -> str:
    return (
        f'CREATE TRIGGER "{table.name}_{purpose}_on_{event.lower()}" AFTER {event} ON '
        f'"{table.name}" WHEN {when} BEGIN {"; ".join(actions)}; END'
    )


def _changed(names: Iterable[str]) -> str:
    return " OR ".join(f'OLD."{name}" IS NOT NEW."{name}"' for name in names)


def _on_any_change(table: TableSchema, purpose: str, changed: str, action: str) -> Iterator[str]:
    """`action` is run for the old row and for the new one, each in place of {row}."""
    old, new = action.format(row="OLD"), action.format(row="NEW")
    yield _trigger(table, purpose, "INSERT", "EXISTS (SELECT 1 FROM results)", new)
    yield _trigger(table, purpose, "UPDATE", changed, old, new)
    yield _trigger(table, purpose, "DELETE", "1", old)


def _make_stale(result_ids: str) -> str:
    return _fill(
        "UPDATE results SET stale = 1 WHERE stale = 0 AND result_id IN ({ids})", ids=result_ids
    )


def _users_of(roles: str, *keys: str) -> str:
    return _fill(
        "SELECT result_id FROM result_inputs WHERE role IN ({roles}) AND lower(key) IN ({keys})",
        roles=roles,
        keys=", ".join(f"lower({key})" for key in keys),
    )


def _history_triggers(table: TableSchema) -> Iterator[str]:
    kept = [name for name in table.fields if name != "stale"]
    has_point = table.geometry == "Point"
    label = next(name for name in ("name", "title", "key", *table.station_fields) if name in kept)
    for event, change in (("UPDATE", "changed"), ("DELETE", "deleted")):
        action = _fill(
            "INSERT INTO {history} (name, layer, change, superseded, feature, old_values, geom) "
            "VALUES (OLD.\"{label}\", '{table}', '{change}', {now}, OLD.fid, "
            "json_object({values}), {point})",
            history=HISTORY.name,
            label=label,
            table=table.name,
            change=change,
            now=_NOW,
            values=", ".join(f"'{name}', OLD.\"{name}\"" for name in kept),
            point="OLD.geom" if has_point else "NULL",
        )
        when = _changed(kept + [GEOMETRY] * has_point) if event == "UPDATE" else "1"
        yield _trigger(table, "history", event, when, action)


def _station_triggers(table: TableSchema) -> Iterator[str]:
    inputs = [name for name in table.fields if name not in PARTICULARS and name != "computed_by"]
    names = "trim({row}.name)", "trim({row}.name) || ' (' || {row}.pid || ')'"
    users = _users_of("'station', 'mark'", *names)
    yield from _on_any_change(table, "stale", _changed([*inputs, GEOMETRY]), _make_stale(users))
    # While a namesake remains, the observations may just as well be its own.
    no_namesake = " AND ".join(
        _fill('NOT EXISTS (SELECT 1 FROM "{table}" WHERE name = OLD.name)', table=other.name)
        for other in STATIONS.values()
    )
    renames = [
        _fill(
            'UPDATE "{table}" SET "{field}" = NEW.name WHERE lower("{field}") = lower(OLD.name)',
            table=observations.name,
            field=field,
        )
        for observations in TABLES
        for field in observations.station_fields
    ]
    yield _trigger(table, "rename", "UPDATE", f"OLD.name <> NEW.name AND {no_namesake}", *renames)


def _result_triggers() -> Iterator[str]:
    # A trigger does not fire itself, so one query has to find the dependants at every remove.
    dependants = _fill(
        "WITH RECURSIVE chain(id) AS ({direct} UNION SELECT result_id FROM result_inputs, chain "
        "WHERE role = 'result' AND lower(key) = chain.id) SELECT id FROM chain",
        direct=_users_of("'result'", "OLD.result_id"),
    )
    outdated = "NEW.stale > OLD.stale OR OLD.output IS NOT NEW.output"
    yield _trigger(RESULTS, "dependants", "UPDATE", outdated, _make_stale(dependants))
    yield _trigger(RESULTS, "dependants", "DELETE", "1", _make_stale(dependants))
    flags = [
        _fill(
            'UPDATE "{table}" SET stale = NEW.stale WHERE result_id = NEW.result_id',
            table=table.name,
        )
        for table in DRAWN
    ]
    yield _trigger(RESULTS, "drawn", "UPDATE", "OLD.stale IS NOT NEW.stale", *flags)
