"""The register's layers in a QGIS project."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpressionContextUtils,
    QgsProviderRegistry,
    QgsRectangle,
    QgsVectorLayer,
)

from ..formats.angle_text import AngleStyle
from ..maps.symbols import ANGLE_STYLE_VARIABLE
from ..messages import tr
from .register import Register
from .schema import DRAWN, HISTORY, OBSERVATIONS, STATIONS

_STATION_TABLES = [table.name for table in STATIONS.values()]


def _titles(register: Register) -> dict[str, str]:
    """From the top of the legend down."""
    display = register.display
    return {
        "control_stations": tr("Control stations"),
        "eccentric_marks": tr("Eccentric marks"),
        "azimuth_marks": tr("Azimuth marks"),
        "azimuths": tr("Azimuths"),
        "wedges": tr("Wedges ({display})", display=display),
        "history": tr("History"),
        "pointings": tr("Pointings"),
    }


def _source(layer: Any) -> tuple[Path, str] | None:
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return Path(parts["path"]).resolve(), parts.get("layerName") or ""


def register_paths(project: Any) -> list[Path]:
    sources = filter(None, map(_source, project.mapLayers().values()))
    return list(dict.fromkeys(path for path, table in sources if table in _STATION_TABLES))


def layers_of(project: Any, register: Register) -> list[tuple[str, Any]]:
    """Each with the name of its table."""
    sources = ((_source(layer), layer) for layer in project.mapLayers().values())
    return [
        (source[1], layer) for source, layer in sources if source and source[0] == register.path
    ]


def add_layers(project: Any, register: Register, style: AngleStyle = AngleStyle.DMS) -> None:
    """Those that the project does not have yet."""
    present = dict(layers_of(project, register))
    missing = {name: title for name, title in _titles(register).items() if name not in present}
    root = project.layerTreeRoot()
    if missing:
        group = root.findGroup(register.path.stem) or root.insertGroup(0, register.path.stem)
        records = group.findGroup(tr("Records")) or group.addGroup(tr("Records"))
        records.setExpanded(False)
    for name, title in missing.items():
        layer = register.storage.layer(name, for_project=True)
        layer.setName(title)
        project.addMapLayer(layer, False)
        if name == HISTORY.name or name in OBSERVATIONS:
            records.addLayer(layer).setItemVisibilityChecked(False)
        else:
            group.insertLayer(len(group.children()) - 1, layer).setExpanded(False)
    refresh_layers(project, register, style)


def refresh_layers(project: Any, register: Register, style: AngleStyle | None = None) -> None:
    titles = _titles(register)
    for name, layer in layers_of(project, register):
        if "drawn_at" in layer.fields().names():
            layer.setName(titles[name])
        if style:
            QgsExpressionContextUtils.setLayerVariable(layer, ANGLE_STYLE_VARIABLE, style.value)
        if not layer.isEditable():  # reopening the file would take it out of update mode
            layer.reload()
            layer.updateExtents()
        layer.triggerRepaint()


def extent_of(project: Any, register: Register, crs: Any, result_ids: Iterable[str] = ()) -> Any:
    """Of these results' shapes, or else of everything, in `crs`. Null if there is nothing."""
    wanted = [{"result_id": list(result_ids)}] if result_ids else []
    extent = QgsRectangle()
    extent.setMinimal()
    for table in (*DRAWN, *(() if wanted else STATIONS.values())):
        layer = register.storage.layer(table.name)
        if wanted:
            layer.selectByIds([row["fid"] for row in register.storage.read(table, wanted[0], [])])
        if layer.selectedFeatureCount() if wanted else layer.featureCount():
            box = layer.boundingBoxOfSelected() if wanted else layer.extent()
            try:
                box = QgsCoordinateTransform(layer.crs(), crs, project).transformBoundingBox(box)
            except QgsCsException:
                continue
            extent.combineExtentWith(box)
    return extent
