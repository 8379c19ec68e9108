"""How close an estimate is to the truth. Samples that are NaN in any argument are left out."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_signal


def snr(truth: ArrayLike, estimate: ArrayLike) -> float:
    """The signal-to-noise ratio of an estimate.

    ::

        SNR = 10 log₁₀(Σ truth² / Σ (estimate - truth)²)

    Parameters
    ----------
    truth : array_like, shape (n,)
        The clean signal. An offset counts as signal.
    estimate : array_like, shape (n,)
        The estimate, in the same unit. A sample that is NaN in any argument is left out.

    Returns
    -------
    float
        In dB; infinite for a perfect estimate.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> round(ek.ecg.snr([1, -1], [1.1, -0.9]), 1)
    20.0
    """
    truth, estimate = _aligned(truth=truth, estimate=estimate)
    return _decibels(truth, estimate - truth)


def snr_improvement(truth: ArrayLike, noisy: ArrayLike, estimate: ArrayLike) -> float:
    """The SNR of the estimate less that of the noisy signal.

    ::

        10 log₁₀(Σ (noisy - truth)² / Σ (estimate - truth)²)

    Parameters
    ----------
    truth : array_like, shape (n,)
        The clean signal.
    noisy : array_like, shape (n,)
        What the filter was given.
    estimate : array_like, shape (n,)
        The estimate, in the same unit. A sample that is NaN in any argument is left out.

    Returns
    -------
    float
        In dB; negative if the filter did harm.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> round(ek.snr_improvement([0, 0], [2, -2], [1, -1]), 1)
    6.0
    """
    truth, noisy, estimate = _aligned(truth=truth, noisy=noisy, estimate=estimate)
    return _decibels(noisy - truth, estimate - truth)


def prdn(truth: ArrayLike, estimate: ArrayLike) -> float:
    """The normalised percentage root difference.

    ::

        PRDN = 100 ‖truth - estimate‖ / ‖truth - mean(truth)‖

    Parameters
    ----------
    truth : array_like, shape (n,)
        The original signal. Its offset does not count.
    estimate : array_like, shape (n,)
        The estimate, in the same unit. A sample that is NaN in any argument is left out.

    Returns
    -------
    float
        In per cent; 0 for a perfect estimate.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> round(ek.ecg.prdn([6, 4], [6.1, 4.1]), 1)
    10.0
    """
    truth, estimate = _aligned(truth=truth, estimate=estimate)
    return 100 * 10 ** (-_decibels(truth - truth.mean(), estimate - truth) / 20)


def _aligned(**signals: ArrayLike) -> Array:
    checked = {name: as_signal(signal, name) for name, signal in signals.items()}
    if len({len(signal) for signal in checked.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(signal)}" for name, signal in checked.items())
        raise ValueError(f"The signals must have the same number of samples, but {lengths}.")
    stack = np.array(list(checked.values()))
    return stack[:, ~np.isnan(stack).any(axis=0)]


def _decibels(above: Array, below: Array) -> float:
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.sum(above**2) / np.sum(below**2)))
