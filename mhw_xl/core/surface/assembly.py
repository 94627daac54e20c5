"""From baskets of quotes to a surface: sorting them, and refusing or flagging those that cannot be right."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mhw_xl.core.arrays import Mask, first_highest
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.conventions import EURIBOR3M, EURIBOR6M
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Model
from mhw_xl.core.pricing.measures import MEASURES, evaluate
from mhw_xl.core.pricing.position import NO_VOLATILITY
from mhw_xl.core.pricing.trades import Product, Remarks, Trades
from mhw_xl.core.vols.formulas import QuotedVols

from .marks import Marks
from .surface import Surface, coordinates

LONE_RATIO = 3.0
"""A vol that is over this many times each of its neighbours, or as many times less, is a slip."""

_ONE_YEAR = 12


def _joined(baskets: Sequence[Basket | None]) -> Basket | None:
    filled = [basket for basket in baskets if basket]
    if len(filled) < 2:
        return filled[0] if filled else None
    trades, vols = Trades.joined([one.trades for one in filled]), QuotedVols.joined([one.vols for one in filled])
    labels, sources = (tuple(text for one in filled for text in getattr(one, name)) for name in ("labels", "sources"))
    return Basket(trades, vols, np.ones(len(trades)), labels, sources)


def _part(basket: Basket | None, mask: Callable[[Basket], Mask]) -> Basket | None:
    rows = np.flatnonzero(mask(basket) & (basket.weights > 0)) if basket else np.empty(0, np.int64)
    return basket[rows] if basket and len(rows) else None


def _is_cap(basket: Basket) -> Mask:
    return basket.trades.contracts.product == Product.CAPFLOOR


def _is_atm(basket: Basket) -> Mask:
    return ~_is_cap(basket) & basket.trades.atm & (basket.trades.strike == 0)


def _is_smile(basket: Basket) -> Mask:
    return ~_is_cap(basket) & ~_is_atm(basket)


def _refuse(basket: Basket | None, mask: Callable[[Basket], Mask], problem: str) -> None:
    for row in np.flatnonzero(mask(basket)).tolist() if basket else ():
        assert basket
        raise MhwError(f"{basket.sources[row]}: {problem}")


def on_their_index(basket: Basket, curves: Curves) -> Basket:
    """EUR swaptions on a 1y tenor are quoted against Euribor 3m. Each is taken on the curve that there is."""
    contracts, has = basket.trades.contracts, tuple(curves)
    on_3m = (coordinates(basket, curves.value_date)[1] <= _ONE_YEAR) & (EURIBOR3M in has)
    index = np.where(on_3m | (EURIBOR6M not in has), EURIBOR3M.months, contracts.index if EURIBOR3M in has else 6)
    labels = tuple(
        label.removesuffix(" 3m") + " 3m" * (months == 3)
        for label, months in zip(basket.labels, index.tolist(), strict=True)
    )
    return replace(basket, trades=replace(basket.trades, contracts=replace(contracts, index=index)), labels=labels)


def _as_offsets(smile: Basket, curves: Curves) -> Basket:
    """Any absolute strike as its distance from today's forward."""
    trades = smile.trades
    if trades.atm.all():
        return smile
    forwards = evaluate(trades, curves, NO_VOLATILITY, Remarks(), {"forward": MEASURES["forward"]})["forward"]
    offsets = np.where(trades.atm, trades.strike, trades.strike - forwards)
    return replace(smile, trades=replace(trades, strike=offsets, atm=np.ones(len(trades), bool)))


def _distinct(basket: Basket, today: int) -> Basket:
    """Sorted by expiry, tenor and offset, with each option once."""
    keys = np.array([*coordinates(basket, today), basket.trades.strike.round(9)])
    _, first, same = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    twin = first[same.ravel()]
    for row in np.flatnonzero(np.abs(basket.vols.vol - basket.vols.vol[twin]) > 1e-9).tolist():
        raise MhwError(
            f"{basket.sources[twin[row]]} and {basket.sources[row]} quote one option at different vols. Keep one."
        )
    return basket[first]


def _check_lone(basket: Basket, *axes: tuple[Sequence[np.ndarray], np.ndarray]) -> None:
    """Each axis is the columns that its lines share, and the column along them."""
    vols, count = basket.vols.vol, len(basket)
    neighbours, apart = np.zeros(count), np.zeros(count)
    beside = np.zeros(count)
    for shared, along in axes:
        order = np.lexsort((along, *shared))
        in_line = np.all([np.diff(column[order]) == 0 for column in shared], 0) if shared else np.ones(count - 1, bool)
        one, other = order[:-1][in_line], order[1:][in_line]
        is_far = np.abs(np.log(vols[one] / vols[other])) > np.log(LONE_RATIO) + 1e-9
        for own, theirs in ((one, other), (other, one)):
            neighbours[own] += 1
            apart[own] += is_far
            beside[own] = vols[theirs]
    lone = np.flatnonzero((apart > 0) & (apart == neighbours))
    if len(lone):
        row = lone[first_highest(np.abs(np.log(vols[lone] / np.median(vols))), 1e-9)]
        raise MhwError(
            f"{basket.sources[row]}: this vol is {vols[row] / beside[row]:.3g} times its neighbour's. "
            "Check the quote and its unit, or clear it."
        )


def assemble(
    model: Model, curves: Curves, atm: Basket, smile: Basket | None, caps: Basket | None, are_spreads: bool = False
) -> Surface:
    """Each quote goes where it belongs, whichever table it came in. `are_spreads` is said of the smile."""
    # Only a swaption's absolute strike needs a forward. Without one, the surface outlives a move in the curves.
    if any(one and not (one.trades.atm | _is_cap(one)).all() for one in (atm, smile, caps)):
        return _assemble(model, curves, atm, smile, caps, are_spreads)
    kept = _shelf(model, curves.value_date, tuple(curves), atm, smile, caps, are_spreads)
    if not kept:
        kept.append(_assemble(model, curves, atm, smile, caps, are_spreads))
    return kept[0]


