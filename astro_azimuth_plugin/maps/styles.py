"""How each of the register's layers is drawn and labelled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsExpression, QgsSingleSymbolRenderer

from ..formats.svg import BLUE, GREEN, GREY, INK, ORANGE, RED
from ..messages import tr
from .symbols import (
    angle_expression,
    arrow,
    fill,
    label_lines,
    label_points,
    label_settings,
    marker,
    set_rules,
)

_SOUND = "NOT stale AND NOT doubtful"
_DOUBTFUL = "doubtful AND NOT stale"


def _state_label() -> str:
    stale, doubtful = (
        QgsExpression.quotedString(f" ({word})") for word in (tr("stale"), tr("check"))
    )
    return f"CASE WHEN stale THEN {stale} WHEN doubtful THEN {doubtful} ELSE '' END"


def _stations(shape: str, colour: str, size_mm: float, bold: bool) -> Callable[[Any], None]:
    def style(layer: Any) -> None:
        layer.setRenderer(QgsSingleSymbolRenderer(marker(shape, colour, size_mm)))
        label_points(layer, label_settings('"name"', INK, 9, bold))

    return style


def _azimuths(layer: Any) -> None:
    set_rules(
        layer,
        [
            (tr("To a mark"), f"{_SOUND} AND length IS NOT NULL", arrow(BLUE, 0.45)),
            (tr("Direction only"), f"{_SOUND} AND length IS NULL", arrow(BLUE, 0.45, "dash")),
            (tr("Probably wrong"), _DOUBTFUL, arrow(RED, 0.7, "dash dot")),
            (tr("Stale"), "stale", arrow(GREY, 0.45, "dot")),
        ],
    )
    north = QgsExpression.quotedString(" " + tr("geodetic"))
    text = (
        f"if(length IS NULL, mark || '\\n', '') || {angle_expression('geodetic_azimuth')} || "
        f"' ± ' || format_number(sigma, 1) || '″' || {north} || {_state_label()}"
    )
    label_lines(layer, label_settings(text, "#17456b", 8))


def _wedges(layer: Any) -> None:
    set_rules(
        layer,
        [
            (tr("Current"), "NOT stale", fill(BLUE, 0.14, 0.1)),
            (tr("Stale"), "stale", fill(GREY, 0.1, 0.1)),
        ],
    )


def _history(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(marker("cross2", GREY, 2.4, GREY)))
    label_points(layer, label_settings("name || ' ' || left(superseded, 10)", GREY, 7), priority=1)


STYLES: dict[str, Callable[[Any], None]] = {
    "control_stations": _stations("triangle", RED, 4.4, True),
    "eccentric_marks": _stations("circle", GREEN, 3.0, False),
    "azimuth_marks": _stations("square", ORANGE, 2.6, False),
    "azimuths": _azimuths,
    "wedges": _wedges,
    "history": _history,
}
