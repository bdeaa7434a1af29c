"""The values of an algorithm's parameters, as the jobs take them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.intake import Intake
from ..formats.inventory_files import is_table, read_intake, table_intake
from ..formats.layouts import Layout
from ..formats.rows import Spelling
from ..formats.station_table import station_layout
from ..formats.tables import Table, choose_header, read_table, table_under
from ..geodesy.datum import Datum, datum_of
from ..jobs.files import survey_of
from ..jobs.options import Option, Settings, Takes
from ..jobs.outcome import Survey
from ..messages import InputError, tr
from ..preferences import preferences
from ..qgis_compat import python_value
from ..register.layer_sheets import crs_text, gives_positions, layer_sheet
from ..register.postgis import Database
from ..register.register import Location, Register


@dataclass(frozen=True)
class Arguments:
    algorithm: Any
    parameters: dict[str, Any]
    context: Any

    def has(self, name: str) -> bool:
        return python_value(self.parameters.get(name)) not in (None, "", [])

    def get(self, kind: str, name: str) -> Any:
        """`kind` completes the name of one of QGIS's `parameterAs…` methods."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def crs(self, name: str) -> str | None:
        text = crs_text(self.get("Crs", name))
        if self.has(name) and text is None and isinstance(self.parameters[name], str):
            raise InputError(tr("“{crs}” is not a known CRS.", crs=self.parameters[name]))
        return text

    def location(self, kind: str = "File") -> Location | None:
        if self.has("REGISTER") and self.has("CONNECTION"):
            raise InputError(tr("Give a register's file or its connection, and not both."))
        if self.has("CONNECTION"):
            return Database.saved(
                self.get("ConnectionName", "CONNECTION"), self.get("String", "SCHEMA")
            )
        return Path(self.get(kind, "REGISTER")) if self.has("REGISTER") else None

    def required_location(self, kind: str = "File") -> Location:
        location = self.location(kind)
        if location is None:
            raise InputError(tr("Give a register's file, or its connection and schema."))
        return location

    def register(self) -> Register | None:
        location = self.location()
        return Register(location) if location else None

    def required_register(self) -> Register:
        return Register(self.required_location())

    def intake(self, usual: Datum, settings: Settings) -> tuple[Intake, Datum]:
        if self.has("STATIONS") and not is_table(path := Path(self.get("File", "STATIONS"))):
            return read_intake(path, usual), usual
        table, datum = self.stations(usual)
        if table is None:
            raise InputError(tr("{table}: give a file or a layer.", table=tr("Stations")))
        return table_intake(table, datum, Spelling.of(settings)), datum

    def table(self, name: str, layout: Layout) -> Table | None:
        if self.has(name) and self.has(f"{name}_LAYER"):
            raise InputError(
                tr("{table}: give a file or a layer, and not both.", table=layout.title)
            )
        if self.has(name):
            return read_table(Path(self.get("File", name)), layout)
        source = self.get("Source", f"{name}_LAYER") if self.has(f"{name}_LAYER") else None
        if source is None:
            return None
        return table_under(choose_header([layer_sheet(source, layout)], layout), layout)

    def stations(self, usual: Datum | None = None) -> tuple[Table | None, Datum]:
        layout, crs = station_layout(), self.crs("CRS")
        source = self.get("Source", "STATIONS_LAYER") if self.has("STATIONS_LAYER") else None
        if source is not None and gives_positions(source, layout):
            crs = crs_text(source.sourceCrs())
        return self.table("STATIONS", layout), usual if usual and not crs else datum_of(crs)

    def has_stations(self) -> bool:
        return self.has("STATIONS") or self.has("STATIONS_LAYER")

    def survey(self, settings: Settings) -> Survey:
        """Of the stations given, with no register."""
        (stations, datum), own = self.stations(), preferences()
        survey = survey_of([stations] if stations else [], datum, settings)
        return replace(survey, earth=own.earth, style=own.style)

    def settings(self, options: Sequence[Option]) -> dict[str, Any]:
        given = [option for option in options if self.has(option.key.upper())]
        return {option.key: self._value(option, option.key.upper()) for option in given}

    def _value(self, option: Option, name: str) -> Any:
        if option.takes is Takes.CHOICE:
            return list(option.choices)[self.get("Enum", name)]
        if option.takes is Takes.CRS:
            return self.crs(name)
        if option.takes is Takes.RASTER:
            return self.get("RasterLayer", name).source()
        kinds = {Takes.FLAG: "Boolean", Takes.NUMBER: "Double"}
        return self.get(kinds.get(option.takes, "String"), name)
