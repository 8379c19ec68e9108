import math
from dataclasses import replace

import numpy as np
import pytest

import ecgkf_lite as ek
from ecgkf_lite.filters import wrap
from tests.filters.oracle import assert_same_run, random_case

F = np.array([[0.9, 0.2], [-0.1, 0.8]])
LINEAR = ek.LinearModel(F=F, H=[1, 0], Q=[[0.2, 0.1], [0.1, 0.3]], R=0.5, x0=[1, -1], P0=1)
NONLINEAR = ek.NonlinearModel(lambda x: F @ x, lambda x: x[0], LINEAR.Q, LINEAR.R, LINEAR.x0, LINEAR.P0)
Z = np.random.default_rng(0).normal(size=40)
both_variants = pytest.mark.parametrize("square_root", [False, True])


def assert_near(run, exact, tolerance=0.06):
    assert (np.abs(run.mean - exact.mean) <= tolerance * exact.std + 1e-7).all()
    np.testing.assert_allclose(run.std, exact.std, tolerance, 1e-7)


@both_variants
@pytest.mark.parametrize("seed", range(5))
def test_a_large_ensemble_is_the_kalman_filter_and_smoother(seed, square_root):
    model, z = random_case(seed)
    run, exact = ek.ensemble_filter(model, z, 40_000, square_root=square_root), ek.kalman_filter(model, z)
    assert_near(run, exact)
    assert_near(ek.smooth(run), ek.smooth(exact))
    assert run.log_likelihood == pytest.approx(exact.log_likelihood, rel=0.02)
    assert np.array_equal(np.isnan(run.innovation), np.isnan(z))
    assert not run.gain.swapaxes(1, 2)[np.isnan(z)].any()


def test_the_distance_from_the_kalman_filter_falls_as_the_root_of_the_members():
    sizes, exact = [20, 200, 2000], ek.kalman_filter(LINEAR, Z).mean
    gaps = [np.std([ek.ensemble_filter(LINEAR, Z, N, s).mean - exact for s in range(12)]) for N in sizes]
    assert np.polyfit(np.log(sizes), np.log(gaps), 1)[0] == pytest.approx(-0.5, abs=0.05)


