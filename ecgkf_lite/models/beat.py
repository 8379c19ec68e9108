"""One heartbeat as a sum of Gaussian kernels on a circle (chapters 7 to 9)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, as_array
from ..filters import wrap

# P, Q, R, S and T in the table of McSharry et al. (2003).
TYPICAL_PUSHES = np.array([1.2, -5.0, 30.0, -7.5, 0.75])  # aᵢ; only their ratios matter here
TYPICAL_WIDTHS = np.array([0.25, 0.1, 0.1, 0.1, 0.4])  # bᵢ, rad
TYPICAL_CENTRES = np.pi * np.array([-1 / 3, -1 / 12, 0, 1 / 12, 1 / 2])  # cᵢ, rad


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Beat:
    """One heartbeat, as a function g of the phase θ.

    Call it with phases in radians to get amplitudes. The R peak is at θ = 0, and ``len`` counts the kernels::

        g(θ) = level + Σ αᵢ exp(-uᵢ² / 2),    uᵢ = wrap(θ - cᵢ) / bᵢ

    Parameters
    ----------
    heights : array_like, shape (kernels,)
        αᵢ, in the signal's unit.
    widths : array_like, shape (kernels,)
        bᵢ, in radians, above 0.
    centres : array_like, shape (kernels,)
        cᵢ, in radians.
    level : float, optional
        The value far from every kernel, in the signal's unit.

    Notes
    -----
    Each parameter is kept as a read-only attribute of the same name.

    References
    ----------
    McSharry, Clifford, Tarassenko and Smith (2003). A dynamical model for generating synthetic
    electrocardiogram signals. *IEEE Transactions on Biomedical Engineering* 50(3), 289–294.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> g = ek.models.Beat(heights=[1.0, 0.3], widths=[0.1, 0.4], centres=[0.0, 1.6])
    >>> g([0.0, 0.1, 1.6]).round(2)
    array([1.  , 0.61, 0.3 ])
    """

    heights: Array
    widths: Array
    centres: Array
    level: float

    def __init__(self, heights: ArrayLike, widths: ArrayLike, centres: ArrayLike, level: float = 0.0):
        given = {"heights": heights, "widths": widths, "centres": centres}
        arrays = {name: as_array(value, name).flatten() for name, value in given.items()}
        if len({len(array) for array in arrays.values()}) != 1 or not len(arrays["heights"]):
            raise ValueError("heights, widths and centres must each have one entry per kernel.")
        if (arrays["widths"] <= 0).any():
            raise ValueError(f"widths must be positive, not {arrays['widths']}.")
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(arrays, level=float(level))

    def __len__(self) -> int:
        return len(self.heights)

    def __repr__(self) -> str:
        return f"Beat({len(self)} kernels)"

    def __call__(self, phase: ArrayLike) -> Array:
        return self.level + self.kernels(phase).sum(axis=-1)

    @property
    def parameters(self) -> Array:
        """All the heights, then the widths, then the centres: shape (3 × kernels,)."""
        return np.concatenate([self.heights, self.widths, self.centres])

    def kernels(self, phase: ArrayLike) -> Array:
        """Evaluate each kernel by itself.

        Parameters
        ----------
        phase : array_like, shape (...)
            θ, in radians.

        Returns
        -------
        ndarray, shape (..., kernels)
            αᵢ exp(-uᵢ² / 2), in the signal's unit.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> ek.models.typical_beat().kernels([0.0, 1.0]).shape
        (2, 5)
        """
        return self.heights * np.exp(-0.5 * self._distance(phase) ** 2)

    def slope(self, phase: ArrayLike) -> Array:
        """Differentiate g with respect to the phase.

        Parameters
        ----------
        phase : array_like, shape (...)
            θ, in radians.

        Returns
        -------
        ndarray, shape (...)
            g′(θ) = -Σ (αᵢ uᵢ / bᵢ) exp(-uᵢ² / 2), in the signal's unit per radian.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> g = ek.models.Beat(heights=[2.0], widths=[0.5], centres=[0.0])
        >>> g.slope([-0.5, 0.5]).round(2)
        array([ 2.43, -2.43])
        """
        return -(self.kernels(phase) * self._distance(phase) / self.widths).sum(axis=-1)

    def gradient(self, phase: ArrayLike) -> Array:
        """Differentiate g with respect to each of `parameters`.

        For each kernel::

            ∂g/∂αᵢ = exp(-uᵢ² / 2)
            ∂g/∂bᵢ = (αᵢ uᵢ² / bᵢ) exp(-uᵢ² / 2)
            ∂g/∂cᵢ = (αᵢ uᵢ / bᵢ) exp(-uᵢ² / 2)

        Parameters
        ----------
        phase : array_like, shape (...)
            θ, in radians.

        Returns
        -------
        ndarray, shape (..., 3 × kernels)
            The derivatives, in the order of `parameters`.

        Examples
        --------
        >>> import ecgkf_lite as ek
        >>> g = ek.models.Beat(heights=[2.0], widths=[0.5], centres=[0.0])
        >>> g.gradient(1.0).round(2)
        array([0.14, 2.17, 1.08])
        """
        u = self._distance(phase)
        by_height = np.exp(-0.5 * u**2)
        by_centre = self.heights * by_height * u / self.widths
        by_width = by_centre * u
        return np.concatenate([by_height, by_width, by_centre], axis=-1)

    def _distance(self, phase: ArrayLike) -> Array:
        """uᵢ: how many widths each phase lies past each centre."""
        return wrap(np.asarray(phase, dtype=float)[..., None] - self.centres) / self.widths


def typical_beat(r_height: float = 1.0) -> Beat:
    """Build the beat of McSharry's table.

    Parameters
    ----------
    r_height : float, optional
        The height of the R kernel in mV. The others scale with it.

    Returns
    -------
    Beat
        Five kernels: P, Q, R, S and T.

    References
    ----------
    McSharry, Clifford, Tarassenko and Smith (2003). A dynamical model for generating synthetic
    electrocardiogram signals. *IEEE Transactions on Biomedical Engineering* 50(3), 289–294.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> ek.models.typical_beat().heights.round(2)
    array([ 0.25, -0.17,  1.  , -0.25,  0.4 ])
    """
    heights = TYPICAL_PUSHES * TYPICAL_WIDTHS**2  # αᵢ = aᵢbᵢ²/ω, and ω cancels in the rescaling
    return Beat(r_height * heights / heights[2], TYPICAL_WIDTHS, TYPICAL_CENTRES)
