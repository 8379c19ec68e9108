from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import ecgkf_lite as ek
from ecgkf_lite.filters.learning import em_step
from tests.filters.oracle import random_cov


def simulated(seed, n=150, varying=""):
    """Two states, two correlated sensors and an input, with rows missing in whole and in part."""
    rng = np.random.default_rng(seed)
    given = {"F": np.array([[0.8, 0.3], [-0.2, 0.6]]), "H": np.array([[1, 0.2], [0.4, 1]])}
    given |= {"Q": random_cov(rng, 2) + 0.3 * np.eye(2), "R": np.array([[1, 0.6], [0.6, 1]])}
    given |= {name: given[name] * rng.uniform(0.5, 1.2, (n, 1, 1)) for name in varying}
    model = ek.LinearModel(**given, x0=[1, 0], P0=2, control=[1, -1], inputs=rng.normal(size=n))
    x, z = model.x0, []
    for u, F, H, Q, R in zip(
        model.inputs, *(np.broadcast_to(given[c], (n, 2, 2)) for c in "FHQR"), strict=True
    ):
        x = F @ x + model.control @ u + np.linalg.cholesky(Q) @ rng.normal(size=2)
        z.append(H @ x + np.linalg.cholesky(R) @ rng.normal(size=2))
    return model, np.where(rng.random((n, 2)) < 0.2, np.nan, z)


def likelihood(model, z):
    return ek.kalman_filter(model, z).log_likelihood


def searched(model, z, which):
    """The maximum, found from the true model with no EM."""

    def built(p):
        parts = zip(which, p.reshape(-1, 2, 2), strict=True)
        return replace(model, **{name: M @ M.T if name in "QR" else M for name, M in parts})

    start = [np.linalg.cholesky(getattr(model, c)) if c in "QR" else getattr(model, c) for c in which]
    return built(minimize(lambda p: -likelihood(built(p), z), np.ravel(start), tol=1e-4).x)


@pytest.mark.parametrize(
    ("which", "varying"), [("QR", ""), ("F", "Q"), ("H", "R"), ("FQ", "HR"), ("HR", "FQ"), ("FQR", "")]
)
def test_em_rises_to_the_maximum_of_a_direct_search(which, varying):
    truth, z = simulated(1, varying=varying)
    best = searched(truth, z, which)
    model = first = replace(truth, **{name: 0.5 for name in which})
    heights = []
    for _ in range(8):
        heights.append(likelihood(model, z))
        model = em_step(model, z, which)
    assert (np.diff(heights) > 0).all()
    assert_allclose(ek.learn(first, z, which, steps=8).Q, model.Q)
    learnt, still = ek.learn(first, z, which), em_step(best, z, which)
    assert likelihood(learnt, z) == pytest.approx(likelihood(best, z), abs=1e-4)
    for name in "FHQR":
        assert_allclose(getattr(learnt, name), getattr(best, name), atol=5e-3)
        assert_allclose(
            getattr(still, name), getattr(best, name), atol=1e-4
        )  # the maximum is EM's fixed point


def test_all_four_at_once():
    truth, z = simulated(2)
    learnt = ek.learn(replace(truth, F=0.5, H=1, Q=1, R=1), z, "FHQR")
    assert likelihood(learnt, z) > likelihood(searched(truth, z, "FHQR"), z) - 1e-3


@pytest.mark.parametrize(("Q", "R", "unit"), [(1e-9, 1, 1), (1, 1e-9, 1), (1e6, 1e6, 1), (1, 1, 1e-6)])
def test_a_poor_first_guess_and_any_unit(Q, R, unit):
    rng = np.random.default_rng(0)
    z = np.cumsum(rng.normal(size=200)) + rng.normal(size=200)
    best = ek.learn(ek.LinearModel(1, 1, 1, 1, 0, 1), z)
    learnt = ek.learn(ek.LinearModel(1, 1, Q * unit**2, R * unit**2, 0, unit**2), unit * z)
    assert_allclose([learnt.Q, learnt.R], [unit**2 * best.Q, unit**2 * best.R], rtol=1e-3)


def test_a_state_with_no_noise_keeps_its_equation():
    rng = np.random.default_rng(0)
    z = np.sin(0.3 * np.arange(200)) + 0.3 * rng.normal(size=200)
    learnt = ek.learn(ek.LinearModel([[0.5, 0], [1, 0]], [1, 0], [1, 0], 1, 0, 1), z, "FQR")
    assert learnt.F[1].tolist() == [1, 0]
    assert not learnt.Q[1].any()
    assert_allclose(learnt.F[0], [2 * np.cos(0.3), -1], atol=0.02)


@pytest.mark.parametrize(
    ("change", "z", "which", "message"),
    [
        ({}, [1, 2], ["P0"], "which must list"),
        ({}, [1, 2], [], "which must list"),
        ({}, [np.nan], "Q", "all missing"),
        ({"Q": 0}, [1, 2], "Q", "Q is zero"),
        ({"R": [1, 2]}, [1, 2], "R", "R varies with time"),
    ],
)
def test_bad_input_is_named(change, z, which, message):
    with pytest.raises(ValueError, match=message):
        ek.learn(replace(ek.LinearModel(1, 1, 1, 1, 0, 1), **change), z, which)
