"""Values that remember where their errors came from, so that a shared error is counted once."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .confidence import chi_square_tail
from .least_squares import solve


@dataclass(frozen=True)
class Uncertain:
    value: np.ndarray
    effects: Mapping[Hashable, np.ndarray]
    """What 1σ of each independent cause adds to the value."""

    @classmethod
    def scalar(cls, value: float, effects: Mapping[Hashable, float]) -> Uncertain:
        return cls(np.array([value]), {cause: np.array([size]) for cause, size in effects.items()})

    @classmethod
    def correlated(cls, cause: Hashable, value: np.ndarray, covariance: np.ndarray) -> Uncertain:
        variances, axes = np.linalg.eigh(covariance)
        columns = (axes * np.sqrt(np.maximum(variances, 0))).T
        return cls(value, {(cause, index): column for index, column in enumerate(columns)})

    @property
    def covariance(self) -> np.ndarray:
        columns = np.array(list(self.effects.values())).reshape(-1, len(self.value))
        return np.asarray(columns.T @ columns)

    @property
    def sigma(self) -> float:
        """Of the first component."""
        return float(np.sqrt(self.covariance[0, 0]))

    def __float__(self) -> float:
        return float(self.value[0])

    def __add__(self, other: Uncertain) -> Uncertain:
        effects = dict(self.effects)
        for cause, effect in other.effects.items():
            effects[cause] = effects[cause] + effect if cause in effects else effect
        return Uncertain(self.value + other.value, effects)

    def __neg__(self) -> Uncertain:
        return self.transformed(-np.eye(len(self.value)))

    def __sub__(self, other: Uncertain) -> Uncertain:
        return self + -other

    def transformed(self, matrix: np.ndarray) -> Uncertain:
        effects = {cause: matrix @ effect for cause, effect in self.effects.items()}
        return Uncertain(matrix @ self.value, effects)

    def widened(self, factor: float) -> Uncertain:
        return Uncertain(self.value, {cause: factor * own for cause, own in self.effects.items()})


class Measured(NamedTuple):
    value: float
    sigma: float
    cause: Hashable
    """Quantities with the same cause have the same error."""


def propagate(function: Callable[..., np.ndarray], **inputs: Measured) -> Uncertain:
    """By central differences over a small part of each σ."""
    values = {name: measured.value for name, measured in inputs.items()}
    result = Uncertain(function(**values), {})
    for name, (value, sigma, cause) in inputs.items():
        if sigma > 0:
            up, down = (function(**{**values, name: value + step * sigma}) for step in (0.1, -0.1))
            result += Uncertain(0 * result.value, {cause: (up - down) / 0.2})
    return result


@dataclass(frozen=True)
class Mean:
    estimate: Uncertain
    chi_square: float
    degrees_of_freedom: int

    @property
    def chance(self) -> float:
        """That sound estimates would disagree as much as these do."""
        return chi_square_tail(self.chi_square, self.degrees_of_freedom)

    @property
    def widening(self) -> float:
        """1, unless the estimates disagree at the 95% level."""
        return 1.0 if self.chance >= 0.05 else (self.chi_square / self.degrees_of_freedom) ** 0.5

    @property
    def honest(self) -> Uncertain:
        return self.estimate.widened(self.widening)


def weighted_mean(estimates: Sequence[Uncertain], resolution: float) -> Mean:
    """Each weighs by its own covariance, and a shared error does not average out.

    `resolution` is a difference too small to matter. It keeps the test defined where two
    estimates share all their errors.
    """
    first, size, count = estimates[0], len(estimates[0].value), len(estimates)
    if count == 1:
        return Mean(first, 0.0, 0)
    offsets = [Uncertain(each.value - first.value, each.effects) for each in estimates]
    weight = np.zeros((size * count, size * count))
    for at, each in zip(range(0, size * count, size), estimates):
        own = each.covariance + resolution**2 * np.eye(size)
        weight[at : at + size, at : at + size] = np.linalg.inv(own)
    stacked = _stack(offsets)
    gain = solve(np.tile(np.eye(size), (count, 1)), stacked.value, weight).gain
    differences = _stack([each - offsets[0] for each in offsets[1:]])
    spread = differences.covariance + resolution**2 * np.eye(len(differences.value))
    chi_square = float(differences.value @ np.linalg.solve(spread, differences.value))
    mean = stacked.transformed(gain) + Uncertain(first.value, {})
    return Mean(mean, chi_square, size * (count - 1))


def _stack(parts: Sequence[Uncertain]) -> Uncertain:
    causes = dict.fromkeys(cause for part in parts for cause in part.effects)
    zero = np.zeros_like(parts[0].value)
    return Uncertain(
        np.concatenate([part.value for part in parts]),
        {c: np.concatenate([part.effects.get(c, zero) for part in parts]) for c in causes},
    )
