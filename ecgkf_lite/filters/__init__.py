"""State estimation. Nothing here knows about hearts."""

from .._moved import keep_old_paths
from .angles import wrap
from .diagnostics import Diagnostics, diagnose
from .ensemble import ensemble_filter
from .extended import extended_filter
from .jacobian import numerical_jacobian
from .kalman import kalman_filter
from .learning import learn
from .model import LinearModel, NonlinearModel
from .results import FilterRun, Smoothed
from .sigma import Transformed, unscented_transform
from .smoother import smooth
from .steady import SteadyState, steady_state
from .unscented import unscented_filter

__all__ = [
    "Diagnostics",
    "FilterRun",
    "LinearModel",
    "NonlinearModel",
    "Smoothed",
    "SteadyState",
    "Transformed",
    "diagnose",
    "ensemble_filter",
    "extended_filter",
    "kalman_filter",
    "learn",
    "numerical_jacobian",
    "smooth",
    "steady_state",
    "unscented_filter",
    "unscented_transform",
    "wrap",
]

keep_old_paths(__name__)
