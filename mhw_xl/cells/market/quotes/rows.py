"""A row's instrument: what its label names, held against all else that the table says of it."""

from mhw_xl.cells.market.instruments import (
    as_basis,
    as_fra,
    as_month,
    as_ticker,
    dates_of,
    is_other_ticker,
    label_tenor,
    not_the_fixing,
    read_instrument,
)
from mhw_xl.cells.tables.schema import HEADER, TITLE, Claim, Claims
from mhw_xl.cells.values.dates import as_date
from mhw_xl.cells.values.grid import Cell, attempt, clean, shown
from mhw_xl.cells.vocabulary.indices import ANY_TERM_INDEX, alike_day_counts, alternatives, basis_named
from mhw_xl.core.curves.instruments import Instrument, Kind
from mhw_xl.core.curves.par_rates import CLASH_DAYS
from mhw_xl.core.dates.indices import Index
from mhw_xl.core.dates.serials import iso
from mhw_xl.core.dates.terms import Term
from mhw_xl.core.errors import MhwError

from .pairs import term_text


def _on(claims: Claims, topic: str) -> list[Claim]:
    return [claim for claim in claims if claim.topic == topic]


def _conflict(claim: Claim, problem: str) -> MhwError:
    place = claim.origin and f"{claim.origin} "
    return MhwError(f"{place}{shown(claim.text)} {problem}")


def _agrees(instrument: Instrument, other: Cell, index: Index, today: int) -> bool:
    """Whether a second label fits. Vendors list a FRA by its end or its start, and a future by any date of its own."""
    if attempt(read_instrument, other, index, today) == instrument:
        return True
    start, end = dates_of(instrument, index, today)
    if day := attempt(as_date, other):
        return (start if instrument.kind == Kind.FUTURE else end) - 21 <= day <= end + CLASH_DAYS
    if (month := as_month(other, today)) and instrument.start.date:  # a meeting's month, or the one after it
        return 0 <= int(index.calendar.month[start]) - month <= (instrument.kind != Kind.FUTURE)
    tenor = None if as_ticker(other) else label_tenor(other)
    if instrument.kind == Kind.FRA:
        return tenor in (instrument.start, Term(instrument.start.months + index.period_months))
    if instrument.kind == Kind.OVERNIGHT:
        return tenor == Term(days=1)
    return tenor is not None and (instrument.kind == Kind.FUTURE or tenor == instrument.end)


def _named(name: Cell, claims: Claims, is_price: bool, index: Index, today: int) -> Instrument:
    """A ticker decides, then a FRA's months or a future's code, then the label."""
    names = [name, *(claim.value for claim in _on(claims, "label"))]
    best = max(names, key=lambda cell: (is_other_ticker(cell), bool(as_ticker(cell)), bool(as_fra(cell))))
    if (day := attempt(as_date, best)) and not is_price:
        if _on(claims, "maturity"):
            best = f"spot to {iso(day)}"
        elif not index.has_futures:
            raise MhwError(
                f'{iso(day)} does not say when this quote runs. Head the column "Maturity", or give "Start" and "End".'
            )
    instrument = read_instrument(best, index, today)
    for other in names:
        if other not in (best, None) and not _agrees(instrument, other, index, today):
            raise MhwError(f"{shown(best)} and {shown(other)} are not the same instrument. Correct one.")
    for claim in _on(claims, "start"):
        start = attempt(as_date, claim.value)
        is_forward = start > index.calendar.spot(today) + CLASH_DAYS if start else bool(label_tenor(claim.value))
        if is_forward and not instrument.start and instrument.kind in (Kind.SWAP, Kind.FIXING):
            return read_instrument(f"{term_text(claim.value)} to {instrument.label(index)}", index, today)
    return instrument


def _with_index(instrument: Instrument, claims: Claims, index: Index) -> Instrument:
    """The instrument, or the basis that it is. Titles may name several curves, and give way to a header."""
    said = _on(claims, "index")
    own = {index.word} if index.is_overnight else {index.word, ANY_TERM_INDEX}
    near = [claim for claim in said if claim.origin != TITLE and claim.value != ANY_TERM_INDEX]
    values = {claim.value for claim in near or said}
    bases = [basis for basis in index.currency.bases if basis.name in values]
    if bases and "other" not in values:
        if len(bases) > 1 and not instrument.basis:
            raise _conflict((near or said)[0], "does not say which basis this row is. Label it, or head its column.")
        if instrument.basis and instrument.basis not in values:
            raise _conflict((near or said)[0], f"is not the {instrument.basis} basis. Correct one.")
        if instrument.kind in (Kind.SWAP, Kind.BASIS) and not instrument.start and not instrument.end.date:
            return as_basis(instrument.end, basis_named(instrument.basis) or bases[0], index)
        if near:
            raise _conflict(near[0], "marks a basis, which needs a tenor such as 10y. Move this row to its own header.")
        return instrument
    if basis := basis_named(instrument.basis):
        own |= {one.word for one in basis.indices}
    for claim in said:
        peers = {one.value for one in said if one.text == claim.text or one.origin == claim.origin == TITLE}
        fits = peers & (own - {ANY_TERM_INDEX}) or peers <= own or (claim.origin == TITLE and near)
        if not fits or (claim.value == "other" and not peers & own):
            raise _conflict(claim, f"is not {index.name}. Check the order of the arguments, or correct it.")
    return instrument


