"""The `mhw` command."""

import argparse
import atexit
import gc
import io
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from mhw_xl import __version__
from mhw_xl.core.errors import MhwError, Wording, worded
from mhw_xl.runtime import calculating

from . import price, read

_OF_FILES = Wording(
    add_quotes="Add its quotes to QUOTES",
    place_of_quotes="the {curve} quotes",
    quotes="{curve} quotes",
    prices="Prices",
    other_faults="see Prices",
    spreads_option="--smile-spreads",
)
"""For the commands that read files. Those that fill a workbook keep the worksheet's words."""


def _action(name: str) -> Callable[[argparse.Namespace], int]:
    """One of `actions`, imported when it runs: the tools that build workbooks would hold up `mhw price`."""
    return lambda arguments: getattr(import_module(".actions", __name__), name)(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="mhw", description="EUR curves and options in the multicurve Hull-White model."
    )
    parser.add_argument("--version", action="version", version=f"mhw {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Any, summary: str, writes: bool = False) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(action=action, wording=Wording())
        if writes:
            added.add_argument("--force", action="store_true", help="replace files that are in the way")
        return added

    demo = command(
        "demo", _action("demo_command"), "calibrate to the paper's data and write the template mhw.xlsm", True
    )
    demo.add_argument("directory", nargs="?", type=Path, default=Path(), metavar="DIR", help="where; here by default")
    demo.add_argument(
        "--desk", action="store_true", help="write mhw_desk.xlsm, with a made-up market and book of today"
    )
    command("install", _action("install_command"), "put the add-in where Excel loads it", True)
    command("uninstall", _action("uninstall_command"), "take the add-in away")
    command("doctor", _action("doctor_command"), "check the installation and say how to mend it")
    run = command("run", _action("run_command"), "recalculate a saved template without Excel and write a report", True)
    run.add_argument("workbook", type=Path, metavar="WORKBOOK")
    run.add_argument("-o", "--output", type=Path, metavar="OUT", help="WORKBOOK_report.xlsx by default")
    run.add_argument("--calibrate", action="store_true", help="refit first, instead of using the stored model")
    renew = command(
        "upgrade",
        _action("upgrade_command"),
        "put a saved template's inputs and stored model into the current one",
        True,
    )
    renew.add_argument("workbook", type=Path, metavar="WORKBOOK")
    renew.add_argument("-o", "--output", type=Path, metavar="OUT", help="WORKBOOK_upgraded.xlsm by default")
    fit = command("calibrate", _action("calibrate_command"), "build curves and calibrate from CSV or xlsx files")
    fit.usage = "%(prog)s --date DATE [options] QUOTES [QUOTES ...] VOLS"
    fit.add_argument("--date", required=True, help="the value date, such as 2015-09-10")
    fit.add_argument(
        "quotes", type=Path, metavar="QUOTES", help="one or more files: curve, instrument, rate; or one a curve"
    )
    fit.add_argument("vols", type=Path, metavar="VOLS", help="columns expiry, tenor, normal_vol; or a grid")
    fit.add_argument("more", nargs="*", type=Path, default=[], help=argparse.SUPPRESS)  # the last file is the vols
    fit.add_argument("--options", metavar="TEXT", help='as for MHW_CALIBRATE, such as "gamma=0; fit=vol"')
    fit.add_argument("--curve-options", metavar="TEXT", help='as for MHW_BOOTSTRAP, such as "units=%%"')
    fit.add_argument("--quotes-sheet", action="append", metavar="NAME", help="a sheet of quotes; may be repeated")
    fit.add_argument("--vols-sheet", metavar="NAME", help="the sheet of the vols, if there are several")
    fit.set_defaults(wording=_OF_FILES)
    book = command("price", price.price_command, "price a book from CSV or xlsx files and write a report", True)
    book.set_defaults(wording=_OF_FILES)
    price.add_arguments(book)
    table = command(
        "read", read.read_command, "show a table of trades, fixings, credit or bonds as it is understood", True
    )
    table.set_defaults(wording=_OF_FILES)
    read.add_arguments(table)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # the process is ours. Sweeping the libraries' objects on the way out would take half a second.
        atexit.register(gc.freeze)
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a redirected Windows console lacks most characters
    try:
        with calculating(), worded(arguments.wording):
            return arguments.action(arguments)
    except (MhwError, OSError) as error:
        sys.stdout.flush()
        print(f"mhw: {error}", file=sys.stderr)
        return 1
