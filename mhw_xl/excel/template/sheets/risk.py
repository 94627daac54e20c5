"""The Risk sheet, with the book's ladder, and the Scenarios sheet."""

from mhw_xl.cells.market.vols.layouts import MOST_VOLS
from mhw_xl.excel.template.formula import Formula, call, switch, view
from mhw_xl.excel.template.layout import GENERAL, MONEY, Chart, Input, Label, Output, Part, Series, Sheet, Stored

from .reading import FIXINGS, TRADES
from .shared import BLUE, GREEN, HEAT_COLUMNS, LONGEST_CURVES, NO_OPTIONS, RED, input_cell, job_state, shown


def _ladder(model: str, vols: Formula | str = NO_OPTIONS) -> Formula:
    """A refit takes its options from the model table. Passed here, `settlement` would also apply to the book."""
    return call("MHW_RISK", "Curves", model, TRADES.result, vols, NO_OPTIONS, FIXINGS.result)


def risk_sheet() -> Sheet:
    on_model = switch("RiskHolds", "vols", _ladder("Model", "Vols"), _ladder("Model"))
    ladder = switch("RiskHolds", "market", _ladder("Surface"), on_model)
    curves = enumerate((("OIS", RED), ("Euribor 6m", BLUE), ("Euribor 3m", GREEN), ("3s6s basis", "#E0A030")), 1)
    series = [Series(title, ("Deltas", 0), ("Deltas", column), colour) for column, (title, colour) in curves]
    formats, heat = (GENERAL, GENERAL, MONEY, MONEY, GENERAL), (GENERAL, *[MONEY] * HEAT_COLUMNS)
    parts: list[Part] = [
        Label("A4", "Hold"),
        input_cell("RiskHolds", "B4", "market", choices=("market", "vols", "parameters")),
        Label(
            "C4",
            "market: each option at its quoted vol. vols: the model, refitted. parameters: the model as it is.",
            "aside",
        ),
        Output("Ladder", "A6", formats, True, 450, reach=LONGEST_CURVES + MOST_VOLS, formula=ladder, title="Risk"),
        Chart(
            "G6",
            "column",
            "Delta by curve, for quotes that end within",
            ("", "Per basis point"),
            MONEY,
            10,
            series,
            (900, 240),
        ),
        Label("G19", "Vega per basis point", "section"),
        Output("Vegas", "G20", heat, True, 41, heat=True, formula=view("Ladder", "vegas"), title="Vegas"),
    ]
    note = "The book's change in value for +1 bp on each quote. A positive hedge means pay fixed, or buy the option."
    return Sheet("Risk", "Risk", note, (11.5, 12, 10, 15, 12, 1.5, 13, *[7.5] * HEAT_COLUMNS), parts)


def scenarios_sheet() -> Sheet:
    shifts = [[float(shift)] for shift in (-100, -50, -25, -10, 0, 10, 25, 50, 100)]
    values = call("MHW_SCENARIOS", "Curves", "Marks", TRADES.result, "Shifts", NO_OPTIONS, FIXINGS.result)
    series = [Series("P&L", ("Scenarios", 0), ("Scenarios", 2), BLUE, "circle")]
    parts: list[Part] = [
        *job_state("Scenarios", "A4", "B4"),
        *shown("Marked to", "F4", "ScenariosMarks", "MarkTo", "G4"),
        Label("A6", "Shifts (bp)", "header"),
        Input("Shifts", "A7", [GENERAL], room=25, values=shifts),
        Stored("Scenarios", "C6", ("0", MONEY, MONEY), True, 103, formula=values, title="Parallel shifts"),
        Chart("G6", "scatter", "P&L of a parallel shift", ("Shift, bp", ""), MONEY, 25, series, (640, 380), x_min=None),
    ]
    note = "The book with every zero rate shifted, and vols and strikes held."
    return Sheet("Scenarios", "Scenarios", note, (11, 3, 11, 15, 15, 11, 11), parts)