def _check_figures(instrument: Instrument, claims: Claims, index: Index) -> None:
    allowed = {"par"}
    if instrument.kind == Kind.BASIS:
        allowed.add("spreads")
    if instrument.start or instrument.kind == Kind.FIXING:
        allowed.add("forward rates")
    is_par = any(claim.value == "par" and claim.origin == HEADER for claim in claims)
    for claim in claims:
        if claim.topic in ("currency", "feature") and claim.value == "other":
            raise _conflict(
                claim, f"is not a plain {index.currency.code} quote. Give {index.name} quotes, or correct it."
            )
        is_zero = claim.topic == "frequency" and claim.value == "other" and claim.origin
        if (is_zero or (claim.topic == "figure" and claim.value not in allowed)) and not (
            is_par and claim.origin == TITLE
        ):
            what = "zero rates" if is_zero else claim.value
            bases = alternatives(f'"{basis.name}"' for basis in index.currency.bases)
            could_be_basis = what == "spreads" and index.currency.bases
            advice = f"Write {bases} if it is that basis." if could_be_basis else "Give par rates."
            raise _conflict(claim, f"means {what}, not {index.name} quotes. {advice}")


def _check_kind(instrument: Instrument, name: Cell, claims: Claims, index: Index) -> None:
    """A row's own type binds it. A title or header of one type binds only the tenors that could be of that type."""
    kind, said = instrument.kind, _on(claims, "kind")
    own = [claim for claim in said if not claim.origin]
    could_be_other = (
        kind == Kind.SWAP and instrument.end.months < 24 and "y" not in clean(name) and not index.is_overnight
    )
    is_like_a_swap = kind == Kind.FIXING and index.has_one_period_swap
    said = own or (said if could_be_other or is_like_a_swap else [])
    fitting = {
        Kind.OVERNIGHT: {"deposit", "swap"},
        Kind.FIXING: {"deposit", "swap", *["fra"] * bool(as_fra(name))},
        Kind.FRA: {"fra"},
        Kind.FUTURE: {"future"},
    }.get(kind, {"swap"})
    if is_like_a_swap:  # a swap of that length is another quote
        fitting.remove("swap")
    if index.is_overnight and instrument.start:
        fitting.add("fra")
    if index.is_overnight and instrument.end == Term(days=1):
        fitting.add("deposit")
    if said and not any(claim.value in fitting for claim in said):
        if said[0].value == "deposit" and kind == Kind.SWAP:
            raise not_the_fixing(instrument.end.label, index)
        raise _conflict(said[0], "does not fit this label. Write a FRA as 3x9, a future as Z26 and a swap as 10y.")


def _check_conventions(instrument: Instrument, claims: Claims, index: Index) -> None:
    """A convention that names no leg is the fixed leg's, unless the fixed leg's is given too."""
    is_swap = instrument.kind in (Kind.SWAP, Kind.BASIS)
    fixed_counts = set(alike_day_counts(index.fixed_day_count if is_swap else index.day_count))
    basis = basis_named(instrument.basis)
    floating = {Term(one.period_months).label for one in (basis.indices if basis else [index])}
    rules: list[tuple[str, set[str], set[str]]] = [("day_count", fixed_counts, {index.day_count})]
    if is_swap and (not index.is_overnight or instrument.end.months > index.fixed_months or instrument.end.date):
        rules.append(("frequency", {Term(index.fixed_months).label}, floating))
    for topic, fixed, variable in rules:
        said = [claim for claim in _on(claims, topic) if is_swap or not claim.origin]
        has_fixed = any(claim.value in fixed and claim.leg != "float" for claim in said)
        for claim in said:
            either = fixed | variable if has_fixed else fixed
            allowed = {"fixed": fixed, "float": variable}.get(claim.leg, either)
            if claim.value not in allowed:
                raise _conflict(
                    claim,
                    f"is not the {topic.replace('_', ' ')} that we price for this quote, which is {min(allowed)}. "
                    "Give the standard quote, or say in the header which leg it is for.",
                )


def row_instrument(name: Cell, claims: Claims, is_price: bool, index: Index, today: int) -> Instrument:
    """`is_price` says that the row's figure is as large as a future's price."""
    instrument = _with_index(_named(name, claims, is_price, index, today), claims, index)
    _check_figures(instrument, claims, index)
    _check_kind(instrument, name, claims, index)
    _check_conventions(instrument, claims, index)
    return instrument


def misdated(instrument: Instrument, claims: Claims, index: Index, today: int) -> tuple[Cell, ...]:
    """The headers of the row's start and end dates, where those are not the instrument's."""
    dated = [(claim, attempt(as_date, claim.value)) for claim in claims if claim.topic in ("start", "end")]
    if not dated or instrument.kind == Kind.FUTURE:
        return ()
    own = dict(zip(("start", "end"), dates_of(instrument, index, today), strict=True))
    return tuple(claim.text for claim, day in dated if day and abs(day - own[claim.topic]) > CLASH_DAYS)
