"""The mini-projects. Hand-outs import these names, so every later release must keep them."""

from ..._moved import keep_old_paths
from ..exercises import Wrong, compare
from .open_tasks import honest_error, noise_levels, run_live
from .patients import patient
from .tasks import Project

__all__ = ["Project", "Wrong", "compare", "honest_error", "noise_levels", "patient", "run_live"]

keep_old_paths(__name__)
