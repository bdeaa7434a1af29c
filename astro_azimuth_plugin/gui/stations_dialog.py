"""Importing stations from a table, a layer, datasheets, an OPUS solution or a GSI file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QLabel

from ..formats.documents import Block, Paragraph
from ..formats.intake import Intake
from ..formats.inventory_files import intake_blocks, is_table, read_intake, table_intake
from ..formats.rows import Spelling
from ..formats.station_table import station_layout
from ..geodesy.datum import Datum, datum_of
from ..jobs.options import import_options
from ..messages import Progress, tr
from ..register.import_plan import Plan
from ..register.importing import import_intake, preview
from ..register.layer_sheets import crs_of, crs_text, gives_positions
from .live_dialog import LiveDialog
from .option_form import OptionForm, crs_field
from .table_editor import TableEditor
from .widgets import column, row
from .workspace import Workspace


class StationsDialog(LiveDialog):
    def __init__(self, workspace: Workspace) -> None:
        editor = TableEditor(station_layout(), workspace.tasks, other_files=self._take_file)
        super().__init__(workspace, editor, tr("Import stations"), tr("Import"), "inventory.md")
        self._file: Path | None = None
        self._is_layers_crs = False
        self.crs = crs_field(tr("The register's own"))
        self.options = OptionForm(import_options())
        self.crs.crsChanged.connect(self.input_changed)
        self.options.edited.connect(self.input_changed)
        editor.loaded.connect(self._table_loaded)
        angles, heights, mixing = self.options.fields.values()
        labels = [QLabel(option.label) for option in import_options()]
        header = (
            row(QLabel(tr("CRS")), (self.crs, 1), mixing),
            row(labels[0], angles, labels[1], heights, None),
        )
        self.setLayout(column(*header, (editor, 2), (self.messages, 3), self.footer))

    def _take_file(self, path: Path) -> bool:
        """A file that is no table takes the table's place, until the next is opened."""
        if is_table(path):
            return False
        self.editor.load(None)
        self._file = path
        self.editor.view.hide()
        self.layout().setStretch(2, 0)
        return True

    def _table_loaded(self, layer: Any) -> None:
        self._file = None
        self.editor.view.show()
        self.layout().setStretch(2, 2)
        # A layer's CRS must not outlive the layer.
        if layer or self._is_layers_crs:
            self._is_layers_crs = bool(layer and gives_positions(layer, self.editor.table_layout))
            self.crs.setCrs(layer.crs() if self._is_layers_crs else crs_of(None))

    def _reading(self) -> Callable[[], tuple[Intake, Datum] | None]:
        """Reads the widgets now, and the input when it is called."""
        table, path, crs = self.editor.model.filled({}), self._file, crs_text(self.crs.crs())
        spelling = Spelling.of(self.options.settings())

        def read() -> tuple[Intake, Datum] | None:
            own = self.workspace.require().usual_datum
            if path:
                return read_intake(path, own), own
            datum = datum_of(crs) if crs else own
            return (table_intake(table, datum, spelling), datum) if table.rows else None

        return read

    def calculation(self) -> Callable[[Progress], Any]:
        read, settings = self._reading(), self.options.settings()

        def calculate(progress: Progress) -> list[Block] | None:
            given, register = read(), self.workspace.require()
            if given is None:
                return None
            plan = preview(register, *given, settings, self.workspace.snapshot().stored)
            where = tr(
                "From {source}, into a register on {datum}.",
                source=given[0].source,
                datum=register.datum.name,
            )
            return [Paragraph(where), *plan.blocks(), *intake_blocks(given[0])]

        return calculate

    def show_value(self, value: list[Block] | None) -> None:
        how = tr(
            "Type stations into the table, paste them from a spreadsheet, or open a table, a "
            "layer, NGS datasheets, an OPUS solution or a Leica GSI file."
        )
        self.messages.show_blocks(value or [Paragraph(how)])
        self.editor.model.mark()
        self.save_button.setEnabled(value is not None)

    def save(self) -> None:
        register, read, settings = (
            self.workspace.require(),
            self._reading(),
            self.options.settings(),
        )

        def work(progress: Progress) -> Plan | None:
            given = read()
            return given and import_intake(register, *given, settings, progress)

        self.write(work, self._saved)

    def _saved(self, plan: Plan) -> None:
        sights = tr("Pointings: {count}", count=len(plan.intake.sights))
        self.status.setText(str(plan) if plan.intake.stations else sights)
        self.workspace.show_theme("azimuths")
        self.workspace.zoom_to()
