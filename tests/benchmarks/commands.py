"""The wait for each command, from its start to its exit, against the same command of the last release."""

import csv
import datetime as dt
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from mhw_xl.excel.desk import desk_inputs
from tests.benchmarks.timing import Row, at_most, race
from tests.support.markets import ROOT

RELEASE = "2e867a0"
DATE = dt.date(2025, 6, 30)
FILES = {"OisQuotes": "ois", "IborQuotes": "6m", "Ibor3mQuotes": "3m", "Vols": "vols", "Trades": "trades"}
PRICE = ["price", "--date", str(DATE), *(f"{name}.csv" for name in FILES.values()), "--fixings", "fixings.csv"]


def command(source, folder, *arguments):
    """With the package in `source`, and the threads and the compiled modules of a user who sets nothing."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    line = [sys.executable, "-c", "import sys, mhw_xl.cli; sys.exit(mhw_xl.cli.main())", *arguments, "--force"]
    environment |= {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""}
    return lambda _: subprocess.run(line, cwd=folder, env=environment, capture_output=True, check=True)


def commands():
    archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        yield Row("the commands, against the last release", f"this checkout lacks the commit {RELEASE}")
        return
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(release := Path(folder, "release"))
        pages = desk_inputs(DATE, 1000, 50)
        for page, name in (FILES | {"Fixings": "fixings"}).items():
            with Path(folder, f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(pages[page])
        for work, arguments, more, target in (
            ("`mhw demo`", ["demo"], [], 0.5),
            ("`mhw demo --desk`", ["demo", "--desk"], [], 0.6),
            ("`mhw price` on 1,000 trades", PRICE, [], 0.7),
            ("the same with `--no-cashflows`", PRICE, ["--no-cashflows"], 0.3),
        ):
            times = race(command(ROOT, folder, *arguments, *more), command(release, folder, *arguments), rounds=5)
            yield at_most(work, *times, target)


CASES = (commands,)
