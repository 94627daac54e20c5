"""Splitting a test's cases between the quick suite and the slow one."""

import pytest


def slow(*values):
    """One case, with a value for each parameter."""
    return pytest.param(*values, marks=pytest.mark.slow)


def slow_except(cases, *quick):
    """The cases of one parameter, of which only those named are quick."""
    assert set(quick) <= set(cases), quick
    return [case if case in quick else slow(case) for case in cases]
