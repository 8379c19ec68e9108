"""The methods of `choosing` on the built-in ECG, with noise added at an SNR of 3 dB, three draws each.

    sinus     5 to 15 s, white noise
    ectopic   245 to 265 s, which holds many ventricular beats, white noise
    pink      5 to 15 s, pink noise with what lies below 0.5 Hz removed

"KF" is a random walk fitted by maximum likelihood. The EKF, UKF and EnKF share EKF2's model, fitted to the
noisy signal, with its process noise taken as additive: the B Q Bᵀ that EKF2 finds at each step. (The fitted
Q is meant for the tangent. Noise drawn from it gives kernels of negative width.) "auto" is `denoise`. The
rivals get the setting that scores best against the clean signal; no other method sees it. "average beat" is
EKF2's model with the Kalman step switched off: its kernels, drawn against the observed phase.

A row holds the SNR improvement in dB, and the mean NIS and NEES of the amplitude alone.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.data import coloured_noise
from ecgkf_lite.ecg import align_peaks, cardiac_phase, fit_ekf2
from ecgkf_lite.models import ekf2_filter

from .choosing import random_walk, rivals
from .common import FS, save

STRETCHES = {"sinus": (5, 15), "ectopic": (245, 265), "pink": (5, 15)}


def compare(stretch: str, seed: int) -> Iterator[dict[str, object]]:
    start, stop = STRETCHES[stretch]
    clean = ek.remove_baseline(ek.example_ecg().signal[:, 0], FS)[start * FS : stop * FS]
    pink = ek.remove_baseline(coloured_noise(len(clean), rng=seed), FS)
    y = ek.add_noise(clean, 3, pink if stretch == "pink" else None, seed)

    def row(method: str, mean: Array, std: Array | float = np.nan, nis: float = np.nan) -> dict[str, object]:
        gain, nees = ek.snr_improvement(clean, y, mean), np.mean(((mean - clean) / std) ** 2)
        scores = {"improvement": f"{gain:.3f}", "nis": f"{nis:.4g}", "nees": f"{nees:.4g}"}
        return {"stretch": stretch, "seed": seed, "method": method, **scores}

    phase = cardiac_phase(align_peaks(y, FS, ek.find_r_peaks(y, FS)), len(y))
    fitted, z = fit_ekf2(y, FS, phase), np.column_stack([phase, y])
    extended, g = ekf2_filter(fitted, z), fitted.beat

    def f(x: Array, omega: float) -> Array:
        theta = x[0] + omega / FS
        return np.array([theta, x[1] + np.diff(g([x[0], theta]))[0]])

    options: dict[str, Any] = {"inputs": fitted.omega, "angle_states": [0], "angle_observations": [0]}
    model = ek.NonlinearModel(f, lambda x: x, extended.process_cov, fitted.R, fitted.x0, fitted.P0, **options)
    runs = {"KF": random_walk(y), "EKF": extended, "UKF": ek.unscented_filter(model, z)}
    runs["EnKF"] = ek.ensemble_filter(model, z, rng=seed + 100)  # not the noise's own seed
    for method, run in runs.items():
        nis, smoothed = np.mean(run.innovation[:, -1] ** 2 / run.innovation_cov[:, -1, -1]), ek.smooth(run)
        yield row(method, run.mean[:, -1], run.std[:, -1], float(nis))
        yield row(f"{method} smoothed", smoothed.mean[:, -1], smoothed.std[:, -1])
    auto = ek.denoise(y, FS, "auto", highpass=None)
    yield row("auto", auto.signal, auto.std)
    yield row("average beat", g(phase))
    yield from (row(method, estimate) for method, estimate in rivals(y, clean).items())


def main() -> None:
    save("choosing_ecg", (row for name in STRETCHES for seed in range(3) for row in compare(name, seed)))


if __name__ == "__main__":
    main()
