import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_lyapunov

import ecgkf_lite as ek
from ecgkf_lite.models import band_model
from ecgkf_lite.models._compiled.bands import smooth_bands


@pytest.mark.parametrize("fs", [100, 2000])
def test_each_oscillator_is_stationary_with_unit_variance_and_turns_in_its_band(fs):
    model = band_model([2.5, 8, 22], fs, np.ones((4, 3)), 1)
    assert_allclose(solve_discrete_lyapunov(model.F, model.Q), model.P0, atol=1e-6)
    assert_allclose(np.diag(model.P0), 1)
    assert_allclose(np.sort(np.angle(np.linalg.eigvals(model.F)))[3:] * fs / (2 * np.pi), [1.25, 5.25, 15])


@pytest.mark.parametrize(
    ("edges", "message"), [([8, 2], "must rise"), ([2, 80], "fs / 2"), ([2], "amplitudes")]
)
def test_bad_input_is_named(edges, message):
    with pytest.raises(ValueError, match=message):
        band_model(edges, 100, np.ones((4, 2)), 1)


@pytest.mark.parametrize("edges", [[2.5, 8, 22], [2.5, 8, 22, 60]])
def test_the_kernel_equals_the_general_smoother(edges):
    rng = np.random.default_rng(0)
    H, wanted = rng.uniform(0, 2, (2, 3000, len(edges)))
    R, z = rng.uniform(0.001, 1, 3000), rng.normal(size=3000)
    z[rng.random(3000) < 0.1] = z[500:900] = np.nan
    model = band_model(edges, 360, H, R)
    best = ek.smooth(ek.kalman_filter(model, z))
    u, P = best.mean[:, ::2], best.cov[:, ::2, ::2]
    dynamics = tuple(np.diag(model.F)[::2]), np.diag(model.F, 1)[::2].copy(), np.diag(model.Q)[::2].copy()
    expected = np.sum(wanted * u, axis=1), np.einsum("ki,kij,kj->k", wanted, P, wanted), np.sum(H * u, axis=1)
    assert_allclose(smooth_bands(*dynamics, model.P0, H, R, z, wanted), expected, rtol=0, atol=1e-9)
