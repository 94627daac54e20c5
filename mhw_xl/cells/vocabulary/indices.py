"""The words for currencies and indices, made from their rows.

A table is read in one currency, that of the curves beside it. `6m` and `OIS` are that currency's, and whatever names
another's is `other`, which the readers refuse.
"""

from collections.abc import Iterable
from contextvars import ContextVar

from mhw_xl.core.dates.currencies import DEFAULT_CURRENCY, euribor_spellings
from mhw_xl.core.dates.indices import CURRENCIES, Basis, Currency, Index
from mhw_xl.core.dates.terms import Term

OURS = "ours"
"""The meaning of the table's own currency, or of its calendar."""
ANY_TERM_INDEX = "ibor"
"""The meaning of an index's name without its tenor."""

_OTHER_CURRENCIES = (
    "USD GBP CHF JPY CAD AUD NZD SEK NOK DKK PLN CZK HUF RON ZAR MXN BRL CNY CNH HKD SGD KRW INR ILS RUB THB TWD "
    "dollar dollars sterling yen $ £ ¥"
)
_OTHER_INDICES = (
    "ibor libor sofr sonia saron tona tonar corra aonia fed_funds fedfunds nibor stibor cibor wibor pribor bubor tibor "
    f"bbsw cdor jibar cms hicp hicpxt cpi inflation {euribor_spellings(1)} {euribor_spellings(12)} "
    "1s3s 1s6s 6s12s 3s12s"
)
"""These are known so that they can be refused. One that is given a row is no longer `other` in its currency."""

_BASIS = (
    "{0}s{1}s {1}s{0}s {0}v{1} {1}v{0} {0}m{1}m {0}m_v_{1}m {0}m_vs_{1}m {1}m_v_{0}m {1}m_vs_{0}m {0}m_{1}m_basis "
    "{1}m_{0}m_basis"
)

_currency: ContextVar[Currency] = ContextVar("currency", default=DEFAULT_CURRENCY)
own_currency = _currency.get


class read_in:
    """Within it, tables and options are read in a currency."""

    def __init__(self, currency: Currency) -> None:
        self._currency = currency

    def __enter__(self) -> None:
        self._token = _currency.set(self._currency)

    def __exit__(self, *error: object) -> None:
        _currency.reset(self._token)


def alternatives(names: Iterable[str]) -> str:
    """Such as `a, b or c`."""
    *others, last = list(names) or ["none"]
    return f"{', '.join(others)} or {last}" if others else last


def term_indices() -> list[Index]:
    """The shortest first."""
    return sorted(own_currency().term_indices, key=lambda index: index.period_months)


def term_titles(indices: list[Index]) -> str:
    """Such as `Euribor 3m or 6m`."""
    return f"{indices[0].family} {alternatives(index.word for index in indices)}" if indices else "a term index"


def index_headers() -> list[str]:
    return [index.header for index in (own_currency().overnight, *term_indices())]


def index_of_tenor(tenor: Term | None) -> Index | None:
    return next((index for index in own_currency().term_indices if tenor == Term(index.period_months)), None)


def without_index(label: str) -> str:
    """A quoted option's label without its index's suffix."""
    for index in own_currency().indices:
        label = label.removesuffix(index.suffix)
    return label


def basis_named(name: object) -> Basis | None:
    return next((basis for basis in own_currency().bases if basis.name == name), None)


def alike_day_counts(day_count: str) -> tuple[str, ...]:
    """Those that a quote may name for it. The two 30/360s differ only at the end of a month."""
    return (day_count, "30E/360") if day_count == "30/360" else (day_count,)


def spellings_of(index: Index) -> str:
    """Those that mean it anywhere."""
    return f"ois {index.spellings}" if index.is_overnight else index.spellings


def short_forms(index: Index) -> str:
    """Its spellings where an index is asked for. The first is its word."""
    code = index.currency.code
    if index.is_overnight:
        return " ".join([spellings_of(index), *(f"{code}_{word}" for word in spellings_of(index).split())])
    forms = f"{index.word} {index.months} {index.months}s {code}_{index.family}_{index.word} {index.spellings}"
    return f"{forms} 1y" if index.months == 12 else forms


def currency_meanings() -> dict[str, dict[str, str]]:
    others = [f"{currency.code} {currency.spellings}" for currency in CURRENCIES.values()]
    own = own_currency()
    return {"currency": {"other": " ".join([_OTHER_CURRENCIES, *others]), OURS: f"{own.spellings} {own.code}"}}


def index_meanings() -> dict[str, dict[str, str]]:
    """An index means its word, and a basis its name."""
    own = own_currency()
    others = [f"{index.family} {index.spellings}" for currency in CURRENCIES.values() for index in currency.indices]
    meanings = {
        "other": " ".join([_OTHER_INDICES, *others]),
        ANY_TERM_INDEX: " ".join(f"ibor {index.family}" for index in own.term_indices),
        **{index.word: spellings_of(index) for index in own.indices},
        **{basis.name: _BASIS.format(basis.shorter.months, basis.longer.months) for basis in own.bases},
    }
    meanings[own.overnight.word] += f" {own.overnight.family}"
    return {"index": meanings}
