"""A picture of what the denoiser did to a recording."""

from pathlib import Path

import numpy as np

from ..course.figures import figure, figure_of, to_png
from ..course.plots import band, legend, trace
from ..data import Record
from ..data._files.atomic import write_atomically
from ..ecg import Denoised

TITLE_LENGTH = 40  # characters of a lead's name, which shares its row with the legend


def save_plot(path: Path, record: Record, result: Denoised, seconds: float = 10.0) -> None:
    """Write a PNG of the first seconds that hold beats: as they were read, and denoised."""
    start = max(result.r_peaks[0] - round(record.fs), 0)
    k = np.arange(start, min(start + round(seconds * record.fs), len(result.signal)))
    t = k / record.fs
    peaks = result.r_peaks[result.r_peaks <= k[-1]]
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
