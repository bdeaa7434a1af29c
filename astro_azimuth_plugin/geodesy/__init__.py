"""The mathematics, on numpy arrays and frozen dataclasses. No Qt, no QGIS, no user files."""
