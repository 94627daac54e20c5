"""`mhw price`: from files of quotes, vols and trades to one report."""

import argparse
import sys
from pathlib import Path

from mhw_xl.cells.vocabulary.indices import index_headers
from mhw_xl.excel.files.saving import check_target, save
from mhw_xl.excel.files.tables import workbook

from .display import show_curves, show_model
from .price_inputs import TABLES, files, read_inputs
from .price_report import remarks, summary, table_pages, totals
from .price_tables import work_out
from .progress import progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s --date DATE [options] QUOTES [QUOTES ...] VOLS TRADES [-o REPORT]"
    parser.epilog = (
        "Files are CSV or xlsx. If a trade, a netting set or the calibration fails, the report is written and the "
        "exit status is 1. A bad market file stops the run, and nothing is written."
    )
    add = parser.add_argument
    add("quotes", nargs="+", type=Path, metavar="QUOTES", help="one or more files, as for mhw calibrate")
    add("vols", type=Path, metavar="VOLS", help="ATM swaption vols: columns expiry, tenor, normal_vol; or a grid")
    add("trades", type=Path, metavar="TRADES", help="columns id, product, start, tenor, strike, side, notional")
    add("--date", required=True, help="the value date, such as 2015-09-10")
    add("-o", "--output", type=Path, metavar="REPORT", help="TRADES_report.xlsx, beside TRADES, by default")
    add("--marks", choices=("market", "model"), default="market", help="mark to the market's vols (default) or not")
    add("--no-cashflows", action="store_true", help="leave out the sheet of cash flows, which takes most of the time")

    add = parser.add_argument_group("further files").add_argument
    add("--smile", type=Path, metavar="FILE", help="rows such as 5y10y against offsets such as -50bp")
    add("--smile-spreads", action="store_true", help="the smile holds differences from the ATM vol")
    add("--caps", type=Path, metavar="FILE", help="flat cap vols, with maturities down and strikes across")
    add("--fixings", type=Path, metavar="FILE", help=f"past rates: columns Date, {', '.join(index_headers())}")
    add("--credit", type=Path, metavar="FILE", help="a row for each netting set; adds the sheets XVA and Exposure")
    add(
        "--mapping", type=Path, metavar="FILE", help="read trades, fixings and credit strictly through it; see mhw read"
    )

    add = parser.add_argument_group("options of the worksheet functions").add_argument
    add("--options", metavar="TEXT", help='as for MHW_CALIBRATE, such as "gamma=0; fit=vol"')
    add("--curve-options", metavar="TEXT", help='as for MHW_BOOTSTRAP, such as "units=%%"')
    add("--book-options", metavar="TEXT", help='as for MHW_BOOK, such as "measures=pv01, vega"')
    add("--xva-options", metavar="TEXT", help='such as "funding_spread=40bp; quantile=99%%"')

    add = parser.add_argument_group("sheets, where a workbook has several").add_argument
    add("--quotes-sheet", action="append", metavar="NAME", help="may be repeated")
    for name in ("vols", *TABLES, "mapping"):
        add(f"--{name}-sheet", metavar="NAME")


def price_command(arguments: argparse.Namespace) -> int:
    target: Path = arguments.output or arguments.trades.parent / f"{arguments.trades.stem}_report.xlsx"
    check_target(target, ".xlsx", files(arguments), arguments.force)
    with progress() as say:
        say("Reading the files and building the curves")
        inputs = read_inputs(arguments)
        results = work_out(
            inputs, arguments.marks == "market", arguments.smile_spreads, not arguments.no_cashflows, say
        )
        say("Writing the report")
        pages = table_pages(inputs, results)
        said = remarks(inputs, results, pages)
        save(target, workbook([summary(arguments, inputs, results, said), *pages]), arguments.force)
    show_curves(inputs.market.curve_table)
    show_model(results.model, {})
    for about, text in said:
        print(f"{about}: {text}")
    print()
    for name, amount, reason in totals(results):
        print(f"{name}: {reason or format(amount, ',.2f')}")
    print(f"\nWrote {target}{', with failures' * bool(results.failures)}.", flush=True)
    for message in results.failures:
        print(f"mhw: {message}", file=sys.stderr)
    return int(bool(results.failures))
