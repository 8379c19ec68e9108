"""The validation gate of chapter 17, which refuses an observation that is too far from its prediction."""

from numbers import Real

import numpy as np
from scipy.special import chdtri

from .._arrays import Array
from .update import informative


def gate_limits(gate: float | None, m: int) -> Array:
    """The largest νᵀ S⁻¹ ν that passes, when 0, 1, ... m components are observed."""
    limits = np.full(m + 1, np.inf)
    if gate is None:
        return limits
    if not isinstance(gate, Real) or not 0.5 <= float(gate) < 1:
        raise ValueError(
            "gate must be the probability that a good observation passes, from 0.5 to just under 1, such as "
            f"0.999, not {gate!r}. Leave it out to accept them all."
        )
    limits[1:] = chdtri(np.arange(1, m + 1), 1 - float(gate))  # the quantiles of χ²
    return limits


def screen(innovation: Array, S: Array, limits: Array) -> tuple[Array, bool]:
    """The innovation, made missing if it is outside the gate, and whether it was."""
    if np.isinf(limits[-1]):
        return innovation, False
    used = informative(S, np.flatnonzero(~np.isnan(innovation)))
    nis = innovation[used] @ np.linalg.solve(S[np.ix_(used, used)], innovation[used])
    if nis > limits[len(used)]:
        return np.full_like(innovation, np.nan), True
    return innovation, False
