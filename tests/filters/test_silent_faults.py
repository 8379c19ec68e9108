"""Inputs that could give a wrong answer with no warning: each must give the right one, or an error."""

from collections import deque
from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import count

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgkf_lite as ek
from ecgkf_lite._arrays import as_array
from ecgkf_lite.filters import numerical_jacobian, unscented_transform
from ecgkf_lite.filters._compiled.square_root import root_filter, root_smoother
from ecgkf_lite.filters.gate import gate_limits
from tests.filters.oracle import assert_same_run, random_case

NONLINEAR = [ek.extended_filter, ek.unscented_filter]
LINE = np.array([[1.0, 1], [0, 1]])
VAGUE = {
    "line": (LINE, [1, 0], [0, 1e-2], 1),
    "parabola": (np.eye(3) + np.eye(3, k=1), [1, 0, 0], 0, 1),
    "two sensors": (np.eye(1), [[1], [1]], 0.1, [1, 2]),
    "a sum": (np.diag([1, 0.9]), [1, 1], 0.1, 1),
    "an exact sensor": (LINE, [1, 0], [0, 1], 0),
}


def as_functions(model):
    return ek.NonlinearModel(
        lambda x: model.F @ x, lambda x: model.H @ x, model.Q, model.R, model.x0, model.P0
    )


def to_90_digits(model, z):
    """Each state's smoothed mean and standard deviation, by filtering a state that keeps its whole past."""
    exact = np.vectorize(Decimal, otypes=[object])
    with localcontext(prec=90):
        F, H, Q, R, x, P = (exact(getattr(model, name)) for name in ("F", "H", "Q", "R", "x0", "P0"))
        d = len(x)
        for row in z:
            x, cross = np.append(x, F @ x[-d:]), F @ P[-d:]
            P = np.block([[P, cross.T], [cross, cross[:, -d:] @ F.T + Q]])
            for j in np.flatnonzero(~np.isnan(row)):
                shared = P[:, -d:] @ H[j]
                gain = shared / (H[j] @ shared[-d:] + R[j, j])
                x, P = x + gain * (Decimal(row[j]) - H[j] @ x[-d:]), P - np.outer(gain, shared)
    return x[d:].astype(float).reshape(-1, d), np.abs(P.diagonal()[d:].astype(float)).reshape(-1, d) ** 0.5


@pytest.mark.parametrize("P0", [1e6, 1e9, 1e12, 1e15, 1e18, 1e21, 1e30, 1e60])
@pytest.mark.parametrize("case", VAGUE)
def test_a_vague_prior(case, P0):
    F, H, Q, R = VAGUE[case]
    model = ek.LinearModel(F, H, Q, R, np.zeros(len(F)), P0)
    z = 50 + np.random.default_rng(0).normal(size=(10, len(model.R)))
    z[[0, 5]] = np.nan
    mean, std = to_90_digits(model, z)
    tries = [
        (ek.kalman_filter, model, False),
        (lambda *given: ek.kalman_filter(*given, reference=True), model, True),
    ]
    for method, given, reference in tries + [(method, as_functions(model), False) for method in NONLINEAR]:
        try:
            smoothed = ek.smooth(method(given, z), reference=reference)
        except ValueError as error:
            assert "P0 is too vague" in str(error)
            assert (1e21 if given is model else 1e9) < P0
        else:
            assert_allclose(smoothed.std, std, rtol=0.01, atol=1e-4)
            assert (np.abs(smoothed.mean - mean) < 0.02 * std + 1e-4).all()


def test_a_vague_prior_that_does_no_harm_is_kept():
    run = ek.kalman_filter(ek.LinearModel(1, 1, 0, 1, [0, 0], 1e40), [[1, 2], [3, 4]])
    assert_allclose(ek.smooth(run).mean, [[2, 3], [2, 3]])


def test_an_ensemble_refuses_what_it_cannot_resolve():
    with pytest.raises(ValueError, match="too vague"):
        ek.ensemble_filter(ek.LinearModel(1, [[1], [1]], 0, 1, 0, 1e16), [[1, 3]])
    run = ek.ensemble_filter(ek.LinearModel(LINE, [1, 0], 0, 1, 0, 1e16), [1, 2, 3], square_root=True)
    assert_allclose(run.mean[-1], [3, 1])
    with pytest.raises(ValueError, match="too vague"):
        ek.smooth(run)


@pytest.mark.parametrize("seed", range(12))
def test_square_roots_give_the_ordinary_run(seed):
    model, z = random_case(seed)
    if seed % 2:  # singular noise, and a first sensor that is there twice
        twice = [0, *range(z.shape[1])]
        R, z = model.R[:, twice][:, :, twice], z[:, twice]
        model = replace(model, H=model.H[:, twice], R=R, Q=np.zeros_like(model.Q), P0=np.ones_like(model.P0))
    pushes = np.random.default_rng(seed).normal(size=(len(z), len(model.x0)))
    plain = ek.kalman_filter(replace(model, control=1, inputs=pushes), z, gate=0.8)
    given = model.F, model.H, model.Q, model.R, model.x0, model.P0, z, pushes, gate_limits(0.8, z.shape[1])
    fields, roots, _ = root_filter(*given)
    run = ek.filters.FilterRun(*fields)
    assert_same_run(run, plain, 1e-8)
    assert_array_equal(run.rejected, plain.rejected)
    mean, cov = root_smoother(model.F, model.Q, run.mean, roots, run.predicted_mean, (), np.zeros_like(roots))
    assert_allclose(mean, ek.smooth(plain).mean, atol=1e-7)
    assert_allclose(cov, ek.smooth(plain).cov, atol=1e-7)


