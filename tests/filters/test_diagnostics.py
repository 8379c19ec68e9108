import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecgkf_lite as ek
from tests.filters.oracle import random_case


def random_walk(seed, Q, n=400, missing=0.0):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=n).cumsum() + 2 * rng.normal(size=n)
    z[rng.random(n) < missing] = np.nan
    return ek.diagnose(ek.kalman_filter(ek.LinearModel(1, 1, Q, 4, 0, 0), z))


@pytest.mark.parametrize("missing", [0, 0.4])
def test_a_right_model_is_rejected_one_time_in_twenty(missing):
    reports = [random_walk(seed, 1, missing=missing) for seed in range(600)]
    assert np.mean([r.white for r in reports]) == pytest.approx(0.95, abs=0.03)
    assert np.mean([r.consistent for r in reports]) == pytest.approx(0.95, abs=0.03)


def test_a_wrong_model_is_rejected_and_shows_which_way():
    stiff, nervous = random_walk(0, 0.01), random_walk(0, 100)
    assert not (stiff.white or stiff.consistent or nervous.white or nervous.consistent)
    assert stiff.mean_nis > 1 > nervous.mean_nis
    assert stiff.autocorrelation[1, 0] > 0 > nervous.autocorrelation[1, 0]


@pytest.mark.parametrize("seed", range(5))
def test_nis_is_the_quadratic_form_of_what_was_observed(seed):
    run = ek.kalman_filter(*random_case(seed, n=30))
    for nis, nu, S in zip(ek.diagnose(run, lags=3).nis, run.innovation, run.innovation_cov, strict=True):
        seen = ~np.isnan(nu)
        assert_allclose(nis, nu[seen] @ np.linalg.solve(S[seen][:, seen], nu[seen]) if seen.any() else np.nan)


def test_too_short_a_run():
    with pytest.raises(ValueError, match="too few observations"):
        random_walk(0, 1, n=10)


def test_an_argument_of_the_wrong_type_is_named():
    model, z = random_case(0)
    for words, call in {
        "not a Smoothed": lambda: ek.diagnose(ek.smooth(ek.kalman_filter(model, z))),
        "rng must": lambda: ek.ensemble_filter(model, z, rng="seed"),
        "angle must": lambda: ek.filters.wrap(model),
        "function must": lambda: ek.filters.numerical_jacobian(3, [1]),
        "beta and kappa": lambda: ek.filters.unscented_transform(np.sin, 0, 1, beta="2"),
        "f_jacobian must": lambda: ek.NonlinearModel(np.sin, np.sin, 1, 1, 0, 1, f_jacobian=np.eye(1)),
    }.items():
        with pytest.raises(ValueError, match=words):
            call()


def test_a_slow_sensor_is_tested_on_its_own_readings():
    ramp = np.arange(100.0)
    sparse = np.full(2500, np.nan)
    sparse[24::25] = ramp
    slow = ek.diagnose(ek.kalman_filter(ek.LinearModel(1, 1, 1 / 25, 2, 0, 1), sparse))
    packed = ek.diagnose(ek.kalman_filter(ek.LinearModel(1, 1, 1, 2, 0, 1), ramp))
    assert not slow.white
    assert_allclose(slow.autocorrelation, packed.autocorrelation)
