"""What a command gives for its result: files, and then JSON or a report."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fairopt.cli.paths import require_writable
from fairopt.cli.terminal import note, print_json
from fairopt.errors import InputError, printable, quoted
from fairopt.files import atomic_path
from fairopt.plots.figures import NEEDS_MATPLOTLIB, has_matplotlib, save_picture
from fairopt.verify.result import Result


@dataclass(frozen=True)
class Outputs:
    """Make this before the work starts: it refuses any output that could not be written.

    `inputs` are the files that must not be overwritten, and `others` are further outputs.
    """

    inputs: Iterable[str | None]
    json: bool = False
    csv: str | None = None
    plot: str | None = None
    certificate: str | None = None
    others: Iterable[str | None] = ()

    def __post_init__(self) -> None:
        require_writable([self.certificate, self.csv, self.plot, *self.others], self.inputs)
        if self.csv and Path(self.csv).suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
            raise InputError(
                f"Cannot write {printable(self.csv)}: --csv writes no workbook. End it in .csv."
            )
        if self.plot and Path(self.plot).suffix.lower() not in (".png", ".svg", ".pdf"):
            raise InputError(
                f"Cannot write {printable(self.plot)}: a plot ends in .png, .svg or .pdf."
            )
        if self.plot and not has_matplotlib():
            raise InputError(NEEDS_MATPLOTLIB)

    def deliver(self, result: Result, report: Callable[[], None], **view: Any) -> None:
        """`view` holds the keywords of the result's JSON and CSV, such as a seed to draw with.

        The files come first, so that a reader who closes the pipe early loses none of them.
        """
        self.save(result, **view)
        if self.json:
            print_json(result.lazy_json(**view))
        else:
            report()

    def save(self, result: Any, **view: Any) -> None:
        if self.certificate:
            write(self.certificate, result.write_certificate)
        if self.csv:
            write(self.csv, lambda path: _save_csv(result.csv_rows(**view), path))
            added = result.timetable.added_headings if hasattr(result, "timetable") else {}
            for own, ours in added.items():
                if ours != own:
                    note(f"Its column {quoted(own)} is your own. The schedule's is {quoted(ours)}.")
        if self.plot:
            write(self.plot, lambda path: save_picture(result.plot, path))


def write(path: str, writer: Callable[[str], None]) -> None:
    writer(path)
    note(f"Wrote {printable(path)}.")


def _save_csv(rows: Iterable[Iterable[object]], path: str) -> None:
    with (
        atomic_path(path) as scratch,
        scratch.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        csv.writer(file).writerows(rows)
