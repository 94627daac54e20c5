"""The words of quote tables. Patterns are regular expressions, for text in lower case."""

import re
from typing import NamedTuple

from mhw_xl.core.caching import cached
from mhw_xl.core.dates.indices import CURRENCIES, Basis, Index, Ticker

from .indices import own_currency, term_indices

MEANINGS: dict[str, dict[str, str]] = {
    "kind": {
        "swap": "swap swaps irs par_swap swapsatz swapsätze",
        "deposit": "deposit deposits depo depos dep cash mm money_market_rates fixing fixings einlage geldmarkt dépôt "
        "deposito depositi",
        "fra": "fra fras forward_rate_agreement forward_rate_agreements",
        "future": "future futures fut stir",
    },
    "figure": {
        "par": "par",
        "zero rates": "zero zeros zc zcr zcrate zcrates zerorate zero_coupon_rate zero_coupon_rates zero_coupon_curve "
        "spot_rate spot_rates nullkupon nullkuponzins zerosatz cupón_cero continuous continuously",
        "discount factors": "df dfs discount discount_factor discount_factors diskontfaktor abzinsungsfaktor "
        "facteur_d'actualisation fattore_di_sconto",
        "forward rates": "forward forwards fwd fwds terminzins",
        "spreads": "spread spreads basis asw margin",
        "other figures": "vol vols volatility swaption swaptions bund bunds govt government treasury btp cds fx repo",
    },
    "leg": {"fixed": "fixed fix fest fixe fisso fijo", "float": "float floating flt variable variabel variabile"},
    "plain": {
        "": "ois_discounting ois_discounted estr_discounting estr_discounted eonia_discounting discount_curve "
        "basis_point basis_points bid_ask_spread bid_offer_spread day_count_basis",
    },
    "doubt": {"": "forward_curve forward_curves"},
}
_HARMLESS = """
rate rates quote quotes quoted price prices last px value values wert level levels yield mid mittel bid geld ask offer
ofr brief final satz kurs zins zinssatz taux tasso tipo curve curves kurve courbe curva interest pct percent prozent
decimal decimals bp bps instrument instruments tenor tenors term terms maturity maturities contract contracts period
pillar name laufzeit échéance scadenza plazo year years y yr yrs month months unit units type typ ticker tickers
ric symbol code security date dates datum start end expiry meeting ecb serial contiguous strip
settle settlement business discounting projection v vs against leg currency ccy index day days count daycount dcc
freq frequency convention input inputs front middle ok wide firm stale good yes active
mon tue wed thu fri cet am pm
""".split()

SWAP = "swap|irs"

# Cells that mean something only in their place.
TERM_UNITS = {
    "d": "d dy day days",
    "w": "w wk wks week weeks",
    "m": "m mo mos mth mths month months monat monate mois",
    "y": "y yr yrs year years j jahr jahre an ans",
    "": "actdate",
}
FREQUENCIES = {"1y": "1 a ann pa", "6m": "2 s sa semi", "3m": "4 q qtr", "1m": "m", "": "0"}

# Labels.
OVERNIGHT = {"on": 0, "overnight": 0, "tn": 1, "tomnext": 1, "sn": 2, "spotnext": 2}
_FILLER = "ois|irs|swaps?|fra|futures?|fut|depo|deposit|cash|fixing|fix|index|curncy|comdty|rate"
_BASIS_LABEL = (
    r"\b(?:{0}s ?/?{1}s|{1}s ?/?{0}s|{0}v{1}|{1}v{0}|{0}m ?(?:vs?\.?|/)? ?{1}m(?= basis)|{0}m vs?\.? {1}m"
    r"|{1}m vs?\.? {0}m)\b(?: basis)?(?: swap)?"
)
# A ticker may be followed by its price source and its market.
TICKER_END = r"(?:(?: [a-z]{3,4})? (?:curncy|index|comdty)| bgn| cmpn|=[a-z]{0,4})?"
# Other currencies' swaps, FRAs and fixings, and EUR's inflation, forward, basis, vol and FX tickers.
OTHER_TICKERS = (
    r"(?:us|bp|sf|jy|cd|ad|nd|sk|nk|dk|pz|ck|hf)(?:sw|so|sa|fr|osfr|snt|00)[a-z]?[0-9a-k]\w*"
    r"|(?:usd|gbp|chf|jpy|cad|aud|nzd|sek|nok|dkk|pln|czk|huf)[a-z]*[0-9]\w*"
    r"|eu(?:swi|fs|bs(?!vt[0-9])|xoqq|sv|sn|ne|cf|sa(?=[0-9]{3})|sw(?=[0-9]+v1))\w+|eur[0-9]+[wmy](?==)"
)


