"""A book's price and its risk share one induction of each Bermudan.

A sheet asks for both on every change of a quote, in either order. The derivatives need all that the price's pass has
built, which is too large to keep. So a batch whose derivatives were wanted last time finds them along with its prices.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from mhw_xl.core.arrays import Floats, Ints
from mhw_xl.core.caching import cached
from mhw_xl.core.model.lattice import Induction

Problem = tuple[Floats, Floats, Ints, Floats]
"""One trade's weights, loadings, opens and variances, as `lattice.induct` takes them."""


class _Last(NamedTuple):
    content: object = None
    found: Sequence[Induction | None] = ()
    has_derivatives: bool = False
    were_wanted: bool = False


@cached(32)
def _shelf(exercise_dates: bytes) -> list[_Last]:
    return [_Last()]


def solved(
    induct: Callable[..., Induction | None], problems: Sequence[Problem], exercise_dates: Ints, derivatives: bool
) -> Sequence[Induction | None]:
    """`induct` on each problem of a batch. The results may have derivatives that were not asked for."""
    shelf = _shelf(exercise_dates.tobytes())
    last, content = shelf[0], (induct, [array.tobytes() for problem in problems for array in problem])
    if content != last.content or (derivatives and not last.has_derivatives):
        both = derivatives or last.were_wanted
        last = _Last(content, [induct(*problem, both) for problem in problems], both)
    shelf[0] = last._replace(were_wanted=last.were_wanted or derivatives)
    return last.found
