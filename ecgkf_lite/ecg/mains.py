"""Remove mains hum with a Kalman notch that looks away during each QRS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d, median_filter

from .._arrays import Array, ShortRepr, as_signal, positive, whole
from ..filters import kalman_filter
from ..filters import smooth as rts_smooth
from ..models.mains import alias, mains_model

LOWEST = 5.0  # Hz; below it a notch would cut into the baseline and the T wave
BURST = 0.04  # s over which the power is held, to bridge its zero crossings within a QRS
USUAL = 2.0  # s over which the usual power is judged: a beat or more
MARGIN = 2.0  # times the usual power, which steady noise seldom exceeds

FLOOR = 1e-4  # of the power; caps R at 10,000 times its usual value


@dataclass(frozen=True, repr=False, eq=False)
class Notched(ShortRepr):
    """A signal parted from its hum, both in the unit of the input.

    Attributes
    ----------
    signal : ndarray, shape (n,)
        The input less the hum; NaN where the input is.
    mains : ndarray, shape (n,)
        All harmonics together. It runs on through gaps.
    noise_ratio : ndarray, shape (n,)
        Each sample's R over the usual R: 1 between beats.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.notch(ek.simulate_ecg(4, fs=250, rng=0).signal, 250)
    Notched(signal=<1000>, mains=<1000>, noise_ratio=<1000>)
    """

    signal: Array
    mains: Array
    noise_ratio: Array


def notch(
    x: ArrayLike,
    fs: float,
    frequency: float = 50.0,
    width: float = 2.0,
    harmonics: int = 1,
    *,
    smooth: bool = True,
    adaptive: bool = True,
) -> Notched:
    """Track mains hum with a Kalman filter, and subtract it. The baseline is kept.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    frequency : float, optional
        Of the mains, in Hz. One above fs / 2 is removed at its alias.
    width : float, optional
        Of each notch, in Hz, as in SciPy's `iirnotch`: at its edges the filter is 3 dB down like
        `lfilter`, and the smoother 6 dB down like `filtfilt`. A wider notch follows a faster drift.
    harmonics : int, optional
        Multiples of `frequency` are removed up to this one.
    smooth : bool, optional
        False uses the filter alone, which is causal.
    adaptive : bool, optional
        Raise R wherever the signal is busier than usual, so that a QRS does not set the notch ringing.
        No beats need be found.

    Returns
    -------
    Notched
        The signal and the hum.

    Raises
    ------
    ValueError
        If the alias of a harmonic lies below 5 Hz.

    Notes
    -----
    `width` holds between beats; the smoother's is about 1.55 times that. The notch follows a change in the
    hum a little later than `iirnotch`, so prefer 2 to 4 Hz for hum that moves. It rings less only if the
    QRS has power at the mains frequency.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> hum = 0.3 * np.sin(2 * np.pi * 50 * ecg.time)
    >>> found = ek.notch(ecg.signal + hum, ecg.fs).mains
    >>> print(f"{np.sqrt(2) * found.std():.2f}")
    0.30
    """
    x, fs = as_signal(x), positive(fs, "fs")
    lines = _lines(fs, positive(frequency, "frequency"), whole(harmonics, "harmonics"))
    R = noise_ratio(x, fs, lines, smooth) if adaptive else np.ones(len(x))
    mains = np.zeros(len(x))
    for line in lines:
        mains += track_line(x - mains, fs, line, width, R, smooth)
    return Notched(x - mains, mains, R)


def _lines(fs: float, frequency: float, harmonics: int) -> list[float]:
    """The distinct frequencies at which the harmonics appear."""
    lines: list[float] = []
    for multiple in range(1, harmonics + 1):
        line = alias(multiple * frequency, fs)
        if line < LOWEST:
            remedy = f"Set harmonics below {multiple}." if lines else "Check frequency and fs, both in Hz."
            raise ValueError(
                f"frequency: hum at {multiple * frequency:g} Hz, sampled at fs = {fs:g} Hz, appears at "
                f"{line:g} Hz, where it cannot be told from the ECG's slow waves. {remedy}"
            )
        if not np.isclose(line, lines).any():
            lines.append(line)
    return lines


def track_line(x: Array, fs: float, line: float, width: float, R: Array, smooth: bool) -> Array:
    """The hum at one frequency."""
    # The model takes all but the hum for white noise, so an offset and the slow waves must go first.
    lag = round(fs / line / 2)
    z = _three_point(x, lag, 1.0, centred=smooth) / (2 * np.cos(2 * np.pi * line / fs * lag) - 2)
    model = mains_model(fs, line, width, R)
    run = kalman_filter(model, z)
    if smooth:
        return rts_smooth(run).mean[:, 0]
    return run.mean @ np.linalg.matrix_power(model.F, lag)[0]  # z is `lag` samples late: predict past that


def noise_ratio(x: Array, fs: float, lines: list[float], centred: bool) -> Array:
    """How far the power of what is neither slow nor hum stands above its usual level."""
    rest = _three_point(x, round(fs / lines[0] / 2), 1.0, centred)
    for line in lines:
        lag = max(1, round(fs / line / 4))
        rest = _three_point(rest, lag, np.cos(2 * np.pi * line / fs * lag), centred)
    known = ~np.isnan(rest)
    if not known.any():
        return np.ones(len(x))

    def window(seconds: float) -> dict[str, object]:
        half = round(seconds * fs / 2)
        return {"size": 2 * half + 1} | ({} if centred else {"origin": half, "mode": "nearest"})

    power = maximum_filter1d(rest[known] ** 2, **window(BURST))
    usual = MARGIN * median_filter(power, **window(USUAL))
    # The floor caps the ratio, for a signal that is exactly flat between its beats.
    ratio = np.divide(power, np.maximum(usual, FLOOR * power), out=np.ones_like(power), where=power > usual)
    return ratio[np.maximum(np.cumsum(known) - 1, 0)]


def _three_point(x: Array, lag: int, cosine: float, centred: bool) -> Array:
    """x[k] - 2 cosine x[k - lag] + x[k - 2 lag], which is blind to one frequency. NaN where x runs out."""
    padded = np.pad(x, (lag, lag) if centred else (2 * lag, 0), constant_values=np.nan)
    return padded[2 * lag :] - 2 * cosine * padded[lag:-lag] + padded[: -2 * lag]
