"""A GeoPackage, reached through QGIS's own provider."""

from __future__ import annotations

import itertools
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFields,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsTransaction,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..messages import InputError, Place, tr
from ..qgis_compat import field_of, python_value
from . import sql
from .schema import SETTINGS, TABLES, TableSchema
from .sql import GEOMETRY, Values

Record = dict[str, Any]


_thread = threading.local()
_detours = itertools.cycle(itertools.product((os.sep, 2 * os.sep), repeat=8))


def _own_detour() -> str:
    """A way of saying "this folder" that no other thread is using."""
    if not hasattr(_thread, "detour"):
        _thread.detour = os.sep + "".join(f".{separator}" for separator in next(_detours))
    return str(_thread.detour)


def wkb_type(table: TableSchema) -> Any:
    return QgsWkbTypes.parseType(table.geometry) if table.geometry else QgsWkbTypes.Type.NoGeometry


class GeoPackage:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.place = Place(path.name)

    def create_tables(self, crs_wkt: str) -> None:
        crs = QgsCoordinateReferenceSystem.fromWkt(crs_wkt)
        for table in TABLES:
            options = QgsVectorFileWriter.SaveVectorOptions()
            options.driverName, options.layerName = "GPKG", table.name
            # A count kept by triggers would slow every insert.
            options.datasourceOptions = ["ADD_GPKG_OGR_CONTENTS=NO"]
            # An index would shut plain SQLite out, and 100,000 points are scanned in 20 ms.
            options.layerOptions = ["SPATIAL_INDEX=NO"]
            if self.path.exists():
                action = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
                options.actionOnExistingFile = action
            fields = QgsFields()
            for name, kind in table.fields.items():
                fields.append(field_of(name, kind))
            geometry, context = (
                wkb_type(table),
                QgsCoordinateTransformContext(),
            )
            writer = QgsVectorFileWriter.create(
                str(self.path), fields, geometry, crs, context, options
            )
            error = writer.errorMessage()
            del writer  # closes the file
            if error:
                raise InputError(
                    tr("The register cannot be made: {error}", error=error), self.place
                )
        with self.transaction() as writes:
            for statement in sql.bookkeeping():
                writes.execute(statement)

    def stamp(self) -> object:
        """Changes with any write, by any program, even one that is still in the -wal file."""
        stamps = []
        for path in (self.path, self.path.with_name(f"{self.path.name}-wal")):
            with suppress(OSError):
                status = path.stat()
                stamps += [(status.st_mtime_ns, status.st_size)] if status.st_size else []
        return stamps

    def layer(self, table_name: str, for_project: bool = False) -> Any:
        """Always a new object, because an old one does not see what others have written.

        QGIS shares a connection among layers whose paths are spelt alike. Shared with ours, the
        project's would never notice that the file has changed, and two threads would deadlock.
        """
        options = QgsVectorLayer.LayerOptions(for_project)
        options.skipCrsValidation = True
        path = self.path if for_project else f"{self.path.parent}{_own_detour()}{self.path.name}"
        layer = QgsVectorLayer(f"{path}|layername={table_name}", table_name, "ogr", options)
        if not layer.isValid():
            cause = tr(
                "This is not an Astro Azimuth register, or it is damaged or locked: its table "
                "“{table}” cannot be read.",
                table=table_name,
            )
            raise InputError(cause, self.place)
        return layer

    def read(
        self, table: TableSchema, where: Values | None = None, fields: Sequence[str] | None = None
    ) -> list[Record]:
        """In the order of their `fid`. A point comes as a latitude and a longitude."""
        if where and [] in where.values():
            return []
        layer = self.layer(table.name)
        names = ["fid", *(table.fields if fields is None else fields)]
        indices = [layer.fields().indexOf(name) for name in names]
        if -1 in indices:
            cause = tr("The table “{table}” has lost its column “{column}”.")
            raise InputError(
                cause.format(table=table.name, column=names[indices.index(-1)]), self.place
            )
        request = QgsFeatureRequest().setSubsetOfAttributes(indices)
        if where:
            request.setFilterExpression(sql.condition(where))
        records, has_point = [], table.geometry == "Point"
        for feature in layer.getFeatures(request):
            values = feature.attributes()
            record = {name: python_value(values[index]) for name, index in zip(names, indices)}
            if has_point:
                point = feature.geometry().constGet()
                record[GEOMETRY] = None if not point or point.isEmpty() else (point.y(), point.x())
            records.append(record)
        return sorted(records, key=lambda record: record["fid"])

    @contextmanager
    def transaction(self) -> Iterator[Writes]:
        """All or nothing. It has a layer of its own, so that users' pending edits stay theirs."""
        layer = self.layer(SETTINGS.name)
        if not os.access(self.path, os.W_OK) or not layer.dataProvider().enterUpdateMode():
            raise InputError(tr("The register is read-only. Nothing was changed."), self.place)
        writes = Writes(self, QgsTransaction.create([layer]))
        try:
            writes.check(*writes.transaction.begin())
            yield writes
            for table in writes.drawn_on.values():
                writes.execute(sql.forget_extent(table))
            writes.check(*writes.transaction.commit())
        except BaseException:
            writes.transaction.rollback()
            raise
        finally:
            del writes.transaction  # before its layer goes
            layer.dataProvider().leaveUpdateMode()

    def copy_to(self, path: Path) -> None:
        """With whatever is still in the -wal file."""
        own = f"{self.path.parent}{_own_detour()}{self.path.name}"
        try:
            QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(
                own, {}
            ).executeSql(sql.copy_into(str(path)))
        except QgsProviderConnectionException as error:
            raise InputError(tr("The copy failed: {error}", error=error), self.place) from None

    @cached_property
    def srs_id(self) -> int:
        layer = self.layer(SETTINGS.name)
        layer.setSubsetString(sql.SRS_ID)
        return int(next(layer.getFeatures())["srs_id"])


