"""The mini-projects. Hand-outs import these names, so every later release must keep them."""

from ..._moved import keep_old_paths
from ..exercises import Wrong, compare
from .patients import patient
from .tasks import Project

__all__ = ["Project", "Wrong", "compare", "patient"]

keep_old_paths(__name__)
