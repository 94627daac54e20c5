"""Words that pick one of a few things."""

import re
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar, get_args

from mhw_xl.cells.vocabulary import choices
from mhw_xl.cells.vocabulary.indices import OURS, alternatives, currency_meanings, own_currency, short_forms
from mhw_xl.cells.vocabulary.qualifiers import NO, YES
from mhw_xl.core.caching import cached
from mhw_xl.core.curves.interpolation import Interpolation
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.pricing.product import Dating, Product, Strike, booked_products
from mhw_xl.core.pricing.products.par_yield import PAR_YIELD
from mhw_xl.core.pricing.products.swaption import SWAPTION

from .grid import Cell, clean, unreadable
from .numbers import Unit

T = TypeVar("T")


@cached(4096)
def key(cell: Cell) -> str:
    """A word without case, spaces or punctuation, so that `Par yield` is `par_yield`."""
    return f"{cell:g}" if isinstance(cell, float) else re.sub(r"[\s_./:-]", "", clean(cell))


def heading(cell: Cell) -> str:
    """The key of a header, without its unit or anything in brackets."""
    return key(re.sub(r"[(\[].*?[)\]]|[ _,]+(in )?(bps?|%|pct|percent|decimals?)$|%", "", clean(cell)))


class Choice(Generic[T]):
    """Values by their spellings, given as `name alias alias`. Messages list the names."""

    def __init__(self, wanted: str, spellings: Mapping[str, T]) -> None:
        self.wanted = wanted
        self.names = [words.split()[0] for words in spellings]
        self._values = {key(word): value for words, value in spellings.items() for word in words.split()}

    def get(self, word: str) -> T | None:
        return self._values.get(word)

    def __call__(self, cell: Cell) -> T:
        value = self._values.get(key(cell))
        if value is None:
            raise unreadable(cell, self.wanted, alternatives(self.names))
        return value


class TableChoice(Choice[T]):
    """A choice among the rows of a table, such as the products, or the indices of the currency that is being read."""

    def __init__(self, wanted: str, spellings: Callable[[], Mapping[str, T]]) -> None:
        self.wanted = wanted
        self._now = cached(8, context=own_currency)(lambda: Choice(wanted, spellings()))

    @property
    def names(self) -> list[str]:  # type: ignore[override]
        return self._now().names

    def get(self, word: str) -> T | None:
        return self._now().get(word)

    def __call__(self, cell: Cell) -> T:
        return self._now()(cell)


def named(wanted: str, *spellings: str) -> Choice[str]:
    """A choice whose values are its own names."""
    return Choice(wanted, {words: words.split()[0] for words in spellings})


def _spelt(wanted: str, spellings: Mapping[str, str], values: Mapping[str, T]) -> Choice[T]:
    return Choice(wanted, {spellings[name]: value for name, value in values.items()})


def _curve_spellings(index: Index) -> str:
    return f"{index.name} {short_forms(index)}" + (" discount" if index.is_overnight else "")


def product_spellings(product: Product) -> str:
    bases = own_currency().bases[:1] if product.strike is Strike.BASIS else []
    return " ".join([product.names, *(f"{basis.name} {basis.name}_basis" for basis in bases)])


def is_bought_as_a_side(product: Product) -> bool:
    """To buy a FRA or a future is to take its first side, and to sell it its second."""
    return product.dating is Dating.ONE_PERIOD or "long" in product.sides


@cached(64)
def sides(product: Product) -> Choice[float]:
    spellings = [choices.SIDES.get(name, name) for name in product.sides]
    if is_bought_as_a_side(product):
        spellings = [f"{side} {position}" for side, position in zip(spellings, choices.POSITION.values(), strict=True)]
    return Choice("a side", dict(zip(spellings, product.sides.values(), strict=True)))


def currency_choice(wanted: str) -> Choice[str]:
    """It takes the currency that is being read, and no other."""
    return TableChoice(wanted, lambda: {currency_meanings()["currency"][OURS]: OURS})


FLAG = Choice("yes or no", {YES: True, NO: False})
CURRENCY = currency_choice("a currency")
CURVE = TableChoice("a curve", lambda: {_curve_spellings(index): index for index in own_currency().indices})
INDEX = TableChoice("an index", lambda: {short_forms(index): index for index in own_currency().term_indices})
TRADE_INDEX = TableChoice(
    "an index",
    lambda: {short_forms(index): index for index in (*own_currency().term_indices, own_currency().overnight)},
)
UNITS: Choice[Unit] = _spelt("a unit", choices.UNITS, {unit: unit for unit in get_args(Unit)})
INTERPOLATION: Choice[Interpolation] = _spelt(
    "an interpolation", choices.INTERPOLATION, {name: name for name in get_args(Interpolation)}
)
LOGNORMAL = _spelt("a vol type", choices.VOL_TYPE, {"normal": False, "lognormal": True})
SETTLEMENT = _spelt(
    "a settlement",
    choices.SETTLEMENT,
    {"physical": SWAPTION, "par_yield": PAR_YIELD, "collateralised_cash": SWAPTION},
)
METHOD = named("a settlement", *choices.SETTLEMENT.values())
PRODUCT = TableChoice("a product", lambda: {product_spellings(product): product for product in booked_products()})