@pytest.mark.parametrize("origin", [1e3, 5.4e6, -1.7e9, 1e11])
@pytest.mark.parametrize("inside", [False, True])
def test_the_origin_does_not_matter(origin, inside):
    z = np.hypot(3, 1 + 0.05 * np.arange(40)) + 0.05 * np.random.default_rng(0).normal(size=40)

    def run(origin):
        model = ek.NonlinearModel(
            (lambda x, w: LINE @ (x + w)) if inside else (lambda x: LINE @ x),
            lambda x: origin + np.hypot(3, x[0] - origin),
            1e-4, 0.05**2, [origin + 1, 0], 0.1, f_takes_noise=inside,
        )  # fmt: skip
        return ek.extended_filter(model, origin + z)

    far, near = run(origin), run(0)
    assert_allclose(far.std, near.std, rtol=0.02 if origin > 1e10 else 1e-3)
    assert (np.abs(far.mean - [origin, 0] - near.mean) < 0.05 * near.std).all()


def test_slopes_far_from_zero():
    assert numerical_jacobian(np.sin, 1e7).item() == pytest.approx(np.cos(1e7), rel=1e-4)
    assert numerical_jacobian(np.square, 1e15).item() == pytest.approx(2e15, rel=1e-6)
    assert numerical_jacobian(lambda x: 1e12 + x, 0).item() == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("method", [*NONLINEAR, ek.ensemble_filter])
def test_functions_may_write_into_their_arguments_and_share_a_buffer(method, vectorized):
    buffers = {}

    def f(x, w, u):
        u *= 2
        w += u[0]
        x[0] += x[1]
        return np.add(x, w, out=buffers.setdefault(x.shape, np.empty(x.shape)))

    def h(x, u):
        x *= 3
        u[:] = 0
        return np.positive(x, out=buffers.setdefault(x.shape, np.empty(x.shape)))[0]

    given = {"inputs": [[1], [2], [3]], "f_takes_noise": True, "vectorized": vectorized}
    impure = ek.NonlinearModel(f, h, [1, 1], 1, [1, 1], 1, **given)
    pure = replace(impure, f=lambda x, w, u: LINE @ x + w + 2 * u[0], h=lambda x: 3 * x[0])
    assert_same_run(method(impure, [1, 5, 9]), method(pure, [1, 5, 9]), 1e-7)
    assert impure.inputs.ravel().tolist() == [1, 2, 3]


def test_the_tools_copy_a_reused_buffer():
    out = np.empty(2)
    assert_allclose(numerical_jacobian(lambda x: np.matmul(LINE, x, out=out), [1, 2]), LINE, atol=1e-9)
    assert_allclose(unscented_transform(lambda x: np.matmul(LINE, x, out=out), [1, 2], 1).cov, LINE @ LINE.T)


@pytest.mark.parametrize("name", "fh")
@pytest.mark.parametrize("method", [*NONLINEAR, ek.ensemble_filter])
def test_a_function_with_a_memory_is_refused(method, name):
    clock, rng = count(), np.random.default_rng(0)
    model = ek.NonlinearModel(lambda x: x, lambda x: x, 1, 1, 0, 1)
    for function in (lambda x: x + np.sin(next(clock)), lambda x: x + 1e-3 * rng.normal()):
        with pytest.raises(ValueError, match=f"{name} gave two different values"):
            method(replace(model, **{name: function}), [1, 2, 3])


@pytest.mark.parametrize("method", [*NONLINEAR, ek.ensemble_filter])
def test_a_masked_value_of_a_function_is_refused(method):
    with pytest.raises(ValueError, match="NaN"):
        method(ek.NonlinearModel(lambda x: x, np.ma.sqrt, 1, 1, -9, 1), [1])


def marked():
    rows = np.ma.masked_equal([[1, 2], [-999, 4]], -999)
    nested = [list(row) for row in rows]
    times = np.array([[1, 2], ["NaT", 4]], dtype="timedelta64[ms]")
    return [
        rows,
        list(rows),
        tuple(rows),
        deque(rows),
        nested,
        [[1, 2], [None, 4]],
        times,
        rows.astype(object),
    ]


@pytest.mark.parametrize("z", marked())
def test_a_mark_of_absence_is_kept(z):
    assert_array_equal(as_array(z, "z", missing=True), [[1, 2], [np.nan, 4]])
    with pytest.raises(ValueError, match="F holds NaN"):
        ek.LinearModel(z, 1, 1, 1, 0, 1)


@pytest.mark.parametrize("dtype", ["Float64", "Int64", "object"])
def test_pandas_marks_are_kept(dtype):
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame([[1, 2], [pd.NA, 4]], dtype=dtype)
    for z in (table, table.to_numpy(), table.to_numpy().tolist(), [row for _, row in table.iterrows()]):
        assert_array_equal(as_array(z, "z", missing=True), [[1, 2], [np.nan, 4]])
    assert_array_equal(as_array(table[0], "z", missing=True), [1, np.nan])


@pytest.mark.parametrize("Q", [0, [0, 0.1], 0.1])
@pytest.mark.parametrize("method", NONLINEAR)
def test_an_exact_sensor_is_not_taken_for_a_vague_prior(method, Q):
    model = ek.LinearModel([[0.9, 0.3], [0, 0.7]], [1.1, 0], Q, 0, [0.3, 0.7], 2)
    z = [(model.H @ np.linalg.matrix_power(model.F, k) @ [1, 2]).item() for k in range(1, 6)]
    assert_allclose(method(as_functions(model), z).mean, ek.kalman_filter(model, z).mean, atol=1e-6)
