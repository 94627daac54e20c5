"""What holds during every call from a notebook."""

from collections.abc import Iterator
from contextlib import contextmanager

from mhw_xl.core.errors import Wording, worded
from mhw_xl.runtime import calculating

_OF_PYTHON = Wording(
    add_quotes="Give mhw_xl.bootstrap its {argument}",
    prices="mhw_xl.price",
    other_faults="mend this one, and mhw_xl.price names the next",
    give_model="Give it in place of None",
    risk="mhw_xl.risk",
    spreads_option="spreads=True",
)


@contextmanager
def notebook_call() -> Iterator[None]:
    """Our settings of the process, and advice that names Python's functions and not the worksheet's."""
    with calculating(), worded(_OF_PYTHON):
        yield
