"""Asks for a new register's file and datum."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout

from ..messages import InputError, tr
from ..preferences import recall, remember
from ..register.layer_sheets import crs_text
from ..register.register import Register
from .option_form import crs_field
from .tasks import Task
from .widgets import column, plain_label
from .workspace import Workspace


class NewRegisterDialog(QDialog):
    def __init__(self, workspace: Workspace, opened: Callable[[Register], None]) -> None:
        super().__init__(workspace.iface.mainWindow())
        self.setWindowTitle(tr("New register"))
        self._workspace, self._opened = workspace, opened
        self.file = QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setFilter("GeoPackage (*.gpkg)")
        self.file.setConfirmOverwrite(False)
        self.file.setDefaultRoot(recall("folder"))
        self.crs = crs_field(tr("Choose the CRS of your coordinates"))
        form = QFormLayout()
        form.addRow(tr("File"), self.file)
        form.addRow(tr("CRS"), self.crs)
        explanation = tr(
            "All of a register's coordinates, azimuths and deflections are on the datum of this "
            "CRS. Choose a projected one to have grid azimuths in it too."
        )
        self.status = plain_label()
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.accepted.connect(self.create)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(form, plain_label(explanation), self.status, None, self.buttons))
        self.resize(560, 210)

    def create(self) -> None:
        path, crs = Path(self.file.filePath()), crs_text(self.crs.crs())
        if not path.is_absolute() or crs is None:
            self.status.setText(tr("Choose a file, with its folder, and a CRS."))
            return
        if path.suffix.lower() != ".gpkg":
            path = path.with_name(f"{path.name}.gpkg")
        remember("folder", str(path.parent))
        self.buttons.setEnabled(False)
        self._workspace.tasks.start(
            Task(self.windowTitle(), lambda _: Register.create(path, crs), self._made, self._failed)
        )

    def _made(self, register: Register) -> None:
        self.buttons.setEnabled(True)
        self.status.clear()
        self.accept()
        self._opened(register)
        self._workspace.say(tr("The register is ready. Next, choose Import stations."))

    def _failed(self, error: InputError) -> None:
        self.buttons.setEnabled(True)
        self.status.setText(str(error))
