"""A recording in memory."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .._arrays import Array, Indices, ShortRepr

BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")  # WFDB's other symbols mark rhythms, waves and noise
TO_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}


@dataclass(frozen=True, repr=False, eq=False)
class Annotations(ShortRepr):
    """The marks of one annotation file.

    Attributes
    ----------
    samples : ndarray of int, shape (marks,)
        Where each mark stands, in samples from the start of the record.
    symbols : ndarray of str, shape (marks,)
        WFDB's symbol for each: "N" is a normal beat, "V" a ventricular one and "+" a change of rhythm.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> marks = ek.data.Annotations(np.array([18, 77, 370]), np.array(["+", "N", "V"]))
    >>> marks.samples[marks.symbols == "V"].tolist()
    [370]
    """

    samples: Indices
    symbols: NDArray[np.str_]

    @property
    def beats(self) -> Indices:
        """The samples of the marks that are heartbeats.

        Returns
        -------
        ndarray of int, shape (beats,)
            `samples` without the marks of rhythms, waves and noise.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> ek.data.Annotations(np.array([18, 77, 370]), np.array(["+", "N", "V"])).beats.tolist()
        [77, 370]
        """
        return self.samples[np.isin(self.symbols, BEAT_SYMBOLS)]


@dataclass(frozen=True, repr=False, eq=False)
class Record(ShortRepr):
    """Signals that share one clock.

    Attributes
    ----------
    signal : ndarray, shape (n, leads)
        One column for each lead, even if there is only one. NaN marks a missing sample.
    fs : float
        The sampling rate, in Hz.
    leads : tuple of str
        The name of each column.
    units : tuple of str
        The unit of each column, or "" where none is known. The readers convert voltages to mV.
    annotations : mapping of str to Annotations
        The marks that came with the recording, by file extension, such as "atr". Empty by default.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> import numpy as np
    >>> record = ek.data.Record(np.zeros((500, 2)), 250.0, ("II", "V5"), ("mV", "mV"))
    >>> record.signal[:, record.leads.index("V5")].shape
    (500,)
    """

    signal: Array
    fs: float
    leads: tuple[str, ...]
    units: tuple[str, ...]
    annotations: Mapping[str, Annotations] = field(default_factory=dict, repr=False)

    @property
    def time(self) -> Array:
        """The time of each sample.

        Returns
        -------
        ndarray, shape (n,)
            Seconds, from 0.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> import numpy as np
        >>> ek.data.Record(np.zeros((3, 1)), 250.0, ("II",), ("mV",)).time.tolist()
        [0.0, 0.004, 0.008]
        """
        return np.arange(len(self.signal), dtype=float) / self.fs


def in_millivolts(signal: Array, fs: float, leads: Sequence[str], units: Sequence[str]) -> Record:
    """A Record with its voltages converted to mV. Other units stay as they are."""
    short = [re.sub("olts?$", "", unit.strip().lower()).replace("milli", "m") for unit in units]
    factors = [TO_MILLIVOLTS.get(re.sub("micro|µ|μ", "u", unit)) for unit in short]
    units = tuple("mV" if factor else unit for factor, unit in zip(factors, units, strict=True))
    return Record(signal * np.array([factor or 1.0 for factor in factors]), float(fs), tuple(leads), units)


def is_ecg_lead(name: str) -> bool:
    """Whether a signal's name says that it is an ECG."""
    return bool(re.search(r"e[ck]g|^(lead[ _]?)?(ml)?(i{1,3}|av[rlf]|v\d?|mcl\d)$", name.strip(), re.I))
