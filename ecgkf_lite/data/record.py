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
# Words that mark a column such as "ECG status" as no lead.
ABOUT_AN_ECG = {"status", "quality", "flag", "marker", "event", "off", "rate", "hr", "bpm", "rr", "timestamp"}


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
    notes : tuple of str
        What the reader did that you should know of, such as putting NaN where rows were lost.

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
    notes: tuple[str, ...] = field(default=(), repr=False)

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


def millivolts_per(unit: str) -> float | None:
    """The size of a unit of voltage, however it is spelt. None for any other unit."""
    short = re.sub("olts?$", "", "".join(unit.lower().split())).replace("milli", "m").replace("nano", "n")
    return TO_MILLIVOLTS.get(re.sub("mi[ck]ro|µ|μ", "u", short))


def in_millivolts(
    signal: Array, fs: float, leads: Sequence[str], units: Sequence[str], notes: Sequence[str] = ()
) -> Record:
    """A Record with its voltages converted to mV, in place to spare the memory. Other units stay."""
    factors = [millivolts_per(unit) for unit in units]
    signal *= np.array([factor or 1.0 for factor in factors])
    units = tuple("mV" if factor else unit for factor, unit in zip(factors, units, strict=True))
    return Record(signal, float(fs), tuple(leads), units, notes=tuple(notes))


def is_ecg_lead(name: str) -> bool:
    """Whether a signal's name says that it is an ECG, and not something that comes with one."""
    named = re.search(r"e[ck]g|^(lead[ _]?)?(ml)?(i{1,3}|av[rlf]|v\d?|mcl\d)$", name.strip(), re.I)
    return bool(named) and not ABOUT_AN_ECG.intersection(words_of(name))


def words_of(name: str) -> list[str]:
    """The words of a name such as "S_ECG_Status1" or "deviceTime", in lower case."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
