from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from tests.filters.oracle import assert_same_run, condition, random_case

both_forms = pytest.mark.parametrize("reference", [False, True])


def assert_exact(model, z, reference):
    run = ek.kalman_filter(model, z, reference=reference)
    for k in range(len(z)):
        for upto, means, covs in [(k, run.predicted_mean, run.predicted_cov), (k + 1, run.mean, run.cov)]:
            mean, cov, density = condition(model, z, upto)
            assert_allclose(means[k], mean[k], rtol=0, atol=1e-9)
            assert_allclose(covs[k], cov[k], rtol=0, atol=1e-9)
    smoothed = ek.smooth(run, reference=reference)
    assert_allclose(smoothed.mean, mean, rtol=0, atol=1e-9)
    assert_allclose(smoothed.cov, cov, rtol=0, atol=1e-9)
    assert run.log_likelihood == pytest.approx(density, abs=1e-9)


@both_forms
@pytest.mark.parametrize("seed", range(20))
def test_equals_batch_conditioning(seed, reference):
    assert_exact(*random_case(seed, varying=seed % 2), reference)


@pytest.mark.parametrize("seed", range(20))
def test_kernel_equals_reference(seed):
    model, z = random_case(seed, n=40)
    assert_same_run(ek.kalman_filter(model, z), ek.kalman_filter(model, z, reference=True))


@both_forms
def test_exact_observations_and_singular_predictions(reference):
    model = ek.LinearModel([[1.2, -0.5], [1, 0]], [1, 0], [1, 0], 0, [0, 0], 1)
    z = np.random.default_rng(0).normal(size=(10, 1))
    z[5] = np.nan
    assert_exact(model, z, reference)


@both_forms
def test_a_second_exact_sensor_adds_nothing(reference):
    z = np.array([1.0, 2.0, -1.0])
    run = ek.kalman_filter(ek.LinearModel(1, [[1], [3]], 1, 0, 0, 1), np.c_[z, 3 * z], reference=reference)
    assert_allclose(run.mean[:, 0], z)
    assert_allclose(run.cov, 0, atol=1e-15)


@both_forms
def test_a_model_with_no_noise_at_all(reference):
    run = ek.kalman_filter(ek.LinearModel(2, 1, 0, 0, 1, 0), [2, 4, 8], reference=reference)
    assert_array_equal(ek.smooth(run, reference=reference).mean[:, 0], [2, 4, 8])


@pytest.mark.slow
def test_a_million_ill_conditioned_steps_keep_a_covariance():
    model = ek.LinearModel([[1, 1], [0, 1]], [1, 0], [0, 1e-14], 1e-6, [0, 0], 1e6)
    run = ek.kalman_filter(model, 1e-3 * np.random.default_rng(0).normal(size=1_000_000))
    for cov in run.cov, run.predicted_cov, ek.smooth(run).cov:
        assert_array_equal(cov, cov.swapaxes(1, 2))
        assert (cov[:, 0, 0] > 0).all() and (cov[:, 0, 1] ** 2 <= cov[:, 0, 0] * cov[:, 1, 1]).all()


@pytest.mark.parametrize("unit", [1e-9, -1e6])
def test_no_result_depends_on_the_unit(unit):
    model, z = random_case(3)
    scaled = replace(model, x0=unit * model.x0, **{k: unit**2 * getattr(model, k) for k in ("Q", "R", "P0")})
    expected = ek.smooth(ek.kalman_filter(model, z)).mean
    assert_allclose(ek.smooth(ek.kalman_filter(scaled, unit * z)).mean / unit, expected)


def test_shorthand_for_matrices():
    model = ek.LinearModel(F=np.eye(2), H=[1, 0], Q=0.5, R=[1, 2, 3], x0=0, P0=[4, 5])
    assert_array_equal(model.Q, 0.5 * np.eye(2))
    assert_array_equal(model.P0, np.diag([4, 5]))
    assert (model.H.shape, model.R.shape, model.x0.shape) == ((1, 2), (3, 1, 1), (2,))


def test_models_and_results_are_frozen_and_brief():
    F = np.eye(2)
    model = ek.LinearModel(F, 1, 1, 1, 0, 1)
    F[0, 0] = 9
    run = ek.kalman_filter(model, np.zeros((500, 2)))
    assert model.F[0, 0] == 1 and len(repr(run)) < 120
    with pytest.raises(FrozenInstanceError):
        run.mean = None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"F": np.ones((2, 3))}, "F must have shape"),
        ({"H": [1, 0, 0]}, "H must have shape"),
        ({"Q": [[1, 2], [2, 1]]}, "Q is not positive semi-definite"),
        ({"Q": [[1, 0.5], [0, 1]]}, "Q .* symmetric"),
        ({"R": -1}, "R has a negative variance"),
        ({"R": [1, 1]}, "R has 2 steps but z has 3"),
        ({"P0": np.nan}, "P0 holds NaN"),
        ({"x0": [1, 2, 3]}, "x0 must have 2 entries"),
        ({"z": [1, np.inf]}, "z holds an infinite value"),
        ({"z": np.ones((3, 2))}, r"z must have shape \(n, 1\)"),
        ({"z": []}, "z is empty"),
        ({"z": ["a"]}, "z must be an array of real numbers"),
        ({"F": [[1, 0], [0, 9]], "z": np.zeros(999)}, "overflowed"),
    ],
)
def test_bad_input_is_named(change, message):
    given = {"F": np.eye(2), "H": [1, 0], "Q": 1, "R": 1, "x0": [0, 0], "P0": 1, "z": [1, 2, 3]} | change
    z = given.pop("z")
    with pytest.raises(ValueError, match=message):
        ek.kalman_filter(ek.LinearModel(**given), z)
