"""Simulated heart rhythms, and ECGs whose truth is known (chapter 7)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from .._arrays import Array, Indices, Seed, ShortRepr, as_array, positive, whole
from ..filters import wrap
from .beat import Beat, typical_beat
from .mcsharry import cartesian_rate, discrete_step, polar_rate

FORMS = ("gaussians", "discrete", "polar", "3d")

REFLEX_RATE = 0.1  # Hz: the slow swing of the heart rate with blood pressure, as McSharry et al. have it
PEAK_WIDTH = 0.01  # Hz: the standard deviation of each peak of the RR spectrum, likewise
TONES = 40  # for each peak: more make the swing more nearly Gaussian, and cost time
LARGEST_SWING = 4  # standard deviations, at which the swing is clipped
MOST_VARIABILITY = 0.2  # of the mean RR, so that the largest swing still leaves a fifth of it
MOST_SPEED_UP = 5  # times the mean heart rate, at that shortest RR
SPARE_BEATS = 3  # for the part beats at the two ends, and for rounding down
# The solver's relative and absolute tolerances: far below any difference between the forms.
RTOL, ATOL = 1e-8, 1e-9


@dataclass(frozen=True, repr=False, eq=False)
class Simulated(ShortRepr):
    """A noise-free simulated ECG and the truth about it, as `simulate_ecg` returns them.

    Attributes
    ----------
    signal : ndarray, shape (n,)
        The ECG in mV.
    fs : float
        The sampling rate in Hz.
    phase : ndarray, shape (n,)
        θ in radians, in (-π, π] and 0 at each R peak.
    r_peaks : ndarray of int, shape (beats,)
        The sample nearest to each R peak.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(3, fs=100, variability=0)
    >>> ecg.time[ecg.r_peaks]
    array([0.5, 1.5, 2.5])
    """

    signal: Array
    fs: float
    phase: Array
    r_peaks: Indices

    @property
    def time(self) -> Array:
        """The time of each sample in seconds, from 0: shape (n,)."""
        return np.arange(len(self.signal), dtype=float) / self.fs


def rr_intervals(
    beats: int,
    heart_rate: float = 60.0,
    variability: float = 0.03,
    *,
    lf_hf: float = 0.5,
    breathing_rate: float = 0.25,
    rng: Seed = None,
) -> Array:
    """Simulate the intervals between heartbeats.

    Their spectrum has two narrow peaks: the blood-pressure reflex at 0.1 Hz, and breathing.

    Parameters
    ----------
    beats : int
        How many intervals to draw.
    heart_rate : float, optional
        The mean rate, in beats a minute.
    variability : float, optional
        The standard deviation of the RR intervals as a share of their mean, from 0 to 0.2.
    lf_hf : float, optional
        The power of the reflex's peak over that of the breathing's.
    breathing_rate : float, optional
        In Hz.
    rng : int or numpy.random.Generator, optional
        The source of randomness. Give one to get the same result every time.

    Returns
    -------
    ndarray, shape (beats,)
        The RR intervals in seconds. None is more than four standard deviations from the mean.

    References
    ----------
    McSharry, Clifford, Tarassenko and Smith (2003). A dynamical model for generating synthetic
    electrocardiogram signals. *IEEE Transactions on Biomedical Engineering* 50(3), 289–294.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> rr = ek.models.rr_intervals(1000, heart_rate=75, variability=0.05, rng=0)
    >>> print(f"{rr.mean():.2f} ± {rr.std():.2f} s")
    0.80 ± 0.04 s
    """
    mean = 60 / positive(heart_rate, "heart_rate")
    if not 0 <= variability <= MOST_VARIABILITY:
        raise ValueError(
            f"variability is a share of the mean RR interval, from 0 to {MOST_VARIABILITY}, "
            f"not {variability}."
        )
    # A sum of tones of random frequency and phase needs no grid in time, so any rate will do.
    generator = np.random.default_rng(rng)
    peaks = [REFLEX_RATE, positive(breathing_rate, "breathing_rate")]
    frequency = generator.normal(np.repeat(peaks, TONES), PEAK_WIDTH)
    power = np.repeat([positive(lf_hf, "lf_hf"), 1.0], TONES) / (TONES * (1 + lf_hf))
    t = mean * np.arange(whole(beats, "beats"))[:, None]
    swing = np.cos(2 * np.pi * (frequency * t + generator.random(2 * TONES))) @ np.sqrt(2 * power)
    return mean * (1 + variability * np.clip(swing, -LARGEST_SWING, LARGEST_SWING))


def simulate_ecg(
    duration: float,
    fs: float = 360.0,
    *,
    heart_rate: float = 60.0,
    variability: float = 0.03,
    beat: Beat | None = None,
    respiration: float = 0.0,
    breathing_rate: float = 0.25,
    form: str = "gaussians",
    rng: Seed = None,
) -> Simulated:
    """Simulate McSharry's ECG, starting half a beat before an R peak.

    Parameters
    ----------
    duration : float
        In seconds.
    fs : float, optional
        The sampling rate in Hz.
    heart_rate : float, optional
        The mean rate, in beats a minute.
    variability : float, optional
        The standard deviation of the RR intervals as a share of their mean, from 0 to 0.2.
    beat : Beat, optional
        The shape of every beat. The default is `typical_beat`.
    respiration : float, optional
        The amplitude in mV of a baseline that follows the breath.
    breathing_rate : float, optional
        In Hz.
    form : {"gaussians", "discrete", "polar", "3d"}, optional
        "gaussians" is the closed form and "discrete" takes Euler steps; both add the baseline. "polar"
        and "3d" integrate the differential equations, in which the signal is pulled towards it.
    rng : int or numpy.random.Generator, optional
        The source of randomness. Give one to get the same result every time.

    Returns
    -------
    Simulated
        The signal, with its true phase and R peaks.

    References
    ----------
    McSharry, Clifford, Tarassenko and Smith (2003). A dynamical model for generating synthetic
    electrocardiogram signals. *IEEE Transactions on Biomedical Engineering* 50(3), 289–294.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, heart_rate=72, rng=0)
    >>> ecg.signal.shape, len(ecg.r_peaks)
    ((2500,), 12)
    """
    if form not in FORMS:
        raise ValueError(f"form must be one of {', '.join(FORMS)}, not {form!r}.")
    beat = typical_beat() if beat is None else beat
    n = whole(round(positive(duration, "duration") * positive(fs, "fs")), "duration × fs", 2)
    beats = int(MOST_SPEED_UP * duration * positive(heart_rate, "heart_rate") / 60) + SPARE_BEATS
    rr = rr_intervals(beats, heart_rate, variability, breathing_rate=breathing_rate, rng=rng)
    r_times = np.concatenate([[0], np.cumsum(rr)]) - rr[0] / 2
    t = np.arange(n) / fs
    turned = np.interp(t, r_times, 2 * np.pi * np.arange(len(r_times)))

    def baseline(t: Array) -> Array:
        return as_array(respiration, "respiration") * np.sin(2 * np.pi * breathing_rate * t)

    if form == "gaussians":
        signal = beat(turned) + baseline(t)
    elif form == "discrete":
        signal = _euler_steps(beat, np.diff(turned) * fs, fs) + baseline(t)
    else:
        signal = _integrate(form, beat, t, rr, r_times, baseline)
    r_peaks = np.round(r_times[1:] * fs).astype(np.intp)
    return Simulated(signal, float(fs), wrap(turned), r_peaks[r_peaks < n])


def _euler_steps(beat: Beat, omegas: Array, fs: float) -> Array:
    """s under the published discrete model, from θ = π, with one ω for each step."""
    states = [np.array([np.pi, beat(np.pi)])]
    for omega in omegas:
        states.append(discrete_step(states[-1], beat, omega, fs, euler=True))
    return np.array(states)[:, 1]


def _integrate(
    form: str, beat: Beat, t: Array, rr: Array, r_times: Array, baseline: Callable[[Array], Array]
) -> Array:
    """s at the times t under the polar or the 3-D differential equations, from θ = π."""
    rate = polar_rate if form == "polar" else cartesian_rate
    start = [1, np.pi, beat(np.pi)] if form == "polar" else [-1, 0, beat(np.pi)]

    def derivative(t: Array, state: Array) -> Array:
        omega = 2 * np.pi / float(rr[np.searchsorted(r_times, t) - 1])
        return rate(state, beat, omega, float(baseline(t)))

    # Without a limit the solver, lulled by the flat stretch, can step clean over the QRS.
    longest = beat.widths.min() * rr.min() / np.pi
    return solve_ivp(derivative, (0, t[-1]), start, t_eval=t, max_step=longest, rtol=RTOL, atol=ATOL).y[2]
