"""The mean beat of a recording, and the Gaussian kernels that describe it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from ..._arrays import Array, ShortRepr, as_signal, whole
from ...filters import wrap
from ...models import Beat

NARROWEST, WIDEST = 0.01, 1.0  # radians; from a sharp notch in a QRS to a broad T wave
# Without a price on the energy of each kernel, huge ones cancel each other and stand for no wave at all.
# It is high while the kernels are chosen, and low in the last fit, where it would shrink them.
CHOOSING, POLISHING = 2e-2, 3e-4

FIT_BINS = 400  # per turn; more resolve a narrower QRS, and take longer to fit
SWAPS = 2  # tries at replacing a kernel; each costs two more fits
WORTH_A_SWAP = 0.999  # of the cost; a swap that leaves more has found the same fit again
ROUGH_TOLERANCE = 1e-4  # relative; enough to choose the next kernel
FINAL_TOLERANCE = 1e-12  # relative; so that the answer hardly depends on the path to it
GRADIENT_TOLERANCE = 1e-14  # so small that the other two decide
MOST_EVALUATIONS = 200  # per fit; bounds the time spent on a beat that will not settle
NARROWEST_TRIED = 1.5  # times the narrowest width; a new kernel starts clear of its bounds
WIDEST_TRIED = 0.5  # of the widest width, likewise
WIDTHS_TRIED = 10  # for a new kernel; more give a closer start, and take longer
JITTER = 0.03  # radians of least width per radian from R, since timing varies more there


@dataclass(frozen=True, repr=False, eq=False)
class MeanBeat(ShortRepr):
    """A signal folded onto one turn of phase. Bins that no sample fell in are left out.

    Attributes
    ----------
    phase : ndarray, shape (bins,)
        The mean phase of the samples in each bin, in radians.
    mean : ndarray, shape (bins,)
        Their mean, in the signal's unit.
    std : ndarray, shape (bins,)
        Their standard deviation about that mean.
    count : ndarray, shape (bins,)
        Their number.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.ecg.mean_beat([1, 3, 5], [0, 0, 1], bins=8).count.tolist()
    [2.0, 1.0]
    """

    phase: Array
    mean: Array
    std: Array
    count: Array


def mean_beat(x: ArrayLike, phase: ArrayLike, bins: int = 250) -> MeanBeat:
    """Sort the samples into equal bins of phase, and take the mean and spread of each bin.

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    phase : array_like, shape (n,)
        The phase of each sample in radians, as `cardiac_phase` gives it.
    bins : int, optional
        How many bins make one turn; at least 2.

    Returns
    -------
    MeanBeat
        The bins that hold a sample.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> beat = ek.ecg.mean_beat([1, 3, 5], [0, 0, 1], bins=8)
    >>> beat.mean.tolist(), beat.std.tolist()
    ([2.0, 5.0], [1.0, 0.0])
    """
    x, phase = _paired(x, phase)
    index = np.round(phase / (2 * np.pi) * whole(bins, "bins", 2) + bins // 2).astype(int) % bins
    centre = 2 * np.pi * (np.arange(bins) - bins // 2) / bins
    count = np.bincount(index, minlength=bins)

    def average(values: Array) -> Array:
        return np.bincount(index, values, bins) / np.maximum(count, 1)

    mean = average(x)
    seen = count > 0
    std = np.sqrt(average((x - mean[index]) ** 2))
    # Where the samples lie, not the bin's middle: at a steady rate they may all sit to one side.
    centre += average(wrap(phase - centre[index]))
    return MeanBeat(centre[seen], mean[seen], std[seen], count[seen].astype(float))


def fit_beat(x: ArrayLike, phase: ArrayLike, kernels: int = 5) -> Beat:
    """The kernels that fit x against its phase by least squares, in order of their centres.

    x may be one beat or many. No starting guess is needed: kernels are added one at a time where they
    explain most, all are refitted each time, and then spare ones are taken away again.

    The model is::

        x ≈ level + Σᵢ αᵢ exp(-Δθᵢ² / 2bᵢ²),   Δθᵢ = wrap(θ - θᵢ)

    Parameters
    ----------
    x : array_like, shape (n,)
        One lead, in any unit. NaN marks a missing sample.
    phase : array_like, shape (n,)
        The phase of each sample in radians, as `cardiac_phase` gives it.
    kernels : int, optional
        How many Gaussian kernels to fit.

    Returns
    -------
    Beat
        Heights and level in the unit of x; widths and centres in radians.

    Raises
    ------
    ValueError
        If x is flat, or covers no more than three phases for each kernel.

    Notes
    -----
    Widths stay between 0.01 and 1 radian. A small price on each kernel's energy keeps large ones from
    cancelling each other.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ecg = ek.simulate_ecg(10, fs=250, rng=0)
    >>> beat = ek.ecg.fit_beat(ecg.signal, ecg.phase)
    >>> print(abs(beat.centres[beat.heights.argmax()]) < 0.05)  # the R wave
    True
    """
    x, phase = _paired(x, phase)
    kernels = whole(kernels, "kernels")
    turning = np.diff(phase, prepend=np.inf) != 0  # while the phase waits, there is no beat to learn from
    folded = mean_beat(x[turning], phase[turning], bins=FIT_BINS)
    if len(folded.phase) <= 3 * kernels:
        raise ValueError(
            f"x covers {len(folded.phase)} phases, too few for {kernels} kernels. Ask for fewer."
        )
    level = float(np.median(folded.mean))
    scale = folded.mean[np.argmax(np.abs(folded.mean - level))] - level  # signed: no unit, no polarity
    if scale == 0:
        raise ValueError("x is flat, so there is no beat to fit.")
    problem = _Problem(
        folded.phase, (folded.mean - level) / scale, np.sqrt(folded.count / folded.count.sum())
    )
    p = _choose_kernels(problem, kernels)
    problem.price = POLISHING
    beat = _beat(problem.refine(p, tolerance=FINAL_TOLERANCE))
    order = np.argsort(wrap(beat.centres))
    return Beat(
        scale * beat.heights[order], beat.widths[order], wrap(beat.centres)[order], level + scale * beat.level
    )


def _choose_kernels(problem: _Problem, kernels: int) -> Array:
    """A first fit, with the kernels added one at a time."""
    p = np.zeros(1)
    for _ in range(kernels):
        p = problem.grow(p)
    # A greedy choice can be a poor one. One kernel more, then the least useful out, mends most of those.
    for _ in range(SWAPS):
        other = problem.prune(problem.grow(p))
        if problem.cost(other) > WORTH_A_SWAP * problem.cost(p):
            break
        p = other
    return p


def _paired(x: ArrayLike, phase: ArrayLike) -> tuple[Array, Array]:
    x, phase = as_signal(x), as_signal(phase, "phase")
    if len(x) != len(phase):
        raise ValueError(f"phase has {len(phase)} values but x has {len(x)}. Give one per sample.")
    present = ~np.isnan(x + phase)
    return x[present], wrap(phase[present])


def _beat(p: Array) -> Beat:
    """p holds the heights, the widths, the centres and the level."""
    heights, widths, centres = p[:-1].reshape(3, -1)
    return Beat(heights, widths, centres, p[-1])


class _Problem:
    """Weighted least squares of a sum of kernels against one beat of unit height."""

    def __init__(self, phase: Array, target: Array, weight: Array):
        self.phase, self.target, self.weight = phase, target, weight
        self.price = CHOOSING
        self.narrowest = max(NARROWEST, np.pi / len(phase))
        widths = np.geomspace(NARROWEST_TRIED * self.narrowest, WIDEST_TRIED * WIDEST, WIDTHS_TRIED)
        grid = [(b, c) for b in widths for c in np.arange(-np.pi, np.pi, b) if b > self.least_width(c)]
        self.grid = Beat(np.ones(len(grid)), *np.transpose(grid))
        self.atoms = self.grid.kernels(phase) * weight[:, None]

    def least_width(self, centres: ArrayLike) -> Array:
        """Timing varies more the further from R, so a spike far from it can only be noise."""
        return self.narrowest + JITTER * np.abs(wrap(centres))

    def root_price(self, widths: Array) -> Array:
        """The root of the price of a kernel of unit height, whose mean square is b / (2√π)."""
        return np.sqrt(self.price * widths / (2 * np.sqrt(np.pi)))

    def residual(self, p: Array) -> Array:
        misfit = (_beat(p)(self.phase) - self.target) * self.weight
        heights, widths, _ = p[:-1].reshape(3, -1)
        return np.concatenate([misfit, heights * self.root_price(widths)])

    def jacobian(self, p: Array) -> Array:
        misfit = np.column_stack([_beat(p).gradient(self.phase), np.ones(len(self.phase))])
        heights, widths, _ = p[:-1].reshape(3, -1)
        root_price = self.root_price(widths)
        rest = np.zeros((len(heights), len(heights) + 1))
        priced = np.hstack([np.diag(root_price), np.diag(heights * root_price / (2 * widths)), rest])
        return np.vstack([misfit * self.weight[:, None], priced])

    def cost(self, p: Array) -> float:
        return float(np.sum(self.residual(p) ** 2))

    def refine(self, p: Array, tolerance: float = ROUGH_TOLERANCE) -> Array:
        count = len(p) // 3
        lower = np.full(len(p), -np.inf)
        lower[count : 2 * count] = self.least_width(p[2 * count : -1])
        upper = np.append(np.repeat([np.inf, WIDEST, np.inf], count), np.inf)
        options = {
            "ftol": tolerance,
            "xtol": tolerance,
            "gtol": GRADIENT_TOLERANCE,
            "max_nfev": MOST_EVALUATIONS,
        }
        return least_squares(
            self.residual, np.clip(p, lower, upper), self.jacobian, (lower, upper), **options
        ).x

    def grow(self, p: Array) -> Array:
        """Add the kernel that explains most of what the present ones, at their best heights, cannot."""
        present = (
            _beat(p).gradient(self.phase)[:, : len(p) // 3] if len(p) > 1 else np.empty((len(self.phase), 0))
        )
        basis = np.linalg.qr(np.column_stack([present, np.ones(len(self.phase))]) * self.weight[:, None])[0]
        atoms = self.atoms - basis @ (basis.T @ self.atoms)
        overlap = atoms.T @ (self.target * self.weight)
        size = np.sum(atoms**2, axis=0) + self.root_price(self.grid.widths) ** 2
        i = np.argmax(overlap**2 / size)
        new = [overlap[i] / size[i], self.grid.widths[i], self.grid.centres[i]]
        return self.refine(np.append(np.column_stack([p[:-1].reshape(3, -1), new]), p[-1]))

    def prune(self, p: Array) -> Array:
        """Take away the kernel whose loss the heights of the others make up for best."""
        count = len(p) // 3
        A = self.jacobian(p)[:, [*range(count), -1]]
        loss = p[:count] ** 2 / np.diag(np.linalg.inv(A.T @ A))[:count]
        return self.refine(np.append(np.delete(p[:-1].reshape(3, -1), np.argmin(loss), axis=1), p[-1]))
