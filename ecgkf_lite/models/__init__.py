"""State-space models and simulators: one file a model, to be read beside the chapter that it names."""

from .._moved import keep_old_paths
from .autoregressive import ar_model, ar_spectrum, arma_model
from .bands import band_model
from .beat import Beat, typical_beat
from .dual import DualRun, dual_filter
from .ekf2 import Ekf2Model, ekf2_filter
from .ekf17 import Ekf17Model, ekf17_filter
from .mains import alias, mains_model
from .mcsharry import cartesian_rate, discrete_step, polar_rate
from .simulate import Simulated, rr_intervals, simulate_ecg
from .zeeman import Zeeman, pacemaker

__all__ = [
    "Beat",
    "DualRun",
    "Ekf17Model",
    "Ekf2Model",
    "Simulated",
    "Zeeman",
    "alias",
    "ar_model",
    "ar_spectrum",
    "arma_model",
    "band_model",
    "cartesian_rate",
    "discrete_step",
    "dual_filter",
    "ekf17_filter",
    "ekf2_filter",
    "mains_model",
    "pacemaker",
    "polar_rate",
    "rr_intervals",
    "simulate_ecg",
    "typical_beat",
]

keep_old_paths(__name__)
