"""Our worksheet functions, cells in and cells out, beside QuantLib: `python -m tests.benchmarks`."""

import os
import platform
import sys

import numpy as np
import QuantLib as ql
import scipy
from threadpoolctl import threadpool_limits

from tests.benchmarks import against_quantlib, calibration, commands, estimates, exposure, scaling, surface, tick


def main():
    print(
        f"{platform.machine()}, {os.cpu_count()} cores; Python {platform.python_version()}, numpy {np.__version__}, ",
        end="",
    )
    print(f"scipy {scipy.__version__}, QuantLib {ql.__version__}\n")
    print("| work | ours | compared with | ratio | target | met | our error | its error |\n" + "|---" * 8 + "|")
    met = True
    for case in (
        *against_quantlib.CASES,
        *calibration.CASES,
        *scaling.CASES,
        *surface.CASES,
        *exposure.CASES,
        *tick.CASES,
        *commands.CASES,
        *estimates.CASES,
    ):
        if sys.argv[1:] and case.__name__ not in sys.argv[1:]:
            continue
        for row in case():
            print(row, flush=True)
            met &= row.met
    return int(not met)


if __name__ == "__main__":
    with threadpool_limits(1):  # as our functions have it, and so for what they are compared with
        sys.exit(main())
