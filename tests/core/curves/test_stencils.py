"""The quicker forms of a stencil give what the plain one gives."""

import numpy as np
import pytest

from mhw_xl.core.curves.interpolation import INTERPOLATIONS, KeptStencil, NodeDates, Stencil


@pytest.mark.parametrize("scheme", INTERPOLATIONS)
@pytest.mark.parametrize("count", [30, 3000], ids=["as a matrix", "too large for one"])
def test_a_kept_stencil_between_dates_is_the_difference_of_two(scheme, count):
    random = np.random.default_rng(0)
    grid = NodeDates(46000 + np.append(0, random.integers(5, 900, 20)).cumsum(), scheme)
    logs = -random.uniform(0.01, 0.03, 21) * grid.days / 365
    starts = random.integers(46000, grid.dates[-1] + 500, count)
    ends, rows, amounts = starts + 182, np.arange(count) // 10, random.normal(size=count)
    first, last = Stencil(grid, starts), Stencil(grid, ends)
    kept = KeptStencil(Stencil.between(grid, starts, ends), rows)
    assert (kept._matrix is None) == (count > 30)
    assert kept.apply(logs) == pytest.approx(first.apply(logs) - last.apply(logs), abs=1e-14)
    slopes = first.pull_back(amounts, rows, count // 10) - last.pull_back(amounts, rows, count // 10)
    assert kept.pull_back(amounts) == pytest.approx(slopes, abs=1e-11)
