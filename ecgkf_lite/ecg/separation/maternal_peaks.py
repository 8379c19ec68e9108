"""What comes before the search for a fetus: tidy the abdominal leads, and find the mother's beats."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import binary_opening
from scipy.signal import fftconvolve

from ..._arrays import Array, Indices, as_array, positive
from ..beats.detect import find_r_peaks
from ..hum import without_hum
from ..preprocessing import NoBeatsError, bridge_gaps, remove_baseline, windows, zero_phase
from .fetal_peaks import SEARCH_RATE
from .heart_estimate import FEWEST, blur

LOWEST_RATE = 100.0  # Hz; below it a fetal QRS falls between samples
SHORTEST = 8.0  # s; in less, a rhythm is hard to tell from chance
STUCK = 0.15  # s at one value mean a saturated or disconnected lead

LEAST_PRESENT = 0.9  # of the shortest record; lets one of just that length have a small gap
BASELINE = 1.0  # Hz; higher removes more wander, and more of the T waves
MAINS = (50, 60)  # Hz; both are removed, so that the user need not say which
HIGHEST_MAINS = 0.49  # of fs; hum must lie clear of fs / 2 to be told from its alias
HUM_SPAN = 0.25  # s over which the hum is averaged; longer narrows the notch but follows it later
QRS_HALF = 0.08  # s on each side of a peak: room for an adult's QRS
MATERNAL_BAND = (3.0, 20.0)  # Hz; most of her QRS, and little of the narrower fetal one
LOW_CUTOFF = 8.0  # Hz; a second try, in which still less of the fetus is left
SIZE_QUANTILE = 0.95  # of a lead's magnitude: within the QRS, short of the rare artefact
CLIP = 4  # times that size; so that no artefact outweighs the beats
HOLE = 1.5  # times the usual RR interval: halfway to a missed beat
SHARPER_MERIT = 0.8  # of the best merit; the matched filter times the beats better, so it may lose some


def tidy_leads(x: ArrayLike, fs: float) -> Array:
    """x as (n, leads) without baseline or mains, and with NaN where a lead is stuck or is of no use."""
    leads = as_array(x, "x", missing=True)
    if positive(fs, "fs") < LOWEST_RATE:
        raise ValueError(f"fs is {fs:g} Hz, but a fetal QRS needs at least {LOWEST_RATE:g}. Give it in Hz.")
    if leads.ndim not in (1, 2) or not leads.size or leads.size > len(leads) ** 2:
        raise ValueError(f"x must have shape (n,) or (n, leads), not {leads.shape}. Time is the first axis.")
    if len(leads) < SHORTEST * fs:
        raise NoBeatsError(
            f"x is too short: {len(leads) / fs:.2g} s at {fs:g} Hz. Give at least {SHORTEST:g} s."
        )
    tidy = np.column_stack([_tidy(lead, fs) for lead in leads.reshape(len(leads), -1).T])
    if np.isnan(tidy).all():
        raise NoBeatsError(
            f"x is flat or missing: no lead has {SHORTEST:g} s of signal. Check the electrodes."
        )
    return tidy


def _tidy(lead: Array, fs: float) -> Array:
    stuck = binary_opening(np.diff(lead, prepend=lead[0]) == 0, np.ones(round(STUCK * fs), bool))
    present = ~(stuck | np.roll(stuck, -1) | np.isnan(lead))
    if present.sum() < LEAST_PRESENT * SHORTEST * fs:
        return np.full(len(lead), np.nan)
    lead = without_hum(remove_baseline(np.where(present, lead, np.nan), fs, BASELINE), fs)
    # Hum too faint to be noticed beside the mother can still hide the fetus, so both lines always go.
    weight = blur(present.astype(float), HUM_SPAN * fs) + 1e-9
    for mains in MAINS:
        if mains < HIGHEST_MAINS * fs:
            # A notch that does not ring at a gap: the local amplitude is averaged over the samples present.
            carrier = np.exp(2j * np.pi * mains / fs * np.arange(len(lead)))
            lead = lead - 2 * np.real(carrier * blur(np.nan_to_num(lead) / carrier, HUM_SPAN * fs) / weight)
    return lead


def find_maternal_peaks(x: Array, fs: float) -> Indices:
    """The R peaks of the heart with the most power at low frequencies, or none if no beats stand out.

    A fetal QRS can be the taller, but the mother's is about twice as wide.
    """
    step = max(1, int(fs / SEARCH_RATE))
    rate = fs / step
    half = round(QRS_HALF * fs / step)
    leads = np.array([zero_phase(bridge_gaps(lead), fs, MATERNAL_BAND, "bandpass")[::step] for lead in x.T])
    size = np.nanquantile(np.where(np.isnan(x[::step].T), np.nan, np.abs(leads)), SIZE_QUANTILE, axis=1)
    leads = np.clip(leads / size[:, None], -CLIP, CLIP)

    def mean_qrs(peaks: Indices) -> Array:
        return np.array([windows(lead, peaks, half, half).mean(axis=0) for lead in leads])

    def merit(peaks: Indices) -> float:
        """The energy that these beats explain, cut down if they leave holes in the rhythm."""
        rr = np.diff(peaks)
        covered = rr[rr < HOLE * np.median(rr)].sum() / leads.shape[1]
        return float(covered * len(peaks) * np.sum(mean_qrs(peaks) ** 2))

    proposals = []
    for lead in leads:
        for version in (lead, zero_phase(lead, rate, LOW_CUTOFF, "lowpass")):
            with suppress(NoBeatsError):
                proposals.append(find_r_peaks(version, rate))
    proposals = [peaks for peaks in proposals if len(peaks) >= FEWEST]
    if not proposals:
        return np.zeros(0, np.intp)
    best = max(proposals, key=merit)
    matched = fftconvolve(leads, mean_qrs(best)[:, ::-1], "same", axes=1).sum(axis=0)
    with suppress(NoBeatsError):
        sharper = find_r_peaks(np.maximum(matched, 0), rate)
        best = sharper if len(sharper) >= FEWEST and merit(sharper) > SHARPER_MERIT * merit(best) else best
    return best * step
