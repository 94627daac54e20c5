"""The process's settings while we calculate. The caller's own come back afterwards."""

import gc
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy as np
from threadpoolctl import LibController, ThreadpoolController

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""At Python's usual few hundred, the collector spends half of a large book's time walking its rows. It must still run:
scipy's solvers leave a reference cycle behind at each call."""

_in_force = threading.Lock()
_for_good = ExitStack()


@cache
def _linear_algebra() -> list[LibController]:
    """numpy's library and scipy's. Both are loaded by importing this package."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def _process_settings() -> Iterator[None]:
    """These are shared by all threads, so only the first of some overlapping calls changes them and puts them back.

    It cannot leave that to the last: MKL's limit, and OpenBLAS's under threadpoolctl, is lifted only by the thread that
    set it. A call that outlasts the first ends on the caller's own settings.
    """
    if not _in_force.acquire(blocking=False):
        yield
        return
    young, *older = gc.get_threshold()
    limited = []
    try:
        gc.set_threshold(young and max(young, _OBJECTS_BETWEEN_COLLECTIONS))  # 0 means that the caller wants none
        for library in _linear_algebra():  # not by threadpoolctl's `limit`, which first describes each library in full
            if (threads := library.num_threads) != 1:
                limited.append((library, threads))
                library.set_num_threads(1)  # our matrices are small, and more threads only wait for each other
        yield
    finally:
        for library, threads in limited:
            library.set_num_threads(threads)
        gc.set_threshold(young, *older)
        _in_force.release()


@contextmanager
def calculating() -> Iterator[None]:
    """Around each worksheet function, notebook function and command. A caller's `np.seterr` does not reach inside."""
    with _process_settings(), np.errstate(all="warn", under="ignore"):
        yield


def keep_settings() -> None:
    """For a process that is ours alone. Each call is then spared changing them and putting them back."""
    _for_good.enter_context(_process_settings())
