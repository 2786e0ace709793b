"""Test the claims of Niu, Totschnig and Vetta, arXiv 2204.06438. The findings: docs/paper.md."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

# Run as a script, Python would look for imports beside this file and not in the checkout.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.claims import conjecture, costs, figure, logs, machines, priorities, ratios
from benchmarks.claims.effort import FULL, QUICK, Effort
from benchmarks.claims.findings import Result
from benchmarks.claims.report import render


def results(effort: Effort, seed: int, picture: Path | None, data: Path | None) -> Iterator[Result]:
    yield from costs.results(effort)
    yield from priorities.results(effort)
    yield from ratios.results(effort, seed)
    yield from machines.results(effort, seed)
    yield from figure.results(effort, seed, picture)
    yield from conjecture.results(effort)
    if data:
        yield from logs.results(effort, data)
    if data and effort is FULL:
        yield from conjecture.real_results(data)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Set FAIROPT_DATA to a folder of job logs to measure them too."
    )
    parser.add_argument("--quick", action="store_true", help="search only a little")
    parser.add_argument("--seed", type=int, default=0, help="for the searches and the sample")
    parser.add_argument("--figure", type=Path, metavar="FILE", help="redraw Figure 1 here")
    options = parser.parse_args(arguments)
    picture: Path | None = options.figure
    data = Path(folder) if (folder := os.environ.get("FAIROPT_DATA")) else None

    # These would otherwise come to light only after the searches.
    if picture and (picture.suffix not in (".png", ".svg", ".pdf") or not picture.parent.is_dir()):
        parser.error("--figure takes a .png, .svg or .pdf file in a folder that exists.")
    if picture and find_spec("matplotlib") is None:
        parser.error('--figure needs matplotlib. Run pip install ".[plot]".')
    if data and not any((data / name).is_file() for name in logs.LOGS):
        parser.error(f"FAIROPT_DATA holds none of {', '.join(logs.LOGS)}.")

    for result in results(QUICK if options.quick else FULL, options.seed, picture, data):
        print(render(result), end="\n\n", flush=True)
    if not data:
        print("Real logs skipped: FAIROPT_DATA is not set.")


if __name__ == "__main__":
    main()
