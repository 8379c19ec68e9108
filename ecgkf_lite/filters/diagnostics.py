"""Is the model right? Its innovations must be white, and as large as the filter expects."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.special import chdtrc, chdtri

from .._arrays import Array, ShortRepr, whole
from ._compiled.shared import adds_information
from .results import FilterRun

# How often each test fails a model that is right, and the normal quantile that goes with it.
FALSE_ALARMS = 0.05
NORMAL_BOUND = 1.96


@dataclass(frozen=True, repr=False, eq=False)
class Diagnostics(ShortRepr):
    """Tests of a run's innovations. Bounds hold 95 % of the time when the model is right.

    Attributes
    ----------
    standardised : ndarray, shape (n, m)
        The innovations, scaled to be independent N(0, 1) if the model is right. NaN where missing.
    nis : ndarray, shape (n,)
        The normalised innovation squared, νᵀ S⁻¹ ν.
    mean_nis : float
        Its mean per observed component, so that 1 is right for any m.
    nis_bounds : tuple of float
        The lower and upper bound for `mean_nis`.
    autocorrelation : ndarray, shape (lags + 1, m)
        That of `standardised`, from lag 0.
    autocorrelation_bound : float
        The bound for its size at any one lag.
    whiteness_p : float
        The p-value of the Ljung-Box test. A small one says that the innovations are not white.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> report = ek.diagnose(ek.kalman_filter(model, range(100)))
    >>> round(report.mean_nis, 1), report.consistent
    (1.0, True)
    """

    standardised: Array = field(repr=False)
    nis: Array = field(repr=False)
    mean_nis: float
    nis_bounds: tuple[float, float]
    autocorrelation: Array = field(repr=False)
    autocorrelation_bound: float = field(repr=False)
    whiteness_p: float

    @property
    def consistent(self) -> bool:
        """Whether the innovations are as large as the filter expects."""
        return self.nis_bounds[0] <= self.mean_nis <= self.nis_bounds[1]

    @property
    def white(self) -> bool:
        """Whether the innovations pass the whiteness test at the 5 % level."""
        return self.whiteness_p > FALSE_ALARMS


def diagnose(run: FilterRun, lags: int = 20) -> Diagnostics:
    """Test whether a run's innovations are white, and as large as the filter expects.

    Parameters
    ----------
    run : FilterRun
        What a filter returned. A smoother's result has no innovations.
    lags : int, optional
        The correlation is tested at lags of 1 to `lags` readings of each sensor.

    Returns
    -------
    Diagnostics
        The statistics, their bounds and the two verdicts.

    Raises
    ------
    ValueError
        If `run` is not a filter's result, or has no more than `lags` observations.

    Notes
    -----
    Missing observations are left out. Each test fails a right model one time in twenty.

    So are those that a gate rejected. That lowers `mean_nis`: for one sensor, by 1 % at ``gate=0.999`` and
    by 8 % at 0.99. Look at the run's `rejected` too.

    References
    ----------
    Bar-Shalom, Y., Li, X. R. and Kirubarajan, T. (2001). *Estimation with Applications to Tracking and
    Navigation*. Wiley.

    Examples
    --------
    >>> import ecgkf_lite as ek
    >>> model = ek.LinearModel(F=1, H=1, Q=1, R=2, x0=0, P0=1)
    >>> report = ek.diagnose(ek.kalman_filter(model, range(100)))
    >>> report.white
    False
    """
    if not isinstance(run, FilterRun):
        raise ValueError(
            f"run must be what a filter returned, not a {type(run).__name__}. Only a filter has "
            "innovations: call diagnose(kalman_filter(model, z)), without smooth."
        )
    lags = whole(lags, "lags")
    e = _standardise(run.innovation, run.innovation_cov)
    seen = ~np.isnan(e)
    count = seen.sum()
    active = seen.sum(axis=0) > lags
    if not active.any():
        raise ValueError(f"run has too few observations to test {lags} lags. Lower lags, or use more data.")
    filled = np.nan_to_num(e)
    power = (filled**2).sum(axis=0)
    # A lag counts each sensor's own readings. Counted in rows, a slow sensor would have no pairs.
    packed = np.take_along_axis(filled, np.argsort(~seen, axis=0, kind="stable"), axis=0)
    products = np.array([(packed[lag:] * packed[: len(e) - lag]).sum(axis=0) for lag in range(lags + 1)])
    autocorrelation = products / np.where(power > 0, power, 1.0)
    n = seen.sum(axis=0)
    pairs = (n - np.arange(1, lags + 1)[:, None]) * active
    statistic = (n * (n + 2) * autocorrelation[1:] ** 2 / np.maximum(pairs, 1))[pairs > 0].sum()
    return Diagnostics(
        standardised=e,
        nis=np.where(seen.any(axis=1), (filled**2).sum(axis=1), np.nan),
        mean_nis=float(power.sum() / count),
        nis_bounds=(
            float(chdtri(count, 1 - FALSE_ALARMS / 2) / count),
            float(chdtri(count, FALSE_ALARMS / 2) / count),
        ),
        autocorrelation=autocorrelation,
        autocorrelation_bound=float(NORMAL_BOUND / np.sqrt(n[active].min())),
        whiteness_p=float(chdtrc(max((pairs > 0).sum(), 1), statistic)),
    )


def _standardise(innovation: Array, innovation_cov: Array) -> Array:
    """Each component minus what the ones before it predict, over its standard deviation."""
    nu, S = innovation.copy(), innovation_cov.copy()
    e = np.full_like(nu, np.nan)
    for j in range(nu.shape[1]):
        k = ~np.isnan(nu[:, j]) & adds_information(S[:, j, j], innovation_cov[:, j, j])
        e[k, j] = nu[k, j] / np.sqrt(S[k, j, j])
        slope = S[k, :, j] / S[k, j, j, None]
        nu[k] -= slope * nu[k, j, None]
        S[k] -= slope[:, :, None] * S[k, j][:, None, :]
    return e
