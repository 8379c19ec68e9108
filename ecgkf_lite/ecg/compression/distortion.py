"""The weighted diagnostic distortion: how far a reconstruction changes what is measured on each beat."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, as_signal
from ..beats.detect import find_r_peaks
from ..hum import without_hum, without_strong_hum
from ..preprocessing import NoBeatsError, as_ecg, windows
from .beat_features import AFTER, BEFORE, FEATURES, BeatWindows


def wdd(original: ArrayLike, reconstructed: ArrayLike, fs: float) -> float:
    """Measure the weighted diagnostic distortion (WDD) of a reconstructed ECG.

    Fifteen features β are measured on each beat of the original, and β̂ on the reconstruction. The result
    is the mean over beats of::

        100 Σ λᵢΔᵢ² / Σ λᵢ,    Δᵢ = |βᵢ - β̂ᵢ| / max(|βᵢ|, |β̂ᵢ|), at most 1

    Parameters
    ----------
    original, reconstructed : array_like, shape (n,)
        One lead of each, in the same unit.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    float
        The WDD in per cent, from 0 to 100.

    Raises
    ------
    NoBeatsError
        If the original has no beats, or the two share no whole beat.

    Notes
    -----
    The weight λ is 2 for RR, PR, QRS duration, QT and ST level, and 1 for the other ten features. Each Δ
    is divided by at least a small fixed size. This is a variant of Zigel's measure with Avendaño's
    features, and is not comparable with other variants of the WDD.

    Beats and the windows that hold their waves are found in the original alone, so the reconstruction need
    have no beats. Beats that touch either end, or a NaN in either signal, are left out.

    If the original holds strong mains hum, with over a tenth of the ECG's power, both are measured without
    their hum. Hum that only the reconstruction holds is distortion.

    References
    ----------
    Zigel, Cohen and Katz (2000). The weighted diagnostic distortion (WDD) measure for ECG signal
    compression. *IEEE Transactions on Biomedical Engineering* 47, 1422–1430.

    Avendaño, Castellanos and Ferrero. Spectrum estimation and adaptive denoising of electrocardiographic
    signals using Kalman filters.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> x = ek.simulate_ecg(10, fs=250, rng=0).signal
    >>> ek.ecg.wdd(x, x, 250)
    0.0
    >>> round(ek.ecg.wdd(x, x / 2, 250))  # every height is halved, but no interval moves
    12
    """
    weights = np.array([weight for weight, _ in FEATURES.values()])
    changes = feature_changes(original, reconstructed, fs)
    return float(100 * np.mean(changes**2 @ weights) / weights.sum())


def feature_changes(original: ArrayLike, reconstructed: ArrayLike, fs: float) -> Array:
    """Δ for each beat and each of FEATURES, shape (beats, 15)."""
    x, other = as_signal(original, "original"), as_signal(reconstructed, "reconstructed")
    if len(x) != len(other):
        raise ValueError(f"original has {len(x)} samples but reconstructed has {len(other)}. Give as many.")
    try:
        x, fs = as_ecg(x, fs)
        peaks = find_r_peaks(x, fs)
    except NoBeatsError as error:
        raise NoBeatsError(f"original must hold beats to measure. Taken as x: {error}") from None
    if (quiet := without_strong_hum(x, fs)) is not x:
        x, other = quiet, without_hum(other, fs)
    before, after = round(BEFORE * fs), round(AFTER * fs)
    missing = np.pad(np.isnan(x + other), 1, constant_values=True)  # as is all beyond the two ends
    usable = ~windows(missing, peaks + 1, before, after).any(1)
    if not usable.any():
        raise NoBeatsError(
            "original and reconstructed share no whole beat. Give a longer stretch without NaN."
        )
    beats = BeatWindows(x, fs, peaks)
    true, found = beats.features(x)[usable], beats.features(other)[usable]
    least = np.array([size for _, size in FEATURES.values()])
    return np.minimum(np.abs(true - found) / np.maximum(np.maximum(np.abs(true), np.abs(found)), least), 1)
