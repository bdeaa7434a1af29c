"""From σ to a confidence region, and from a misclosure to a verdict."""

from __future__ import annotations

import math
from statistics import NormalDist


def interval_factor(confidence: float) -> float:
    """σ times this is the half-width that holds this fraction of a normal variable."""
    return NormalDist().inv_cdf((1 + confidence) / 2)


def ellipse_factor(confidence: float) -> float:
    """A standard ellipse times this holds this fraction of the outcomes."""
    return math.sqrt(-2 * math.log(1 - confidence))
