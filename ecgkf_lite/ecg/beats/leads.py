"""One set of beats from several leads: each lead votes, with a weight that says how clear it is just then."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import median_filter

from ..._arrays import Array, Indices
from ..preprocessing import band_pass, bridge_gaps
from .shapes import nearest

SAME_BEAT = 0.12  # s between one beat's summits in two leads, at most
CLOSEST = 0.17  # s between two beats, at least: a refractory period, less the leads' disagreement
NEARBY = 5  # beats over which a lead's clarity is judged
SILENT = 2.5  # usual RR intervals without a beat, after which a lead is taken to be off and has no vote
MOST_MIXED = 1 << 18  # samples from which the leads' weights are learnt; bounds the memory


def with_their_sum(leads: list[Array], fs: float, band: tuple[float, float]) -> Iterator[Array]:
    """Each lead, and then their first principal component in `band`, in which noise averages out."""
    yield from leads
    leads = [lead for lead in leads if np.nanmax(lead) > np.nanmin(lead)]
    if len(leads) > 2:
        rows = np.array([band_pass(bridge_gaps(lead)[:MOST_MIXED], fs, band) for lead in leads])
        scale = rows.std(axis=1) + 1e-9 * np.array([np.nanstd(lead) for lead in leads])
        rows /= scale[:, None]
        weights = np.linalg.eigh(rows @ rows.T)[1][:, -1] / scale
        total = np.sum([weight * lead for weight, lead in zip(weights, leads, strict=True)], axis=0)
        if not np.isnan(total).all():
            yield total


def vote(found: list[tuple[Indices, Array]], fs: float) -> Indices:
    """The beats that most of the weight is for, timed as in the clearest lead.

    `found` holds each lead's peaks, and how clear each of them is.
    """
    found = sorted(found, key=lambda lead: -np.sum(lead[1]))
    times = found[0][0]
    for i, (peaks, clarity) in enumerate(found):
        offset = peaks - times[nearest(times, peaks)]
        shared = np.abs(offset) <= SAME_BEAT * fs
        peaks = peaks - (round(np.median(offset[shared])) if shared.any() else 0)
        times = np.union1d(times, peaks[~shared])
        found[i] = peaks, clarity

    margin = np.zeros(len(times))
    for peaks, clarity in found:
        k = nearest(peaks, times)
        weight = median_filter(clarity, NEARBY, mode="reflect")[k]
        rr = np.diff(peaks)
        awake = np.concatenate([[np.inf], rr, [np.inf]])[np.searchsorted(peaks, times)] < SILENT * np.median(
            rr
        )
        agrees = np.abs(peaks[k] - times) <= SAME_BEAT * fs
        margin += np.where(agrees, (weight + clarity[k]) / 2, -weight * awake)
    times, margin = times[margin > 0], margin[margin > 0]
    while len(close := np.flatnonzero(np.diff(times) < CLOSEST * fs)):
        weaker = close + (margin[close + 1] <= margin[close])
        times, margin = np.delete(times, weaker), np.delete(margin, weaker)
    return times