class Writes:
    """The writes of one transaction. A geometry is given as WKB."""

    def __init__(self, storage: GeoPackage, transaction: Any) -> None:
        self.transaction = transaction
        self.drawn_on: dict[str, TableSchema] = {}
        self._place = storage.place
        self._srs_id = storage.srs_id

    def check(self, succeeded: bool, error: str) -> None:
        if not succeeded:
            cause = (
                tr("Another program is writing to the register. Nothing was changed: try again.")
                if "locked" in error
                else tr("The register could not be written, and is unchanged: {error}")
            )
            raise InputError(cause.format(error=error[-200:]), self._place)

    def execute(self, statement: str) -> None:
        self.check(*self.transaction.executeSql(statement))

    def _stored(self, table: TableSchema, values: Values) -> Values:
        if values.get(GEOMETRY) is None:
            return values
        self.drawn_on[table.name] = table
        return {**values, GEOMETRY: sql.geometry_blob(values[GEOMETRY], self._srs_id)}

    def insert(self, table: TableSchema, rows: Sequence[Values]) -> None:
        names = dict.fromkeys(name for row in rows for name in row)
        self.insert_columns(table, {name: [row.get(name) for row in rows] for name in names})

    def insert_columns(self, table: TableSchema, columns: Mapping[str, Sequence[Any]]) -> None:
        if GEOMETRY in columns:
            self.drawn_on[table.name] = table
            header = sql.geometry_blob(b"", self._srs_id)
            columns = {**columns, GEOMETRY: [wkb and header + wkb for wkb in columns[GEOMETRY]]}
        for statement in sql.insert(table, columns):
            self.execute(statement)

    def update(self, table: TableSchema, values: Values, **where: Any) -> None:
        self.execute(sql.update(table, self._stored(table, values), where))

    def touch(self, topics: Sequence[str]) -> None:
        for statement in sql.touch(topics):
            self.execute(statement)

    def delete(self, table: TableSchema, **where: Any) -> None:
        self.execute(sql.delete(table, where))
