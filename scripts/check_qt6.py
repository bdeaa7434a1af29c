"""Finds in the source what Qt 6 would refuse. Takes the folder of PyQt6's stubs."""

from __future__ import annotations

import ast
import importlib
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "astro_azimuth_plugin"
MODULES = "QtCore", "QtGui", "QtWidgets", "QtSvg", "QtNetwork", "QtPrintSupport", "QtXml"
MOVED = {"QAction", "QActionGroup", "QShortcut"}
"""These went to QtGui, and qgis.PyQt offers them in both places."""


def stub_names(path: Path) -> tuple[set[str], set[str]]:
    """Those of the module, and those at any depth."""
    tree = ast.parse(path.read_text(encoding="utf-8"))

    def names(nodes: Iterator[ast.AST]) -> set[str]:
        own = (getattr(node, "name", None) or getattr(node, "id", None) for node in nodes)
        return {name for name in own if name}

    assigned = (part for node in tree.body if isinstance(node, ast.Assign) for part in node.targets)
    return names(iter(tree.body)) | names(assigned), names(ast.walk(tree))


def members(*modules: str) -> set[str]:
    classes = [each for name in modules for each in vars(importlib.import_module(name)).values()]
    return {name for each in classes if isinstance(each, type) for name in vars(each)}


def faults(path: Path, exported: dict[str, set[str]], gone: set[str]) -> Iterator[str]:
    tree, imported = ast.parse(path.read_text(encoding="utf-8")), {}
    for node in ast.walk(tree):
        module = getattr(node, "module", None) or ""
        if isinstance(node, ast.ImportFrom) and module.split(".")[0] == "qgis":
            for name in (alias.name for alias in node.names):
                imported[name] = getattr(importlib.import_module(module), name, None)
                if name not in exported.get(module, {name}) | MOVED:
                    yield f"{node.lineno}: Qt 6 has no {module}.{name}"
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            owner = imported.get(getattr(node.value, "id", ""))
            value = getattr(owner, node.attr, None)
            if isinstance(value, int) and type(value) not in (int, bool):
                yield f"{node.lineno}: {ast.unparse(node)} needs its scope, {type(value).__name__}"
            elif node.attr in gone and (owner or not node.attr.islower() or node.attr == "exec_"):
                yield f"{node.lineno}: Qt 6 has no {node.attr}"


def main(stubs: Path) -> None:
    parsed = {name: stub_names(stubs / f"{name}.pyi") for name in MODULES}
    exported = {f"qgis.PyQt.{name}": top for name, (top, _) in parsed.items()}
    kept = members("qgis.core", "qgis.gui").union(*(names for _, names in parsed.values()))
    gone = members(*(f"PyQt5.{name}" for name in MODULES)) - kept | {"exec_"}
    found = [
        f"{path.relative_to(SOURCE)}:{fault}"
        for path in sorted(SOURCE.rglob("*.py"))
        if path.name != "qgis_compat.py"  # it is where the versions differ
        for fault in faults(path, exported, gone)
    ]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
