"""Print the tables of docs/benchmarks.md. Exit with 1 if a target is missed or answers differ."""

import argparse
import os
import platform
import sys
from importlib.metadata import version

import comparisons
import enumeration
import scale
import searches
import sensitivity
import throughput
import waiting

# Each has a HEADER, and rows(repeats) that end in a verdict.
USUAL = {"throughput": throughput, "enumeration": enumeration, "waiting": waiting}
TABLES = USUAL | {"searches": searches}  # which takes ten minutes, so only when asked for
TABLES |= {"comparisons": comparisons}
TABLES |= {"scale": scale}
TABLES |= {"sensitivity": sensitivity}


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="measure one table")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}; "
        f"Python {platform.python_version()}, Numba {version('numba')}."
    )
    verdicts = set()
    for table in [TABLES[options.only]] if options.only else USUAL.values():
        print(f"\n{_line(table.HEADER)}\n{'|---' * len(table.HEADER)}|")
        for row in table.rows(options.repeats):
            print(_line(row), flush=True)
            verdicts.add(row[-1])
    return 0 if verdicts <= {"met", ""} else 1


def _line(cells):
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    sys.exit(main())
