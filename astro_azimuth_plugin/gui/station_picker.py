"""Choosing a station from a list, or by a click on the map."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import Qgis, QgsCoordinateTransform, QgsCsException, QgsPointXY
from qgis.gui import QgsMapToolEmitPoint
from qgis.PyQt.QtCore import QStringListModel, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QCompleter, QLabel, QWidget

from ..geodesy.angles import wrap_180
from ..geodesy.stations import Station
from ..jobs.outcome import Survey
from ..messages import tr
from ..register.layer_sheets import crs_of
from .widgets import row, tool_button
from .workspace import Workspace

_REACH_PX = 20


class StationPicker(QWidget):
    edited = pyqtSignal()

    def __init__(self, workspace: Workspace, label: str) -> None:
        super().__init__()
        self._workspace, self._canvas = workspace, workspace.iface.mapCanvas()
        self._survey: Survey | None = None
        self._tool: Any = None
        self._earlier_tool: Any = None
        self.choice = QComboBox()
        self.choice.setModel(QStringListModel(self))
        self.choice.setEditable(True)
        self.choice.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setMinimumContentsLength(16)
        self.choice.lineEdit().setPlaceholderText(tr("As in the table"))
        self.choice.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.choice.completer().setFilterMode(Qt.MatchFlag.MatchContains)
        self.choice.editTextChanged.connect(self.edited)
        title = QLabel(label)
        title.setBuddy(self.choice)
        self.button = tool_button(tr("Pick on the map"), "/mActionIdentify.svg", self.start_picking)
        self.setLayout(row(title, (self.choice, 1), self.button))
        title.setVisible(bool(label))
        self.layout().setContentsMargins(0, 0, 12, 0)

    def name(self) -> str:
        return str(self.choice.currentText()).strip()

    def set_name(self, name: str) -> None:
        self.choice.setEditText(name)

    def offer(self, survey: Survey) -> None:
        if self._survey is None or survey.stations is not self._survey.stations:
            self._survey, name = survey, self.choice.currentText()
            self.choice.blockSignals(True)
            self.choice.model().setStringList(sorted({station.name for station in survey.stations}))
            self.choice.setCurrentIndex(-1)
            self.choice.setEditText(name)
            self.choice.blockSignals(False)

    def start_picking(self) -> None:
        """The dialog steps aside, because on a small screen it covers the map."""
        if self._tool is None:
            self._earlier_tool = self._canvas.mapTool()
            self._tool = QgsMapToolEmitPoint(self._canvas)
            self._tool.canvasClicked.connect(self._clicked)
            self._tool.deactivated.connect(self._picking_ended)
            self._canvas.setMapTool(self._tool)
            self.window().setVisible(False)
            self._workspace.say(tr("Click a station on the map, or right-click to go back."))

    def _clicked(self, point: Any, button: Any) -> None:
        station = self._station_at(point) if button == Qt.MouseButton.LeftButton else None
        if station:
            self.set_name(station.name)
        if station or button != Qt.MouseButton.LeftButton:
            self.stop_picking()

    def stop_picking(self) -> None:
        if self._tool:
            self._canvas.unsetMapTool(self._tool)
            if self._earlier_tool:
                self._canvas.setMapTool(self._earlier_tool)

    def _picking_ended(self) -> None:
        if self._tool:
            self._tool.deleteLater()
            self._tool = None
            self.window().setVisible(True)

    def _station_at(self, point: Any) -> Station | None:
        if self._survey is None:
            return None
        to_map = QgsCoordinateTransform(
            crs_of(self._survey.datum.geographic_crs),
            self._canvas.mapSettings().destinationCrs(),
            self._workspace.project,
        )
        try:
            at = to_map.transform(point, Qgis.TransformDirection.Reverse)
            scale = math.cos(math.radians(at.y()))
            nearest = min(
                self._survey.stations,
                key=lambda s: math.hypot(
                    s.latitude_deg - at.y(), wrap_180(s.longitude_deg - at.x()) * scale
                ),
            )
            gap = to_map.transform(QgsPointXY(*nearest.position_deg[::-1])).distance(point)
        except (QgsCsException, ValueError):
            return None
        return nearest if gap <= _REACH_PX * self._canvas.mapUnitsPerPixel() else None
