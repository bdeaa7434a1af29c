"""Choosing groups of four stars, a quadrant apart, from all that cross a circle of altitude."""

from __future__ import annotations

import math
from itertools import permutations

import numpy as np

_MOST_ENTRIES = 40_000
"""Bounds the search. Beyond it the windows of azimuth are thinned, since stars then abound."""
_AS_GOOD = 0.998
"""Of the weight, and so a thousandth of σ. That is not worth a longer night."""


def candidate_groups(
    time_s: np.ndarray, azimuth_deg: np.ndarray, tolerance_deg: float, spacing_s: float
) -> np.ndarray:
    """Rows of four indices, in order of time, with each star as soon as it may follow the last.

    Husti lays the four quadrants over each other, and looks for stars that then share a narrow
    window of azimuth. Here a window opens at each star's azimuth in turn.
    """
    if len(time_s) < 4:
        return np.empty((0, 4), dtype=int)
    stride = math.ceil(len(time_s) ** 2 * tolerance_deg / 90 / _MOST_ENTRIES)
    openings_deg = np.sort(azimuth_deg % 90)[::stride]
    quadrant, within_deg = np.divmod((azimuth_deg - openings_deg[:, None]) % 360, 90)
    window, star = np.nonzero(within_deg <= tolerance_deg)
    quadrant = quadrant[window, star].astype(int) % 4

    # One sorted key finds the next star of any window and quadrant: a lane, and the time in it.
    elapsed_s = time_s[star] - time_s.min()
    lane_s = np.ptp(time_s) + spacing_s + 1
    order = np.argsort((4 * window + quadrant) * lane_s + elapsed_s)
    window, star, quadrant, elapsed_s = (a[order] for a in (window, star, quadrant, elapsed_s))
    lane, none = np.append(4 * window + quadrant, -1), len(star)
    keys = lane[:-1] * lane_s + elapsed_s
    following = {}
    for turn in (1, 2, 3):
        wanted = 4 * window + (quadrant + turn) % 4
        found = np.searchsorted(keys, wanted * lane_s + elapsed_s + spacing_s)
        following[turn] = np.append(np.where(lane[found] == wanted, found, none), none)

    groups = []
    for turns in permutations((1, 2, 3)):
        chain = [np.arange(none)]
        for turn in np.diff((0, *turns)) % 4:
            chain.append(following[turn][chain[-1]])
        groups.append(star[np.column_stack(chain)[chain[-1] != none]])
    return np.vstack(groups)


def azimuth_weights(groups: np.ndarray, azimuth_deg: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """1/σ² of each group's geodetic azimuth, from its stars' weights.

    At one altitude a star's equation is x sin a + y cos a + α, and x and y are eliminated.
    """
    sine, cosine = np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))
    total, s, c, ss, sc = (
        sum((weight * term)[member] for member in groups.T)
        for term in (1, sine, cosine, sine**2, sine * cosine)
    )
    cc = total - ss
    return np.asarray(total - (s**2 * cc - 2 * s * c * sc + c**2 * ss) / (ss * cc - sc**2))


def best_sequence(
    start_s: np.ndarray, end_s: np.ndarray, weight: np.ndarray, spacing_s: float, most: int
) -> list[int]:
    """As many groups as fit one after another, up to `most`, with the greatest sum of weights."""
    if not len(weight):
        return []
    order = np.argsort(end_s)
    start_s, end_s, weight = start_s[order], end_s[order], weight[order]
    over_before = np.searchsorted(end_s, start_s - spacing_s, side="right")
    # totals[k][i] is the most that k + 1 groups can weigh, if the last of them is i.
    totals = [weight]
    while len(totals) < most:
        longer = weight + np.append(-np.inf, np.maximum.accumulate(totals[-1]))[over_before]
        if not np.isfinite(longer).any():
            break
        totals.append(longer)
    chosen = [int(np.argmax(totals[-1] >= _AS_GOOD * totals[-1].max()))]
    for shorter in reversed(totals[:-1]):
        chosen.append(int(shorter[: over_before[chosen[-1]]].argmax()))
    return list(order[chosen[::-1]].tolist())
