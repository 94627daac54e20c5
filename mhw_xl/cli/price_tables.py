"""The tables of `mhw price`: one job after another, with what failed in each."""

from dataclasses import dataclass, field, replace

from mhw_xl.cells import jobs
from mhw_xl.cells.values.grid import ERROR, Grid, Table, as_grid, label
from mhw_xl.cells.values.pages import NamedGrid
from mhw_xl.core.calibration.basket import Basket
from mhw_xl.core.errors import MhwError

from .market import working_on
from .price_inputs import Inputs
from .progress import Progress

_BLANK = as_grid(None)


@dataclass
class Results:
    """`tables` are by sheet. `failures` maps each message to the sheet that first met it, and `remarks` are
    (what about, text). `left_out` names the expired options that the total takes as 0 though they may not be."""

    basket: Basket
    model: Table
    tables: dict[str, Table] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    remarks: list[tuple[str, str]] = field(default_factory=list)
    left_out: str = ""


def _calibrate(inputs: Inputs) -> Results:
    curves, vols, options = inputs.market.curves, inputs.market.vols, inputs.options["options"]
    with working_on(vols):
        fitted = jobs.calibrate(curves, vols.table, options)
        results = Results(fitted.basket, fitted.table)
        results.tables["Fit"] = jobs.fit(curves, as_grid(fitted.table), vols.table, options)
    if not fitted.calibration.converged:
        status = fitted.calibration.status
        results.failures[f"{vols.place}: the calibration failed, and its model was used: {status}"] = "Fit"
    return results


def _surface(inputs: Inputs, results: Results, spreads: bool) -> Grid:
    """The options that describe the vols to the calibration describe them here too."""
    market, options = inputs.market, inputs.options["options"]
    if spreads:
        options = (*options, ("smile=spreads",))
    vols = market.vols.table, inputs.table("smile"), inputs.table("caps")
    with working_on(market.vols, *(inputs.sources[name] for name in ("smile", "caps") if name in inputs.sources)):
        table = jobs.surface(market.curves, as_grid(results.model), *vols, options)
    if table[1][1] != "ok":
        results.remarks.append(("Surface", table[1][1].removeprefix("ok: ")))
    return as_grid(table)


def _prices(inputs: Inputs, results: Results, marks: Grid) -> None:
    priced = jobs.price(inputs.market.curves, marks, inputs.trades, inputs.options["book_options"])
    book, results.tables["Prices"] = priced.book, priced.table
    for row, cells in enumerate(priced.table[1:]):
        if ERROR in cells[1:]:
            fault = book.remarks.faults.get(row, "a figure could not be worked out. Check the trade's terms.")
            cells[4] = f"{book.place(row)}: {fault}"
            results.failures[cells[4]] = "Prices"
    results.left_out = replace(book, remark="").last_words()


def _risk(inputs: Inputs, results: Results, marks: Grid, refits: bool) -> None:
    """A model is refitted as the quotes move, so that its ladder too has vegas by quote."""
    vols = inputs.market.vols.table if refits else NamedGrid("VOLS", _BLANK)
    options = inputs.options["options"] if refits else _BLANK
    try:
        results.tables["Risk"] = jobs.risk(inputs.market.curves, marks, inputs.trades, vols, options).table
    except MhwError as error:
        message = f"there is no ladder: {error}"
        results.tables["Risk"] = [["Curve", "Instrument", "Risk", "Hedge", "Note"], ["", "", ERROR, ERROR, message]]
        results.failures[message] = "Risk"


def _cash_flows(inputs: Inputs, results: Results) -> None:
    table = results.tables["Cash flows"] = jobs.cash_flows(inputs.market.curves, inputs.trades, _BLANK).table
    for flow in table:
        if flow[-2] == ERROR:
            results.failures.setdefault(flow[-1], "Cash flows")


def _counterparties(inputs: Inputs, results: Results, marks: Grid, say: Progress) -> None:
    def announce(name: str, number: int, count: int) -> None:
        say(f"XVA and exposure, netting set {number:,} of {count:,}: {label(name)}")

    credit, options = inputs.table("credit"), inputs.options["xva_options"]
    xva, exposure = jobs.xva_and_exposure(inputs.market.curves, marks, inputs.trades, credit, options, announce)
    for name, value, *_, status in xva[1:]:
        if value == ERROR:
            results.failures[f"netting set {label(name)}: {status}"] = "XVA"
    results.tables |= {"XVA": xva, "Exposure": exposure}


def work_out(inputs: Inputs, to_market: bool, smile_spreads: bool, with_cash_flows: bool, say: Progress) -> Results:
    """Bad vols raise an error. From then on a failure is recorded, and the work goes on."""
    say("Calibrating")
    results = _calibrate(inputs)
    marks = as_grid(results.model)
    if to_market:
        say("Building the surface")
        marks = _surface(inputs, results, smile_spreads)
    say(f"Pricing the book of {len(inputs.trades.book.trades):,}")
    _prices(inputs, results, marks)
    say("Working out the risk")
    _risk(inputs, results, marks, not to_market)
    if with_cash_flows:
        say("Listing the cash flows")
        _cash_flows(inputs, results)
    if "credit" in inputs.sources:
        _counterparties(inputs, results, marks, say)
    return results
