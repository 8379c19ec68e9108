import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek

FS = 250
PEAKS = np.arange(150, 5000, 225)
HEIGHTS, WIDTHS = np.array([0.15, -0.2, 1, -0.3, 0.3]), np.array([0.02, 0.008, 0.01, 0.008, 0.04])


def ecg(t_centres, heights=HEIGHTS):
    x = np.random.default_rng(0).normal(0, 0.01, 5100)
    for peak, t_centre in zip(PEAKS, t_centres, strict=True):
        t = (np.arange(len(x))[:, None] - peak) / FS
        x += np.exp(-0.5 * ((t - [-0.17, -0.03, 0, 0.03, t_centre]) / WIDTHS) ** 2) @ heights
    return x


@pytest.mark.parametrize("unit", [1, -1000])
def test_marks_follow_a_t_wave_that_moves(unit):
    centres = np.linspace(0.25, 0.32, len(PEAKS))
    marks = ek.delineate(unit * ecg(centres), FS, method="ekf17")
    assert_allclose((marks.t_off - PEAKS) / FS, centres + 2 * 0.04, atol=0.016)
    assert_allclose((marks.qrs_on - PEAKS) / FS, -0.03 - 3 * 0.008, atol=0.008)
    assert_allclose((marks.p_peak - PEAKS) / FS, -0.17, atol=0.008)


def test_a_q_kernel_with_no_wave_to_draw_sets_no_onset():
    x = ecg(np.full(len(PEAKS), 0.3), HEIGHTS * [1, 0, 1, 1, 1])
    assert_allclose((ek.delineate(x, FS, method="ekf17").qrs_on - PEAKS) / FS, -3 * 0.01, atol=0.008)


def test_a_gap_and_hum_spoil_only_the_wave_in_the_gap():
    x = ecg(np.full(len(PEAKS), 0.3)) + 0.3 * np.sin(2 * np.pi * 50 * np.arange(5100) / FS)
    x[PEAKS[5] + 60 : PEAKS[5] + 90] = np.nan
    t_peak = (ek.delineate(x, FS, method="ekf17").t_peak - PEAKS) / FS
    assert np.isnan(t_peak[5])
    assert_allclose(np.delete(t_peak, 5), 0.3, atol=0.008)


def test_an_unknown_method_is_named():
    with pytest.raises(ValueError, match="'auto' or 'ekf17', not 'ekf2'"):
        ek.delineate(np.arange(1000.0), FS, method="ekf2")
