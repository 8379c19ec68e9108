"""The data of each live figure, and its still picture, which the package computes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import norm

from ...data import example_ecg
from ...ecg import align_peaks, cardiac_phase, find_r_peaks, fit_ekf2, remove_baseline
from ...filters import LinearModel, kalman_filter, steady_state
from ...models import Beat, ekf2_filter, mains_model, typical_beat
from ..figures import figure
from ..plots import band, legend, trace
from ..style import COLOURS
from ._embed import embed

NORMAL_BEATS = slice(1800, 5400)  # samples of the example ECG: chapter 9's ten seconds
CLEAR_PEAK = 92005  # the sample of an R peak whose beat has plain P and T waves
CLEAR_BEAT = np.arange(-75, 135)  # samples from that peak: one turn, from before P to after T


def _recording() -> tuple[np.ndarray, float]:
    record = example_ecg()
    return remove_baseline(record.signal[:, 0], record.fs), record.fs


def monitor(*, figure_number: str = "") -> None:
    """Show a real ECG scrolling by while EKF2 cleans it, with sliders for the noise and for Q.

    Parameters
    ----------
    figure_number : str, optional
        Such as "9.3", to start the caption.

    Examples
    --------
    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import live
    >>> with redirect_stdout(StringIO()) as shown:  # in a notebook, call it on its own
    ...     live.monitor(figure_number="1.1")
    >>> "Figure 1.1." in shown.getvalue()
    True
    """
    recording, fs = _recording()
    clean = recording[NORMAL_BEATS]
    noise = np.random.default_rng(0).standard_normal(len(clean))
    noise_std = 0.15  # mV
    noisy = clean + noise_std * noise
    phase = cardiac_phase(align_peaks(noisy, fs, find_r_peaks(noisy, fs)), len(noisy))
    model = fit_ekf2(noisy, fs, phase)
    model = replace(model, R=np.diag([model.R[0, 0], noise_std**2]))
    run = ekf2_filter(model, np.column_stack([phase, noisy]))

    t = np.arange(round(3 * fs)) / fs
    top, bottom = figure(2, 1, height=3.4, sharex=True, sharey=True)
    trace(top, t, noisy[: len(t)], "observation", "a real ECG, with noise added")
    band(bottom, t, run.mean[: len(t), 1], np.sqrt(run.cov[: len(t), 1, 1]))
    trace(bottom, t, run.mean[: len(t), 1], "estimate", "after the Kalman filter")
    trace(bottom, t, clean[: len(t)], "truth", "without noise")
    for ax in (top, bottom):
        ax.set_ylabel("ECG (mV)")
        legend(ax)
    bottom.set_xlabel("time (s)")

    # The trace is a loop, so it ends at the phase at which it starts.
    last_turn = np.arange(len(phase) - round(fs / 2), len(phase))
    end = last_turn[np.argmin(np.abs(phase[last_turn] - phase[0]))]
    data = {"clean": clean[:end], "noise": noise[:end], "phase": phase[:end], "omega": model.omega[:end]}
    data |= {"kernels": model.beat.parameters.reshape(3, -1), "x0": model.x0, "P0": model.P0}
    spreads = {"qStd": np.sqrt(np.diag(model.Q)), "phaseStd": np.sqrt(model.R[0, 0]), "noiseStd": noise_std}
    caption = (
        "EKF2 at work in your browser, at half speed, with a band of two standard deviations. With a small Q "
        "it draws the average beat, and with a large Q it follows the noise. It is told the noise's size; "
        "the R peaks, the average beat and Q were found beforehand, at the first setting."
    )
    alt = "A noisy ECG scrolls by, above the same beats cleaned by an extended Kalman filter."
    embed("monitor", {**data, **spreads, "fs": fs}, top, caption, alt, figure_number)


def fusion(
    prediction: tuple[float, float] = (70, 4),
    reading: tuple[float, float] = (82, 6),
    *,
    figure_number: str = "",
) -> None:
    """Show a predicted heart rate and a reading, both to be dragged, and the estimate that they make.

    Parameters
    ----------
    prediction, reading : tuple of float
        The value and the standard deviation at which each starts, in beats a minute.
    figure_number : str, optional
        Such as "9.3", to start the caption.

    Examples
    --------
    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import live
    >>> with redirect_stdout(StringIO()) as shown:  # in a notebook, call it on its own
    ...     live.fusion(figure_number="1.1")
    >>> "Figure 1.1." in shown.getvalue()
    True
    """
    if not (np.isfinite([*prediction, *reading]).all() and min(prediction[1], reading[1]) > 0):
        raise ValueError("prediction and reading each need a finite value and a positive standard deviation.")
    model = LinearModel(F=1, H=1, Q=0, R=reading[1] ** 2, x0=prediction[0], P0=prediction[1] ** 2)
    run = kalman_filter(model, [reading[0]])
    estimate = run.mean.item(), np.sqrt(run.cov.item())
    middle = round((prediction[0] + reading[0]) / 2, -1)
    reach = 30 * np.ceil(max(abs(value - middle) + 2 * std for value, std in (prediction, reading)) / 30)
    rates = np.linspace(middle - reach, middle + reach, 401)

    ax = figure()
    beliefs = {"prediction": prediction, "reading": reading, "estimate": estimate}
    for (name, belief), role in zip(beliefs.items(), ["model", "accent", "estimate"], strict=True):
        trace(ax, rates, norm.pdf(rates, *belief), role, f"{name} {belief[0]:.1f} ± {belief[1]:.1f}")
        ax.fill_between(rates, norm.pdf(rates, *belief), color=COLOURS[role], alpha=0.15, linewidth=0)
    ax.set(xlabel="heart rate (beats a minute)", ylabel="how likely", yticks=[], ylim=(0, None))
    legend(ax)

    data = {"prediction": prediction[0], "predictionStd": prediction[1]}
    data |= {"reading": reading[0], "readingStd": reading[1]}
    ranges = {"limits": rates[[0, -1]], "stdLimits": [min(1, prediction[1], reading[1]), reach / 2]}
    caption = (
        "Drag the dot on a bar to move the prediction or the reading, and the dot on a curve to change its "
        "standard deviation. The estimate lies nearer the narrower curve, and is narrower than both."
    )
    alt = "Bell curves for a prediction and a reading, and between them a narrower one for the estimate."
    embed("fusion", {**data, **ranges}, ax, caption, alt, figure_number)


def ellipse(*, figure_number: str = "") -> None:
    """Show chapter 3's belief about a heart rate and its trend, to be stepped through predict and correct.

    Parameters
    ----------
    figure_number : str, optional
        Such as "9.3", to start the caption.

    Examples
    --------
    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import live
    >>> with redirect_stdout(StringIO()) as shown:  # in a notebook, call it on its own
    ...     live.ellipse(figure_number="1.1")
    >>> "Figure 1.1." in shown.getvalue()
    True
    """
    push_std, reading_std = 0.7, 4.0
    readings = [114.0, 115.0, 122.0, 121.0]
    model = LinearModel(
        F=[[1.0, 1], [0, 0.8]], H=[1, 0], Q=[0, push_std**2], R=reading_std**2, x0=[105, 0], P0=[25, 4]
    )
    run = kalman_filter(model, readings)

    ax = figure(height=3.4)
    turn = np.linspace(0, 2 * np.pi, 100)
    for name, role, mean, cov in [
        ("start", "observation", model.x0, model.P0),
        ("predicted", "model", run.predicted_mean[0], run.predicted_cov[0]),
        ("corrected", "estimate", run.mean[0], run.cov[0]),
    ]:
        rate, trend = mean[:, None] + 2 * np.linalg.cholesky(cov) @ [np.cos(turn), np.sin(turn)]
        trace(ax, rate, trend, role, name)
        ax.fill(rate, trend, color=COLOURS[role], alpha=0.12)
    trace(ax, [readings[0]] * 2, [-6, 6], "accent", "reading")
    ax.set(xlabel="rate (bpm)", ylabel="trend (bpm a beat)", xlim=(90, 135), ylim=(-6, 6))
    legend(ax)

    data = {"F": model.F, "first": [*model.x0, *model.P0[np.triu_indices(2)]], "readings": readings}
    caption = (
        "Each turn, on four made-up readings that climb. The ellipse reaches two standard deviations, "
        "and the dashed one is the stage before. Drag the reading: it moves the ellipse, but never "
        "changes its shape."
    )
    alt = "An ellipse of belief about rate and trend, which is sheared, widened and shrunk towards a reading."
    embed("ellipse", data | {"pushStd": push_std, "readingStd": reading_std}, ax, caption, alt, figure_number)


def notch(*, figure_number: str = "") -> None:
    """Show the response and the ringing of chapter 6's notch, with a slider for its process noise.

    Parameters
    ----------
    figure_number : str, optional
        Such as "9.3", to start the caption.

    Examples
    --------
    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import live
    >>> with redirect_stdout(StringIO()) as shown:  # in a notebook, call it on its own
    ...     live.notch(figure_number="1.1")
    >>> "Figure 1.1." in shown.getvalue()
    True
    """
    recording, fs = _recording()
    mains, q = 50, 1e-3
    view, change = (5, 8), 6.5  # s
    t = np.arange(round(view[1] * fs)) / fs
    clean = recording[: len(t)]
    hum = np.where(t < change, 0.2, 0.3) * np.cos(2 * np.pi * mains * t + 1)
    model = replace(mains_model(fs, mains), Q=np.diag([q, 0]))
    error = hum - kalman_filter(model, clean + hum).mean[:, 0]

    hertz = np.linspace(mains - 15, mains + 15, 601)
    gain = steady_state(model).gain
    delay = np.exp(-2j * np.pi * hertz / fs)[:, None, None]
    estimated = np.linalg.inv(np.eye(2) - delay * ((np.eye(2) - gain @ model.H) @ model.F)) @ gain
    top, bottom = figure(2, 1, height=4)
    trace(top, hertz, np.abs(1 - estimated[:, 0, 0]), "estimate")
    top.set(xlabel="frequency (Hz)", ylabel="response", title=f"q = {q}")
    trace(bottom, t, 1000 * error, "estimate", linewidth=0.8)
    bottom.set(xlabel="time (s)", ylabel="error (µV)", xlim=view, ylim=(-160, 160))

    data = {"clean": clean, "hum": hum, "fs": fs, "mains": mains, "q": q, "vague": model.P0[0, 0]}
    caption = (
        "A large q makes a wide notch, which follows a change in the hum at once but rings loudly at each "
        "QRS. A small q rings softly and for longer, and is slow to follow. Move the slider, or drag the "
        "notch's edge."
    )
    alt = "The frequency response of a Kalman notch, above its error on a real ECG whose hum suddenly grows."
    embed("notch", data | {"view": view, "change": change}, top, caption, alt, figure_number)


def kernels(*, figure_number: str = "") -> None:
    """Show a real beat, with five Gaussian kernels to be dragged onto it and the error that is left.

    Parameters
    ----------
    figure_number : str, optional
        Such as "9.3", to start the caption.

    Examples
    --------
    >>> from contextlib import redirect_stdout
    >>> from io import StringIO
    >>> from ecgkf_lite.course import live
    >>> with redirect_stdout(StringIO()) as shown:  # in a notebook, call it on its own
    ...     live.kernels(figure_number="1.1")
    >>> "Figure 1.1." in shown.getvalue()
    True
    """
    beat = _recording()[0][CLEAR_PEAK + CLEAR_BEAT]
    beat = beat - np.median(beat[:15])  # the level before the P wave
    phase = 2 * np.pi * CLEAR_BEAT / len(CLEAR_BEAT)
    first = typical_beat()
    # Each kernel keeps its sign and stays near its place, so that it still deserves its name.
    low = [0, -0.7, 0, -0.7, 0, *[0.03] * 5, -2, -0.5, -0.1, 0.1, 1]
    high = [2, 0, 2, 0, 2, *[1] * 5, -0.5, -0.1, 0.1, 0.5, 3]
    fit = least_squares(lambda p: Beat(*p.reshape(3, -1))(phase) - beat, first.parameters, bounds=(low, high))
    best = Beat(*fit.x.reshape(3, -1))

    top, bottom = figure(2, 1, height=4, sharex=True, height_ratios=[3, 1])
    for kernel in first.kernels(phase).T:
        top.fill_between(phase, kernel, color=COLOURS["accent"], alpha=0.3, linewidth=0)
    trace(top, phase, beat, "truth", "real beat")
    trace(top, phase, first(phase), "model", "sum of the kernels")
    trace(bottom, phase, beat - first(phase), "observation", linewidth=1.4)
    top.set_ylabel("ECG (mV)")
    bottom.set(xlabel="phase θ (rad)", ylabel="error (mV)")
    legend(top)

    data = {"phase": phase, "beat": beat, "first": first.parameters, "best": best.parameters}
    caption = (
        "McSharry's kernels, over one real beat. Drag a dot to set a kernel's height and centre; the slider "
        "sets the width of the last one that you touched. How small can you make the error?"
    )
    alt = "A real heartbeat and five Gaussian kernels whose sum should match it, above the error."
    embed("kernels", data, top, caption, alt, figure_number)
