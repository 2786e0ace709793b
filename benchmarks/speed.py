"""fairopt side by side with its rivals, in one run and with the answers compared.

It prints the tables of docs/benchmarks.md: all of them, or those of the parts named. Real files
are read from the folder FAIROPT_DATA.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

# Run as a script, Python would look for imports beside this file and not in the checkout.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.timing import (
    allocation,
    checking,
    logs,
    mechanisms,
    methods,
    million,
    problems,
    proofs,
    race,
    rotas,
    widths,
)

PARTS: dict[str, Callable[[], None]] = {
    "million": million.report,
    "limit": million.report_at_the_limit,
    "methods": methods.report,
    "mechanisms": mechanisms.report,
    "proofs": proofs.report,
    "checking": checking.report,
    "rotas": rotas.report,
    "logs": logs.report,
    "widths": partial(widths.report, full=True),
    "problems": problems.report,
    "race": race.report,
    "allocation": allocation.report,
}


def main(names: list[str]) -> None:
    if not set(names) <= PARTS.keys():
        sys.exit(f"{__doc__}\nThe parts: {' '.join(PARTS)}")
    for name in names or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
