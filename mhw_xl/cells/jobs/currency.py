"""A job reads its tables and options in the currency of its curves."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from mhw_xl.cells.vocabulary.indices import read_in
from mhw_xl.core.curves.curve import Curves, currency_of
from mhw_xl.core.errors import MhwError

P = ParamSpec("P")
T = TypeVar("T")


def in_curves_currency(job: Callable[Concatenate[Curves, P], T]) -> Callable[Concatenate[Curves, P], T]:
    @wraps(job)
    def run(curves: Curves, /, *arguments: P.args, **named: P.kwargs) -> T:
        if not isinstance(curves, Curves):
            raise MhwError(f"curves is a {type(curves).__name__}. Give what bootstrap returned.")
        with read_in(currency_of(curves)):
            return job(curves, *arguments, **named)

    return run
