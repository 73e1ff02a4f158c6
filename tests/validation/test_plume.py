"""The stable density against its power series, SciPy and the heat kernel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import levy_stable

from validation.exact import rounded
from validation.mittag_leffler import mp
from validation.plume import plume


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "reach"), [(1.1, 1.7), (1.4, 5), (1.8, 12)])
def test_body_against_the_power_series(alpha, reach):
    y = np.linspace(-reach, reach, 41)
    a = mp.mpf(alpha)
    series = [
        mp.gamma(k / a + 1) / mp.factorial(k) * mp.sinpi(k / a) / mp.pi for k in range(1, 1200)
    ]
    expected = rounded(lambda y: mp.fsum(c * y**k for k, c in enumerate(series)), y)
    assert_allclose(plume(y, 1, alpha, 1, 0), expected, rtol=0, atol=1e-13 * expected.max())


@pytest.mark.parametrize("alpha", [1.1, 1.4, 1.8])
def test_the_tail_joins_the_body(alpha):
    body, tail = plume([np.nextafter(30, 0), 30], 1, alpha, 1, 0)
    assert abs(body - tail) < 1e-14


@pytest.mark.parametrize("alpha", [1.1, 1.4, 1.8])
def test_drift_and_scale_against_scipy(alpha):
    x, t, d, v = np.array([1.0, 2.5, 3.2, 6, 15, 60]), 4, 0.3, 1
    scale = (d * t * abs(np.cos(np.pi * alpha / 2))) ** (1 / alpha)
    expected = levy_stable.pdf(x, alpha, 1, loc=v * t, scale=scale)
    assert_allclose(plume(x, t, alpha, d, v), expected, rtol=0, atol=1e-9)


def test_order_two_is_the_heat_kernel():
    x = np.linspace(-20, 40, 601)
    expected = np.exp(-((x - 2) ** 2) / 2.4) / np.sqrt(2.4 * np.pi)
    assert_allclose(plume(x, 2, 2, 0.3, 1), expected, rtol=0, atol=1e-14)
