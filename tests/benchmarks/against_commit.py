"""Our side of the benchmark's rows, against another commit's: `python -m tests.benchmarks.against_commit COMMIT`.

Each commit runs its own benchmark in a process of its own, and the two take turns call by call. The ratio is the median
of each turn's, so a machine that changes pace does not show in it. The exit status is 1 if any is over `MOST`.
"""

import io
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from importlib import import_module
from pathlib import Path

MOST, ROUNDS = 1.1, 31
MODULES = ("against_quantlib", "calibration", "scaling", "surface", "exposure")
TICKS = ((1000, 50), (1000, 0), (10_000, 500))


def calls_us(contender):
    files = set()
    sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
    try:
        contender(0.0)
    finally:
        sys.setprofile(None)
    return any(f"{os.sep}mhw_xl{os.sep}" in file for file in files)


def serve():
    """Runs the working directory's benchmark, with a race that times one call for each line that it is sent."""
    from threadpoolctl import threadpool_limits

    from tests.benchmarks import timing

    moves, names = (step * 1e-9 for step in itertools.count(1)), iter(())

    def race(*contenders, rounds=None, repeats=1):
        for contender in filter(calls_us, contenders):
            print(next(names), flush=True)
            while input():
                began = time.perf_counter()
                for _ in range(repeats):
                    contender(next(moves))
                print((time.perf_counter() - began) / repeats, flush=True)
        return [1.0] * len(contenders)

    timing.race = race
    import_module("tests.benchmarks.surface").ROUNDS = ROUNDS  # it makes a table ready for each
    with threadpool_limits(1):
        for module in MODULES:
            for case in import_module(f"tests.benchmarks.{module}").CASES:
                names = (f"{case.__name__} {number}" for number in itertools.count(1))
                list(case() if case.__name__ != "importing" else ())
        from tests.benchmarks.tick import Morning

        for trades, bermudans in TICKS:
            names, morning = iter([f"tick of {trades:,} trades, {bermudans} Bermudans"]), Morning(trades, bermudans)
            race(lambda _, morning=morning: morning.tick())


def turn(process):
    print("go", file=process.stdin, flush=True)
    return float(process.stdout.readline())


def compare(ours, theirs):
    """Gives each row's name, median seconds on both sides, and ratio."""
    while name := ours.stdout.readline().strip():
        assert theirs.stdout.readline().strip() == name, "the two commits' benchmarks have different rows"
        times = [(turn(ours), turn(theirs)) if at % 2 else (turn(theirs), turn(ours))[::-1] for at in range(ROUNDS)]
        yield name, *map(statistics.median, zip(*times, strict=True)), statistics.median(a / b for a, b in times)
        for process in (ours, theirs):
            print(file=process.stdin, flush=True)


def main(commit):
    from tests.benchmarks.timing import duration

    if hasattr(os, "sched_setaffinity"):  # two cores of a shared machine can differ in pace for seconds
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    root, worst = Path(__file__).parents[2], 0.0
    archive = subprocess.run(["git", "archive", "--format=zip", commit], cwd=root, capture_output=True, check=True)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        ours, theirs = (
            subprocess.Popen([sys.executable, "-P", __file__], cwd=tree, env=os.environ | {"PYTHONPATH": tree}, **pipes)
            for tree in (str(root), folder)
        )
        with ours, theirs:
            print(f"| work | ours | {commit} | ratio |\n|---|---|---|---|")
            for name, mine, other, ratio in compare(ours, theirs):
                print(f"| {name} | {duration(mine)} | {duration(other)} | {ratio:.2f}× |", flush=True)
                worst = max(worst, ratio)
    return int(worst > MOST or ours.returncode or theirs.returncode)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if sys.argv[1:] else serve())
