"""The look of every figure. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Any

import matplotlib.style
from cycler import cycler

# A role keeps its colour through the whole book.
ROLES: dict[str, dict[str, Any]] = {
    "observation": {"color": "#ABABAB", "linewidth": 0.8, "zorder": 1.8},
    "truth": {"color": "#000000", "linewidth": 0.9, "zorder": 2.5},
    "estimate": {"color": "#0072B2", "linewidth": 1.6, "zorder": 2.2},
    "smoothed": {"color": "#D55E00", "linewidth": 1.6, "zorder": 2.3},
    "model": {"color": "#009E73", "linewidth": 1.6, "zorder": 2.1},
    "rival": {"color": "#CC79A7", "linewidth": 1.4, "zorder": 2.0},
    "accent": {"color": "#E69F00", "linewidth": 1.4, "zorder": 2.0},
    "second": {"color": "#56B4E9", "linewidth": 1.4, "zorder": 2.0},
}
COLOURS: dict[str, str] = {role: look["color"] for role, look in ROLES.items()}
"""The colour that each role keeps through the whole book, as "#RRGGBB".

The roles are "observation", "truth", "estimate", "smoothed", "model", "rival", "accent" and "second".

Examples
--------
>>> from ecgkf_lite.course import COLOURS
>>> COLOURS["estimate"]
'#0072B2'
"""


def use_style() -> None:
    """Make the style matplotlib's default, so that a student's own plots match the book's."""
    matplotlib.style.use(
        {
            "axes.prop_cycle": cycler(color=list(COLOURS.values())[2:]),
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.edgecolor": "#555555",
            "axes.titlelocation": "left",
            "axes.titlesize": 10.5,
            "axes.xmargin": 0.01,
            "figure.figsize": (8, 3),
            "font.size": 10,
            "grid.color": "#E4E4E4",
            "image.cmap": "cividis",
            "legend.frameon": False,
            "legend.fontsize": 9.5,
            "xtick.color": "#555555",
            "ytick.color": "#555555",
        }
    )
