"""The live monitor: its SNR improvement at a delay of 0.3 s, its R peaks and its speed.

The signals are those of `denoising`, in white noise. They are pushed in packets of 0.1 s, and scored after
the first 10 s. The constants were chosen on other minutes (300 to 360 s) of the fifteen records, so the nine
other records are the untouched check. Ventricular beats are scored from 0.1 s before to 0.4 s after each V or
F label. The wavelets have the whole minute in hand. The low-pass looks as far ahead as the monitor, and
its cut-off is the best for each signal.
"""

from collections.abc import Iterator
from time import process_time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import firwin, oaconvolve
from tqdm import tqdm

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.ecg.denoising.live.monitor import REST, white_variance
from ecgkf_lite.ecg.denoising.live.walk import adaptive_walk

from .common import FIFTEEN, FS, matches, reference_minute, save
from .rivals import wavelets

NINE = (102, 106, 108, 109, 203, 207, 210, 222, 228)
LATE = np.arange(60 * FS) >= 10 * FS


def monitored(noisy: Array, delay: float) -> tuple[NDArray[Any], ...]:
    monitor = ek.Monitor(FS, delay)
    parts = [monitor.push(packet) for packet in noisy.reshape(-1, FS // 10)] + [monitor.flush()]
    return tuple(np.concatenate([getattr(p, name) for p in parts]) for name in ("signal", "std", "r_peaks"))


def best_low_pass(clean: Array, noisy: Array, delay: float) -> Array:
    """A symmetric FIR filter that looks `delay` ahead, at the cut-off that scores best."""
    size = 2 * round(delay * FS) + 1
    tries = [oaconvolve(noisy, firwin(size, cutoff, fs=FS), "same") for cutoff in range(10, 80, 5)]
    return min(tries, key=lambda estimate: np.sum((estimate - clean)[LATE] ** 2))


def without_shapes(noisy: Array) -> Array:
    """The monitor's smoother with no beat painted, and with the whole minute in hand."""
    guess = np.full(len(noisy), REST * np.ptp(noisy) ** 2 / FS)
    return adaptive_walk(noisy, guess, np.full(len(noisy), white_variance(noisy)), FS)[0]


def rows() -> Iterator[dict[str, object]]:
    monitored(reference_minute(100), 0.3)  # compile before the clock runs
    for record in tqdm(FIFTEEN + NINE, unit="record"):
        clean = reference_minute(record)
        labels = ek.physionet(f"mitdb/{record}", 60, 120).annotations["atr"]
        ventricular = np.zeros(len(clean), bool)
        for sample in labels.samples[np.isin(labels.symbols, ["V", "F"])]:
            ventricular[max(sample - round(0.1 * FS), 0) : sample + round(0.4 * FS)] = True
        for snr in (0, 6, 12):
            noisy = ek.add_noise(clean, snr, np.random.default_rng(record).standard_normal(len(clean)))
            start = process_time()
            signal, std, peaks = monitored(noisy, 0.3)
            checks = {
                "times real time": round(60 / (process_time() - start)),
                "coverage": f"{np.mean(np.abs(signal - clean)[LATE] < 2 * std[LATE]):.3f}",
                "F1": f"{2 * matches(labels.beats, peaks, 0.15 * FS) / (len(labels.beats) + len(peaks)):.3f}",
            }
            estimates = {
                "Monitor": signal,
                "no shapes": without_shapes(noisy),
                "low-pass": best_low_pass(clean, noisy, 0.3),
                "wavelets": wavelets(noisy, FS),
            }
            for method, estimate in estimates.items():
                row: dict[str, object] = {"record": record, "fifteen": record in FIFTEEN, "snr": snr}
                row["method"] = method
                for name, k in (("improvement", LATE), ("ventricular", LATE & ventricular)):
                    row[name] = (
                        f"{ek.snr_improvement(clean[k], noisy[k], estimate[k]):.2f}" if k.any() else ""
                    )
                yield row | (checks if method == "Monitor" else dict.fromkeys(checks, ""))


if __name__ == "__main__":
    save("live", rows())
