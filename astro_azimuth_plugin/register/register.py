"""Making and opening a register, and its datum and settings."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..geodesy.datum import Datum, datum_of
from ..maps import forms
from ..maps.shapes import Display
from ..maps.styles import STYLES
from ..messages import InputError, Place, tr
from ..qgis_compat import save_default_style
from .schema import FORMAT_VERSION, SETTINGS, STATIONS, TABLES
from .storage import GeoPackage


class Register:
    """Coordinates are stored as latitude and longitude on the register's own datum."""

    def __init__(self, path: Path) -> None:
        self.path = Path(path).resolve()
        if not self.path.is_file():
            raise InputError(tr("There is no such register."), Place(str(path)))
        self.storage = GeoPackage(self.path)
        settings = self._settings()
        if "format_version" not in settings:
            raise InputError(tr("This register was never completed."), self.storage.place)
        if settings["format_version"] > FORMAT_VERSION:
            cause = tr(
                "This register has format {found}, and this version of Astro Azimuth knows "
                "formats up to {known}. Update the plugin. The file was not changed.",
                found=settings["format_version"],
                known=FORMAT_VERSION,
            )
            raise InputError(cause, self.storage.place)
        self.datum: Datum = datum_of(settings["crs"])
        self.grid_crs: str | None = settings["grid"]

    @classmethod
    def create(cls, path: Path, crs: str | None = None) -> Register:
        """A projected `crs` gives its datum to the register, and becomes its usual grid."""
        path, datum = Path(path).resolve(), datum_of(crs)
        if path.exists():
            raise InputError(tr("This file exists already. Choose a new name."), Place(str(path)))
        if not datum.counts_from_greenwich:
            raise InputError(tr("A register needs a CRS whose longitudes count from Greenwich."))
        storage = GeoPackage(path)
        settings = {
            "format_version": FORMAT_VERSION,
            "crs": datum.geographic_crs,
            "grid": crs if datum.is_projected else None,
            "display": asdict(Display()),
        }
        try:
            storage.create_tables(datum.geographic_crs)
            _store_styles(storage)
            with storage.transaction() as writes:
                rows = [{"key": key, "value": json.dumps(value)} for key, value in settings.items()]
                writes.insert(SETTINGS, rows)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        return cls(path)

    def _settings(self) -> dict[str, Any]:
        try:
            return {row["key"]: json.loads(row["value"]) for row in self.storage.read(SETTINGS)}
        except (TypeError, ValueError):
            raise InputError(
                tr("The register's settings are damaged."), self.storage.place
            ) from None

    @property
    def usual_datum(self) -> Datum:
        """That of a table of stations with no CRS of its own, which may then have eastings."""
        return datum_of(self.grid_crs) if self.grid_crs else self.datum

    @property
    def display(self) -> Display:
        return Display(**self._settings()["display"])


def _store_styles(storage: GeoPackage) -> None:
    for table in TABLES:
        layer = storage.layer(table.name)
        if table.name in STYLES:
            STYLES[table.name](layer)
        if table in STATIONS.values():
            forms.station_form(layer)
        elif table.station_fields:
            forms.observation_form(layer)
        else:
            forms.computed_form(layer)
        error = save_default_style(layer)
        if error:
            raise InputError(tr("The register cannot be made: {error}", error=error), storage.place)
