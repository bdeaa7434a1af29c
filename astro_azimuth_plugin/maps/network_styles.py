"""How an adjusted network is drawn."""

from __future__ import annotations

from typing import Any

from ..formats.svg import BLUE, GREY, INK, ORANGE, RED
from ..geodesy.confidence import CRITICAL_W
from ..messages import tr
from .symbols import arrow, label_lines, label_points, label_settings, line, marker, set_rules


def network_stations(layer: Any) -> None:
    roles = (
        (tr("Held"), "held", marker("triangle", INK, 4.2)),
        (tr("Partly held"), "partly held", marker("triangle", "white", 4.2)),
        (tr("Weighted"), "weighted", marker("diamond", ORANGE, 3.6)),
        (tr("Free"), "free", marker("circle", "white", 1.6)),
    )
    rules = [(label, f"role = '{role}' AND NOT stale", symbol) for label, role, symbol in roles]
    set_rules(layer, [*rules, (tr("Stale"), "stale", marker("circle", "white", 1.6, GREY))])
    label_points(layer, label_settings('"name"', INK, 8), 1.8)


def network_lines(layer: Any) -> None:
    """By the greatest |w| of the observations along each."""
    classes = (
        (tr("Not checked"), "w IS NULL", line(GREY, 0.3, "dash")),
        ("|w| ≤ 1.96", "w <= 1.96", line("#8fb4cf", 0.3)),
        (f"|w| ≤ {CRITICAL_W}", f"w > 1.96 AND w <= {CRITICAL_W}", line(ORANGE, 0.55)),
        (tr("Fails at 0.1%"), f"w > {CRITICAL_W}", line(RED, 1.0)),
    )
    rules = [(label, f"{test} AND NOT stale", symbol) for label, test, symbol in classes]
    set_rules(layer, [*rules, (tr("Stale"), "stale", line(GREY, 0.3, "dot"))])
    text = f"if(w > {CRITICAL_W} AND NOT stale, 'w ' || format_number(w, 1), NULL)"
    label_lines(layer, label_settings(text, "#8a3b00", 8, True), priority=6)


def network_shifts(layer: Any) -> None:
    current = tr("From the given position"), "NOT stale", arrow(BLUE, 0.35, head_mm=2.6)
    set_rules(layer, [current, (tr("Stale"), "stale", line(GREY, 0.3, "dot"))])
