"""The libraries and data that the plugin ZIP carries, and that pip otherwise installs."""

from __future__ import annotations

import sys
from importlib.util import find_spec
from pathlib import Path

from .messages import InputError, tr

PACKAGE = Path(__file__).parent
BUNDLED = PACKAGE / "bundled"


def add_missing_libraries() -> None:
    """Put the bundled wheels last on the path, and only those that QGIS does not have."""
    for wheel in sorted(BUNDLED.glob("*.whl")):
        if find_spec(wheel.name.split("-")[0]) is None:
            sys.path.append(str(wheel))


def remove_libraries() -> None:
    prefix = str(BUNDLED)
    sys.path[:] = [entry for entry in sys.path if not entry.startswith(prefix)]
    # An upgrade replaces the wheels, so nothing read from the old ones may stay cached.
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(prefix):
            del sys.modules[name]
    for entry in [entry for entry in sys.path_importer_cache if entry.startswith(prefix)]:
        del sys.path_importer_cache[entry]


def data_file(package: str, name: str) -> Path:
    """Find a file without importing its package, whose own helpers warn of unused tables."""
    spec = None if (BUNDLED / name).is_file() else find_spec(package)
    path = Path(spec.origin).parent / "data" / name if spec and spec.origin else BUNDLED / name
    if not path.is_file():
        raise InputError(
            tr("The sky data file {name} is missing. Install the plugin's ZIP again.", name=name)
        )
    return path


def shipped(folder: str) -> Path:
    """`docs`, `examples` and `i18n` are in the installed plugin, and beside it in a checkout."""
    return PACKAGE / folder if (PACKAGE / folder).is_dir() else PACKAGE.parent / folder


def icon_path(name: str) -> str:
    return str(PACKAGE / "icons" / f"{name}.svg")
