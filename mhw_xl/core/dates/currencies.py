"""The table of currencies and their indices. No other code knows a calendar, a lag, a day count or a tenor."""

from .calendar import Holidays
from .indices import Basis, Currency, Index, Ticker, register

SPAN = r"(?P<span>[0-9]{1,2}[a-k]?|[a-k])"
TENOR = r"(?P<tenor>[0-9]{1,2}[wmy])"


def euribor_spellings(months: int) -> str:
    spellings = (
        "euribor_{0}m euribor_{0}_m euribor_{0}_month euribor_{0}_months {0}m_euribor {0}_month_euribor e{0}m "
        "eur{0}m eur{0:03}m eurib{0}m euribor{0}md vs_{0}m v_{0}m vs_{0}s against_{0}m"
    )
    return spellings.format(months) + (" euribor_1y" if months == 12 else "")


EUR = Currency(
    code="EUR",
    spellings="eur euro euros €",
    holidays=Holidays("TARGET", spellings="target2", codes="tgt te euta", source="XECB"),
    spot_lag=2,
    tickers=(
        Ticker(r"eufr(?P<start>0[a-k]|0[1-9][a-k]?|[1-9][a-k])(?P<span>0?[1-9][a-k]?|[a-k])", "{start}x{span}"),
        Ticker(r"eur(?P<fra>[0-9]{1,2}x[0-9]{1,2})f", "{fra}"),
        Ticker(r"eur0+(?P<tenor>[0-9]{1,2}[mw])", "euribor {tenor}"),
        Ticker(rf"euribor{TENOR}d", "euribor {tenor}"),
        Ticker(r"euriborswd", "euribor 1w"),
    ),
)
ESTR = Index(
    name="OIS",
    code=12,
    currency=EUR,
    family="€STR",
    months=None,
    day_count="act/360",
    fixed_months=12,
    fixed_day_count="act/360",
    argument="ois_quotes",
    spellings="estr ester €str estron eonia eurostr euro_short_term_rate",
    label_pattern="eonia|este?r|€str",
    tickers=(
        Ticker(rf"(?:eeswe|euswe){SPAN}", "{span}m"),
        Ticker(r"(?:eeswe|euswe)(?P<weeks>[1-3])z", "{weeks}w"),
        Ticker(r"estron|eonia(?= index|=)|eurostr(?==)", "on"),
        Ticker(rf"eur(?:est|eon){TENOR}", "{tenor}"),
        Ticker(r"eur(?:est|eon)sw", "1w"),
        Ticker(rf"eur-fixed-(?:1y|term)-(?:eonia|estr)-ois-{TENOR}", "{tenor}"),
    ),
)
EURIBOR6M = Index(
    name="EURIBOR6M",
    code=6,
    currency=EUR,
    family="Euribor",
    months=6,
    day_count="act/360",
    fixed_months=12,
    fixed_day_count="30/360",
    argument="ibor_quotes",
    spellings=euribor_spellings(6),
    tickers=(Ticker(rf"eusa{SPAN}", "{span}m"), Ticker(rf"(?:eurab6e|eur-fixed-1y-euribor-6m-){TENOR}", "{tenor}")),
)
EURIBOR3M = Index(
    name="EURIBOR3M",
    code=3,
    currency=EUR,
    family="Euribor",
    months=3,
    day_count="act/360",
    fixed_months=12,
    fixed_day_count="30/360",
    argument="ibor3m_quotes",
    spellings=euribor_spellings(3),
    tickers=(
        Ticker(rf"eusw{SPAN}v3", "{span}m"),
        Ticker(rf"(?:eurab3e|eur-fixed-1y-euribor-3m-){TENOR}", "{tenor}"),
        Ticker(r"(?:er|fei)(?P<code>[fghjkmnquvxz][0-9]{1,2})", "{code}"),
    ),
    has_futures=True,
    swaption_months=12,
)
register(
    ESTR,
    EURIBOR6M,
    EURIBOR3M,
    Basis(
        shorter=EURIBOR3M,
        longer=EURIBOR6M,
        tickers=(
            Ticker(rf"eubsvt{SPAN}", "{span}m 3s6s"),
            Ticker(rf"eur-(?:fixed-1y-euribor-3m-euribor-6m|bs3m6m)-{TENOR}", "{tenor} 3s6s"),
        ),
    ),
)

DEFAULT_CURRENCY = EUR
"""That of quotes which name none."""
