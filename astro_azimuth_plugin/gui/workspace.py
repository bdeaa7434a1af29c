"""The register that the project has open, and telling the windows when it changes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..geodesy.stations import Station
from ..messages import InputError, Progress, tr
from ..preferences import angle_style, preferences
from ..register import project as layers
from ..register.layer_sheets import crs_of
from ..register.legend import theme_for
from ..register.register import Register
from ..register.running import Snapshot
from ..register.schema import STATIONS
from .menu import TITLE
from .tasks import Task, Tasks

_LOOK_EVERY_MS = 1000
_SCOPE = "astro_azimuth"
_STATION_SCALE = 2500


class Workspace(QObject):
    changed = pyqtSignal()
    """Another register was opened, or this one was written to, by whichever tool."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project = iface, QgsProject.instance()
        self.register: Register | None = None
        self.tasks = Tasks()
        self._refused: set[Path] = set()
        self._stamp: object = None
        self._listed: object = None
        self._snapshot: tuple[object, Snapshot] | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.look)
        self._timer.start(_LOOK_EVERY_MS)
        self.look()

    def close(self) -> None:
        self._timer.stop()
        self.tasks.abandon_all()
        self.register = self._snapshot = None

    def look(self) -> None:
        """Follow the project's layers and the file itself."""
        paths = [path for path in layers.register_paths(self.project) if path not in self._refused]
        if (self.register.path not in paths) if self.register else paths:
            self.register = None
            chosen = self.project.readEntry(_SCOPE, "register")[0]
            for path in sorted(paths, key=lambda path: path.name != chosen)[:1]:
                self._refused.add(path)
                with self.reporting():
                    self.register = Register(path)
                    self._refused.remove(path)
            self.refresh()
        elif self.register and self._stamp != self.register.storage.stamp():
            self.refresh()

    def refresh(self) -> None:
        self._snapshot = None
        if self.register:
            with suppress(InputError):  # the windows say so, when they read it
                layers.refresh_layers(self.project, self.register, angle_style())
            self._stamp = self.register.storage.stamp()
        self.changed.emit()

    def open(self, register: Register) -> None:
        is_first = not self.project.mapLayers()
        self.register = register
        self._refused.discard(register.path)
        self.project.writeEntry(_SCOPE, "register", register.path.name)
        self._listed = None
        self.show_theme("azimuths")
        self.refresh()

        def frame() -> None:
            if is_first and register.grid_crs:
                self.project.setCrs(crs_of(register.grid_crs))
            self.zoom_to()

        # QGIS gives an empty project the CRS of its first layer, once it is idle.
        QTimer.singleShot(100, frame)

    def show_theme(self, table: str) -> None:
        """Shows this layer and those that go with it, adding any that the project lacks."""
        if self.register:
            stamp = self.register.storage.stamp()
            if stamp != self._listed:
                layers.add_layers(self.project, self.register, angle_style())
                self._listed = stamp
            layers.show_only(self.project, self.register, theme_for(table))

    def selected_stations(self) -> list[str]:
        own = layers.layers_of(self.project, self.register) if self.register else []
        tables = [table.name for table in STATIONS.values()]
        return [
            str(each["name"])
            for name, layer in own
            if name in tables
            for each in layer.selectedFeatures()
        ]

    def require(self) -> Register:
        if self.register is None:
            raise InputError(tr("Open or make a register first, or try Open example."))
        return self.register

    def snapshot(self) -> Snapshot:
        """Safe to call from a task."""
        register, cached = self.require(), self._snapshot
        stamp = register.storage.stamp()
        if cached is None or cached[0] != stamp:
            cached = self._snapshot = stamp, Snapshot(register, preferences())
        return cached[1]

    def has_pending_edits(self) -> bool:
        own = layers.layers_of(self.project, self.register) if self.register else []
        return any(layer.isModified() for _, layer in own)

    def zoom_to(self, result_ids: Iterable[str] = ()) -> None:
        canvas = self.iface.mapCanvas()
        crs = canvas.mapSettings().destinationCrs()
        extent = self.register and layers.extent_of(self.project, self.register, crs, result_ids)
        if extent and extent.xMinimum() <= extent.xMaximum():
            least = 0.0001 if crs.isGeographic() else 10.0
            extent.grow(max(extent.width(), extent.height(), least) * 0.2)
            canvas.setExtent(extent)
            canvas.refresh()

    def go_to(self, station: Station) -> None:
        self.show_theme("azimuths")
        canvas, own = self.iface.mapCanvas(), crs_of(self.require().datum.geographic_crs)
        point = QgsGeometry.fromPointXY(QgsPointXY(*station.position_deg[::-1]))
        to_map = QgsCoordinateTransform(own, canvas.mapSettings().destinationCrs(), self.project)
        with suppress(QgsCsException):
            canvas.setCenter(to_map.transform(point.asPoint()))
            canvas.zoomScale(min(canvas.scale(), _STATION_SCALE))
            canvas.flashGeometries([point], own)

    def write(
        self, description: str, work: Callable[[Progress], Any], done: Callable[[Any], None]
    ) -> None:
        """Change the register in the background, and report a failure in the message bar."""

        def finish(value: Any) -> None:
            self.refresh()
            done(value)

        self.tasks.start(Task(description, work, finish, self.complain))

    def say(self, text: str, level: Any = Qgis.MessageLevel.Success) -> None:
        seconds = 8 if level == Qgis.MessageLevel.Success else 0
        self.iface.messageBar().pushMessage(TITLE, escape(text, quote=False), level, seconds)

    def complain(self, error: InputError | str) -> None:
        self.say(str(error), Qgis.MessageLevel.Warning)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.complain(error)
