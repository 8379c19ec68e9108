"""Jobs on a recording."""

from .._moved import keep_old_paths
from .beats.detect import find_r_peaks
from .beats.mean_beat import MeanBeat, fit_beat, mean_beat
from .beats.phase import align_peaks, cardiac_phase
from .compression.codec.container import DamagedFileError, compress, decompress
from .compression.distortion import wdd
from .compression.kernel_parameters import KernelCode, kernel_code, pad
from .delineation.marks import Delineation, delineate
from .denoising.auto.estimate import AutoModel, fit_auto
from .denoising.ekf2 import fit_ekf2
from .denoising.ekf17 import fit_ekf17
from .denoising.live.monitor import Monitor
from .denoising.methods import Denoised, denoise
from .mains import Notched, notch
from .metrics import prdn, snr, snr_improvement
from .preprocessing import NoBeatsError, remove_baseline
from .separation.contaminants import WithoutHeart, remove_ecg
from .separation.deflation import beat_pairs, deflate, periodic_components
from .separation.fetal import Fetal, extract_fetal, needed_quality
from .separation.fetal_peaks import qrs_band
from .separation.heart_estimate import BeatWeights, estimate_heart, measure_beats

__all__ = [
    "AutoModel",
    "BeatWeights",
    "DamagedFileError",
    "Delineation",
    "Denoised",
    "Fetal",
    "KernelCode",
    "MeanBeat",
    "Monitor",
    "NoBeatsError",
    "Notched",
    "WithoutHeart",
    "align_peaks",
    "beat_pairs",
    "cardiac_phase",
    "compress",
    "decompress",
    "deflate",
    "delineate",
    "denoise",
    "estimate_heart",
    "extract_fetal",
    "find_r_peaks",
    "fit_auto",
    "fit_beat",
    "fit_ekf2",
    "fit_ekf17",
    "kernel_code",
    "mean_beat",
    "measure_beats",
    "needed_quality",
    "notch",
    "pad",
    "periodic_components",
    "prdn",
    "qrs_band",
    "remove_baseline",
    "remove_ecg",
    "snr",
    "snr_improvement",
    "wdd",
]

keep_old_paths(__name__)
