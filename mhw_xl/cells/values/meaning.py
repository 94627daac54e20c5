"""What a title, a header or a column says, by the vocabulary. Readers decide what follows from it."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from mhw_xl.cells.vocabulary import harmless
from mhw_xl.cells.vocabulary.indices import own_currency
from mhw_xl.core.caching import cached

from .dates import month_named
from .grid import Cell, clean

Phrases = Mapping[str, Mapping[str, str]]


POWER_OF_TEN = re.compile("100+|0000*")


class Meaning(NamedTuple):
    topic: str
    value: str


class Reading(NamedTuple):
    """The phrases of a text that are known, and its other words without the harmless ones, dates and numbers."""

    meanings: tuple[Meaning, ...]
    unknown: tuple[str, ...]


@cached(4096)
def tokens(cell: Cell) -> tuple[str, ...]:
    """A text's words in lower case, without accents or punctuation. `FixedRate` is two."""
    text = clean(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", cell[:300])) if isinstance(cell, str) else ""
    text = text.replace("30e+", "30e plus ")  # a day count of its own
    plain = "".join(mark for mark in unicodedata.normalize("NFD", text) if not unicodedata.combining(mark))
    return tuple(re.findall(r"€?[^\W_]+|[€$£¥#]", plain))


def spaced(text: str) -> str:
    """With the words apart that a program's names run together, as in `ActiveCSAFlag` and `Spread5y`."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=[A-Za-z]{3})(?=[0-9])", " ", text[:300])


class _Words(NamedTuple):
    phrases: dict[str, Meaning]
    openings: set[str]
    harmless: set[str]


class Lexicon:
    """Phrases by topic and value, as in the vocabulary. Where two tables have one phrase, the later wins.

    A table, or the harmless words, may be a function that gives those of the currency that is being read.
    """

    def __init__(
        self, *tables: Phrases | Callable[[], Phrases], harmless_words: Sequence[str] | Callable[[], Sequence[str]] = ()
    ) -> None:
        self._tables, self._harmless_words = tables, harmless_words

    @cached(64, context=own_currency)
    def _words(self) -> _Words:
        phrases = {
            "".join(tokens(spelling)): Meaning(topic, value)
            for table in self._tables
            for topic, values in (table() if callable(table) else table).items()
            for value, spellings in values.items()
            for spelling in spellings.split()
        }
        own = self._harmless_words() if callable(self._harmless_words) else self._harmless_words
        openings = {phrase[:length] for phrase in phrases for length in (1, 2, 3)}
        return _Words(phrases, openings, {word for spelling in (*harmless.WORDS, *own) for word in tokens(spelling)})

    def parts(self, cell: Cell) -> list[Meaning | str]:
        """A text's meanings and its other words, in order. The longest phrase wins, so `Euribor 3m` is one meaning."""
        words, at, (phrases, openings, _) = tokens(cell), 0, self._words()
        parts: list[Meaning | str] = []
        while at < len(words):
            ends = range(min(at + 6, len(words)), at, -1) if words[at][:3] in openings else ()
            end = next((end for end in ends if "".join(words[at:end]) in phrases), None)
            parts.append(phrases["".join(words[at:end])] if end else words[at])
            at = end or at + 1
        return parts

    def could_be_in(self, text: str) -> bool:
        """A quick test that spares a column of ten thousand references the search for phrases."""
        starts = re.findall(r"(?<![a-z0-9])[a-z0-9]{1,3}", spaced(text).lower())
        return not text.isascii() or "$" in text or not self._words().openings.isdisjoint(starts)

    def whole(self, cell: Cell) -> list[Meaning]:
        """The meanings, in order, of a text that has no other word or number. Otherwise none."""
        if not self._words().openings.issuperset(word[:3] for word in tokens(cell)[:1]):  # most free text stops here
            return []
        parts = self.parts(cell)
        meanings = [part for part in parts if isinstance(part, Meaning)]
        return meanings if len(meanings) == len(parts) else []

    @cached(16_384, context=own_currency)
    def read(self, cell: Cell) -> Reading:
        parts = self.parts(cell)
        meanings = [part for part in parts if isinstance(part, Meaning)]
        words = [part for part in parts if isinstance(part, str)]
        return Reading(tuple(dict.fromkeys(meanings)), tuple(word for word in words if not self.is_harmless(word)))

    def is_harmless(self, word: str) -> bool:
        """So is a part of a date, and any number that cannot be a scale."""
        is_number = word.isdecimal() and not POWER_OF_TEN.fullmatch(word)
        return is_number or word in self._words().harmless or bool(month_named(word))
