"""From baskets of quotes to a surface: sorting them, and refusing or flagging those that cannot be right."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask, first_highest
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.dates.conventions import EURIBOR3M, EURIBOR6M
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Model
from mhw_xl.core.pricing.measures import MEASURES, evaluate
from mhw_xl.core.pricing.position import NO_VOLATILITY
from mhw_xl.core.pricing.trades import Product, Remarks, Trades
from mhw_xl.core.vols.formulas import QuotedVols

from .caplets import Caplets
from .marks import Marks
from .surface import Surface, coordinates

OUTLIER_RATIO = 3.0
"""A vol that is over this many times each of its neighbours, or as many times less, is taken for a typing error."""

_ONE_YEAR = 12


def _joined(baskets: Sequence[Basket | None]) -> Basket | None:
    filled = [basket for basket in baskets if basket]
    if len(filled) < 2:
        return filled[0] if filled else None
    trades, vols = Trades.joined([one.trades for one in filled]), QuotedVols.joined([one.vols for one in filled])
    labels, sources = (tuple(text for one in filled for text in getattr(one, name)) for name in ("labels", "sources"))
    return Basket(trades, vols, np.ones(len(trades)), labels, sources)


def _select(basket: Basket | None, condition: Callable[[Basket], Mask]) -> Basket | None:
    """The quotes that meet a condition and have a weight, or None."""
    rows = np.flatnonzero(condition(basket) & (basket.weights > 0)) if basket else np.empty(0, np.int64)
    return basket[rows] if basket and len(rows) else None


def _is_cap(basket: Basket) -> Mask:
    return basket.trades.contracts.product == Product.CAPFLOOR


def _is_atm(basket: Basket) -> Mask:
    return ~_is_cap(basket) & basket.trades.atm & (basket.trades.strike == 0)


def _is_smile(basket: Basket) -> Mask:
    return ~_is_cap(basket) & ~_is_atm(basket)


def _refuse(basket: Basket | None, condition: Callable[[Basket], Mask], problem: str) -> None:
    """Raises for the first quote that meets a condition, naming where it came from."""
    for row in np.flatnonzero(condition(basket)).tolist() if basket else ():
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
    _, first_rows, option = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    first = first_rows[option.ravel()]  # for each quote, the first of the same option
    for duplicate in np.flatnonzero(np.abs(basket.vols.vol - basket.vols.vol[first]) > 1e-9).tolist():
        sources = f"{basket.sources[first[duplicate]]} and {basket.sources[duplicate]}"
        raise MhwError(f"{sources} quote one option at different vols. Keep one.")
    return basket[first_rows]


def _refuse_outlier(basket: Basket, *axes: tuple[Sequence[np.ndarray], np.ndarray]) -> None:
    """Raises if a vol is beyond `OUTLIER_RATIO` from all of its neighbours, naming the furthest from the median.

    Each axis is a direction in which to look for neighbours: the coordinates that are held, and the one that varies.
    """
    vols, count = basket.vols.vol, len(basket)
    neighbour_count, far_count, neighbour_vol = np.zeros((3, count))
    for fixed, varying in axes:
        order = np.lexsort((varying, *fixed))
        in_line = np.all([np.diff(column[order]) == 0 for column in fixed], 0) if fixed else np.ones(count - 1, bool)
        before, after = order[:-1][in_line], order[1:][in_line]
        is_far = np.abs(np.log(vols[before] / vols[after])) > np.log(OUTLIER_RATIO) + 1e-9
        for rows, neighbours in ((before, after), (after, before)):
            neighbour_count[rows] += 1
            far_count[rows] += is_far
            neighbour_vol[rows] = vols[neighbours]
    outliers = np.flatnonzero((far_count > 0) & (far_count == neighbour_count))
    if len(outliers):
        row = outliers[first_highest(np.abs(np.log(vols[outliers] / np.median(vols))), 1e-9)]
        raise MhwError(
            f"{basket.sources[row]}: this vol is {vols[row] / neighbour_vol[row]:.3g} times its neighbour's. "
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
        [_select(one, lambda basket: basket.weights > 0) for one in (atm, None if are_spreads else smile, caps)]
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
    at_money, off_money, cap_quotes = _select(quotes, _is_atm), _select(quotes, _is_smile), _select(quotes, _is_cap)
    if at_money is None:
        raise MhwError("atm_vols has no ATM swaption. Give a grid of expiries against tenors.")
    lognormal = at_money.vols.lognormal[0]
    for swaptions in (at_money, off_money, spreads):
        _refuse(
            swaptions,
            lambda basket: basket.vols.lognormal != lognormal,
            "a surface's swaption vols are all normal or all Black. Convert some.",
        )
    _refuse(
        at_money,
        lambda basket: coordinates(basket, today)[0] <= today,
        "it does not expire after the value date. Remove the row.",
    )
    surface = Surface(
        model, today, _distinct(on_their_index(at_money, curves), today), None, cap_quotes and _checked_caps(cap_quotes)
    )
    smile_spreads = off_money and _as_spreads(off_money, surface, curves)
    spreads = _joined([smile_spreads, spreads and on_their_index(spreads, curves)])
    surface = replace(surface, spreads=spreads and _distinct(spreads, today))
    _refuse(surface.smile, lambda basket: basket.vols.vol <= 0, "this spread takes the vol to zero or below. Check it.")
    return surface


def _as_spreads(smile: Basket, surface: Surface, curves: Curves) -> Basket:
    """Vols away from the money as differences from the surface's ATM vols, at offsets from the forward."""
    smile = _as_offsets(on_their_index(smile, curves), curves)
    atm = surface.atm_vols(*coordinates(smile, surface.today)).vols
    _refuse(
        smile,
        lambda basket: np.abs(basket.vols.shift - atm.shift) > 1e-9,
        "its shift is not that of the ATM vol. Give both one shift.",
    )
    return replace(smile, vols=atm.at(smile.vols.vol - atm.vol))


