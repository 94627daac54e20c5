"""The pieces from which a surface is read between its quotes."""

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from mhw_xl.core.arrays import Segments
from mhw_xl.core.dates.currencies import EUR
from mhw_xl.core.vols.grid import tenor_months
from mhw_xl.core.vols.smiles import Smiles, SmileStencil, chord_slopes, spline_slopes
from tests.support.markets import serial


@pytest.mark.parametrize(
    ("end", "months"), [("2030-06-18", 60), ("2030-06-28", 60.5), ("2030-06-03", 59.7), ("2030-07-02", 60.7)]
)
def test_a_broken_tenor_lies_between_its_whole_months(end, months):
    dates = (np.array([int(serial(date))]) for date in ("2025-06-12", end))
    assert tenor_months(EUR.calendar, *dates) == pytest.approx([months], abs=0.05)


def test_a_cap_smile_is_the_cubic_with_the_slope_of_the_chord_across_each_knot():
    knots, vols = np.array([0.01, 0.02, 0.04, 0.05]), np.array([0.009, 0.008, 0.0096, 0.011])
    expected, strikes = CubicHermiteSpline(knots, vols, [-0.1, 0.02, 0.1, 0.14]), np.linspace(0.01, 0.05, 23)
    smiles = Smiles(Segments(np.array([4])), knots, chord_slopes)
    stencil, slopes = SmileStencil(smiles, np.zeros(len(strikes), int), strikes), smiles.slopes(vols)
    assert stencil.at(vols, slopes) == pytest.approx(expected(strikes), abs=1e-15)
    assert stencil.slope(vols, slopes) == pytest.approx(expected(strikes, 1), abs=1e-13)


def test_a_spline_through_two_knots_is_their_chord():
    assert spline_slopes(np.array([0.0, 0.005])) @ [0.0, 0.0003] == pytest.approx([0.06, 0.06], abs=1e-15)


def test_a_spline_through_three_knots_has_no_curvature_at_its_ends():
    """Through (−1, 1), (0, 0) and (1, 1) it is 1.5x² − 0.5|x|³."""
    assert spline_slopes(np.array([-1.0, 0.0, 1.0])) @ [1.0, 0.0, 1.0] == pytest.approx([-1.5, 0.0, 1.5], abs=1e-15)
