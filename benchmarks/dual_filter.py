"""The experiment of Avendaño, Castellanos and Ferrero, with rivals, other noises and a real ECG.

Signals: ten seconds at 360 Hz, without the baseline. "simulated" is McSharry's ECG at 60 beats a minute,
drawn afresh for each seed; "real" is the built-in recording from 5 s. White, pink or 50 Hz noise is added at
3 dB, for 20 seeds. The paper gives no rate, length or variances, so the dual filter runs with its defaults
and finds Q and R itself. Only "told R" is given the true power of the noise. The scores cover all ten
seconds: the MSE in mV², the SNR improvement in dB and the WDD in percent.

At p = 16, "no drift" has constant coefficients, and in "as published" each half of the filter takes the
other's estimate as exact. "low-pass" is zero-phase at 40 Hz. "causal low-pass" and "best low-pass" (which is
zero-phase) get the order and the cut-off that score best against the clean signal.

A second table has the SNR improvement on chapter 14's ringing signal, for 20 seeds. Every Kalman method is
given the true Q and R, and "told" the true coefficients too.
"""

from collections.abc import Iterator

import numpy as np
from scipy.signal import butter, sosfiltfilt

import ecgkf_lite as ek
from benchmarks.choosing import rivals
from benchmarks.common import FS, save
from ecgkf_lite._arrays import Array
from ecgkf_lite.data import coloured_noise, mains_noise, white_noise
from ecgkf_lite.models import dual_filter

ORDERS, SEEDS, SAMPLES = (16, 22, 26, 30), range(20), 10 * FS


def as_published(y: Array, p: int, Q: float, R: float, drift: float = 1e-5) -> Array:
    """The paper's equations (1) to (5). Each half is linear, so its unscented filter is a Kalman filter."""
    x, P = np.zeros(p), np.mean(y**2) * np.eye(p)
    a, Pa = np.zeros(p), np.eye(p) / p
    F, signal = np.eye(p, k=-1), []
    for observed in y:
        Pa = Pa + drift * np.eye(p)
        link = Pa @ x
        Sa = x @ link + Q + R
        F[0] = a
        x, P = F @ x, F @ P @ F.T
        P[0, 0] += Q
        nu, S = observed - x[0], P[0, 0] + R
        x, P = x + P[0] * nu / S, P - np.outer(P[0], P[0]) / S
        a, Pa = a + link * nu / Sa, Pa - np.outer(link, link) / Sa
        signal.append(x[0])
    return np.array(signal)


def estimates(y: Array, clean: Array) -> dict[str, Array]:
    """Every method's estimate of the clean signal."""
    runs = {p: dual_filter(y, p) for p in ORDERS}
    plain = rivals(y, clean)
    return {
        "unfiltered": y,
        **{f"p = {p}": run.signal for p, run in runs.items()},
        "told R": dual_filter(y, 16, R=np.mean((y - clean) ** 2)).signal,
        "lagged": runs[16].lagged,
        "low-pass": sosfiltfilt(butter(2, 40, fs=FS, output="sos"), y),
        "EKS2": ek.denoise(y, FS, "eks2", highpass=None).signal,
        "no drift": dual_filter(y, 16, drift=0).signal,
        "as published": as_published(y, 16, runs[16].Q[0], runs[16].R[0]),
        "causal low-pass": plain["causal low-pass"],
        "best low-pass": plain["low-pass"],
    }


def ringing(seed: int, drift: float = 3e-4) -> Iterator[dict[str, object]]:
    """Each method's score on one draw of a resonance whose pitch glides and then drops."""
    t, rng = np.arange(SAMPLES) / FS, np.random.default_rng(seed)
    pitch = np.where(t < 6, 50 - 30 * np.cos(np.pi * t / 6), 40)
    F = np.array([[[2 * 0.98 * np.cos(2 * np.pi * f / FS), -(0.98**2)], [1, 0]] for f in pitch])
    s = rng.standard_normal(SAMPLES)
    for k in range(2, SAMPLES):
        s[k] += F[k, 0, 0] * s[k - 1] + F[k, 0, 1] * s[k - 2]
    z = ek.add_noise(s, snr=3, rng=rng)
    R, power = np.var(z - s), np.mean(z**2)
    joint = ek.NonlinearModel(
        lambda x: np.array([x[2] * x[0] + x[3] * x[1], x[0], x[2], x[3]]),
        lambda x: x[:1],
        Q=np.array([1, 0, drift, drift]),
        R=np.array(R),
        x0=np.zeros(4),
        P0=np.array([power, power, 0.5, 0.5]),
    )
    runs = {
        "told": ek.kalman_filter(ek.LinearModel(F, [1, 0], [1, 0], R, [0, 0], np.var(z)), z),
        "UKF": ek.unscented_filter(joint, z),
        "EKF": ek.extended_filter(joint, z),
    }
    found = {name: run.mean[:, 0] for name, run in runs.items()}
    found |= {f"{name} smoothed": ek.smooth(run).mean[:, 0] for name, run in runs.items()}
    found["dual"] = dual_filter(z, 2, 1, R, drift=drift).signal
    found["no drift"] = dual_filter(z, 2, 1, R, drift=0).signal
    for method, estimate in (found | rivals(z, s)).items():
        yield {"method": method, "seed": seed, "improvement": f"{ek.snr_improvement(s, z, estimate):.2f}"}


def main() -> None:
    """Score every case, and save the tables."""
    real, rows = ek.remove_baseline(ek.example_ecg().signal[:, 0], FS)[5 * FS : 15 * FS], []
    for seed in SEEDS:
        signals = {
            "simulated": ek.remove_baseline(ek.simulate_ecg(10, FS, rng=seed).signal, FS),
            "real": real,
        }
        noises = {
            "white": white_noise(SAMPLES, seed),
            "pink": coloured_noise(SAMPLES, 1, seed),
            "mains": mains_noise(SAMPLES, FS, 50, seed),
        }
        for signal, clean in signals.items():
            for noise, samples in noises.items():
                y = ek.add_noise(clean, 3, samples)
                rows += [
                    {
                        "signal": signal,
                        "noise": noise,
                        "method": method,
                        "seed": seed,
                        "mse": f"{np.mean((estimate - clean) ** 2):.4g}",
                        "improvement": f"{ek.snr_improvement(clean, y, estimate):.2f}",
                        "wdd": f"{ek.ecg.wdd(clean, estimate, FS):.2f}",
                    }
                    for method, estimate in estimates(y, clean).items()
                ]
    save("dual_filter", rows)
    save("dual_filter_ringing", (row for seed in SEEDS for row in ringing(seed)))


if __name__ == "__main__":
    main()
