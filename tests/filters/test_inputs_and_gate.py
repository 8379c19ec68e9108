from dataclasses import replace
from functools import partial, wraps

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2

import ecgkf_lite as ek
from tests.filters.oracle import assert_same_run, condition, random_case

NONLINEAR = [ek.extended_filter, ek.unscented_filter]


def with_inputs(seed, varying):
    """A driven model, its data, and the path that the inputs alone would give."""
    model, z = random_case(seed, varying=varying)
    n, d, rng = len(z), len(model.x0), np.random.default_rng(seed)
    control, u = rng.normal(size=(n, d, 2) if varying else (d, 2)), rng.normal(size=(n, 2))
    path = [np.zeros(d)]
    for F, push in zip(np.broadcast_to(model.F, (n, d, d)), control @ u[:, :, None], strict=True):
        path.append(F @ path[-1] + push[:, 0])
    return replace(model, control=control, inputs=u), z, np.array(path[1:])


@pytest.mark.parametrize("reference", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_inputs_add_their_own_path(seed, reference):
    model, z, path = with_inputs(seed, varying=seed % 2)
    free = z - (model.H @ path[:, :, None])[:, :, 0]
    mean, cov, density = condition(model, free, len(z))
    run = ek.kalman_filter(model, z, reference=reference)
    smoothed = ek.smooth(run, reference=reference)
    assert_allclose(smoothed.mean, mean + path, atol=1e-9)
    assert_allclose(smoothed.cov, cov, atol=1e-9)
    assert run.log_likelihood == pytest.approx(density)
    undriven = ek.ensemble_filter(replace(model, control=None, inputs=None), free, reference=reference)
    assert_allclose(ek.ensemble_filter(model, z, reference=reference).mean, undriven.mean + path, atol=1e-9)


def test_a_constant_input_and_the_steady_state():
    ball = ek.LinearModel([[1, 1], [0, 1]], [1, 0], 0.1, 1, 0, 1, control=[0.5, 1], inputs=-10)
    assert_allclose(ek.kalman_filter(ball, [np.nan] * 3).mean[:, 0], [-5, -20, -45])
    assert_allclose(ek.steady_state(ball).gain, ek.kalman_filter(ball, np.zeros(99)).gain[-1])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"control": [1, 0]}, "Give both"),
        ({"inputs": [1, 2]}, "Give both"),
        ({"control": [1, 0], "inputs": [1]}, "inputs has 1 steps"),
        ({"control": [1, 0, 0], "inputs": [1, 2]}, r"control must have shape \(2, 1\)"),
        ({"control": [1, 0], "inputs": [1, np.ma.masked]}, "inputs holds NaN"),
    ],
)
def test_bad_inputs_are_named(given, message):
    with pytest.raises(ValueError, match=message):
        ek.kalman_filter(ek.LinearModel(1, [1, 0], 1, 1, [0, 0], 1, **given), [1, 2])


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("inside", [False, True])
def test_inputs_reach_an_h_that_asks_for_them(inside, vectorized):
    u, z = np.array([1.0, -2, 3, 0.5]), np.array([1.0, 0, 2, 1])
    h = (lambda x, v, u: u * x + v) if inside else (lambda x, u: u * x)
    model = ek.NonlinearModel(
        lambda x, u: x + u, h, 1, 2, 0, 1, inputs=u, h_takes_noise=inside, vectorized=vectorized
    )
    exact = ek.kalman_filter(ek.LinearModel(1, u[:, None, None], 1, 2, 0, 1, 1, u), z)
    for method in NONLINEAR:
        assert_same_run(method(model, z), exact, 1e-8)
    assert_allclose(ek.ensemble_filter(model, z, 2000).mean, exact.mean, atol=0.2)


def scaled(x, by):
    return by * x


@pytest.mark.parametrize(
    "h",
    [lambda x, by=2: by * x, partial(scaled, by=2), lambda *x: 2 * sum(x), wraps(scaled)(lambda x: 2 * x)],
)
def test_an_h_that_does_not_ask_gets_none(h):
    model = ek.NonlinearModel(lambda x, u: x + u, h, 1, 1, 0, 1, inputs=[5, 7])
    exact = ek.kalman_filter(ek.LinearModel(1, 2, 1, 1, 0, 1, 1, [5, 7]), [1, 2])
    assert_same_run(ek.extended_filter(model, [1, 2]), exact, 1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_a_rejected_row_is_a_missing_one(seed):
    model, z = random_case(seed, n=14, varying=False)
    z[[3, 9]] *= 30
    kept, expected = z.copy(), np.zeros(len(z), bool)
    for k in range(len(z)):  # twice the fall in log-density from the prediction to the reading is the NIS
        seen, centre = ~np.isnan(z[k]), kept.copy()
        centre[k, seen] = (model.H @ condition(model, kept, k)[0][k])[seen]
        nis = 2 * (condition(model, centre, k + 1)[2] - condition(model, kept, k + 1)[2])
        expected[k] = seen.any() and nis > chi2.ppf(0.9, seen.sum())
        kept[k] = np.nan if expected[k] else z[k]
    assert expected.any()
    bent = ek.NonlinearModel(
        lambda x: model.F @ x, lambda x: model.H @ x, model.Q, model.R, model.x0, model.P0
    )
    runs = [ek.kalman_filter(model, z, 0.9, reference=reference) for reference in (False, True)]
    for run in runs + [method(bent, z, gate=0.9) for method in NONLINEAR]:
        assert run.rejected.tolist() == expected.tolist()
        assert_same_run(run, ek.kalman_filter(model, kept), 1e-7)


def test_no_gate_rejects_nothing():
    model = ek.LinearModel(1, 1, 1, 1, 0, 1)
    for method in (ek.kalman_filter, ek.ensemble_filter):
        assert method(model, [0, 1e9]).rejected.tolist() == [False, False]


@pytest.mark.parametrize("gate", [0, 0.01, 1, 3, True, np.nan, "0.99", [0.99]])
def test_a_gate_is_a_probability(gate):
    with pytest.raises(ValueError, match="gate must be the probability"):
        ek.kalman_filter(ek.LinearModel(1, 1, 1, 1, 0, 1), [1], gate=gate)
