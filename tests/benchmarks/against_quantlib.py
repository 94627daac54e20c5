"""The same work by us and by QuantLib. Errors are against numerical integration unless a case says otherwise."""

from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np
import QuantLib as ql

from mhw_xl.cells.market.curve_table import read_curves
from mhw_xl.cells.tables.engine import read_table
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.core.dates.currencies import EURIBOR6M
from mhw_xl.core.dates.terms import SPOT, Term, Terms
from mhw_xl.core.model import lattice
from mhw_xl.core.model.dynamics import Dynamics, Model
from mhw_xl.core.pricing.position import Position
from mhw_xl.core.pricing.products.swaption import SWAPTION
from mhw_xl.core.pricing.resolution import resolve
from mhw_xl.core.pricing.trades import Contracts, Remarks
from mhw_xl.core.pricing.underlying import Underlying
from mhw_xl.udfs import MHW_BERMUDAN, MHW_BOOK, MHW_BOOTSTRAP, MHW_SWAPTION
from tests.benchmarks.timing import Row, duration, faster, race
from tests.support.markets import PAPER, one, serial
from tests.support.paper import integrated_swaption
from tests.support.quantlib import TARGET, Desk

A, SIGMA = 0.1331, 0.0127
HEADER = ["id", "product", "start", "tenor", "strike", "side", "notional"]


def one_curve():
    """Jamshidian's formula knows one curve only."""
    desk = Desk(replace(PAPER, ibor=None))
    desk.curves[6] = desk.curves[12]
    return desk


def swaption_rows(count):
    """Swaptions on a thousand expiry dates, with tenors of 1 to 10 years."""
    random = np.random.default_rng(0)
    days = [day for day in range(int(serial(PAPER.date)) + 30, 48000, 2) if TARGET.isBusinessDay(ql.Date(day))][:1000]
    columns = (
        random.choice(days, count),
        random.integers(1, 11, count),
        random.uniform(0, 0.025, count),
        random.choice(["payer", "receiver"], count),
    )
    return [
        [f"T{at}", "swaption", float(day), f"{years}y", strike, side, 1e6]
        for at, (day, years, strike, side) in enumerate(zip(*(c.tolist() for c in columns), strict=True))
    ]


def amended(rows, move):
    """A table of trades that has not been read before."""
    return [HEADER, [*rows[0][:-1], rows[0][-1] * (1 + move)], *rows[1:]]


def jamshidian_error(desk):
    swaption = desk.swaption("5y", "5y", 0.015, "payer")
    swaption.setPricingEngine(ql.JamshidianSwaptionEngine(ql.HullWhite(desk.curves[12], A, SIGMA)))
    return abs(swaption.NPV() - integrated_swaption(desk, [A, SIGMA, 0], "5y", "5y", 0.015, "payer")[0])


def our_error(gamma):
    exact = integrated_swaption(Desk(PAPER), [A, SIGMA, gamma], "5y", "5y", 0.015, "payer")[0]
    return abs(one(MHW_SWAPTION(PAPER.curves(), [A, SIGMA, gamma], "5y", "5y", 0.015, "payer")) - exact)


def bootstrap():
    desk = Desk(PAPER, accuracy=1e-12)

    def ours(move):
        return MHW_BOOTSTRAP(42257.0, [*PAPER.ois[:10], ["5y", 0.00122 + move], *PAPER.ois[11:]], PAPER.ibor)

    def theirs(move):
        desk.quotes[12, "5y"].setValue(0.00122 + move)
        return desk.curves[12].discount(10.0), desk.curves[6].discount(10.0)

    times = race(ours, theirs, repeats=20)
    misses = max(abs(row[6]) for row in ours(0)[1:] if row[1]), max(abs(helper.quoteError()) for helper in desk.helpers)
    yield faster("one quote changes, both curves rebuild", *times, 3.5, misses)


