"""Speed, beside the peers in one run: processor time in float64, the best of five, compiling apart.

Each peer's result is compared with ours, so that both are known to do the job. The peers' EKFs have additive
noise, which is less work than our B Q Bᵀ. Times vary up to twofold between runs, so only ratios mean much.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from tempfile import TemporaryDirectory

import numpy as np
from wfdb.processing import xqrs_detect

import ecgkf_lite as ek
from ecgkf_lite.filters import wrap
from ecgkf_lite.models import (
    Ekf2Model,
    Ekf17Model,
    Zeeman,
    ekf2_filter,
    ekf17_filter,
    pacemaker,
    typical_beat,
)

from . import speed_peers as peers
from .common import FS, save

Row = dict[str, object]
DAY = """
import time, numpy as np, ecgkf_lite as ek
from benchmarks.process import peak_bytes
half_hour = ek.physionet("mitdb/119", 0, 1800).signal[:, 0]
for x in half_hour[:9000], half_hour, np.tile(half_hour, 48):
    start = time.process_time()
    ek.denoise(x, 360)
    print(time.process_time() - start)
print(peak_bytes() / 1e9)
"""
FIRST = """
import time, ecgkf_lite as ek
ek.denoise(ek.example_ecg().signal[:3600], 360)
print(time.process_time())
"""


def per_sample(job: Callable[[], object], n: int) -> float:
    """Microseconds."""
    times = []
    for _ in range(6):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return 1e6 * min(times[1:]) / n


def race(work: str, ours: peers.Job, name: str, theirs: peers.Job, column: int, within: float) -> Row:
    a, b = ours()[:, column], theirs()[:, column]
    if np.std(a[: len(b)] - b) > within * np.std(b):
        raise RuntimeError(f"{work}: {name} does not get our answer, so the race is not fair.")
    return row(work, "µs a sample", per_sample(ours, len(a)), name, per_sample(theirs, len(b)))


def row(work: str, unit: str, ours: float, peer: str = "", theirs: float | None = None) -> Row:
    versus = (
        {"theirs": f"{theirs:.3g}", "ratio": f"{theirs / ours:.3g}"}
        if theirs
        else {"theirs": "", "ratio": ""}
    )
    return {"work": work, "unit": unit, "ours": f"{ours:.3g}", "peer": peer, **versus}


def filters() -> Iterator[Row]:
    truth, beat = ek.simulate_ecg(120, FS, variability=0, rng=0), typical_beat()
    y, advance = ek.add_noise(truth.signal, 6, rng=0), 2 * np.pi / FS
    line = ek.LinearModel([[1, 1], [0, 1]], [1, 0], [1e-4, 1e-4], 0.01, [0, 0], 1)
    theirs = peers.statsmodels_smoother(line, y)
    yield race(
        "linear filter and smoother",
        lambda: ek.smooth(ek.kalman_filter(line, y)).mean,
        "statsmodels",
        theirs,
        0,
        1e-6,
    )

    x0, R = np.array([np.pi - advance, 0]), np.diag([1e-4, 0.01])
    straight = np.column_stack([np.pi + advance * np.arange(len(y)), y])
    z, Q = np.column_stack([wrap(straight[:, 0]), y]), np.diag([0.1 / FS**2, 1e-4])
    two = Ekf2Model(beat, np.array(2 * np.pi), FS, np.diag([*[1e-8] * 15, 0.1, 1e-4]), R, x0, R)
    for name, theirs in [
        ("dynamax", peers.dynamax_ekf(beat.parameters, advance, Q, R, x0, R, straight)),
        ("filterpy", peers.filterpy_ekf(beat, advance, Q, R, x0, R, straight[:3000])),
    ]:
        yield race("EKF2", lambda: ekf2_filter(two, z).mean, name, theirs, 1, 0.01)

    drift = [1e-9] * 15
    x0, P0 = np.append(x0, beat.parameters), np.diag([*np.diag(R), *drift])
    many = Ekf17Model(beat, two.omega, FS, np.diag([*np.diag(two.Q), *drift]), R, x0, P0)
    Q = np.diag([*np.diag(Q), *drift])
    theirs = peers.dynamax_ekf(beat.parameters, advance, Q, R, x0, P0, straight[:10_000])
    yield race("EKF17", lambda: ekf17_filter(many, z[:10_000]).mean, "dynamax", theirs, 1, 0.01)

    yield ensemble()


def ensemble() -> Row:
    """Zeeman's model as chapter 15 runs it, with the pacemaker as its input."""
    heart = Zeeman()
    u = pacemaker(heart.dt * np.arange(800))
    model = heart.nonlinear(u, Q=0.01**2, R=0.1**2, x0=[-0.7, 0], P0=0.4**2)
    z = heart.simulate(u, [-0.3, 0.01], model.Q, rng=0)[:, 0] + 0.1 * ek.data.white_noise(len(u), 1)
    theirs = peers.filterpy_enkf(model, z, 40)
    return race("EnKF, 40 members", lambda: ek.ensemble_filter(model, z, 40).mean, "filterpy", theirs, 0, 0.1)


def denoiser() -> Iterator[Row]:
    x = ek.physionet("mitdb/119").signal[:, 0]
    ours, theirs = (
        per_sample(lambda: ek.denoise(x, FS), len(x)),
        per_sample(lambda: xqrs_detect(x, FS, verbose=False), len(x)),
    )
    yield row("denoise, 30 minutes", "µs a sample", ours, "XQRS, peaks only", theirs)

    def numbers(code: str, **environment: str) -> list[float]:
        return list(
            map(
                float,
                subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment).split(),
            )
        )

    _, half_hour, day, memory = numbers(DAY)
    yield row("denoise, 24 hours", "times 30 minutes", day / half_hour)
    yield row("denoise, 24 hours", "GB at the peak", memory)
    with TemporaryDirectory() as cache:
        for work in ("first denoise, with compiling", "first denoise of a later process"):
            yield row(work, "s", numbers(FIRST, NUMBA_CACHE_DIR=cache)[0])


if __name__ == "__main__":
    save("speed", [*filters(), *denoiser()])