@both_variants
@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_equals_the_reference(seed, square_root):
    model, z = random_case(seed)
    if seed % 2:
        d, H = len(model.x0), model.H[0]
        angles = {"angle_states": [d - 1], "angle_observations": [0]}
        model = ek.NonlinearModel(lambda x: x + 2, lambda x: H @ x, model.Q, model.R, model.x0, 1, **angles)
    options = {"members": 12, "inflation": 1.1, "square_root": square_root}
    fast, plain = (ek.ensemble_filter(model, z, reference=flag, **options) for flag in (False, True))
    assert_same_run(fast, plain)
    np.testing.assert_allclose(ek.smooth(fast).cov, ek.smooth(plain).cov, atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_square_root_variant_leaves_exactly_the_kalman_covariance(seed):
    run = ek.ensemble_filter(*random_case(seed), members=6, square_root=True)
    learnt = run.gain @ run.innovation_cov @ run.gain.swapaxes(1, 2)
    np.testing.assert_allclose(run.cov, run.predicted_cov - learnt, atol=1e-10)


def test_inflation_is_a_fading_memory():
    # A constant, with P⁻ = λ²P: the gain settles at 1 - 1/λ².
    model = ek.LinearModel(F=1, H=1, Q=0, R=1, x0=0, P0=1)
    run = ek.ensemble_filter(model, np.zeros(200), 5, inflation=1.1, square_root=True)
    assert run.gain[-1].item() == pytest.approx(1 - 1 / 1.21)
    assert run.transition[-1].item() == pytest.approx(1)


def writes_into_its_argument(x):
    x[0] += 0.1 * x[1]
    x *= 0.9
    return x


def catches_errors(x):
    try:
        return x * math.exp(-abs(x[0]))
    except Exception:
        return x


BUFFER = np.zeros(2)
FUNCTIONS = {
    "sum": lambda x: x - np.sum(x) / 4,
    "vector": lambda x: x * np.array([0.5, 0.9]),
    "in place": writes_into_its_argument,
    "norm": lambda x: x / max(1, np.linalg.norm(x)),
    "sort": np.sort,
    "except": catches_errors,
    "buffer": lambda x: np.add(x, 1, out=BUFFER),
}
FILTERS = [ek.extended_filter, ek.unscented_filter, ek.ensemble_filter]


@pytest.mark.parametrize("members", [2, 40])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_without_the_flag_gets_one_state_at_a_time(name, members):
    def by_hand(X):
        return np.array([np.array(FUNCTIONS[name](x)) for x in X.T.copy()]).T

    run = ek.ensemble_filter(replace(NONLINEAR, f=FUNCTIONS[name]), Z, members)
    assert_same_run(run, ek.ensemble_filter(replace(NONLINEAR, f=by_hand, vectorized=True), Z, members))


@pytest.mark.parametrize("method", FILTERS)
def test_functions_that_take_only_columns_work_in_every_filter(method):
    options = {"f_takes_noise": True, "h_takes_noise": True, "inputs": np.sin(Z)}
    rest = 0.3, 0.1, [0, 0], 1
    one = ek.NonlinearModel(lambda x, w, u: F @ x + w[0] + u, lambda x, v: x[0] + v[0], *rest, **options)
    f, h = (lambda X, W, u: F @ X[:, :] + W[0, :] + u), (lambda X, V: X[0, :] + V[0, :])
    assert_same_run(method(replace(one, f=f, h=h, vectorized=True), Z), method(one, Z))


@pytest.mark.parametrize("method", [*FILTERS, lambda model, z: ek.ensemble_filter(model, z, 2)])
@pytest.mark.parametrize(
    "change", [{"f": lambda X: X.T}, {"f": lambda X: X + np.ones(2)}, {"f": lambda X: X[0]}, {"h": np.sum}]
)
def test_a_vectorized_function_of_the_wrong_shape_is_named(method, change):
    with pytest.raises(ValueError, match=f"{next(iter(change))} returned shape"):
        method(replace(NONLINEAR, vectorized=True, **change), Z)


@pytest.mark.parametrize("method", FILTERS)
def test_a_function_put_into_a_ready_made_model_gets_one_state(method):
    model = ek.models.Zeeman().nonlinear(np.zeros(len(Z)), 1e-4, 1, [1, 0], 0.01)
    assert model.vectorized and replace(model, Q=0).vectorized
    assert_same_run(method(replace(model, h=lambda x: math.fsum(x[:1])), Z), method(model, Z))


def test_functions_and_matrices_give_the_same_run():
    assert_same_run(ek.ensemble_filter(NONLINEAR, Z), ek.ensemble_filter(LINEAR, Z))


@both_variants
@pytest.mark.slow
def test_noise_inside_the_functions_and_inputs(square_root):
    B, u = np.array([1.0, 0.5]), np.sin(np.arange(len(Z)))
    inside = {"f_takes_noise": True, "h_takes_noise": True, "inputs": u}
    f, h = (lambda x, w, u: F @ x + B * w[0] + u), (lambda x, v: x[0] + v[0] - 2 * v[1])
    model = ek.NonlinearModel(f, h, 0.3, [0.1, 0.2], [0, 0], 1, **inside)
    assert_near(ek.ensemble_filter(model, Z, 20_000, square_root=square_root), ek.extended_filter(model, Z))


@both_variants
def test_an_angle_is_followed_across_the_seam(square_root):
    turned = 3 + 0.3 * np.arange(1, 61) + 0.2 * np.random.default_rng(1).normal(size=60)
    line = ek.NonlinearModel(lambda x: x + 0.3, lambda x: x, 0.01, 0.04, 3, 0.1)
    circle = replace(line, f=lambda x: wrap(x + 0.3), angle_states=[0], angle_observations=[0])
    flat = ek.ensemble_filter(line, turned, square_root=square_root)
    run = ek.ensemble_filter(circle, wrap(turned), square_root=square_root)
    for one, other in (run, flat), (ek.smooth(run), ek.smooth(flat)):
        np.testing.assert_allclose(one.mean, wrap(other.mean), atol=1e-9)
        np.testing.assert_allclose(one.cov, other.cov, atol=1e-9)


@both_variants
@pytest.mark.parametrize(
    "change",
    [{"R": 0}, {"Q": np.ones((2, 2)), "P0": 0}, {"Q": 0, "P0": 0, "R": 0}, {"H": [[1, 0], [2, 0]], "R": 0}],
)
def test_singular_covariances(change, square_root):
    model = replace(LINEAR, **change)
    z = np.outer(Z, model.H[:, 0])
    run, exact = ek.ensemble_filter(model, z, 40_000, square_root=square_root), ek.kalman_filter(model, z)
    assert_near(run, exact, 0.1)
    assert_near(ek.smooth(run), ek.smooth(exact), 0.1)


def test_the_innovations_of_a_right_model_pass_the_diagnosis():
    rng, x, z = np.random.default_rng(2), LINEAR.x0, []
    for _ in range(600):
        x = F @ x + np.linalg.cholesky(LINEAR.Q) @ rng.normal(size=2)
        z.append(x[0] + np.sqrt(0.5) * rng.normal())
    report = ek.diagnose(ek.ensemble_filter(LINEAR, z, 100))
    assert report.consistent and report.white


def test_the_seed_matters_and_the_unit_does_not():
    run, unit = ek.ensemble_filter(LINEAR, Z, rng=3), 1e-9
    small = ek.LinearModel(F, LINEAR.H, LINEAR.Q * unit**2, LINEAR.R * unit**2, LINEAR.x0 * unit, unit**2)
    np.testing.assert_allclose(ek.ensemble_filter(small, Z * unit, rng=3).mean / unit, run.mean, atol=1e-9)
    assert not np.allclose(ek.ensemble_filter(LINEAR, Z, rng=4).mean, run.mean)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"members": 1}, "members"),
        ({"members": 2.5}, "members"),
        ({"inflation": 0.05}, "give 1.05"),
        ({"model": F}, "model must be"),
        ({"z": np.zeros((5, 2))}, "z must have shape"),
        ({"model": replace(NONLINEAR, f=lambda x: x[0])}, "f returned shape"),
        ({"model": replace(NONLINEAR, f=lambda x: x * np.nan)}, "f sent a member to NaN"),
        ({"model": replace(NONLINEAR, h=lambda x: x[0] if x[0] < 2 else np.nan)}, "h sent a member to NaN"),
        ({"model": replace(NONLINEAR, inputs=np.zeros(3))}, "inputs has 3 steps"),
        ({"model": replace(LINEAR, R=np.ones(3))}, "R has 3 steps"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        ek.ensemble_filter(**{"model": LINEAR, "z": Z} | change)
