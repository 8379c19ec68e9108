import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from ecgkf_lite.ecg import align_peaks, cardiac_phase


def test_zero_at_the_peaks_and_even_between():
    assert_allclose(
        cardiac_phase([10, 50, 110], 120)[[10, 20, 30, 50, 95]], np.pi * np.array([0, 0.5, 1, 0, -0.5])
    )


def test_waits_where_no_beat_is_known():
    phase = cardiac_phase([100, 140, 180, 220, 600, 640, 680], 900)
    assert_allclose(np.r_[phase[:80], phase[240:580], phase[700:]], np.pi)
    assert_allclose(phase[[230, 590]], [np.pi / 2, -np.pi / 2])


def test_alignment_is_finer_than_a_sample():
    truth = ek.simulate_ecg(30, 128, rng=0)
    exact = truth.r_peaks - truth.phase[truth.r_peaks] / (2 * np.pi / 128)
    off = truth.r_peaks + np.random.default_rng(0).integers(-1, 2, len(exact))
    assert np.std(align_peaks(truth.signal, 128, off) - exact) < 0.1


@pytest.mark.parametrize(
    ("peaks", "message"),
    [([5], "two beats"), ([50, 5], "increase"), ([5, 100], "samples 0 to 99"), ([0.5, 1.4], "seconds")],
)
def test_bad_peaks(peaks, message):
    with pytest.raises(ValueError, match=message):
        cardiac_phase(peaks, 100)
