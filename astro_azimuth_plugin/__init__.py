"""Astro Azimuth: geodetic control management for QGIS. Programs import `.api`."""

from __future__ import annotations

__version__ = "0.1.0"


def classFactory(iface: object) -> object:
    from .plugin import Plugin

    return Plugin(iface)
