"""Every filter and its rivals on the same simulated signals: accuracy and consistency. Then their cost.

Three problems, in each of which the filters are told the true model and the first state is observed:

    linear      a damped oscillator, 200 steps, 50 runs
    heartbeat   one full beat of Zeeman's model, 400 steps, 50 runs
    threshold   a pulse that only just fires that model, observed at every 100th of 400 steps, 100 runs

A row holds one run's mean squared error in the first state, and its mean NIS and NEES per component. The
ensemble has 40 members. On the heartbeat, "KF" is a random walk fitted by maximum likelihood. The low-pass
filters and the wavelets get, in each run, the setting that scores best against the truth.

Cost is the least of three timings by `time.process_time`, on 4,000 steps, in microseconds a step.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pywt
from scipy.signal import butter, sosfilt, sosfilt_zi, sosfiltfilt

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.filters import FilterRun
from ecgkf_lite.models import Zeeman, pacemaker

from .common import save

Problem = tuple[ek.NonlinearModel, Array, Array]  # the model, the true states and the observations

F = 0.98 * np.array([[np.cos(0.15), -np.sin(0.15)], [np.sin(0.15), np.cos(0.15)]])
OSCILLATOR = ek.LinearModel(F=F, H=[1, 0], Q=0.05, R=1, x0=[0, 0], P0=1)
LOW_PASSES = [butter(order, cut, output="sos") for order in (1, 2) for cut in np.geomspace(0.01, 0.9, 25)]


def linear(rng: np.random.Generator) -> Problem:
    x, truth = rng.standard_normal(2), np.empty((200, 2))
    for k in range(200):
        x = truth[k] = F @ x + np.sqrt(0.05) * rng.standard_normal(2)
    model = ek.NonlinearModel(
        lambda x: F @ x,
        lambda x: x[0],
        OSCILLATOR.Q,
        OSCILLATOR.R,
        OSCILLATOR.x0,
        OSCILLATOR.P0,
        vectorized=True,
    )
    return model, truth, truth[:, 0] + rng.standard_normal(200)


def heartbeat(rng: np.random.Generator, width: float = 1.5, every: int = 1, n: int = 400) -> Problem:
    heart, u = Zeeman(), pacemaker(0.01 * np.arange(n), width=width)
    model = heart.nonlinear(u, 0.01**2, 0.1**2, heart.equilibrium(), 0.1**2)
    truth = heart.simulate(u, model.x0 + 0.1 * rng.standard_normal(2), model.Q, rng)
    z = truth[:, 0] + 0.1 * rng.standard_normal(n)
    return model, truth, np.where(np.arange(1, n + 1) % every, np.nan, z)


PROBLEMS: dict[str, Callable[[np.random.Generator], Problem]] = {
    "linear": linear,
    "heartbeat": heartbeat,
    "threshold": lambda rng: heartbeat(rng, 0.28, 100),
}


def random_walk(z: Array) -> FilterRun:
    """The scalar filter of greatest likelihood. For each ratio Q / R, the best scale makes the NIS 1."""

    def fitted(ratio: float) -> FilterRun:
        run = ek.kalman_filter(ek.LinearModel(1, 1, ratio, 1, z[0], 1), z)
        R = np.mean(run.innovation[:, 0] ** 2 / run.innovation_cov[:, 0, 0])
        return ek.kalman_filter(ek.LinearModel(1, 1, ratio * R, R, z[0], R), z)

    return max(map(fitted, np.geomspace(1e-3, 100, 31)), key=lambda run: run.log_likelihood)


def wavelets(z: Array, threshold: float) -> Array:
    """Five levels of the stationary db2 transform, with the details below the threshold set to zero."""
    padded = np.pad(z, (64, 64 + -len(z) % 32), "symmetric")
    coarse, *details = pywt.swt(padded, "db2", 5, trim_approx=True)
    return pywt.iswt([coarse, *(d * (np.abs(d) > threshold) for d in details)], "db2")[64 : 64 + len(z)]


def rivals(z: Array, truth: Array) -> dict[str, Array]:
    """The best estimate of each method that has no model."""
    candidates = {
        "causal low-pass": [sosfilt(sos, z, zi=sosfilt_zi(sos) * z[0])[0] for sos in LOW_PASSES],
        "low-pass": [sosfiltfilt(sos, z, padtype="even") for sos in LOW_PASSES],
        "wavelets": [wavelets(z, c * np.std(z - truth)) for c in np.arange(0.5, 5.1, 0.5)],
    }
    return {name: min(tried, key=lambda s: np.sum((s - truth) ** 2)) for name, tried in candidates.items()}


def scores(truth: Array, mean: Array, cov: Array | None = None, nis: float = np.nan) -> dict[str, str]:
    """`mean` estimates the leading columns of `truth`, or its first if it is a vector."""
    mean = mean.reshape(len(truth), -1)
    error = truth[:, : mean.shape[1]] - mean
    nees = np.nan if cov is None else np.mean(error * np.linalg.solve(cov, error[..., None])[..., 0])
    return {"mse": f"{np.mean(error[:, 0] ** 2):.6g}", "nis": f"{nis:.5g}", "nees": f"{nees:.5g}"}


def compare(name: str, seed: int) -> Iterator[dict[str, object]]:
    rng = np.random.default_rng(seed)
    model, truth, z = PROBLEMS[name](rng)
    runs = {"EKF": ek.extended_filter(model, z), "UKF": ek.unscented_filter(model, z)}
    runs["EnKF"] = ek.ensemble_filter(model, z, rng=rng)
    row = {"problem": name, "seed": seed}
    if name != "threshold":  # four samples are too few for a method with no model
        runs["KF"] = ek.kalman_filter(OSCILLATOR, z) if name == "linear" else random_walk(z)
        for method, estimate in rivals(z, truth[:, 0]).items():
            yield {**row, "method": method, **scores(truth, estimate)}
    for method, run in runs.items():
        smoothed = ek.smooth(run)
        yield {**row, "method": method, **scores(truth, run.mean, run.cov, ek.diagnose(run, 1).mean_nis)}
        yield {**row, "method": f"{method} smoothed", **scores(truth, smoothed.mean, smoothed.cov)}


def costs(n: int = 4000) -> Iterator[dict[str, object]]:
    model, _, z = heartbeat(np.random.default_rng(0), n=n)
    looped = replace(model, vectorized=False)
    jobs: dict[str, Callable[[], Any]] = {
        "low-pass": lambda: sosfiltfilt(LOW_PASSES[-10], z),
        "wavelets": lambda: wavelets(z, 0.3),
        "KF, compiled": lambda: ek.kalman_filter(OSCILLATOR, z),
        "KF, NumPy": lambda: ek.kalman_filter(OSCILLATOR, z, reference=True),
        "EKF, NumPy": lambda: ek.extended_filter(model, z),
        "UKF, NumPy": lambda: ek.unscented_filter(model, z),
        "EnKF, NumPy, members in turn": lambda: ek.ensemble_filter(looped, z, reference=True),
        "EnKF, partly compiled, members together": lambda: ek.ensemble_filter(model, z),
    }
    for method, job in jobs.items():
        seconds = []
        for _ in range(3):
            start = time.process_time()
            job()
            seconds.append(time.process_time() - start)
        yield {"method": method, "microseconds": f"{1e6 * min(seconds) / n:.3g}"}


def main() -> None:
    runs = {"linear": 50, "heartbeat": 50, "threshold": 100}
    save("choosing", (row for name, M in runs.items() for seed in range(M) for row in compare(name, seed)))
    save("choosing_cost", costs())


if __name__ == "__main__":
    main()
