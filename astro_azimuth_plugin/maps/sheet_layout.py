"""The print layout of station sheets: an atlas with one A4 page for each station."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutObject,
    QgsPrintLayout,
    QgsProperty,
    QgsRectangle,
)

from ..formats.output import replacing
from ..messages import CancelledError, InputError, Place, tr
from ..qgis_compat import text_as_text
from .layout_parts import add_item, add_label, add_scale_bar

_LOCALITY_SCALE, _SEGMENT_M = 2500, 50


def sheet_layout(project: Any, coverage: Any) -> Any:
    """The project's own, with the user's changes, or else a new one."""
    manager, name = project.layoutManager(), tr("Station sheets")
    layout = manager.layoutByName(name)
    if layout is None:
        layout = _new_layout(project)
        layout.setName(name)
        manager.addLayout(layout)
    atlas = layout.atlas()
    atlas.setCoverageLayer(coverage)
    atlas.setHideCoverage(True)
    atlas.setPageNameExpression('"name"')
    atlas.setEnabled(True)
    return layout


def _new_layout(project: Any) -> Any:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Portrait)
    add_label(layout, '[% "name" %]', 18, 12, 9, 186, 10, is_template=True)
    add_label(layout, '[% "coordinates" %]', 8.5, 12, 22, 100, 92, is_template=True)
    for title, field, *box in (
        (tr("Marks: geodetic and grid azimuth, with 1σ"), "azimuths", 12, 122, 128, 58),
        (tr("History"), "history", 12, 188, 186, 46),
        (tr("Description"), "description", 12, 241, 186, 50),
    ):
        add_label(layout, title, 10.5, box[0], box[1] - 6, box[2], 6)
        add_label(layout, f'[% "{field}" %]', 7, *box, is_template=True)

    view = add_item(QgsLayoutItemMap(layout), 116, 22, 82, 82)
    view.setFrameEnabled(True)
    view.setCrs(project.crs())
    view.zoomToExtent(QgsRectangle(0, 0, 1, 1))
    view.setScale(_LOCALITY_SCALE)
    view.setAtlasDriven(True)
    view.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Fixed)
    add_scale_bar(view, 116, 104, _SEGMENT_M)

    sketch = add_item(QgsLayoutItemPicture(layout), 142, 120, 56, 56)
    source = QgsLayoutObject.DataDefinedProperty.PictureSource
    sketch.dataDefinedProperties().setProperty(source, QgsProperty.fromField("sketch"))
    sketch.setMode(QgsLayoutItemPicture.Format.FormatSVG)
    return layout


def export_sheets(layout: Any, path: Path, feedback: Any = None) -> None:
    results = QgsLayoutExporter.ExportResult
    with replacing(path) as draft:
        draft.touch()
        settings = QgsLayoutExporter.PdfExportSettings()
        settings.textRenderFormat = text_as_text()
        result, error = QgsLayoutExporter.exportToPdf(
            layout.atlas(), str(draft), settings, feedback
        )
        if result == results.Canceled:
            raise CancelledError
        if result != results.Success:
            raise InputError(tr("The PDF cannot be made: {error}", error=error), Place(path.name))
