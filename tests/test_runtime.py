"""What holds while we calculate, and that the caller's own settings come back."""

import gc
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import mhw_xl
from mhw_xl import cli, udfs
from mhw_xl.core.curves import bootstrap
from mhw_xl.runtime import calculating
from tests.support.calls import HEADER, good_calls
from tests.support.markets import MODEL, PAPER, ROOT, records

FRONT_ENDS = {
    "worksheet": lambda: udfs.MHW_BOOTSTRAP(PAPER.date, PAPER.ois, PAPER.ibor),
    "notebook": lambda: mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor),
    "command": lambda: cli.main(["calibrate", "--date", PAPER.date, *map(str, sorted(ROOT.glob("workbook/data/*")))]),
}


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def settings():
    return threads(), gc.get_threshold(), gc.isenabled(), np.geterr()


@pytest.fixture
def own():
    """A notebook's own settings. Apple's library has no threads to set, and threadpoolctl does not list it."""
    if not threads():
        pytest.skip("this numpy's linear algebra has no pool of threads")
    usual = gc.get_threshold()
    gc.set_threshold(901, *usual[1:])
    with threadpool_limits(3, "blas"), np.errstate(all="raise"):
        yield settings()
    gc.set_threshold(*usual)


@pytest.mark.parametrize("front_end", FRONT_ENDS)
def test_the_work_has_one_thread_and_a_running_collector_and_the_callers_settings_come_back(
    own, monkeypatch, front_end
):
    seen, solve = [], bootstrap._solve
    monkeypatch.setattr(bootstrap, "_solve", lambda *given: seen.append((threads(), gc.isenabled())) or solve(*given))
    FRONT_ENDS[front_end]()
    assert seen == [({1}, True)] * 2 and own[0] != {1} and settings() == own


def test_they_come_back_after_an_error(own):
    with pytest.raises(mhw_xl.MhwError):
        mhw_xl.bootstrap("soon", PAPER.ois, PAPER.ibor)
    assert settings() == own


def test_and_after_calls_that_overlap_in_two_threads(own):
    has_begun, may_end = threading.Event(), threading.Event()

    def second():
        with calculating():
            has_begun.set()
            may_end.wait(60)

    with calculating():
        (thread := threading.Thread(target=second)).start()
        assert has_begun.wait(60)
    may_end.set()
    thread.join()
    assert settings() == own


def test_every_notebook_function_has_the_settings():
    functions = [each for each in map(mhw_xl.__dict__.get, mhw_xl.__all__) if not isinstance(each, type)]
    assert len(functions) > 10 and [each for each in functions if not hasattr(each, "__wrapped__")] == []


def test_no_pool_of_threads_is_loaded_after_the_first_call():
    """The pools are looked for once, so one that came later would go unlimited."""
    code = (
        "import mhw_xl, threadpoolctl; first = len(threadpoolctl.threadpool_info()); "
        "import scipy.optimize, scipy.sparse, scipy.ndimage, scipy.stats; "
        "print(len(threadpoolctl.threadpool_info()) - first)"
    )
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True).stdout.strip() == b"0"
    )


def test_a_callers_numpy_errors_do_not_reach_a_result():
    calls = good_calls()
    expected = {name: getattr(udfs, name)(*arguments) for name, arguments in calls.items()}
    with np.errstate(all="raise"):
        assert {name: getattr(udfs, name)(*arguments) for name, arguments in calls.items()} == expected


def test_exposure_keeps_no_arrays_of_the_netting_sets_that_it_has_finished(curves):
    """One date's tables take 10 kB, so these 50 dates would add 500 kB a set. The result's rows take 15 kB."""

    def peak(sets):
        book = [[*HEADER[:7], "netting_set"], *([n, "swap", "1y", "5y", 0.01, "payer", 1e6, n] for n in range(sets))]
        tracemalloc.start()
        table = udfs.MHW_EXPOSURE(curves, [MODEL], book, [[f"{months}m" for months in range(13, 63)]])
        _, highest = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert len(records(table)) == 50 * sets and table[-1][5] > 0
        return highest

    peak(1)
    assert (peak(7) - peak(1)) / 6 < 100_000
