"""The flags that say how to read a file, declared once for every command that reads one."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import typer

from fairopt.cli.options import flag
from fairopt.cli.terminal import note, progress_bar
from fairopt.errors import InputError
from fairopt.jobs import Jobs
from fairopt.readers.jobs import parse_sizes, read_jobs
from fairopt.readers.jobs.formats import FORMATS

Text = str | None


@dataclass(frozen=True)
class TableFlags:
    """For any table. Each flag is the reader's keyword of the same name."""

    name: Annotated[Text, flag("--name COLUMN", "The column that holds the names.")] = None
    separator: Annotated[Text, flag("--separator SIGN", "Between cells, such as ; or tab.")] = None
    decimal: Annotated[Text, flag("--decimal MARK", "The decimal mark: point or comma.")] = None
    header: Annotated[
        bool | None, flag("--header/--no-header", "Whether the table has a row of headings.")
    ] = None
    sheet: Annotated[Text, flag("--sheet NAME", "The workbook's sheet, by name or number.")] = None


@dataclass(frozen=True)
class JobFileFlags(TableFlags):
    size: Annotated[Text, flag("--size COLUMN", "The column that holds the sizes.")] = None
    weight: Annotated[Text, flag("--weight COLUMN", "The column of each job's cost of delay.")] = (
        None
    )
    start: Annotated[
        Text, flag("--start COLUMN", "With --end: the size is the time between the two.")
    ] = None
    end: Annotated[Text, flag("--end COLUMN", "See --start.")] = None
    format: Annotated[
        Text, flag("--format NAME", f"Read the file as: xlsx, {', '.join(FORMATS)}.")
    ] = None

    def read(self, path: str) -> Jobs:
        """The reader's notes go to standard error."""
        title = f"Reading {Path(path).name}"
        with progress_bar() as update:
            jobs = read_jobs(path, **asdict(self), progress=lambda *at: update(title, *at))
        for sentence in jobs.notes:
            note(sentence)
        return jobs


@dataclass(frozen=True, kw_only=True)
class JobSource:
    """A file and how to read it, or else a list of sizes."""

    jobs: Annotated[
        Text,
        typer.Argument(
            metavar="JOBS", help="A job file, or - for standard input.", show_default=False
        ),
    ] = None
    sizes: Annotated[Text, flag("--sizes LIST", "Sizes in place of a file: 1,2,3.")] = None
    reading: JobFileFlags

    def load(self) -> Jobs:
        if self.sizes is not None:
            if self.jobs is not None or self.reading != JobFileFlags():
                raise InputError("--sizes stands in for a file. Leave out JOBS and its flags.")
            return parse_sizes(self.sizes)
        if self.jobs is None:
            raise InputError("Give a job file, - for standard input, or sizes as --sizes 1,2,3.")
        return self.reading.read(self.jobs)
