"""The guided path from a GNSS position and a sun shot to a tied station."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit

from ..formats.station_table import station_layout
from ..formats.tables import Table
from ..geodesy.stations import Kind, name_key
from ..messages import InputError, tr
from ..register.importing import import_table
from .job_dialog import JobDialog
from .station_picker import StationPicker
from .tasks import Task
from .viewers import finish_dialog
from .widgets import as_typed, banner, column, plain_label
from .workspace import Workspace


class GuidedTie(QDialog):
    """This is the first step. The other two are the jobs' own dialogs, filled in from it."""

    def __init__(self, workspace: Workspace, show_job: Callable[[str], JobDialog]) -> None:
        super().__init__(workspace.iface.mainWindow())
        self.setWindowTitle(tr("Guided tie"))
        self._workspace, self._show_job = workspace, show_job
        self.mark = StationPicker(workspace, "")
        self.mark.choice.lineEdit().setPlaceholderText(tr("A new name, or a stored one"))
        self.centre = QLineEdit()
        self.centre.setPlaceholderText(tr("The station to be tied"))
        labels = self._labels = {
            "latitude": tr("Latitude"),
            "longitude": tr("Longitude"),
            "height": tr("Ellipsoidal height (m)"),
            "sigma_north": tr("σ north (m)"),
            "sigma_east": tr("σ east (m)"),
            "sigma_up": tr("σ up (m)"),
            "xi": tr("ξ, if known (″)"),
            "eta": tr("η, if known (″)"),
        }
        self.fields = {key: QLineEdit() for key in labels}
        self.fields["latitude"].setPlaceholderText("39 57 22.04424 N")
        self.fields["longitude"].setPlaceholderText("79 46 16.44420 W")
        form = QFormLayout()
        form.addRow(tr("Control station"), self.centre)
        form.addRow(tr("GNSS mark"), self.mark)
        for key, label in labels.items():
            form.addRow(label, self.fields[key])
        self.status, self._banner = plain_label(), banner()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.addButton(tr("Next: the sun shot"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.proceed)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(self._banner, form, self.status, None, self.buttons))
        self.mark.edited.connect(self._enable_fields)
        self._survey: Any = None
        finish_dialog(self, self.buttons, "ties.md", 560, 420)

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._start(lambda _: self._workspace.snapshot().survey, self._offer)

    def _start(self, work: Callable[[Any], Any], done: Callable[[Any], None]) -> None:
        self._workspace.tasks.start(Task(self.windowTitle(), work, done, self._failed))

    def _offer(self, survey: Any) -> None:
        self._survey = survey
        text = tr("Step 1 of 3. Name the station, and give the GNSS mark's position on {datum}.")
        self._banner.setText(text.format(datum=survey.datum.name))
        self.mark.offer(survey)
        self._enable_fields()

    def _is_stored(self) -> bool:
        return bool(self._survey and self._survey.stations.named(self.mark.name()))

    def _enable_fields(self) -> None:
        for field in self.fields.values():
            field.setEnabled(not self._is_stored())

    def _failed(self, error: InputError) -> None:
        self.buttons.setEnabled(True)
        label = self._labels.get(error.place.column or "") if error.place else None
        self.status.setText(f"{label}: {error.cause}" if label else error.cause)

    def proceed(self) -> None:
        if not (self.mark.name() and self.centre.text().strip()):
            self.status.setText(tr("Name both the control station and the GNSS mark."))
        elif self._is_stored():
            self._to_sun_shot()
        elif not self.fields["latitude"].text().strip():
            self.status.setText(tr("Give the GNSS mark's latitude and longitude."))
        else:
            register = self._workspace.require()
            cells = {key: as_typed(field.text().strip()) for key, field in self.fields.items()}
            cells = {key: text for key, text in cells.items() if text}
            cells.update(name=self.mark.name(), kind=Kind.ECCENTRIC.value)
            table = Table(station_layout().title, [(1, cells)])
            self.buttons.setEnabled(False)
            self._start(lambda _: import_table(register, table, register.datum, {}), self._stored)

    def _stored(self, imported: Any) -> None:
        for notice in imported.intake.notices:
            self._workspace.complain(notice.text)
        self._workspace.refresh()
        self._to_sun_shot()

    def _to_sun_shot(self) -> None:
        self.buttons.setEnabled(True)
        self.status.clear()
        self.accept()
        shot = self._show_job("reduce")
        shot.editor.load(None)
        shot.pickers["station"].set_name(self.mark.name())
        text = tr(
            "Step 2 of 3. Enter the sun shot from {mark}, to {centre} or to any backsight, and "
            "save it.",
            mark=self.mark.name(),
            centre=self.centre.text().strip(),
        )
        shot.guide(text, self._to_tie)

    def _to_tie(self, shot: JobDialog, computed: Any) -> None:
        shot.close()
        azimuths = [
            each for result in computed.outcome.results for each in result.products().azimuths
        ]
        centre = self.centre.text().strip()
        direct = [each for each in azimuths if name_key(each.mark) == name_key(centre)]
        line = (direct or azimuths)[0]
        cells = {} if direct else {"backsight": line.mark}
        tie = self._show_job("tie")
        tie.editor.load(Table(tie.job.table_title, [(1, cells)]))
        tie.pickers["eccentric"].set_name(line.station)
        tie.pickers["centre"].set_name(centre)
        text = (
            tr(
                "Step 3 of 3. The azimuth is in. Enter the distance, the zenith angle and the two "
                "heights."
            )
            if direct
            else tr(
                "Step 3 of 3. The azimuth is in. Enter the angle from {mark}, the distance, the "
                "zenith angle and the two heights.",
                mark=line.mark,
            )
        )
        tie.guide(text, lambda *_: None)