@lru_cache(maxsize=8)
def _shelf(*given: object) -> list[Surface]:
    """Where the surface is kept, once it has been made."""
    return []


def _assemble(
    model: Model, curves: Curves, atm: Basket, smile: Basket | None, caps: Basket | None, are_spreads: bool
) -> Surface:
    today, spreads = curves.value_date, smile if are_spreads else None
    quotes = _joined(
        [_part(one, lambda basket: basket.weights > 0) for one in (atm, None if are_spreads else smile, caps)]
    )
    _refuse(
        quotes,
        lambda basket: basket.trades.contracts.product == Product.PAR_YIELD,
        "a surface holds the vols of physical swaptions. Drop settlement=, or remove the row.",
    )
    _refuse(
        spreads,
        lambda basket: _is_cap(basket) | ~basket.trades.atm,
        "a spread needs a swaption at an offset, such as +50bp.",
    )
    at_money, away, flat = _part(quotes, _is_atm), _part(quotes, _is_smile), _part(quotes, _is_cap)
    if at_money is None:
        raise MhwError("atm_vols has no ATM swaption. Give a grid of expiries against tenors.")
    lognormal = at_money.vols.lognormal[0]
    for basket in (at_money, away, spreads):
        _refuse(
            basket,
            lambda one: one.vols.lognormal != lognormal,
            "a surface's swaption vols are all normal or all Black. Convert some.",
        )
    _refuse(
        at_money,
        lambda one: coordinates(one, today)[0] <= today,
        "it does not expire after the value date. Remove the row.",
    )
    surface = Surface(model, today, _distinct(on_their_index(at_money, curves), today), None, flat and _caps(flat))
    if away:
        away = _as_offsets(on_their_index(away, curves), curves)
        level = surface.atm_vols(*coordinates(away, today)).vols
        _refuse(
            away,
            lambda one: np.abs(one.vols.shift - level.shift) > 1e-9,
            "its shift is not that of the ATM vol. Give both one shift.",
        )
        away = replace(away, vols=level.at(away.vols.vol - level.vol))
    spreads = _joined([away, spreads and on_their_index(spreads, curves)])
    surface = replace(surface, spreads=spreads and _distinct(spreads, today))
    _refuse(surface.smile, lambda one: one.vols.vol <= 0, "this spread takes the vol to zero or below. Check it.")
    return surface


def _caps(caps: Basket) -> Basket:
    contracts, vols = caps.trades.contracts, caps.vols
    start = contracts.start
    _refuse(
        caps, lambda _: start.date + start.months + start.days > 0, "a surface's caps start at spot. Remove the row."
    )
    is_odd = (
        (contracts.index != contracts.index[0]) | (vols.lognormal != vols.lognormal[0]) | (vols.shift != vols.shift[0])
    )
    _refuse(caps, lambda _: is_odd, "a surface's caps have one index, one vol type and one shift. Remove the row.")
    return replace(caps, trades=replace(caps.trades, sign=np.ones(len(caps))))


@np.errstate(all="ignore")
def check(marks: Marks) -> list[str]:
    """Refuses a lone bad quote and a cap that cannot be stripped. Gives the swaptions that admit a butterfly."""
    surface, today = marks.surface, marks.surface.today
    expiry, tenor = coordinates(surface.atm, today)
    is_diagonal = len(set(expiry.tolist())) == len(expiry)
    _check_lone(surface.atm, ([expiry], tenor), ([] if is_diagonal else [tenor], expiry))
    if surface.caps and marks.caplets:
        strikes, maturity = marks.caplets.strikes, marks.caplets.maturity
        _check_lone(surface.caps, ([maturity], strikes), ([np.where(surface.caps.trades.atm, 9.0, strikes)], maturity))
        for row in marks.caplets.failures:
            raise MhwError(
                f"{surface.caps.sources[row]}: it cannot be stripped, as the shorter caps make its first caplets worth "
                "more than the whole. Check this quote and the one before, or clear it."
            )
    quotes = _joined([surface.atm, surface.smile])
    assert quotes
    remarks, (expiry, tenor), offset = Remarks(), coordinates(quotes, today), quotes.trades.strike
    payers = replace(quotes.trades, sign=np.ones(len(quotes)))
    found = evaluate(payers, marks.curves, quotes.vols, remarks, {"annuity": MEASURES["annuity"]})
    for row, message in sorted((remarks.faults | remarks.ended).items()):
        raise MhwError(f"{quotes.sources[row]}: {message}")
    if not surface.spreads:
        return []
    has_smile = np.isin(expiry * 4096 + tenor, (expiry * 4096 + tenor)[offset != 0])
    rows = np.flatnonzero(has_smile)
    _check_lone(quotes[rows], ([expiry[rows], tenor[rows]], offset[rows]))
    # A payer's price falls with the strike, ever more slowly, and never faster than the annuity.
    order = np.lexsort((offset, tenor, expiry))
    in_line = (np.diff(expiry[order]) == 0) & (np.diff(tenor[order]) == 0)
    slope = np.diff((found["price"] / found["annuity"])[order]) / np.diff(offset[order])
    is_bad = in_line & ((slope > 1e-9) | (slope < -1 - 1e-9))
    is_bad[1:] |= in_line[1:] & in_line[:-1] & (np.diff(slope) < -1e-9)
    return [quotes.labels[row] for row in order[:-1][is_bad].tolist()]