class Labels(NamedTuple):
    """One currency's patterns. `against` has a group for the months of the index that a swap is said to be on."""

    overnight: str
    term_index: str
    deposit: str
    against: str
    filler: str
    bases: dict[Basis, str]
    headers: dict[Index, str]
    tickers: list[tuple[Ticker, Index | None]]
    """Each with its curve, if its label does not settle that."""
    other_tickers: list[str]


@cached(8, context=own_currency)
def labels() -> Labels:
    currency, nothing = own_currency(), "(?!)"
    terms = currency.term_indices
    family = "|".join(dict.fromkeys(re.escape(index.family.lower()) for index in terms)) or nothing
    months = "|".join(str(index.months) for index in terms) or nothing
    overnight = currency.overnight.label_pattern or re.escape(currency.overnight.family.lower())
    money = "|".join(re.escape(word) for word in currency.spellings.lower().split() if word.isalpha())
    with_symbol = nothing if currency.overnight.family[0].isalnum() else re.escape(currency.overnight.family.lower())
    foreign = [
        row for other in CURRENCIES.values() if other is not currency for row in (other, *other.indices, *other.bases)
    ]
    tickers: list[tuple[Ticker, Index | None]] = [(one, index) for index in currency.indices for one in index.tickers]
    tickers += [(one, None) for row in (*currency.bases, currency) for one in row.tickers]  # type: ignore[attr-defined]
    return Labels(
        overnight=rf"\bois\b|{overnight}",
        term_index=family,
        deposit=f"{family}|depo|cash|fix",
        against=rf"\b(?:(?:vs?\.?|against) ?(?:(?:{family}) ?)?|irs[-_ ]?(?=(?:{months})m[-_ ]+[0-9]))"
        rf"({months})[ms](?![a-z0-9])",
        filler=rf"\b(?:{money or nothing}|{family}|{overnight}|{_FILLER})(?![a-z])|{with_symbol}|[()]",
        bases={basis: _BASIS_LABEL.format(basis.shorter.months, basis.longer.months) for basis in currency.bases},
        headers={currency.overnight: rf"\bois|{overnight}"}
        | {index: rf"(?<![0-9]){index.months} ?[ms]\b" for index in term_indices()},
        tickers=tickers,
        other_tickers=[OTHER_TICKERS, *(one.pattern for row in foreign for one in row.tickers)],  # type: ignore[attr-defined]
    )


def basis_phrases() -> dict[str, dict[str, str]]:
    """A basis's further spellings in a table of quotes, such as `Euribor 3m vs Euribor 6m`."""
    currency, phrases = own_currency(), {}
    for basis in currency.bases:
        months, family = (basis.shorter.months, basis.longer.months), basis.longer.family
        spellings = ["tenor_basis"] if basis is currency.bases[0] else []
        spellings.append(f"{months[0]}s_v_{months[1]}s")
        for one, other in (months, months[::-1]):
            spellings += [f"{one}s_vs_{other}s", f"{one}_{other}_basis"]
            for before in ("", currency.code.lower(), family.lower()):
                links = ("", "v", "vs", f"v{family.lower()}", f"vs{family.lower()}")
                spellings += [f"{before}{one}m{link}{other}m" for link in links]
        phrases[basis.name] = " ".join(spellings)
    return {"index": phrases}


def harmless_words() -> list[str]:
    currency = own_currency()
    tenors = (f"{index.months}{unit}" for index in currency.term_indices for unit in "ms")
    return [*_HARMLESS, *tenors, currency.holidays.name]
