"""Simulated noise, and mixing at a chosen signal-to-noise ratio. Every generator has unit power."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, Seed, as_array, as_signal, positive, whole


def white_noise(n: int, rng: Seed = None) -> Array:
    """Independent Gaussian samples.

    Parameters
    ----------
    n : int
        The number of samples.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default the result differs at each call.

    Returns
    -------
    ndarray, shape (n,)
        Draws from a distribution of mean 0 and variance 1.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> noise = ek.data.white_noise(10_000, rng=0)
    >>> print(f"{noise.var():.1f}")
    1.0
    """
    return np.random.default_rng(rng).standard_normal(whole(n, "n"))


def coloured_noise(n: int, exponent: float = 1.0, rng: Seed = None) -> Array:
    """Gaussian noise whose power falls with frequency.

    White noise is shaped in the frequency domain, so that its spectrum is::

        S(f) ∝ 1 / f^exponent

    Parameters
    ----------
    n : int
        The number of samples, at least 2.
    exponent : float, default 1.0
        0 is white, 1 pink and 2 brown.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default the result differs at each call.

    Returns
    -------
    ndarray, shape (n,)
        Noise whose mean is 0 and whose variance is 1, to rounding.

    Notes
    -----
    The noise is periodic: its end joins its start. With an exponent of 1 or more, a longer stretch has more
    of its power in slow drifts.

    Examples
    --------
    Brown noise changes little from one sample to the next.

    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> brown = ek.data.coloured_noise(10_000, exponent=2, rng=0)
    >>> print(f"{brown.var():.2f} {np.diff(brown).var():.2f}")
    1.00 0.00
    """
    spectrum = np.fft.rfft(white_noise(whole(n, "n", 2), rng))
    spectrum[0] = 0
    spectrum[1:] *= np.arange(1, len(spectrum)) ** (-as_array(exponent, "exponent") / 2)
    noise = np.fft.irfft(spectrum, n)
    return noise / noise.std()


def mains_noise(n: int, fs: float, frequency: float = 50.0, rng: Seed = None) -> Array:
    """The hum of the mains: a sinusoid of unit power and random phase.

    Sample k is::

        √2 cos(2π k frequency / fs + φ)

    Parameters
    ----------
    n : int
        The number of samples.
    fs : float
        The sampling rate, in Hz.
    frequency : float, default 50.0
        That of the mains, in Hz.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default the result differs at each call.

    Returns
    -------
    ndarray, shape (n,)
        The hum, with no harmonics.

    Notes
    -----
    Above fs / 2 it aliases, as it does in a recorder with no filter.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> hum = ek.data.mains_noise(360, fs=360, frequency=60, rng=0)
    >>> print(f"{hum.var():.2f}")
    1.00
    """
    cycles = positive(frequency, "frequency") / positive(fs, "fs") * np.arange(whole(n, "n"))
    return np.sqrt(2) * np.cos(2 * np.pi * (cycles + np.random.default_rng(rng).random()))


def add_noise(x: ArrayLike, snr: float, noise: ArrayLike | None = None, rng: Seed = None) -> Array:
    """Add noise to a signal at an exact signal-to-noise ratio.

    The noise v is scaled so that::

        10 log₁₀(Σ x² / Σ v²) = snr

    Parameters
    ----------
    x : array_like, shape (n,)
        The clean signal, in any unit. A NaN stays NaN, and counts in neither sum.
    snr : float
        The signal-to-noise ratio, in dB.
    noise : array_like, shape (n,), optional
        The samples of the noise, at any scale. By default it is white.
    rng : int or numpy.random.Generator, optional
        A seed or a generator for the white noise. Not used if `noise` is given.

    Returns
    -------
    ndarray, shape (n,)
        x + v, in the unit of `x`.

    Raises
    ------
    ValueError
        If `x` and `noise` differ in length, or either is all zero.

    Notes
    -----
    An offset in `x` counts as signal, so remove it first.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> x = np.sin(np.arange(1000) / 10)
    >>> noisy = ek.add_noise(x, snr=6, rng=0)
    >>> print(f"{10 * np.log10(np.sum(x**2) / np.sum((noisy - x) ** 2)):.2f} dB")
    6.00 dB
    """
    x = as_signal(x)
    noise = white_noise(len(x), rng) if noise is None else as_array(as_signal(noise, "noise"), "noise")
    if len(noise) != len(x):
        raise ValueError(f"noise has {len(noise)} samples but x has {len(x)}. Cut them to the same length.")
    signal_energy, noise_energy = np.nansum(x**2), np.sum(noise[~np.isnan(x)] ** 2)
    if signal_energy == 0 or noise_energy == 0:
        raise ValueError(f"{'noise' if signal_energy else 'x'} is all zero, so no scale gives that SNR.")
    return x + noise * np.sqrt(signal_energy / noise_energy / 10 ** (as_array(snr, "snr") / 10))
