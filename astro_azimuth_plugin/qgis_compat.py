"""Every difference between QGIS 3.22 on Qt 5 and QGIS 4 on Qt 6."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField, QgsRenderContext, QgsTask
from qgis.PyQt import QtCore
from qgis.PyQt.QtGui import QKeySequence


def field_of(name: str, kind: type) -> Any:
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {str: types.QString, float: types.Double, int: types.Int}[kind])
    variant = QtCore.QVariant
    return QgsField(name, {str: variant.String, float: variant.Double, int: variant.Int}[kind])


def python_value(value: Any) -> Any:
    """NULL is a QVariant on Qt 5, and None on Qt 6."""
    return None if isinstance(value, QtCore.QVariant) else value


def save_default_style(layer: Any) -> str:
    """Returns the error, if there is one."""
    if hasattr(layer, "saveStyleToDatabaseV2"):
        return str(layer.saveStyleToDatabaseV2(layer.name(), "", True, "")[1] or "")
    return str(layer.saveStyleToDatabase(layer.name(), "", True, "") or "")


def quiet_task_flags() -> Any:
    """From QGIS 3.26, a task can end with no system notification."""
    flags = QgsTask.Flag.CanCancel
    return flags | QgsTask.Flag.Silent if hasattr(QgsTask.Flag, "Silent") else flags


def set_label_format(label: Any, style: Any) -> None:
    """A layout's label takes a text format from QGIS 3.24."""
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())


def text_as_text() -> Any:
    """So that a PDF can be searched. The name moved in QGIS 3.22's successors."""
    if hasattr(Qgis, "TextRenderFormat"):
        return Qgis.TextRenderFormat.AlwaysText
    return QgsRenderContext.TextRenderFormat.TextFormatAlwaysText


def show_as_tab(container: Any) -> None:
    """A form's container has a type from QGIS 3.32."""
    if hasattr(container, "setType"):
        container.setType(Qgis.AttributeEditorContainerType.Tab)
    else:
        container.setIsGroupBox(False)


def pressed_keys(event: Any) -> Any:
    """In Qt 6 the modifiers are no number."""
    if hasattr(event, "keyCombination"):
        return QKeySequence(event.keyCombination())
    return QKeySequence(event.key() | int(event.modifiers()))