def book():
    curves, rows, desk = PAPER.curves(), swaption_rows(10_000), one_curve()
    model, index, built = ql.HullWhite(desk.curves[12], A, SIGMA), desk.index(), []
    engine = ql.JamshidianSwaptionEngine(model)

    def build_and_price(move):
        model.setParams(ql.Array([A, SIGMA + move]))
        for _, _, day, tenor, strike, side, _ in rows:
            expiry = ql.Date(int(day))
            start = TARGET.advance(expiry, 2, ql.Days)
            swaption = ql.Swaption(
                desk.swap(start, start + ql.Period(tenor), strike, side, index=index), ql.EuropeanExercise(expiry)
            )
            swaption.setPricingEngine(engine)
            swaption.NPV()
            if len(built) < len(rows) and not move:
                built.append(swaption)

    def reprice(move):
        model.setParams(ql.Array([A, SIGMA + move]))
        return [swaption.NPV() for swaption in built]

    _, _, days, tenors, strikes, sides, _ = zip(*rows, strict=True)
    lengths = Terms.of([Term(12 * int(tenor[:-1])) for tenor in tenors])
    kinds = np.full(len(rows), SWAPTION.code), np.full(len(rows), EURIBOR6M.code)
    contracts = Contracts(*kinds, Terms.on(np.array(days, int)), lengths, Terms.of([SPOT], len(rows)))
    signs, strikes = np.where(np.array(sides) == "payer", 1.0, -1.0), np.array(strikes)
    market = read_curves(as_grid(curves))
    batches = list(resolve(contracts, market.value_date, Remarks()))

    def core(move):
        dynamics = Dynamics.of(Model(A, SIGMA + move, 0.5), market.value_date)
        return [
            Position(at, Underlying(batch, market), strikes[at], signs[at], dynamics).value() for at, batch in batches
        ]

    fresh = race(lambda move: MHW_BOOK(curves, [A, SIGMA + move, 0.5], amended(rows, move)), build_and_price, rounds=3)
    build_and_price(0.0)
    again, their_error = race(core, reprice), jamshidian_error(desk)
    errors = our_error(0.5), their_error
    yield faster("10,000 swaptions, each", *(seconds / len(rows) for seconds in fresh), 18, errors)
    yield faster(
        "the same book resolved, repriced in the core, each", *(seconds / len(rows) for seconds in again), 3.6, errors
    )


def one_swaption():
    curves, desk, sigma = PAPER.curves(), Desk(PAPER), ql.SimpleQuote(SIGMA)
    model = ql.Gsr(desk.curves[12], [], [ql.QuoteHandle(sigma)], [ql.QuoteHandle(ql.SimpleQuote(A))], 16.0)
    swaption = desk.swaption("5y", "5y", 0.015, "payer")
    swaption.setPricingEngine(ql.Gaussian1dSwaptionEngine(model, 64, 7.0, True, False, desk.curves[12]))
    their_error = abs(swaption.NPV() - integrated_swaption(desk, [A, SIGMA, 0], "5y", "5y", 0.015, "payer")[0])

    def ours(move):
        return MHW_SWAPTION(curves, [[A, SIGMA + move, 0.5]], "5y", "5y", 0.015, "payer")

    def theirs(move):
        sigma.setValue(SIGMA + move)
        return swaption.NPV()

    def column(move):
        """Each cell gets its own copy of the table, as it does through COM."""
        table = PAPER.curves(f"a=0.1; sigma={SIGMA + move}; gamma=0.5")
        return [MHW_SWAPTION([list(row) for row in table], [[A, SIGMA, 0.5]], *trade[2:]) for trade in rows]

    yield faster("one swaption on two curves", *race(ours, theirs, repeats=50), 13.5, (our_error(0.5), their_error))
    rows, parses = swaption_rows(500), mock.Mock(wraps=read_table)
    with mock.patch("mhw_xl.cells.market.curve_table.read_table", parses):
        [seconds] = race(column, rounds=3)
    yield Row(
        "500 cells that share a new curve table",
        duration(seconds),
        "",
        f"{parses.call_count / 4:g} parse",
        "1 parse",
        parses.call_count == 4,
    )


def bermudan():
    """Errors are against our own grid at four times the density."""
    curves, desk = PAPER.curves(), Desk(PAPER)
    model, swaption = ql.HullWhite(desk.curves[12], A, SIGMA), desk.bermudan("1y", "9y", 0.012, "payer")
    swaption.setPricingEngine(ql.FdHullWhiteSwaptionEngine(model, 100, 100))

    def ours(move):
        return one(MHW_BERMUDAN(curves, [[A, SIGMA + move, 0.0]], "1y", "9y", 0.012, "payer"))

    def theirs(move):
        model.setParams(ql.Array([A, SIGMA + move]))
        return swaption.NPV()

    with mock.patch.object(lattice, "induct", partial(lattice.induct, density=4 * lattice.DENSITY)):
        exact = ours(0)
    yield faster(
        "a 1y-into-9y Bermudan", *race(ours, theirs, repeats=10), 9, (abs(ours(0) - exact), abs(theirs(0) - exact))
    )


CASES = (bootstrap, book, one_swaption, bermudan)