def _checked_caps(caps: Basket) -> Basket:
    """Floors are taken as caps, which have the same flat vol."""
    contracts, vols = caps.trades.contracts, caps.vols
    start = contracts.start
    _refuse(
        caps, lambda _: start.date + start.months + start.days > 0, "a surface's caps start at spot. Remove the row."
    )
    differs = (
        (contracts.index != contracts.index[0]) | (vols.lognormal != vols.lognormal[0]) | (vols.shift != vols.shift[0])
    )
    _refuse(caps, lambda _: differs, "a surface's caps have one index, one vol type and one shift. Remove the row.")
    return replace(caps, trades=replace(caps.trades, sign=np.ones(len(caps))))


def _check_caps(caps: Basket, caplets: Caplets) -> None:
    strikes, maturity = caplets.strikes, caplets.maturity_index
    strike_lines = np.where(caps.trades.atm, 9.0, strikes)  # ATM caps are one line, whatever their strikes
    _refuse_outlier(caps, ([maturity], strikes), ([strike_lines], maturity))
    for row in caplets.failures:
        raise MhwError(
            f"{caps.sources[row]}: it cannot be stripped, as the shorter caps make its first caplets worth "
            "more than the whole. Check this quote and the one before, or clear it."
        )


def _payer_prices(quotes: Basket, curves: Curves) -> Floats:
    """Each quote's price as a payer, per unit of annuity. Raises if one has none."""
    remarks, payers = Remarks(), replace(quotes.trades, sign=np.ones(len(quotes)))
    measures = evaluate(payers, curves, quotes.vols, remarks, {"annuity": MEASURES["annuity"]})
    for row, message in sorted((remarks.faults | remarks.ended).items()):
        raise MhwError(f"{quotes.sources[row]}: {message}")
    return measures["price"] / measures["annuity"]


def _arbitrage_rows(expiry: Ints, tenor: Floats, offset: Floats, payer_prices: Floats) -> Ints:
    """The quotes at which a payer's price C, per unit of annuity, breaks −1 ≤ ∂C/∂K ≤ 0 or ∂²C/∂K² ≥ 0."""
    order = np.lexsort((offset, tenor, expiry))
    in_line = (np.diff(expiry[order]) == 0) & (np.diff(tenor[order]) == 0)
    slope = np.diff(payer_prices[order]) / np.diff(offset[order])
    is_arbitrage = in_line & ((slope > 1e-9) | (slope < -1 - 1e-9))
    is_arbitrage[1:] |= in_line[1:] & in_line[:-1] & (np.diff(slope) < -1e-9)
    return order[:-1][is_arbitrage]


@np.errstate(all="ignore")
def check(marks: Marks) -> list[str]:
    """Refuses an outlier and a cap that cannot be stripped. Gives the swaptions that admit a butterfly arbitrage."""
    surface, today = marks.surface, marks.surface.today
    expiry, tenor = coordinates(surface.atm, today)
    is_diagonal = len(set(expiry.tolist())) == len(expiry)
    _refuse_outlier(surface.atm, ([expiry], tenor), ([] if is_diagonal else [tenor], expiry))
    if surface.caps and marks.caplets:
        _check_caps(surface.caps, marks.caplets)
    quotes = _joined([surface.atm, surface.smile])
    assert quotes
    (expiry, tenor), offset = coordinates(quotes, today), quotes.trades.strike
    payer_prices = _payer_prices(quotes, marks.curves)
    if not surface.spreads:
        return []
    node = expiry * 4096 + tenor  # one number for both: no tenor has so many months
    rows = np.flatnonzero(np.isin(node, node[offset != 0]))
    _refuse_outlier(quotes[rows], ([expiry[rows], tenor[rows]], offset[rows]))
    return [quotes.labels[row] for row in _arbitrage_rows(expiry, tenor, offset, payer_prices).tolist()]
