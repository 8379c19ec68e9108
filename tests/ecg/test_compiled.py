from itertools import combinations, pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import map_coordinates
from scipy.signal import butter, sosfiltfilt

from ecgkf_lite.ecg._compiled import best_predecessors, both_ways, shifted_rows

X = np.random.default_rng(0).normal(size=500).cumsum()


@pytest.mark.parametrize(("cutoff", "kind"), [(0.5, "highpass"), (8, "lowpass"), ((6, 22), "bandpass")])
@pytest.mark.parametrize("pad", [0, 90, 499])
def test_both_ways_is_scipys(cutoff, kind, pad):
    sections = butter(2, cutoff, kind, fs=360, output="sos")
    assert_allclose(
        both_ways(sections, X, pad), sosfiltfilt(sections, X, padtype="even", padlen=pad), atol=1e-9
    )


@pytest.mark.parametrize("order", [1, 3])
def test_shifted_rows_are_scipys_spline(order):
    starts = np.array([2.0, 40.3, 400.99])
    expected = map_coordinates(X, [(starts[:, None] + np.arange(50)).ravel()], order=order, prefilter=False)
    assert_allclose(shifted_rows(X, starts, 50, order == 3).ravel(), expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_best_sequence_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    times, gain = rng.uniform(0.2, 1, 9).cumsum(), rng.uniform(-0.5, 1, 9)

    def worth(chosen):
        costs = (min(abs(np.log(times[j] - times[i])), 0.8) for i, j in pairwise(chosen))
        return gain[list(chosen)].sum() - 0.6 * sum(costs)

    best = max(worth(chosen) for size in range(1, 10) for chosen in combinations(range(9), size))
    assert best_predecessors(times, gain, np.ones(9), 0.6)[0].max() == pytest.approx(best)
