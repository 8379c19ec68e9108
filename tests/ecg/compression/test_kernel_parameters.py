import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from ecgkf_lite.ecg import KernelCode, cardiac_phase, fit_beat, kernel_code, pad, prdn
from ecgkf_lite.models import typical_beat

SIMULATED = ek.simulate_ecg(20, variability=0, rng=0)
X = SIMULATED.signal * (1 + 0.2 * np.sin(SIMULATED.time))


def test_rebuilding_equal_beats_paints_the_beat():
    beat, peaks = typical_beat(), np.array([150, 500, 800, 1190])
    code = KernelCode(peaks, np.tile(beat.parameters, (4, 1)), 0.3, 1300)
    assert_allclose(code.rebuild(), 0.3 + beat(cardiac_phase(peaks, 1300)), atol=1e-3)
    assert code.ratio == 1300 / (4 * 15 + 4)


def test_each_beats_parameters_say_more_than_the_mean_beat():
    painted = fit_beat(X, SIMULATED.phase)(SIMULATED.phase)
    assert prdn(X, kernel_code(X, 360).rebuild()) < 0.4 * prdn(X, painted)


def test_unit_polarity_and_a_gap_do_not_matter():
    gappy = np.where(np.arange(len(X)) // 40 == 20, np.nan, X)
    assert_allclose(
        kernel_code(-1000 * gappy, 360).rebuild(), -1000 * kernel_code(gappy, 360).rebuild(), atol=5
    )


def test_pad_sees_an_offset_and_misses_an_error_of_zero_area():
    truth, peaks = np.tile([4.0, 0, 0, 0, 0, 0], 3), [0, 6, 12]
    assert pad(truth, truth + 0.2, peaks) == pytest.approx(5)
    assert pad(truth, np.roll(truth, 2), peaks) == 0
    assert pad(truth, np.where(np.arange(18) == 3, np.nan, truth - 0.4), peaks) == pytest.approx(10)


def test_eight_kernels_draw_real_ventricular_beats():
    mixed = ek.remove_baseline(ek.example_ecg().signal[:, 0], 360)[245 * 360 : 265 * 360]
    assert prdn(mixed, kernel_code(mixed, 360, 8).rebuild()) < 10


def test_no_kernel_is_spent_on_hum():
    hum = 0.2 * np.sin(2 * np.pi * 50 * SIMULATED.time)
    assert prdn(X, kernel_code(X + hum, 360).rebuild()) < 5


def test_a_long_gap_spoils_no_other_beat():
    gappy = np.where((SIMULATED.time > 6) & (SIMULATED.time < 13), np.nan, X)
    known = ~np.isnan(gappy)
    assert prdn(X[known], kernel_code(gappy, 360).rebuild()[known]) < 5
