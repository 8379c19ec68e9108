"""Denoising: the SNR improvement on one minute of each of fifteen MIT-BIH records.

The reference is the first lead from 60 to 120 s after a 0.5 Hz high-pass. White noise is seeded by the
record's number. Muscle noise, for the i-th record, is minute i of the first lead of nstdb's `ma`,
high-passed likewise. It is scaled by energy to the input SNR. A method gets the noisy signal and its rate,
and nothing else.
"""

from collections.abc import Iterator

import numpy as np
from tqdm import tqdm

import ecgkf_lite as ek
from ecgkf_lite._arrays import Array
from ecgkf_lite.ecg.denoising.methods import METHODS

from .common import FIFTEEN, FS, high_pass, reference_minute, save
from .rivals import low_pass, neurokit, wavelets

RIVALS = {"low-pass": low_pass, "wavelets": wavelets, "NeuroKit2": neurokit}


def noises(i: int) -> dict[str, Array]:
    """The noise for the i-th record."""
    return {
        "white": np.random.default_rng(FIFTEEN[i]).standard_normal(60 * FS),
        "muscle": high_pass(ek.physionet("nstdb/ma", 60 * i, 60 * (i + 1)).signal[:, 0]),
    }


def rows() -> Iterator[dict[str, object]]:
    for i, record in enumerate(tqdm(FIFTEEN, unit="record")):
        clean = reference_minute(record)
        for kind, noise in noises(i).items():
            for snr in (0, 6, 12):
                noisy = ek.add_noise(clean, snr, noise)
                for method in (*METHODS, *RIVALS):
                    if method in RIVALS:
                        estimate, covered = RIVALS[method](noisy, FS), ""
                    else:
                        result = ek.denoise(noisy, FS, method, highpass=None)
                        estimate = result.signal
                        covered = f"{np.mean(np.abs(estimate - clean) < 2 * result.std):.3f}"
                    gained = f"{ek.snr_improvement(clean, noisy, estimate):.2f}"
                    case = {"record": record, "noise": kind, "snr": snr, "method": method}
                    yield case | {"improvement": gained, "coverage": covered}


if __name__ == "__main__":
    save("denoising", rows())
