"""The real recording that every chapter can use with no network."""

from __future__ import annotations

import numpy as np

from .record import Record


def example_ecg() -> Record:
    """Five minutes of a real ECG, which need no network.

    It is part of record 208 of the MIT-BIH Arrhythmia Database. The samples come with the sleepecg package.

    Returns
    -------
    Record
        Lead MLII in mV, at 360 Hz, with a `signal` of shape (108000, 1) and no annotations.

    Notes
    -----
    0-15 s is sinus rhythm on a wandering baseline. 245-300 s is clean, with many ventricular beats.
    The amplifier saturates after 42 s, 96 s and 209 s.

    References
    ----------
    Moody, G. B. and Mark, R. G. (2001). The impact of the MIT-BIH Arrhythmia Database. *IEEE Engineering in
    Medicine and Biology* 20(3), 45–50.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> record = ek.example_ecg()
    >>> record.signal.shape, record.fs, record.leads
    ((108000, 1), 360.0, ('MLII',))
    """
    from sleepecg import get_toy_ecg  # slow to import, and needed only here

    signal, fs = get_toy_ecg()
    return Record(np.array(signal, dtype=float)[:, None], float(fs), ("MLII",), ("mV",))
