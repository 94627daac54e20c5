import pytest

from mhw_xl.core.exposure.day_exposure import DayExposure
from tests.support.confirmations import Screen
from tests.support.netting_sets import TODAY


@pytest.fixture(scope="module")
def screen():
    return Screen(TODAY, history=400)


@pytest.fixture
def unreconciled(monkeypatch):
    """The figures as the integral and the paths find them, before they are scaled to the set's value and to add up."""
    monkeypatch.setattr(DayExposure, "reconciled", lambda exposure, value: exposure)
