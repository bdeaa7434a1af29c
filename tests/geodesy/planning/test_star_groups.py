from itertools import combinations

import numpy as np
import pytest

from astro_azimuth_plugin.geodesy.planning.star_groups import (
    azimuth_weights,
    best_sequence,
    candidate_groups,
)


def is_group(time, azimuth, tolerance, spacing):
    """Of stars in order of time, along the last axis."""
    turns = (azimuth[..., :, None] - azimuth[..., None, :]) / 90
    quadrants = np.sort(np.round(turns[..., 0]) % 4, axis=-1)
    return (
        (np.abs(turns - np.round(turns)).max(axis=(-1, -2)) * 90 <= tolerance)
        & (quadrants == np.arange(4)).all(axis=-1)
        & (np.diff(time).min(axis=-1) >= spacing)
    )


def weight_of(azimuth, weight):
    design = np.column_stack([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth)), np.ones(4)])
    return 1 / np.linalg.inv(design.T * weight @ design)[2, 2]


def test_the_search_finds_a_group_whenever_one_exists_and_all_but_the_best():
    every, solved = np.array(list(combinations(range(26), 4))), 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        time, azimuth = np.sort(random.integers(0, 20_000, 26)), random.uniform(0, 360, 26)
        weight = 1 / (1 + (0.7 - 0.4 * np.cos(np.radians(azimuth))) ** 2)
        valid = every[is_group(time[every], azimuth[every], 12, 1500)]
        found = candidate_groups(time, azimuth, 12, 1500)
        assert is_group(time[found], azimuth[found], 12, 1500).all()
        assert bool(len(found)) == bool(len(valid))
        if len(valid):
            solved += 1
            best = max(weight_of(azimuth[group], weight[group]) for group in valid)
            assert azimuth_weights(found, azimuth, weight).max() == pytest.approx(best, rel=0.01)
    assert 5 < solved < 25


@pytest.mark.parametrize("seed", range(10))
def test_the_sequence_is_the_heaviest_of_the_longest_that_fit(seed):
    random = np.random.default_rng(seed)
    start = np.sort(random.uniform(0, 60, 12))
    end, weight = start + random.uniform(8, 20, 12), random.uniform(1, 1.3, 12)
    fitting = [
        list(chosen)
        for count in (1, 2, 3, 4)
        for chosen in combinations(range(12), count)
        if all(start[later] >= end[earlier] + 3 for earlier, later in zip(chosen, chosen[1:]))
    ]
    best = max(fitting, key=lambda chosen: (len(chosen), weight[chosen].sum()))
    found = best_sequence(start, end, weight, 3, 4)
    assert found in fitting
    assert weight[found].sum() == pytest.approx(weight[best].sum(), rel=0.002)
