"""The few things that nearly every figure draws."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .style import COLOURS, ROLES

BAND_OPACITY = 0.22  # of 1: dark enough to see, and pale enough to see the lines through
LEGEND_COLUMNS = 8  # one for each role, so that a legend is one row
LEGEND_HANDLE, LEGEND_GAP = 1.4, 1.2  # font sizes: tighter than matplotlib's, so that the row fits


def trace(ax: Axes, t: ArrayLike, y: ArrayLike, role: str, label: str | None = None, **look: Any) -> None:
    """Draw a line in the style of its role: truth, observation, estimate, smoothed, model, rival, ..."""
    if role not in ROLES:
        raise ValueError(f"role must be one of {', '.join(ROLES)}, not {role!r}.")
    ax.plot(t, y, label=label, **(ROLES[role] | look))


def band(
    ax: Axes, t: ArrayLike, mean: ArrayLike, std: ArrayLike, role: str = "estimate", label: str | None = None
) -> None:
    """Shade two standard deviations either side of the mean."""
    mean, std = np.asarray(mean), np.asarray(std)
    ax.fill_between(
        t, mean - 2 * std, mean + 2 * std, color=COLOURS[role], alpha=BAND_OPACITY, linewidth=0, label=label
    )


def legend(ax: Axes) -> None:
    """One row above the axes, on the right, where it hides no data and leaves room for a title."""
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=LEGEND_COLUMNS,
        borderaxespad=0,
        handlelength=LEGEND_HANDLE,
        columnspacing=LEGEND_GAP,
    )
