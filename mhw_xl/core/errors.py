"""The one exception that carries a message meant for the user, and the words in which each front end gives advice."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class MhwError(ValueError):
    """Input that cannot be used. The text says what was found and what to do.

    Examples
    --------
    >>> try:
    ...     mhw_xl.Model(a=0.03, sigma=0.01, gamma=50)
    ... except mhw_xl.MhwError as error:
    ...     print(error)
    gamma is 50, but must lie from 0 to 1. If you mean 50%, type the % sign.
    """


@dataclass(frozen=True)
class Wording:
    """What a front end calls the things that a message sends the user to. The defaults are the worksheet's.

    A message that uses one must not be cached.
    """

    add_quotes: str = "Give MHW_BOOTSTRAP its {argument}, and select the whole table"
    """How to get a curve that is missing."""
    place_of_quotes: str = "{argument}"
    """Where the quotes of a `{curve}` belong."""
    quotes: str = "quotes"
    """The quotes of a `{curve}`, after their table's name. An argument's name says which curve; a file's may not."""
    prices: str = "MHW_BOOK"
    """Where each trade's price and status are."""
    other_faults: str = "see MHW_BOOK"
    """How to learn of the other trades that failed."""
    give_model: str = "Give it as the last argument"
    """How to give a model that was left out."""
    risk: str = "MHW_RISK"
    spreads_option: str = "the option"
    """What says that a smile holds differences from the ATM vol."""


wording: ContextVar[Wording] = ContextVar("wording", default=Wording())  # noqa: B039


@contextmanager
def worded(words: Wording) -> Iterator[None]:
    token = wording.set(words)
    try:
        yield
    finally:
        wording.reset(token)
