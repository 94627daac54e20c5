"""The option formula on bare cash flows, where the swap changes sign more than once."""

import numpy as np
import pytest
from scipy import stats

from mhw_xl.core.arrays import Segments
from mhw_xl.core.model import kernel

# A bond between two coupons, and a coupon between two bonds: each swap has two roots within three deviations.
SWAPS = {
    "a bond in the middle": ([[1.0, 0.3], [0.9, 0.5]], [[0.1, 0.2], [-0.6, 1.0]]),
    "a coupon in the middle": ([[0.5, 0.9], [0.3, 1.0]], [[-0.7, 0.9], [0.0, 0.1]]),
}
STATES = np.linspace(-10, 10, 200_001)


def priced(weights, loadings, sign):
    with np.errstate(all="ignore"):
        return kernel.option(weights, loadings, Segments(np.array([2])), np.array([sign]), True, in_order=False)


@pytest.mark.parametrize("sign", [1.0, -1.0])
@pytest.mark.parametrize("name", SWAPS)
def test_the_price_is_the_integral_of_the_payoff(name, sign):
    weights, loadings = np.array(SWAPS[name])
    bonds, coupons = (weights[..., None] * stats.norm.pdf(STATES + loadings[..., None])).sum(1)
    assert np.count_nonzero(np.diff(coupons > bonds)) == 2
    expected = np.maximum(sign * (coupons - bonds), 0).sum() * (STATES[1] - STATES[0])
    assert priced(weights, loadings, sign).price == pytest.approx([expected], abs=1e-9)


@pytest.mark.parametrize("sign", [1.0, -1.0])
@pytest.mark.parametrize("name", SWAPS)
def test_its_derivatives_are_bumps(name, sign):
    swap = np.array(SWAPS[name])
    found = priced(*swap, sign)
    bumps = [
        (priced(*swap + step, sign).price[0] - priced(*swap - step, sign).price[0]) / 2e-6
        for step in 1e-6 * np.eye(8).reshape(8, 2, 2, 2)
    ]
    assert np.ravel([found.d_weights, found.d_loadings]) == pytest.approx(bumps, abs=1e-8)


@pytest.mark.parametrize("sign", [1.0, -1.0])
def test_a_tie_whose_boundary_is_not_proved_is_half_exercised_too(sign):
    """The early bond outweighs the next coupon, so the boundary is scanned for. No volatility is left."""
    weights = np.array([[2.0, 0.5, 0.5], [1.0, 0.5, 1.5]])
    found = kernel.option(weights, 0 * weights, Segments(np.array([3])), np.array([sign]), derivatives=True)
    assert found.d_weights == pytest.approx(sign * np.outer([-0.5, 0.5], np.ones(3)))
    assert found.d_loadings == pytest.approx([[1], [-1]] * weights / np.sqrt(2 * np.pi))
