"""Work through a long record in overlapping blocks, so that memory is bounded and progress can be shown."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..._arrays import Array

MARGIN = 4.0  # s on each side of a block: longer than any of the filters remembers


def in_blocks(
    estimate: Callable[[slice, slice], tuple[Array, Array]],
    n: int,
    fs: float,
    seconds: float,
    advance: Callable[[int], object],
) -> tuple[Array, Array]:
    """The mean and standard deviation of n samples, from equal blocks of at most that many seconds.

    `estimate` gets a block with its margins and without them, and gives the mean and variance of the first.
    `advance` is told how many samples each block has added.
    """
    margin = round(MARGIN * fs)
    mean, variance = np.zeros(n), np.zeros(n)
    for first, last in pairwise(np.linspace(0, n, int(np.ceil(n / (seconds * fs))) + 1).astype(int).tolist()):
        block = slice(max(first - margin, 0), min(last + margin, n))
        block_mean, block_variance = estimate(block, slice(first, last))
        # Neighbouring blocks fade into each other across the middle of their overlap.
        k = np.arange(block.start, block.stop)
        inside = np.minimum(k - first if first else margin, last - k if last < n else margin)
        share = np.clip(inside / margin + 0.5, 0, 1)
        mean[block] += share * block_mean
        variance[block] += share * block_variance
        advance(last - first)
    return mean, np.sqrt(variance, out=variance)
