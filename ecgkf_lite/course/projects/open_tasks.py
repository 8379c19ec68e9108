"""What the open tasks share: rough recordings, a score that counts error bars, and a test of causality."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Array, Seed
from ..exercises import Wrong


def noise_levels(n: int, stretches: int, low: float, high: float, lost: float, rng: Seed = None) -> Array:
    """The size of a noise that changes from one stretch of a recording to the next, with NaN in its gaps.

    Parameters
    ----------
    n : int
        The number of samples.
    stretches : int
        How many stretches of equal length they are cut into.
    low, high : float
        The least and the greatest standard deviation. The rest are evenly spaced on a logarithmic scale.
    lost : float
        The share of the stretches that are gaps.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. It chooses only the order, so that every student's recording is as hard.

    Returns
    -------
    ndarray, shape (n,)
        The standard deviation at each sample.

    Examples
    --------
    >>> from ecgkf_lite.course.projects import noise_levels
    >>> noise_levels(8, stretches=4, low=0.1, high=10, lost=0.25, rng=0).tolist()
    [10.0, 10.0, 0.1, 0.1, 1.0, 1.0, nan, nan]
    """
    gaps = round(lost * stretches)
    levels = np.r_[np.geomspace(low, high, stretches - gaps), np.full(gaps, np.nan)]
    order = np.random.default_rng(rng).permutation(stretches)
    return levels[order[np.arange(n) * stretches // n]]


def honest_error(truth: ArrayLike, result: Any, skip: int = 0) -> float:
    """One score for an estimate and its error bars, in the unit of the truth. Less is better.

    With errors e and standard deviations σ it is ``exp(mean(log σ + (e² / σ² - 1) / 2))``. This falls as
    the likelihood of the truth rises, so neither too narrow nor too wide a band pays. If σ is the
    root-mean-square error throughout, so is the score. A σ that knows where the errors are scores less.

    Parameters
    ----------
    truth : array_like, shape (n,)
        What was to be estimated.
    result : pair of array_like, each of shape (n,)
        The estimate, and its standard deviation.
    skip : int, default 0
        How many values at the start are not scored.

    Returns
    -------
    float
        The score.

    Raises
    ------
    Wrong
        If `result` is not such a pair, or holds a value that cannot be scored.

    Examples
    --------
    >>> from ecgkf_lite.course.projects import honest_error
    >>> [round(honest_error([0, 0], ([2, -2], [std, std])), 1) for std in (1, 2, 4)]
    [4.5, 2.0, 2.7]
    """
    true = np.asarray(truth, dtype=float)
    estimate, std = _pair(result, len(true))[:, skip:]
    if not np.isfinite(estimate).all():
        raise Wrong("The estimate must be a finite number everywhere, in the gaps too.")
    if not np.all((std > 0) & (std < np.inf)):
        raise Wrong("The standard deviation must be positive and finite everywhere, in the gaps too.")
    surprise = np.log(std) + (((estimate - true[skip:]) / std) ** 2 - 1) / 2
    return float(np.exp(min(surprise.mean(), np.log(np.finfo(float).max) / 2)))  # huge, but not infinite


def run_live(run: Callable[[Array], Any], z: Array, rng: np.random.Generator) -> Any:
    """Run a method that must use only the past, and refuse it if a change to the future alters its past.

    Parameters
    ----------
    run : callable
        Takes the observations, and returns an estimate and its standard deviation for each. It is called
        twice, so any random numbers that it draws must be the same each time.
    z : ndarray, shape (n, ...)
        The observations, with NaN where they are missing.
    rng : numpy.random.Generator
        Chooses where the future starts, and how it is changed.

    Returns
    -------
    object
        What ``run(z)`` returned.

    Raises
    ------
    Wrong
        If the method looks ahead.

    Examples
    --------
    >>> import numpy as np
    >>> from ecgkf_lite.course.projects import run_live
    >>> z = np.arange(8.0)
    >>> run_live(lambda z: (np.cumsum(z), 1 + 0 * z), z, np.random.default_rng(0))[0][-1].item()
    28.0
    """
    present = np.isfinite(z).reshape(len(z), -1).sum(axis=1) > 0
    (joins,) = np.nonzero(present[:-1] & present[1:])  # beside a gap, a short look ahead would not show
    cut = 1 + rng.choice(joins[len(joins) // 2 :])
    changed = z.copy()
    changed[cut:] += rng.normal(0, np.nanstd(z) / 10, z[cut:].shape)
    result = run(z)
    before, after = (_pair(found, len(z))[:, :cut] for found in (result, run(changed)))
    if not np.allclose(before, after, rtol=1e-7, atol=1e-9, equal_nan=True):
        raise Wrong(
            f"When the data were changed from index {cut} on, your results before it changed too. "
            "Use only the past: no smoother, no centred window, no statistic of the whole recording, "
            "and no random numbers but those of a generator that you are given."
        )
    return result


def _pair(result: Any, n: int) -> Array:
    try:
        return np.stack([np.reshape(part, n) for part in result], dtype=float).reshape(2, n)
    except (TypeError, ValueError):
        raise Wrong(f"Return two arrays of {n} numbers: the estimate, and its standard deviation.") from None
