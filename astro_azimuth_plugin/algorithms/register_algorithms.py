"""The algorithms that make a register, fill it, and keep it up to date."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFileDestination,
)

from ..jobs.options import bare_angles_option
from ..messages import InputError, Progress, tr
from .base import Algorithm

if TYPE_CHECKING:
    from .arguments import Arguments


class _RegisterAlgorithm(Algorithm):
    def group(self) -> str:
        return tr("Register")

    def groupId(self) -> str:
        return "register"


class CreateRegister(_RegisterAlgorithm):
    def name(self) -> str:
        return "create_register"

    def displayName(self) -> str:
        return tr("Create a register")

    def shortHelpString(self) -> str:
        return tr(
            "Makes an empty register on the datum of a CRS. A projected CRS is also its grid."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterCrs("CRS", tr("CRS")))
        self.addParameter(
            QgsProcessingParameterFileDestination("REGISTER", tr("Register"), "GeoPackage (*.gpkg)")
        )

    def run_with(self, arguments: Arguments, feedback: Any, progress: Progress) -> dict[str, Any]:
        from ..register.register import Register

        path = Path(arguments.get("FileOutput", "REGISTER"))
        return {"REGISTER": str(Register.create(path, arguments.crs("CRS")).path)}


class ImportStations(_RegisterAlgorithm):
    def name(self) -> str:
        return "import_stations"

    def displayName(self) -> str:
        return tr("Add stations to a register")

    def shortHelpString(self) -> str:
        return tr("Adds new names, and supersedes the values of stations that are already there.")

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_register(tr("Register"))
        self.add_stations()
        self.add_options([bare_angles_option()])
        self.addOutput(QgsProcessingOutputNumber("ADDED", tr("Added")))
        self.addOutput(QgsProcessingOutputNumber("CHANGED", tr("Changed")))

    def run_with(self, arguments: Arguments, feedback: Any, progress: Progress) -> dict[str, Any]:
        from ..register.register import Register
        from ..register.stations import import_table

        register = Register(Path(arguments.get("File", "REGISTER")))
        table, datum = arguments.stations(register.usual_datum)
        if table is None:
            raise InputError(tr("{table}: give a file or a layer.", table=tr("Stations")))
        settings = arguments.settings([bare_angles_option()])
        imported, notices = import_table(register, table, datum, settings, progress)
        self.written = register.path
        for notice in notices:
            feedback.pushWarning(notice.text)
        feedback.pushInfo(str(imported))
        return {"ADDED": imported.added, "CHANGED": imported.changed}


class RecomputeStale(_RegisterAlgorithm):
    def name(self) -> str:
        return "recompute"

    def displayName(self) -> str:
        return tr("Recompute stale results")

    def shortHelpString(self) -> str:
        return tr(
            "Computes again every result whose inputs have changed. The history keeps the old."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_register(tr("Register"))
        self.addOutput(QgsProcessingOutputNumber("RECOMPUTED", tr("Recomputed")))
        self.addOutput(QgsProcessingOutputNumber("STALE", tr("Still stale")))

    def run_with(self, arguments: Arguments, feedback: Any, progress: Progress) -> dict[str, Any]:
        from ..preferences import preferences
        from ..register.register import Register
        from ..register.running import recompute_stale

        self.written = Path(arguments.get("File", "REGISTER"))
        recomputed = recompute_stale(Register(self.written), preferences(), progress)
        for failure in recomputed.failures:
            feedback.pushWarning(failure)
        return {"RECOMPUTED": recomputed.count, "STALE": len(recomputed.failures)}
