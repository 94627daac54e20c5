"""The one exception that carries a message meant for the user, and the words in which each front end gives advice."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class MhwError(ValueError):
    """Input that cannot be used. The text says what was found and what to do."""


@dataclass(frozen=True)
class Wording:
    """What a front end calls the things that a message sends the user to. The defaults are the worksheet's.

    A message that uses one must not be cached.
    """

    add_quotes: str = "Give MHW_BOOTSTRAP its {argument}, and select the whole table"
    """How to get a curve that is missing."""


wording: ContextVar[Wording] = ContextVar("wording", default=Wording())  # noqa: B039


@contextmanager
def worded(words: Wording) -> Iterator[None]:
    token = wording.set(words)
    try:
        yield
    finally:
        wording.reset(token)
