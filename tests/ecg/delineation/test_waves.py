import numpy as np

import ecgkf_lite as ek
from ecgkf_lite.ecg.delineation.waves import RATE, T_WIDTH, fit_kernels


def test_the_fit_is_a_kalman_filter_with_a_constant_state():
    t = np.arange(20, 126) / RATE
    y = np.random.default_rng(0).normal(size=len(t)).cumsum()
    centres = np.arange(t[0] - T_WIDTH, t[-1] + 2 * T_WIDTH, T_WIDTH)
    A = np.exp(-0.5 * ((t[:, None] - centres) / T_WIDTH) ** 2)
    chord = np.linspace(y[0], y[-1], len(t))
    model = ek.LinearModel(F=1, H=A[:, None, :], Q=0, R=0.105, x0=np.zeros(len(centres)), P0=1)
    expected = chord + A @ ek.kalman_filter(model, y - chord).mean[-1]
    np.testing.assert_allclose(np.interp(t, *fit_kernels(t, y, T_WIDTH)), expected, atol=1e-9)
