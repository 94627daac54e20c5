"""What one cell of a book says about its trade."""

from collections.abc import Sequence
from typing import NamedTuple

from mhw_xl.cells.values import words
from mhw_xl.cells.values.details import DETAILS, is_rate
from mhw_xl.cells.values.grid import Cell, clean, is_formula_text, is_unquoted, is_waiting, shown, unreadable
from mhw_xl.cells.values.meaning import Lexicon, Meaning
from mhw_xl.cells.values.numbers import Unit, as_number
from mhw_xl.cells.vocabulary import trades as vocabulary
from mhw_xl.cells.vocabulary.indices import OURS, currency_meanings, index_meanings, own_currency
from mhw_xl.cells.vocabulary.meanings import MEANINGS
from mhw_xl.core.caching import cached
from mhw_xl.core.dates.conventions import END_OF_MONTH, IMM
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.errors import MhwError
from mhw_xl.core.pricing.trades import NOT_EXERCISED

UNREADABLE = "unreadable"
LEXICON = Lexicon(
    vocabulary.product_phrases,
    currency_meanings,
    index_meanings,
    {topic: values for topic, values in MEANINGS.items() if topic != "vol_type"},
    vocabulary.CELLS,
    vocabulary.registered_phrases,
    harmless_words=(*vocabulary.HARMLESS, "trades", "positions", "date", "rates"),
)

_NOT_GIVEN = words.named("nothing", vocabulary.NOT_GIVEN)
_NOT_PRICED = [name for name in ("cap", "fee", "gearing") if name not in DETAILS]
_VALUES = [name for name, detail in DETAILS.items() if not isinstance(detail.read, words.Choice)]


@cached(8, context=own_currency)
def _short_forms() -> dict[str, words.Choice[str]]:
    return {
        topic: words.Choice(topic, {spellings: value for value, spellings in values.items()})
        for topic, values in (vocabulary.SHORT_FORMS | vocabulary.market_short_forms()).items()
    }


class Statement(NamedTuple):
    """A term of a trade, and the header and cell that gave it, as a message quotes them.

    A hint stands where we cannot be sure that it is about the trade. It is never applied. `problem` says why
    a cell is unreadable.
    """

    topic: str
    value: str | float
    header: str
    cell: str
    is_hint: bool = False
    problem: str = ""

    @property
    def source(self) -> str:
        return f"{self.header}: {self.cell}"


Statements = tuple[Statement, ...]


def says_nothing(cell: Cell) -> bool:
    return is_unquoted(cell) or _NOT_GIVEN.get(words.key(cell)) is not None


def _fixed_side(meanings: Sequence[Meaning], at: int, leg: str) -> str:
    """To pay the floating leg, as in `Pay float` or `Pay Euribor 6m`, is to be a receiver."""
    topic, side = meanings[at]
    after = meanings[at + 1] if at + 1 < len(meanings) else None
    if after and topic == "verb" and after.topic in ("leg", "index"):
        leg = "float" if after.topic == "index" else after.value
    elif len(meanings) == 2 and meanings[1 - at].topic == "leg":
        leg = meanings[1 - at].value
    return side if leg != "float" else "receiver" if side == "payer" else "payer"


def from_meanings(meanings: Sequence[Meaning], header: str, cell: Cell, leg: str = "") -> Statements:
    """A day count or a frequency belongs to the leg last named, as in `Annual 30/360 vs Euribor 6m Act/360`."""
    named, header_leg = [value for topic, value in meanings if topic == "leg"], leg
    if len(named) == 1 and named != ["other"] and all(topic != "index" for topic, _ in meanings):
        leg = named[0]
    statements = []
    for at, (topic, value) in enumerate(meanings):
        if value in ("payer", "receiver"):
            statements.append(Statement("side", _fixed_side(meanings, at, header_leg), header, shown(cell)))
        elif topic == "leg":
            leg = value if value != "other" else "fixed" if leg == "float" else "float"
        elif topic != "filler":
            leg = {"index": "float", "fixed_frequency": "fixed"}.get(topic, leg)
            name = f"{leg}_{topic}" if leg and topic in ("day_count", "frequency") else topic
            statements.append(Statement(name, value, header, shown(cell)))
    return tuple(statements)


def read_anywhere(cell: Cell, header: str) -> Statements | None:
    """What a cell says whatever its header, or None unless all of it is understood."""
    if says_nothing(cell):
        return ()
    meanings = LEXICON.whole(cell)
    return from_meanings(meanings, header, cell) if meanings else None


def _meanings_under(cell: Cell, topic: str) -> list[Meaning]:
    number = as_number(cell)
    if number and number.value < 0:  # a key has no minus sign
        return [Meaning(topic, "sold")] if (topic, number.value) == ("position", -1) else []
    if topic in _short_forms() and (value := _short_forms()[topic].get(words.key(cell))):
        return [Meaning(topic, value)]
    meanings = LEXICON.whole(cell)
    if topic == "discounting":
        is_standard = set(meanings) <= {("index", "ois"), ("currency", OURS)}
        return [Meaning(topic, "ois" if meanings and is_standard else "other")]
    if topic == "exercise_frequency":
        return [Meaning(topic, value) if kind == "frequency" else Meaning(kind, value) for kind, value in meanings]
    return meanings


def _value(cell: Cell, header: str, topic: str, unit: Unit | None) -> Statement:
    """A rate, a number or a date, spelt so that it reads the same with no header and in any date system."""
    try:
        value = DETAILS[topic].read(cell, unit) if is_rate(topic) else DETAILS[topic].read(cell)
    except MhwError as error:
        return Statement(UNREADABLE, topic, header, shown(cell), problem=str(error))
    if topic == "exercised":
        value = "no" if value == NOT_EXERCISED else iso(value)
    elif topic == "roll" and value >= END_OF_MONTH:
        value = "imm" if value == IMM else "eom"
    else:
        value = f"{value * 100:.13g}%" if is_rate(topic) else float(value)
    return Statement(topic, value, header, shown(cell))


def read_under(cell: Cell, header: str, topic: str, leg: str = "", unit: Unit | None = None) -> Statements:
    """What a cell says under a header that names its topic."""
    if says_nothing(cell):
        return ()
    if is_waiting(cell) or is_formula_text(cell):
        return (Statement(UNREADABLE, topic, header, shown(cell), problem=str(unreadable(cell, topic, ""))),)
    if topic in _NOT_PRICED and (number := as_number(cell)):
        return (Statement(topic, number.value, header, shown(cell)),)
    if is_rate(topic) and topic in _short_forms() and _short_forms()[topic].get(words.key(cell)):
        return (Statement(topic, "none", header, shown(cell)),)
    if topic in _VALUES:
        said = _value(cell, header, topic, unit)
        if said.topic != UNREADABLE or topic != "roll" or not LEXICON.whole(cell):  # `Roll convention: Following`
            return (said,)
    if meanings := _meanings_under(cell, topic):
        if topic in ("cap", "fee") and meanings[0].topic != topic:
            return (Statement(UNREADABLE, topic, header, shown(cell)),)
        if topic == "side" and clean(cell) == "p" and not leg:  # a payer or a put, by the product
            meanings = [Meaning("side", "p")]
        return from_meanings(meanings, header, cell, leg)
    return (Statement(UNREADABLE, topic, header, shown(cell)),)


def hints(statements: Statements | None) -> Statements:
    """A book called `Swaptions` may hold their hedges, so a product is no hint, nor is a cap or a floor."""
    return tuple(
        said._replace(is_hint=True)
        for said in statements or ()
        if said.topic != "product" and (said.topic != "side" or said.value not in ("cap", "floor"))
    )
