"""What the notebooks use: one figure style, sliders, and exercise checks. Needs the `course` extra."""

from .._moved import keep_old_paths
from . import live
from .exercises import check
from .figures import figure, show
from .plots import band, legend, trace
from .sliders import Slider, explore
from .style import COLOURS
from .tables import results

__all__ = [
    "COLOURS",
    "Slider",
    "band",
    "check",
    "explore",
    "figure",
    "legend",
    "live",
    "results",
    "show",
    "trace",
]

keep_old_paths(__name__)
