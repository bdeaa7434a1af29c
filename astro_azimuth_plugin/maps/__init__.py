"""Derived geometry, styles, labels and forms."""
