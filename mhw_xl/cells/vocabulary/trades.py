"""The headers of a table of trades, and the words of its cells."""

from mhw_xl.core.pricing.product import booked_products

from . import choices
from .indices import OURS, own_currency, short_forms
from .meanings import MEANINGS

COLUMNS = (
    "id trade_id trade ref",
    "product",
    "start start_date effective_date contract period",
    "expiry option_expiry",
    "tenor",
    "end end_date",
    "maturity",
    "strike fixed_rate",
    "side direction pay_rec",
    "notional nominal amount size face",
    "index",
    "settlement",
    "fixing current_fixing",
    "next_fixing",
    "currency ccy",
)
"""Whole headers. A table has at most one of each."""

_LEGS = {"fixed": "fixed fix fest fixe fisso fijo", "float": "float floating flt variable variabel reset"}

HEADERS = {
    "column": {
        "start": "start effective startdatum beginn début inizio inicio",
        "expiry": "expiry expiration exercise_date first_exercise verfall",
        "end": "end maturity termination tenor swap_tenor swap_term laufzeit fälligkeit enddatum échéance scadenza "
        "vencimiento",
        "notional": "notional nominal notionnel nozionale nocional nennwert",
        "side": "side direction pay_rec pay_receive payer_receiver p/r cap_floor call_put put_call richtung sens",
        "position": "position buy_sell sell_buy bought_sold long_short b/s l/s kauf_verkauf achat_vente",
        "index": "index index_tenor float_tenor floating_tenor benchmark indice",
        "settlement": "settlement delivery",
        "exercise": "exercise ausübung exercice esercizio",
        "currency": "currency ccy währung devise divisa valuta_del_contratto",
        "day_count": "day_count dcc dcf dc day_count_basis day_count_fraction day_basis zinsmethode zinskonvention",
        "frequency": "frequency freq frequenz fréquence frequenza frecuencia",
        "exercise_frequency": "exercise_frequency exercise_freq call_frequency",
        "business_days": "business_day bdc bus_day",
        "calendar": "calendar calendars holidays kalender",
        "discounting": "discounting discount discount_curve discount_index csa collateral csa_currency csa_ccy "
        "collateral_currency collateral_ccy",
        "spread": "spread margin marge aufschlag",
        "floor": "floor floor_strike floored",
        "cap": "cap cap_strike capped",
        "roll": "roll roll_day roll_date",
        "stub": "stub",
        "amortisation": "amortisation amortization amortising amortizing amort tilgung amortissement ammortamento",
        "notice": "notice notice_days notice_period",
        "exercised": "exercised",
        "netting_set": "netting_set netting",
        "lots": "lots qty quantity contracts",
        "fee": "fee fees upfront",
        "gearing": "gearing leverage multiplier",
        "convention": "convention conventions conv terms konvention",
    },
    "leg": _LEGS,
    "date": {"date": "date dates datum fecha"},
    "party": {"other": "counterparty cpty client customer their kontrahent contrepartie controparte"},
    "filler": {"": "type style method rate payment pay coupon option bp bps pct percent m mm mio k bn"},
}
"""Parts of a header, such as `Float Leg Day Count`."""

HARMLESS = "leg name pv npv mtm pnl dv01 pv01 bpv delta gamma vega theta clearing house venue region".split()
"""In a book, besides the words that are harmless everywhere."""

LINKS = "leg name trade deal our of the in de".split()
"""Harmless words that leave a header its topic. `Settlement account` is not about settlement."""

FIRST_NAMES = ("sonia", "ester")
"""Under a header such as `Trader` these are people."""

NEVER_PASSED_OVER = ("position", "lots", "frequency", "day_count", "spread", "amortisation")
"""If a header has one of these among other words, a cell that might change the price fails its row."""

VAGUE = ("long", "short")
"""Without a header these may as well describe a maturity or a stub."""

CELLS = {
    "product": {"swaption": "swaption swaptions", "capfloor": "capfloor", "basis_swap": "basis_swap basis_swaps"},
    "side": {
        "cap": "cap caps",
        "floor": "floor floors",
        "call": "call",
        "put": "put",
    },
    "verb": {"payer": "pay pays", "receiver": "rec receive receives"},
    "fixed_frequency": {"1y": "fixed_1y fixed_12m", "6m": "fixed_6m", "3m": "fixed_3m", "1m": "fixed_1m"},
    "settlement": {"cash": "cash"},
    "stub": {
        "short_first": "short_first short_front short_initial",
        "long_first": "long_first long_front long_initial",
        "short_last": "short_last short_back short_final",
        "long_last": "long_last long_back long_final",
    },
    "roll": {"eom": "eom end_of_month", "imm": "imm"},
    "amortisation": {"none": "bullet", "other": "amortising amortizing amortiser amortizer accreting"},
    "leg": _LEGS | {"other": "vs v versus against"},
    "filler": {"": "leg vanilla plain standard option reuters telerate stub"},
}
"""What a cell of a book can mean under any header, besides the words that mean something in every table."""

YES = "yes y true x 1 ja oui si"
NO = "no n false 0 nein non none"
NOT_GIVEN = "n/a none null standard std default"

_FREQUENCIES = {
    "1y": "1y 12m a pa ann",
    "6m": "6m s sa semi",
    "3m": "3m q qtr",
    "1m": "1m m",
}
SHORT_FORMS = {
    "side": choices.SWAP_SIDE | {"call": "c"},
    "position": {"bought": choices.POSITION["bought"] + " l 1 +1", "sold": choices.POSITION["sold"]},
    "settlement": choices.SETTLEMENT,
    "exercise": {"european": "e eu euro", "bermudan": "b", "other": "a"},
    "day_count": {"30/360": "bond", "act/360": "mm"},
    "frequency": _FREQUENCIES,
    "exercise_frequency": _FREQUENCIES,
    "business_days": {"modified_following": "mf modfol modified", "other": "f p mp"},
    "amortisation": {"none": NO, "linear": "linear", "annuity": "annuity", "other": YES},
    "stub": {"short_first": "no short front"},
    "floor": {"none": "no n false"},
    "cap": {"none": "no n false"},
}
"""What a cell means only under a header that names the topic."""


def product_phrases() -> dict[str, dict[str, str]]:
    """The products' names, but for those that `CELLS` has, as some of their spellings mean other things in a text.

    The par yield is a swaption's settlement there, and Bermudan its exercise.
    """
    spelt_apart = {*CELLS["product"], "swaption_par_yield", "bermudan"}
    products = (product for product in booked_products() if product.name not in spelt_apart)
    return {"product": {one.name: one.names if "_" in one.name else f"{one.names} {one.name}s" for one in products}}


def registered_phrases() -> dict[str, dict[str, str]]:
    """With the words that are refused as features, where they have become products."""
    currency = own_currency()
    refused = {*MEANINGS["feature"]["other"].split(), *MEANINGS["exercise"]["other"].split()}
    return {
        "feature": {
            one.name: " ".join(f"{word} {word}s" for word in one.names.split() if word in refused)
            for one in booked_products()
        },
        "index": {index.word: f"float_{index.word} floating_{index.word}" for index in currency.term_indices},
        "calendar": {OURS: f"{currency.holidays.name} {currency.holidays.spellings}"},
    }


def market_short_forms() -> dict[str, dict[str, str]]:
    currency = own_currency()
    return {
        "index": {index.word: short_forms(index) for index in currency.term_indices},
        "calendar": {OURS: f"{currency.holidays.codes} {currency.code}"},
        "discounting": {"ois": f"{short_forms(currency.overnight)} discount {currency.code} {YES}"},
    }
