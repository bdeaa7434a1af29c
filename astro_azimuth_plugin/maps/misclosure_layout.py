"""A print layout of the misclosure map."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QRectF

from ..formats.documents import Figure
from ..formats.rendering import svg_base64
from ..messages import tr
from ..qgis_compat import set_label_format


def misclosure_layout(
    project: Any, layers: Sequence[Any], extent: Any, notes: Sequence[str], figure: Figure | None
) -> Any:
    """A4, landscape. The legend is that of the last layer."""
    layout, manager, title = (
        QgsPrintLayout(project),
        project.layoutManager(),
        tr("Laplace misclosures"),
    )
    layout.initializeDefaults()
    names = (f"{title} {number}" if number > 1 else title for number in itertools.count(1))
    layout.setName(next(name for name in names if not manager.layoutByName(name)))

    def add(item: Any, *box_mm: float) -> Any:
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*box_mm))
        return item

    def label(text: str, size_pt: float, *box_mm: float) -> None:
        item, style = QgsLayoutItemLabel(layout), QgsTextFormat()
        item.setText(text.replace("[%", "[\u200b%"))  # or a station's name could be an expression
        style.setSize(size_pt)
        set_label_format(item, style)
        add(item, *box_mm)

    label(title, 18, 10, 8, 190, 12)
    view = add(QgsLayoutItemMap(layout), 10, 22, 190, 178)
    view.setFrameEnabled(True)
    view.setCrs(project.crs())
    view.setLayers(list(layers))
    view.zoomToExtent(extent.buffered(0.15 * max(extent.width(), extent.height(), 1e-4)))

    legend = QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    root.addLayer(layers[-1])
    legend.setSymbolHeight(3)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        font = legend.styleFont(part)
        font.setPointSize(8)
        legend.setStyleFont(part, font)
    add(legend, 204, 22, 84, 70)

    scale = QgsLayoutItemScaleBar(layout)
    scale.setStyle("Line Ticks Up")
    scale.setLinkedMap(view)
    scale.applyDefaultSize(scale.guessUnits())
    add(scale, 14, 185, 70, 12)

    if figure:
        label(figure.caption, 8, 206, 98, 82, 8)
        picture = QgsLayoutItemPicture(layout)
        picture.setPicturePath(
            f"base64:{svg_base64(figure)}", QgsLayoutItemPicture.Format.FormatSVG
        )
        add(picture, 204, 103, 86, 46)
    label("\n\n".join(notes), 8, 206, 153, 82, 47)
    manager.addLayout(layout)
    return layout
