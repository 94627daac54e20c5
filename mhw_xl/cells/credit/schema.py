"""The fields of a credit table: a row for each name, or for each name and tenor."""

from collections.abc import Iterator, Sequence
from functools import partial

from mhw_xl.cells.tables.defaults import is_large_amount
from mhw_xl.cells.tables.schema import CellReader, Column, Field, Heading, Holds, Problems, Rank, Repeats, Said, Schema
from mhw_xl.cells.values import words
from mhw_xl.cells.values.dates import as_tenor, text_tenor
from mhw_xl.cells.values.grid import Cell, clean, is_unquoted, label, shown
from mhw_xl.cells.vocabulary.indices import currency_meanings, own_currency

NAMES = ("netting_set", "name", "counterparty", "ticker", "short_name", "alias")
"""The first of these that a table has names its rows, and the second is another name for each."""


_NOT_MODELLED = {
    "mta minimum_transfer min_transfer": "a minimum transfer amount is not modelled. "
    "Add it to the threshold, and clear this cell.",
    "im initial_margin": "initial margin is not modelled. Clear this cell to price without it.",
    "ia independent_amount indep_amount": "an independent amount is not modelled. Clear this cell to price without it.",
    "upfront up_front puf": "upfront quotes are not read. Give par spreads, and clear this cell.",
    "lgd loss_given_default": "a loss given default is not read. "
    "Give 100% less it as the recovery, and clear this cell.",
}


_PROBABILITY = {"probability": {"": "pd probability probabilities survival"}}


def not_modelled(heading: Heading, is_title: bool = False) -> str | None:
    """Why what stands under this header or title cannot be taken, if so."""
    for topic, value in heading.meanings:
        if topic == "not_modelled":
            return value
        if topic == "probability" and is_title:
            return "probabilities are not read. Give hazards or CDS spreads in their place."
        if value == "other":
            code = own_currency().code
            return f"only {code} is modelled. Give {code} spreads and amounts."
    return None


def _by_tenor(column: Column, tenors: Column, problems: Problems) -> Iterator[Column]:
    terms = list(map(as_tenor, tenors.cells))
    for row, (term, cell) in enumerate(zip(terms, column.cells, strict=True)):
        if not (term or is_unquoted(cell)):
            problems.setdefault(
                row, f"{label(tenors.heading.text)}: {shown(tenors.cells[row])} is not a tenor. Write 5y."
            )
    yield from (column.part([own == term for own in terms]).under(tenor=term) for term in dict.fromkeys(terms) if term)


def _arranged(columns: list[Column], titles: Sequence[Heading], problems: Problems) -> list[Column]:
    """A column for each tenor. Under a bare tenor are CDS spreads, unless the titles say hazards."""
    tenors = next((column for column in columns if column.heading.field == "tenor"), None)
    titled = {name for title in titles for name in title.mentions}
    is_sure = "spread" not in titled and all(title.is_whole for title in titles if "hazard" in title.mentions)
    is_flat = any(column.heading.field == "hazard" and not column.heading.tenor for column in columns)
    found: list[Column] = []
    for column in columns:
        heading, name = column.heading, column.heading.field
        if name == "spread" and "hazard" in titled and not (is_flat or "spread" in heading.mentions):
            column = column.under(field="hazard", mentions=("hazard",))
            for row in range(len(column.cells) * (not is_sure)):
                problems.setdefault(
                    row, 'the titles leave open if these are hazards. Head each column "hazard 5y" or "spread 5y".'
                )
        is_no_flag = name == "csa" and any(
            words.FLAG.get(words.key(c)) is None and not is_unquoted(c) for c in column.cells
        )
        if name in ("spread", "hazard") and tenors and not heading.tenor:
            found += _by_tenor(column, tenors, problems)
        elif (is_no_flag and heading.rank is Rank.LOOSE) or (name == "spread" and not heading.tenor):
            found.append(column.under(field=""))
        else:
            found.append(column)
    return found


def _reader(column: Column) -> CellReader | None:
    is_known = column.heading.field or column.heading.is_harmless or not_modelled(column.heading)
    return None if is_known else lambda cell: Said((), False)


def _is_days(cell: Cell, heading: Heading) -> bool:
    return bool((term := text_tenor(clean(cell))) and not term.months)


CREDIT = Schema(
    "credit",
    (
        Field("netting_set", "netting_set netting_sets netting_set_id netting", Holds.NAME),
        Field("name", "", Holds.NAME, loosely="name names"),
        Field("counterparty", "counterparty counterparties cpty client issuer entity reference_entity", Holds.NAME),
        Field("ticker", "ticker", Holds.NAME),
        Field("short_name", "short_name", Holds.NAME),
        Field("alias", "alias", Holds.NAME),
        Field("recovery", "recovery recoveries rec rr", Holds.RATE),
        Field("spread", "spread spreads par_spread cds cds_spread cds_spreads", Holds.SERIES, Repeats.ALL_KEPT),
        Field(
            "hazard",
            "hazard hazards flat_hazard intensity intensities default_intensity default_intensities lambda",
            Holds.SERIES,
            Repeats.ALL_KEPT,
        ),
        Field("tenor", "tenor", Holds.TERM, loosely="term maturity"),
        Field(
            "threshold",
            "threshold thresholds csa_threshold collateral_threshold",
            Holds.AMOUNT,
            resembles=partial(is_large_amount, unless="limit|exposure|asset"),
        ),
        Field(
            "margin_period", "margin_period margin_period_of_risk mpor mpr cure_period", Holds.DAY, resembles=_is_days
        ),
        Field(
            "csa",
            "active_csa csa_active csa_flag active_csa_flag has_csa",
            loosely="csa collateralised collateralized margined",
        ),
        Field("currency", "currency ccy cur curr csa_currency collateral_currency cds_currency"),
    ),
    layouts=[{name, "recovery"} for name in NAMES],
    advice="has no header row with Name and Recovery. Head it Name, Recovery, and Hazard or tenors such as 5y.",
    optional=("threshold", "margin_period"),
    phrases=(
        currency_meanings,
        {"not_modelled": {advice: names for names, advice in _NOT_MODELLED.items()}},
        _PROBABILITY,
    ),
    topics=("currency", "not_modelled"),
    harmless="credit curve curves names sets piecewise annual".split(),
    links="rate rates amount name par mid".split(),
    rates=["spread", "hazard"],
    arrange=_arranged,
    reader=_reader,
)
