"""The register's layers in a QGIS project."""

from __future__ import annotations

from collections.abc import Collection, Iterable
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
from ..jobs import all_jobs
from ..maps.symbols import ANGLE_STYLE_VARIABLE
from ..messages import tr
from .register import Register
from .schema import DRAWN, HISTORY, MISCLOSURES, OBSERVATIONS, STATIONS

_STATION_TABLES = [table.name for table in STATIONS.values()]


def _titles(register: Register) -> dict[str, str]:
    """From the top of the legend down."""
    titles = {
        "control_stations": tr("Control stations"),
        "eccentric_marks": tr("Eccentric marks"),
        "azimuth_marks": tr("Azimuth marks"),
        "laplace_stations": tr("Stations: d"),
        "deflections": tr("Deflections"),
        "ties": tr("Ties"),
        "misclosures": tr("Pairs: w"),
        "azimuths": tr("Azimuths"),
        "ellipses": tr("Ellipses"),
        "deflection_ellipses": tr("Deflection σ"),
        "wedges": tr("Wedges"),
        "history": tr("History"),
        **{job.layout.key: job.table_title for job in all_jobs().values()},
    }
    display = register.display
    scaled = (table.name for table in DRAWN if "drawn_at" in table.fields)
    return {**titles, **{name: f"{titles[name]} ({display.legend(name)})" for name in scaled}}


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
    """The stations, and the other tables that hold anything, unless the project has them."""
    present, titles = dict(layers_of(project, register)), _titles(register)
    order = list(titles)
    wanted = [
        name
        for name in order
        if name not in present
        and (name in _STATION_TABLES or register.storage.layer(name).featureCount())
    ]
    root = project.layerTreeRoot()
    for name in wanted:
        group = root.findGroup(register.path.stem) or root.insertGroup(0, register.path.stem)
        is_record = name == HISTORY.name or name in OBSERVATIONS
        if is_record:
            group = group.findGroup(tr("Records")) or group.addGroup(tr("Records"))
            group.setExpanded(False)
        above = [present[other].id() for other in order[: order.index(name)] if other in present]
        layer = present[name] = register.storage.layer(name, for_project=True)
        layer.setName(titles[name])
        project.addMapLayer(layer, False)
        node = group.insertLayer(sum(each in above for each in group.findLayerIds()), layer)
        node.setItemVisibilityChecked(not is_record)
        node.setExpanded(name == MISCLOSURES.name)
    refresh_layers(project, register, style)


def show_only(project: Any, register: Register, tables: Collection[str]) -> None:
    """Of the layers that are drawn on the map."""
    for name, layer in layers_of(project, register):
        node = project.layerTreeRoot().findLayer(layer)
        if node and name in (*_STATION_TABLES, *(table.name for table in DRAWN)):
            node.setItemVisibilityChecked(name in tables)


def theme_for(table: str) -> set[str]:
    """The layers that go with this one. The three themes would hide one another's labels."""
    themes = (
        {"misclosures", "laplace_stations"},
        {"deflections", "deflection_ellipses", *_STATION_TABLES},
        {"azimuths", "wedges", "ties", "ellipses", *_STATION_TABLES},
    )
    return next((theme for theme in themes if table in theme), themes[-1])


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
