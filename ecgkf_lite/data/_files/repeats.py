"""Rows that a radio link or a serial port delivered twice, out of order, or in part."""

import numpy as np

from ..._arrays import Array, Indices

FAR = 1000  # steps of the stamps. A packet is never so late, and a first row never so early
SMALLEST_PACKET = 4  # different rows. Fewer may come again by chance
EVEN = 0.25  # of a step: how far from a whole number of steps the stamps of an even clock may be
UNBROKEN = 0.9  # the share of its steps that must be single ones


def first_stamp_is_cut(stamps: Array) -> bool:
    """A serial port that opens in the middle of a line loses the first digits of its stamp."""
    steps = np.diff(stamps[:FAR])
    rises = steps[1:][steps[1:] > 0]
    return len(rises) > 1 and bool(steps[0] > FAR * np.median(rises))


def rows_in_order(stamps: Array, leads: list[Array], lines: Indices) -> tuple[Indices | None, list[str]]:
    """The rows to keep, or None for all as they stand, and what the user should know."""
    steps = np.diff(stamps)
    if len(steps) < 3 or np.isnan(steps).any():
        return None, []
    if not (steps > 0).any() or (steps > 0).all():
        return None, []
    table = np.column_stack(leads)
    rows = _by_even_stamps(table, stamps)
    if rows is None:
        rows = _without_copied_packets(table, stamps)
    notes = []
    if len(rows) < len(table):
        first = lines[np.setdiff1d(np.arange(len(table)), rows)[0]]
        notes.append(f"Rows that came twice were left out: {len(table) - len(rows)}, from line {first}.")
    if len(early := np.flatnonzero(np.diff(rows) < 0)):
        first = lines[rows[early[0] + 1]]
        notes.append(f"Rows were put in the order of their time stamps, from line {first}.")
    return rows if notes else None, notes


def _by_even_stamps(table: Array, stamps: Array) -> Indices | None:
    """One row for each stamp, in order, if that gives an even clock and drops only exact copies."""
    times, rows, copy_of = np.unique(stamps, return_index=True, return_inverse=True)
    step = np.median(np.diff(times))
    steps = np.diff(times) / step
    even = (np.abs(steps - np.maximum(steps.round(), 1)) < EVEN).all() and (steps < 1.5).mean() > UNBROKEN
    falls = -np.diff(stamps)
    # A longer fall is a clock that starts again, and many falls are one that counts down.
    local = falls.max() < min(FAR * step, np.ptp(times) / 2) and (falls > 0).mean() < 1 - UNBROKEN
    copies = even and local and np.array_equal(table, table[rows[copy_of]], equal_nan=True)
    flat = not np.ptp(np.nan_to_num(table), axis=0).any()  # all its rows would pass for copies
    return rows if copies and not flat else None


def _without_copied_packets(table: Array, stamps: Array) -> Indices:
    """Leave out each run of rows that is the same, stamps and all, as the run just before it."""
    # Where a packet has one stamp, its copy doubles the run of that stamp.
    edges = np.flatnonzero(np.r_[True, np.diff(stamps) != 0, True])
    sizes = np.diff(edges)
    size = int(np.median(sizes))
    doubled = np.flatnonzero((sizes == 2 * size) & (size >= SMALLEST_PACKET))
    runs = [(edges[at] + size, size) for at in doubled]
    # Where each row has its own, the copy falls back to an earlier one, but not as far as a clock that wraps.
    falls = -np.diff(stamps)
    backs = 1 + np.flatnonzero((falls > 0) & (falls < np.ptp(stamps) / 2))
    for at in backs if len(backs) < (1 - UNBROKEN) * len(stamps) else []:
        earlier = stamps[max(at - FAR, 0) : at][::-1]
        runs += [(at, 1 + back) for back in np.flatnonzero(earlier == stamps[at])[:SMALLEST_PACKET]]
    keep = np.ones(len(table), bool)
    for at, length in runs:
        first, second = slice(at - length, at), slice(at, at + length)
        same = np.array_equal(stamps[first], stamps[second]) and np.array_equal(table[first], table[second])
        if same and len(np.unique(table[first], axis=0)) >= SMALLEST_PACKET:
            keep[second] = False
    return np.flatnonzero(keep)
