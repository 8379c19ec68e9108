import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from tests.filters.oracle import random_case


def test_the_ar1_example():
    model = ek.LinearModel(F=0.8, H=1, Q=1.8, R=5, x0=0, P0=5)
    steady, run = ek.steady_state(model), ek.kalman_filter(model, np.zeros(101))
    assert_allclose([steady.gain.item(), steady.predicted_cov.item(), steady.cov.item()], [0.375, 3, 1.875])
    assert_allclose(run.gain[:4].ravel(), [0.5, 0.40476, 0.38235, 0.37683], atol=5e-6)
    assert ek.smooth(run).cov[50].item() == pytest.approx(1.5)


@pytest.mark.parametrize("seed", range(10))
def test_is_where_the_filter_ends_up(seed):
    model, z = random_case(seed, n=500, varying=False, missing=0)
    steady, run = ek.steady_state(model), ek.kalman_filter(model, z)
    for name in ("gain", "cov", "predicted_cov"):
        assert_allclose(getattr(steady, name), getattr(run, name)[-1], atol=1e-8)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_any_unit_and_exact_observations(unit):
    assert ek.steady_state(ek.LinearModel(0.8, 1, 1.8 * unit, 5 * unit, 0, 1)).gain.item() == pytest.approx(
        0.375
    )
    assert ek.steady_state(ek.LinearModel(0.8, 1, unit, 0, 0, 1)).gain.item() == pytest.approx(1)


@pytest.mark.parametrize(
    ("F", "H", "Q", "message"),
    [
        (2, 0, 1, "no stable"),
        (1, 1, 0, "no stable"),
        ([[1.2, -1], [1, 0]], [1, 0], 0, "no stable"),
        (1, 1, [1, 2], "varies"),
    ],
)
def test_says_when_there_is_none(F, H, Q, message):
    with pytest.raises(ValueError, match=message):
        ek.steady_state(ek.LinearModel(F, H, Q, 1, 0, 1))


def test_a_growing_state_settles_with_no_process_noise():
    limit = ek.steady_state(ek.LinearModel(F=1.2, H=1, Q=0, R=1, x0=0, P0=1))
    assert limit.gain.item() == pytest.approx(1 - 1 / 1.2**2)
