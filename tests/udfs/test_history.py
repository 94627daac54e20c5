"""A result is the same to the last bit, whatever was called before it and in whichever process."""

import os
import pickle
import random
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
import QuantLib as ql

from mhw_xl import udfs
from mhw_xl.core.caching import clear_caches
from mhw_xl.core.curves.curve import Curve
from mhw_xl.core.curves.interpolation import INTERPOLATIONS, NodeDates
from mhw_xl.core.dates.currencies import EUR
from mhw_xl.udfs import ribbon
from mhw_xl.udfs.registry import FUNCTIONS
from tests.support.calls import HEADER, book, good_calls
from tests.support.markets import ERROR, PAPER, ROOT, WITH_3M, one
from tests.support.quantlib import ACT360, BOND_BASIS, Desk

GOOD = good_calls()
CURVES, CUBIC = WITH_3M.curves(), WITH_3M.curves("interpolation=cubic")
SURFACE = udfs.MHW_SURFACE(*GOOD["MHW_SURFACE"])
LATE_STUB = ("2098-08-16", "2100-12-15", 0.02, "payer", 1e6, "price", "stub=short_last")
LARGE_BOOK = [HEADER[:7], *([n, "swap", f"{n % 60}m", "30y", 0.01, "payer", 1e6] for n in range(300))]


def spoilt(table, row, column, cell):
    return [[cell if (r, c) == (row, column) else old for c, old in enumerate(line)] for r, line in enumerate(table)]


def calls():
    """By a name for each: the function and its arguments. They share tables, and so the caches."""
    found = {name: (name, arguments) for name, arguments in GOOD.items()}
    for name, arguments in GOOD.items():
        names = list(FUNCTIONS[name].arguments)
        for argument, other in (("model", SURFACE), ("measure", "all"), ("curves", CUBIC)):
            if argument in names and name not in ("MHW_EXPOSURE", "MHW_XVA"):
                at = names.index(argument)
                found[f"{name} with another {argument}"] = name, (*arguments[:at], other, *arguments[at + 1 :])
    for name in ("MHW_BOOTSTRAP", "MHW_DISCOUNT", "MHW_BOOK", "MHW_CALIBRATE"):
        found[f"{name} in 1904"] = "in_1904", (name, *GOOD[name])
    for label, curves in (("log-linear", CURVES), ("cubic", CUBIC)):
        found[f"a late stub, {label}"] = "MHW_SWAP", (curves, *LATE_STUB)
        found[f"a large book, {label}"] = "MHW_BOOK", (curves, SURFACE, LARGE_BOOK)
    two_faults = spoilt(spoilt(CURVES, 2, 7, "spline?"), 3, 7, "quadratic")
    found["two faults in the curves"] = "MHW_DISCOUNT", (two_faults, "1y", None, "status")
    found["a bad trade"] = "MHW_BOOK", (CURVES, SURFACE, spoilt(book(), 4, 4, "high"))
    return found


CALLS = calls()
_IN_A_NEW_PROCESS = """
import pickle, sys
from mhw_xl import udfs
from mhw_xl.udfs.ribbon import in_1904
calls = pickle.load(sys.stdin.buffer)
pickle.dump([getattr(udfs, name, in_1904)(*arguments) for name, arguments in calls], sys.stdout.buffer)
"""


def call(label):
    name, arguments = CALLS[label]
    return getattr(udfs, name, ribbon.in_1904)(*arguments)


def in_a_new_process(labels, hash_seed):
    """The seed sets the order in which Python goes through a set of texts."""
    given, environment = pickle.dumps([CALLS[each] for each in labels]), os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    done = subprocess.run(
        [sys.executable, "-c", _IN_A_NEW_PROCESS],
        input=given,
        env=environment,
        cwd=ROOT,
        capture_output=True,
        check=True,
    )
    return dict(zip(labels, pickle.loads(done.stdout), strict=True))


@pytest.fixture(scope="module")
def cold():
    results = {}
    for label in CALLS:
        clear_caches()
        results[label] = call(label)
    assert "internal error" not in str(results)
    assert [name for name in FUNCTIONS if ERROR in str(results[name])] == []
    return results


def differing(found, cold):
    return [label for label, table in found.items() if table != cold[label]]


def test_every_function_gives_warm_and_in_any_order_what_it_gave_cold(cold):
    labels, shuffle = list(CALLS), random.Random(18).shuffle
    for _ in range(3):
        shuffle(labels)
        assert differing({label: call(label) for label in labels}, cold) == []


def test_so_does_another_process(cold):
    assert differing(in_a_new_process(list(reversed(CALLS)), 1), cold) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_and_a_process_that_does_nothing_else(cold, name):
    assert differing(in_a_new_process([name], len(name)), cold) == []


@pytest.mark.parametrize("scheme", INTERPOLATIONS)
def test_a_curve_that_has_tabulated_itself_gives_the_same_bits_on_every_day_of_the_calendar(scheme):
    nodes = NodeDates(np.array([42257, 42300, 43000, 47000]), scheme), np.array([1.0, 1.0002, 0.99, 0.85])
    days, tabulated = np.arange(42000, len(EUR.calendar.adjusted)), Curve(*nodes)
    whole = tabulated.discount(days)
    parts = np.concatenate([Curve(*nodes).discount(part) for part in np.array_split(days, 37)])
    assert tabulated._daily is not None and np.array_equal(whole, parts)


def test_a_stub_that_looks_past_2100_keeps_its_price(curves):
    """Four periods of six months, and four months whose rate lies between the overnight rate and the 6m one."""
    desk = Desk(PAPER)
    dates = [ql.DateParser.parseISO(day) for day in "2098-08-18 2099-02-16 2099-08-17 2100-02-16 2100-08-16".split()]
    start, stub, end, fixing = dates[0], dates[-1], ql.Date(15, 12, 2100), ql.Date(12, 8, 2100)

    def forward(near, far, *months):
        return (desk.discount(near, *months) / desk.discount(far, *months) - 1) / ACT360.yearFraction(near, far)

    six_months = ql.Date(16, 2, 2101)
    stub_rate = np.interp(
        end - stub, [1, six_months - stub], [forward(fixing, fixing + 1), forward(stub, six_months, 6)]
    )
    floating = stub_rate * ACT360.yearFraction(stub, end) * desk.discount(end)
    floating += sum(forward(s, e, 6) * ACT360.yearFraction(s, e) * desk.discount(e) for s, e in pairwise(dates))
    fixed = sum(BOND_BASIS.yearFraction(s, e) * desk.discount(e) for s, e in pairwise([start, dates[2], stub, end]))
    clear_caches()
    prices = {one(udfs.MHW_SWAP(curves, *LATE_STUB)) for _ in range(40)}
    assert list(prices) == [pytest.approx(1e6 * (floating - 0.02 * fixed), rel=1e-7)]
