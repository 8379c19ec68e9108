"""A picture of what the denoiser did to a recording."""

from pathlib import Path

import numpy as np

from .._arrays import Array, Indices
from ..course.figures import figure, figure_of, to_png
from ..course.plots import band, legend, trace
from ..data import Record
from ..data._files.atomic import write_atomically
from ..ecg import Denoised

TITLE_LENGTH = 40  # characters of a lead's name, which shares its row with the legend
TALLEST = 5  # the range of a picture, in heights of a usual beat, above which the beats are hard to see
FEWEST = 0.5  # the share of the usual number of beats that a picture must hold


def save_plot(path: Path, record: Record, result: Denoised, seconds: float = 10.0) -> None:
    """Write a PNG of the first seconds that hold beats: as they were read, and denoised."""
    start = _first_beats(record.signal[:, 0], result.r_peaks, round(record.fs), round(seconds * record.fs))
    k = np.arange(start, min(start + round(seconds * record.fs), len(result.signal)))
    t = k / record.fs
    peaks = result.r_peaks[(result.r_peaks >= start) & (result.r_peaks <= k[-1])]
    axes = figure(2, 1, height=4.5, sharex=True)
    trace(axes[0], t, record.signal[k, 0], "observation", "as read")
    trace(axes[1], t, result.signal[k], "smoothed", "denoised ± 2σ", linewidth=1)
    band(axes[1], t, result.signal[k], result.std[k], "smoothed")
    axes[1].plot(peaks / record.fs, result.signal[peaks], "k.", label="R peak")
    for ax in axes:
        ax.set_ylabel(record.units[0] or "no unit", parse_math=False)
        legend(ax)
    axes[0].set_title(record.leads[0][:TITLE_LENGTH], parse_math=False)
    axes[1].set_xlabel("time (s)")
    write_atomically(path, to_png(figure_of(axes)))


def _first_beats(x: Array, peaks: Indices, margin: int, length: int) -> int:
    """Where the first stretch starts that is full of beats, with no swing that dwarfs them."""

    def height(first: int, last: int) -> float:
        part = x[max(first, 0) : last]
        return np.fmax.reduce(part) - np.fmin.reduce(part)

    interval = int(np.median(np.diff(peaks))) if len(peaks) > 1 else length
    usual = np.median(
        np.nan_to_num([height(peak - interval // 2, peak + interval // 2 + 1) for peak in peaks])
    )
    starts = np.maximum(peaks - margin, 0)
    counts = np.searchsorted(peaks, starts + length) - np.arange(len(peaks))
    full = starts[counts >= FEWEST * counts.max()]
    return int(next((start for start in full if height(start, start + length) <= TALLEST * usual), full[0]))
