import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid
from scipy.linalg import toeplitz
from scipy.signal import freqz, lfilter
from scipy.stats import multivariate_normal

import ecgkf_lite as ek
from ecgkf_lite.models import ar_model, ar_spectrum, arma_model

CASES = [([1.2, -0.7], []), ([0.5], [0.4, -0.3, 0.2]), ([0.3, 0.2, -0.4], [0.9]), ([], [0.5])]


@pytest.mark.parametrize(("a", "b"), CASES)
def test_the_likelihood_is_that_of_the_impulse_response(a, b):
    response = lfilter([1, *b], [1, *-np.array(a)], np.eye(1, 500)[0])
    cov = 2 * toeplitz(np.correlate(response, response, "full")[499:519]) + 0.3 * np.eye(20)
    z = np.random.default_rng(0).normal(size=20)
    run = ek.kalman_filter(arma_model(a, b, 2, 0.3), z)
    assert run.log_likelihood == pytest.approx(multivariate_normal(cov=cov).logpdf(z))


@pytest.mark.parametrize(("a", "b"), CASES)
def test_the_spectrum_is_scipys_and_holds_the_variance(a, b):
    f, model = np.linspace(0, 180, 2001), arma_model(a, b, 2, 1)
    density = ar_spectrum(a, 2, f, 360, b)
    assert_allclose(density, np.abs(freqz([1, *b], [1, *-np.array(a)], f, fs=360)[1]) ** 2 / 90)
    assert trapezoid(density, f) == pytest.approx((model.H @ model.P0 @ model.H.T).item())


def test_first_order_reference_values():
    model = ar_model(0.8, 1.8, 5)
    assert_allclose([model.P0.item(), ek.steady_state(model).gain.item()], [5, 0.375])
    assert_allclose(ar_spectrum([[0.8], [0]], [1, 3], [0, 1], 2), [[25, 1 / 1.8**2], [3, 3]])


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="a has a pole"):
        ar_model([-1.2, 0.7], 1, 1)
    with pytest.raises(ValueError, match="b must be one list"):
        arma_model(0.5, np.eye(2), 1, 1)
    with pytest.raises(ValueError, match="Q must be a variance"):
        ar_spectrum([0.5], [1, 2], [10], 360)
