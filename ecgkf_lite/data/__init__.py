"""Recordings and noise."""

from .._moved import keep_old_paths
from ._files.read import read
from ._files.write import write
from ._physionet.download import DownloadError
from ._physionet.records import physionet
from ._physionet.sleep import has_sleep_minute, sleep_minute
from .example import example_ecg
from .noise import add_noise, coloured_noise, mains_noise, white_noise
from .record import Annotations, Record

__all__ = [
    "Annotations",
    "DownloadError",
    "Record",
    "add_noise",
    "coloured_noise",
    "example_ecg",
    "has_sleep_minute",
    "mains_noise",
    "physionet",
    "read",
    "sleep_minute",
    "white_noise",
    "write",
]

keep_old_paths(__name__)
