"""The few things that nearly every figure draws."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .style import COLOURS, ROLES

BAND_OPACITY = 0.22  # of 1: dark enough to see, and pale enough to see the lines through
LEGEND_COLUMNS = 8  # one for each role, so that a legend is one row
LEGEND_HANDLE, LEGEND_GAP = 1.4, 1.2  # font sizes: tighter than matplotlib's, so that the row fits


def trace(ax: Axes, t: ArrayLike, y: ArrayLike, role: str, label: str | None = None, **look: Any) -> None:
    """Draw a line in the style that its role has through the whole book.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    t, y : array_like, shape (n,)
        The points of the line.
    role : str
        "observation", "truth", "estimate", "smoothed", "model", "rival", "accent" or "second".
    label : str, optional
        Its name in the legend.
    **look
        Properties of a matplotlib line, such as ``linestyle="--"``. They overrule the role's.

    Raises
    ------
    ValueError
        If there is no such role.

    Examples
    --------
    >>> from ecgkf_lite.course import COLOURS, figure, trace
    >>> ax = figure()
    >>> trace(ax, [0, 1, 2], [0, 1, 0], "estimate", "filtered")
    >>> ax.lines[0].get_color() == COLOURS["estimate"]
    True
    """
    if role not in ROLES:
        raise ValueError(f"role must be one of {', '.join(ROLES)}, not {role!r}.")
    ax.plot(t, y, label=label, **(ROLES[role] | look))


def band(
    ax: Axes, t: ArrayLike, mean: ArrayLike, std: ArrayLike, role: str = "estimate", label: str | None = None
) -> None:
    """Shade two standard deviations either side of the mean.

    For a Gaussian, that is about 95 % of the probability.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    t, mean : array_like, shape (n,)
        The middle of the band.
    std : float or array_like, shape (n,)
        One standard deviation, in the unit of `mean`.
    role : str, default "estimate"
        A key of `COLOURS`.
    label : str, optional
        Its name in the legend.

    Examples
    --------
    >>> from ecgkf_lite.course import band, figure
    >>> ax = figure()
    >>> band(ax, [0, 1], mean=[5, 5], std=0.5)
    >>> ax.dataLim.intervaly.tolist()
    [4.0, 6.0]
    """
    mean, std = np.asarray(mean), np.asarray(std)
    ax.fill_between(
        t, mean - 2 * std, mean + 2 * std, color=COLOURS[role], alpha=BAND_OPACITY, linewidth=0, label=label
    )


def legend(ax: Axes) -> None:
    """Put the legend in one row above the axes.

    It stands on the right, where it hides no data and leaves room for a title.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes whose labelled lines and bands are listed. A row holds up to eight.

    Examples
    --------
    >>> from ecgkf_lite.course import figure, legend, trace
    >>> ax = figure()
    >>> trace(ax, [0, 1], [0, 1], "truth", "true level")
    >>> legend(ax)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['true level']
    """
    ax.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=LEGEND_COLUMNS,
        borderaxespad=0,
        handlelength=LEGEND_HANDLE,
        columnspacing=LEGEND_GAP,
    )
