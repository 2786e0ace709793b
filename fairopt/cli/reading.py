"""The flags that say how to read a file, declared once for every command that reads one."""

import inspect
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass
from functools import partial, wraps
from typing import Annotated, Any

from fairopt.cli.options import flag
from fairopt.cli.terminal import note, reading_progress
from fairopt.errors import InputError
from fairopt.jobs import Jobs
from fairopt.readers.jobs import parse_sizes, read_jobs
from fairopt.readers.jobs.formats import FORMATS


@dataclass(frozen=True)
class Reading:
    """Each field is a flag, and the keyword of `read_jobs` with the same name."""

    size: Annotated[str | None, flag("--size COLUMN", "The column that holds the sizes.")] = None
    name: Annotated[str | None, flag("--name COLUMN", "The column that holds the names.")] = None
    weight: Annotated[
        str | None, flag("--weight COLUMN", "The column of each job's cost of delay.")
    ] = None
    start: Annotated[
        str | None, flag("--start COLUMN", "With --end: the size is the time between the two.")
    ] = None
    end: Annotated[str | None, flag("--end COLUMN", "See --start.")] = None
    format: Annotated[
        str | None, flag("--format NAME", f"Read the file as: xlsx, {', '.join(FORMATS)}.")
    ] = None
    separator: Annotated[
        str | None, flag("--separator SIGN", "What is between cells, such as ; or tab.")
    ] = None
    decimal: Annotated[str | None, flag("--decimal MARK", "The decimal mark: point or comma.")] = (
        None
    )
    header: Annotated[
        bool | None, flag("--header/--no-header", "Whether the table has a row of headings.")
    ] = None
    sheet: Annotated[
        str | None, flag("--sheet NAME", "The workbook's sheet, by name or number.")
    ] = None

    def load(self, path: str | None, sizes: str | None = None) -> Jobs:
        """The jobs from JOBS or from --sizes, with the reader's notes on standard error."""
        if sizes is not None:
            if path is not None or self != NO_FLAGS:
                raise InputError("--sizes stands in for a file. Leave out JOBS and its flags.")
            return parse_sizes(sizes)
        if path is None:
            raise InputError("Give a job file, - for standard input, or sizes as --sizes 1,2,3.")
        with reading_progress(path) as progress:
            jobs = read_jobs(path, **asdict(self), progress=progress)
        for sentence in jobs.notes:
            note(sentence)
        return jobs


NO_FLAGS = Reading()
TABLE_FLAGS = ("separator", "decimal", "header", "sheet")
"""The flags that fit any table, and not only one of jobs."""


def with_reading_flags(
    command: Callable[..., None], only: Collection[str] = ()
) -> Callable[..., None]:
    """Show typer the fields of `Reading` in place of the command's parameter `reading`."""
    fields = inspect.signature(Reading).parameters
    flags = {name: fields[name] for name in only or fields}
    own = inspect.signature(command).parameters

    @wraps(command)
    def run(**arguments: Any) -> None:
        reading = Reading(**{name: arguments.pop(name) for name in flags})
        command(reading=reading, **arguments)

    shown = [parameter for name, parameter in (own | flags).items() if name != "reading"]
    run.__dict__["__signature__"] = inspect.Signature(shown)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
    return run


with_table_flags = partial(with_reading_flags, only=("name", *TABLE_FLAGS))
