"""Print the manual's measured tables. Exit with 1 if a target is missed or answers differ."""

import argparse
import importlib
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

# Each is a module with a HEADER, and rows(repeats) that end in a verdict.
USUAL = ["throughput", "against_simpy", "large_systems", "footprint", "enumeration", "waiting"]
# These take minutes each, so they run only when asked for.
LONG = [
    *("workers", "driver", "scale"),
    *("searches", "direct_searches", "comparisons"),
    *("sensitivity", "uncertainty", "variance", "intervals"),
]


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--only", choices=[*USUAL, *LONG], help="measure one table")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    sys.path.append(str(Path(__file__).parents[1]))  # for the problems that the tests use too
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}; "
        f"Python {platform.python_version()}, Numba {version('numba')}."
    )
    verdicts = set()
    for table in map(importlib.import_module, [options.only] if options.only else USUAL):
        print(f"\n{_line(table.HEADER)}\n{'|---' * len(table.HEADER)}|")
        for row in table.rows(options.repeats):
            print(_line(row), flush=True)
            verdicts.add(row[-1])
    return 0 if verdicts <= {"met", ""} else 1


def _line(cells):
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    sys.exit(main())
