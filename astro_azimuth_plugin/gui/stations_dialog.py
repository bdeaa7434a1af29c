"""Adding stations to the register, or changing those that it has."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtWidgets import QLabel

from ..formats.documents import Block, Grid, Paragraph, angle, metres
from ..formats.station_table import station_layout
from ..geodesy.datum import Datum, datum_of
from ..jobs.options import bare_angles_option
from ..messages import Progress, tr
from ..register.layer_sheets import crs_of, crs_text, gives_positions
from ..register.stations import checked_stations, import_table
from .live_dialog import LiveDialog
from .option_form import OptionForm, crs_field
from .table_editor import TableEditor
from .widgets import column, row
from .workspace import Workspace

_MOST_SHOWN = 30


class StationsDialog(LiveDialog):
    def __init__(self, workspace: Workspace) -> None:
        editor = TableEditor(station_layout(), workspace.tasks)
        super().__init__(workspace, editor, tr("Add stations"), tr("Save"), "register.md")
        self.crs = crs_field(tr("The register's own"))
        self.options = OptionForm([bare_angles_option()])
        self.crs.crsChanged.connect(self.input_changed)
        self.options.edited.connect(self.input_changed)
        editor.loaded.connect(self._take_crs)
        angles = self.options.fields["angles"]
        self.header = row(
            QLabel(tr("CRS")), (self.crs, 1), QLabel(bare_angles_option().label), angles
        )
        self.setLayout(column(self.header, (editor, 3), (self.messages, 2), self.footer))
        self.resize(900, 600)

    def _take_crs(self, layer: Any) -> None:
        if layer and gives_positions(layer, self.editor.table_layout):
            self.crs.setCrs(layer.crs())
        elif layer is None and not self.editor.model.table.rows:
            self.crs.setCrs(crs_of(None))

    def _datum(self) -> Callable[[], Datum]:
        crs = crs_text(self.crs.crs())
        return lambda: datum_of(crs) if crs else self.workspace.require().usual_datum

    def calculation(self) -> Callable[[Progress], Any]:
        table, datum, settings = (
            self.editor.model.filled({}),
            self._datum(),
            self.options.settings(),
        )

        def calculate(progress: Progress) -> list[Block] | None:
            if not table.rows:
                return None
            stations, notices = checked_stations(self.workspace.require(), table, datum(), settings)
            stored = self.workspace.snapshot().survey.stations
            known = sum(bool(stored.named(station.name)) for station in stations)
            text = tr(
                "On {datum}. New stations: {new}. Already in the register, whose values these "
                "supersede: {known}.",
                datum=datum(),
                new=len(stations) - known,
                known=known,
            )
            rows = [
                [
                    station.name,
                    station.kind.value,
                    angle(station.latitude_deg, "ns", 5),
                    angle(station.longitude_deg, "ew", 5),
                    metres(station.height_m),
                ]
                for station in stations[:_MOST_SHOWN]
            ]
            headers = [tr("Name"), tr("Kind"), tr("Latitude"), tr("Longitude"), tr("Height")]
            return [*notices, Paragraph(text), Grid(headers, rows)]

        return calculate

    def show_value(self, value: list[Block] | None) -> None:
        how = tr(
            "Type stations into the table, paste them from a spreadsheet, or open a file or a "
            "layer. Columns offers eastings and northings, σ, and other forms of the deflection."
        )
        self.messages.show_blocks(value or [Paragraph(how)])
        self.editor.model.mark()
        self.save_button.setEnabled(value is not None)

    def save(self) -> None:
        register, table = self.workspace.require(), self.editor.model.filled({})
        datum, settings = self._datum(), self.options.settings()
        self.write(
            lambda progress: import_table(register, table, datum(), settings, progress)[0],
            self._saved,
        )

    def _saved(self, imported: object) -> None:
        self.status.setText(str(imported))
        self.workspace.zoom_to()
