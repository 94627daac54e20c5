"""The XVA sheet, with each netting set's adjustments and one's exposure, and the Credit sheet."""

from dataclasses import replace

from mhw_xl.cells.credit.names import MOST_ROWS
from mhw_xl.cells.values.grid import Table
from mhw_xl.excel.template.formula import call, if_found, years_from_first
from mhw_xl.excel.template.layout import (
    DATE,
    GENERAL,
    MONEY,
    Chart,
    Input,
    Label,
    Output,
    Part,
    Series,
    Sheet,
    Stored,
    general,
)

from .reading import CREDIT, FIXINGS, TRADES
from .shared import BLUE, GREEN, NO_OPTIONS, RED, job_state, page

_MOST_DATES = 800
_WIDEST_CREDIT = 64  # Markit's file has 50 columns
MADE_UP = "Made-up spreads"
"""The note beside each sample row of credit. In format 2 it was the header of a column."""


def xva_sheet() -> Sheet:
    of_xva: Table = [["funding_spread", "40bp"], ["quantile", "95%"]]
    of_profile: Table = [["netting_set", "largest"], ["quantile", "95%"], ["threshold", None], ["margin_period", None]]
    xva = call("MHW_XVA", "Curves", "Model", TRADES.result, CREDIT.result, "XvaOptions", FIXINGS.result)
    exposure = call("MHW_EXPOSURE", "Curves", "Model", TRADES.result, NO_OPTIONS, "ExposureOptions", FIXINGS.result)
    caution = f"XVA may be on made-up spreads. Put your own on Credit, and clear the cells that say {MADE_UP}."
    made_up = if_found("Credit", MADE_UP, caution)
    lines = (("EPE", 2, BLUE), ("ENE", 3, GREEN), ("PFE", 5, RED))
    series = [Series(title, ("ExposureYears", 0), ("Exposure", column), colour) for title, column, colour in lines]
    title, years = "Exposure of the chosen netting set", years_from_first("Exposure", _MOST_DATES + 1)
    parts: list[Part] = [
        *job_state("Xva", "A4", "B4"),
        Label("A6", "For XVA", "section"),
        Input("XvaOptions", "A7", general(2), room=3, values=of_xva),
        Label("A11", "For the profile", "section"),
        Input("ExposureOptions", "A12", general(2), values=of_profile),
        Label("A16", "It has collateral only if given here.", "note"),
        Chart("D4", "scatter", title, ("Years", ""), MONEY, _MOST_DATES, series, (600, 280)),
        Output("MadeUpCredit", "A18", [GENERAL], formula=made_up, title="XVA's credit", is_warning=True),
        Stored("Xva", "A19", (GENERAL, *[MONEY] * 7, GENERAL), True, 301, formula=xva, title="XVA"),
        Stored(
            "Exposure",
            "K4",
            (GENERAL, DATE, *[MONEY] * 4, GENERAL),
            True,
            _MOST_DATES + 1,
            formula=exposure,
            title="Exposure",
        ),
        Output("ExposureYears", "S4", ["0.00;;"], True, _MOST_DATES + 1, formula=years, title=""),
    ]
    note = "On the model, with the credit and collateral of the Credit sheet. A large book takes a minute or more."
    return Sheet("XVA", "XVA and exposure", note, (15, 13, *[11.5] * 6, 26, 1.5, 13, 11, *[11] * 4, 30, 1.5, 7), parts)


def credit_sheet() -> Sheet:
    credit: Table = [
        ["name", "recovery", "1y (bp)", "3y (bp)", "5y (bp)", "10y (bp)", "threshold", "margin_period"],
        ["Bank A", "40%", 35.0, 50.0, 65.0, 85.0],
        ["Corporate B", "40%", 70.0, 110.0, 150.0, 180.0],
        ["(none)", "40%", 100.0, 100.0, 100.0, 100.0],
        ["own", "40%", 30.0, 45.0, 55.0, 75.0],
    ]
    credit = [[*credit[0], "note"], *([*row, None, None, MADE_UP] for row in credit[1:])]
    note = "Made-up CDS spreads: put in your own. The row (none) is for trades with no netting set, and own gives DVA."
    block = replace(page("Credit", "A6", 16, 301, credit, MOST_ROWS + 1, _WIDEST_CREDIT), has_dates=False)
    parts = [*CREDIT.links("A4", "C4"), CREDIT.fault_cell("A5"), block]
    return Sheet("Credit", "Credit", note, (16,) * _WIDEST_CREDIT, parts)
