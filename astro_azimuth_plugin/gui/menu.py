"""The menu and the toolbar. QGIS imports this as it starts, so the rest waits for a first click."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..bundle import icon_path
from ..jobs import all_jobs
from ..messages import tr
from .locator import StationLocator

if TYPE_CHECKING:
    from .windows import Windows

TITLE = "Astro Azimuth"


class Menu:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self._windows: Windows | None = None
        self.actions: dict[str, Any] = {}
        self.menu = QMenu(TITLE, iface.mainWindow())
        self.menu.setIcon(QIcon(icon_path("reduce")))
        self.toolbar = iface.addToolBar(TITLE)
        self.toolbar.setObjectName("AstroAzimuthToolbar")
        self._fill()
        iface.pluginMenu().addMenu(self.menu)
        self.locator = StationLocator(lambda: self._windows.workspace if self._windows else None)
        iface.registerLocatorFilter(self.locator)
        QgsProject.instance().layersAdded.connect(self._wake_for_register)

    def _fill(self) -> None:
        self._add("example", tr("Open example"), lambda w: w.open_example())
        self._add("new", tr("New register…"), lambda w: w.new_register(), "/mActionFileNew.svg")
        self._add("open", tr("Open register…"), lambda w: w.open_register(), "/mActionFileOpen.svg")
        self._add("stations", tr("Import stations…"), lambda w: w.show_stations(), on_toolbar=True)
        self._add("browse", tr("Station browser"), lambda w: w.show_browser(), on_toolbar=True)
        care = self.menu.addMenu(tr("Audit and export"))
        self._add("audit", tr("Audit"), lambda w: w.show_audit(), menu=care)
        self._add(
            "export",
            tr("Export stations…"),
            lambda w: w.station_actions.export(),
            "/mActionFileSaveAs.svg",
            menu=care,
        )
        self._add(
            "backup",
            tr("Back up the register…"),
            lambda w: w.station_actions.back_up(),
            "/mActionDuplicateLayer.svg",
            menu=care,
        )
        self._add(
            "copy",
            tr("Copy or share the register…"),
            lambda w: w.copy_register(),
            "/mIconPostgis.svg",
            menu=care,
        )
        self.menu.addSeparator()
        self._add("plan", tr("Plan an observation"), lambda w: w.show_planning(), on_toolbar=True)
        self._add("guide", tr("Guided tie…"), lambda w: w.show_guide(), on_toolbar=True)
        groups = {"": self.menu}
        for job in all_jobs().values():
            if job.group not in groups:
                groups[job.group] = self.menu.addMenu(job.group)
            show: Callable[..., None] = lambda w, key=job.key: w.show_job(key)  # noqa: E731
            self._add(job.key, f"{job.title}…", show, "", not job.group, groups[job.group])
        laplace = groups[all_jobs()["misclosures"].group]
        self._add(
            "map",
            tr("Misclosure map"),
            lambda w: w.show_misclosures(),
            "/mActionNewMap.svg",
            menu=laplace,
        )
        network = groups[all_jobs()["adjust"].group]
        self._add(
            "network",
            tr("Network map"),
            lambda w: w.show_network(),
            "/mActionNewMap.svg",
            menu=network,
        )
        self.menu.addSeparator()
        self._add("results", tr("Results"), lambda w: w.show_results(), on_toolbar=True)
        self._add(
            "recompute",
            tr("Recompute stale results"),
            lambda w: w.recompute(),
            "/mActionRefresh.svg",
        )
        self._add("settings", tr("Settings…"), lambda w: w.show_settings(), "/mActionOptions.svg")
        self._add("help", tr("Manual"), lambda w: w.show_help(), "/mActionHelpContents.svg")

    def _add(
        self,
        key: str,
        label: str,
        act: Callable[[Windows], object],
        theme_icon: str = "",
        on_toolbar: bool = False,
        menu: Any = None,
    ) -> None:
        icon = QgsApplication.getThemeIcon(theme_icon) if theme_icon else QIcon(icon_path(key))
        action = self.actions[key] = (menu or self.menu).addAction(icon, label)
        action.setObjectName(f"astro_azimuth_{key}")
        action.triggered.connect(lambda: self._act(act))
        if on_toolbar:
            self.toolbar.addAction(action)

    @property
    def windows(self) -> Windows:
        if self._windows is None:
            from .windows import Windows

            self._windows = Windows(self.iface)
        return self._windows

    def _act(self, act: Callable[[Windows], object]) -> None:
        try:
            windows = self.windows
        except ModuleNotFoundError as error:
            text = tr(
                "This QGIS lacks the Python module “{name}”. Add the package python3-{name} with "
                "the installer that QGIS came from.",
                name=error.name,
            )
            self.iface.messageBar().pushCritical(TITLE, text)
            return
        with windows.workspace.reporting():
            act(windows)

    def _wake_for_register(self, layers: list[Any]) -> None:
        """A saved project's register must show its stale results before any menu is used."""
        if self._windows is None and any("control_stations" in layer.source() for layer in layers):
            QTimer.singleShot(0, self._wake)

    def _wake(self) -> None:
        if self.actions:
            self._act(lambda windows: windows.workspace.look())

    def remove(self) -> None:
        QgsProject.instance().layersAdded.disconnect(self._wake_for_register)
        self.iface.deregisterLocatorFilter(self.locator)
        if self._windows:
            self._windows.close_all()
        self.actions.clear()
        self.iface.pluginMenu().removeAction(self.menu.menuAction())
        self.iface.mainWindow().removeToolBar(self.toolbar)
        for widget in (self.menu, self.toolbar):
            widget.setParent(None)
            widget.deleteLater()
