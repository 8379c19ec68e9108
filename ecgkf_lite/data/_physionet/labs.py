"""The PhysioNet records that each lab reads, by the name of its notebook."""

from . import sleep
from .records import find

LAB_RECORDS: dict[str, list[str]] = {
    "denoising-mitdb": ["mitdb/100", "mitdb/105", "mitdb/119", "nstdb/bw", "nstdb/em", "nstdb/ma"],
    "other-signals": [
        "challenge-2015/training/a103l",
        "mimicdb/037/03700181",
        "mimicdb/041/041s",
        "ludb/data/2",
    ],
    "compressing-mitdb": ["mitdb/100", "mitdb/119", "mitdb/222"],
    "segmenting-qtdb": [
        *(f"qtdb/sel{n}" for n in ("16273", "e0114", "36", "48", "221", "232", "840")),
        "ludb/data/74",
    ],
    "fetal-heartbeat": ["challenge-2013/set-a/a01", "challenge-2013/set-a/a59"],
    "heart-in-eeg-and-emg": ["emgdb/emg_healthy", "mitdb/100", "mitdb/112", sleep.NAME],
}


def absent(names: list[str]) -> list[str]:
    """Those of the records that would have to be downloaded."""
    return [name for name in names if not (sleep.has_sleep_minute() if name == sleep.NAME else find(name))]
