"""Standard output and standard error. Progress shows on a terminal, and never in a pipe."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from fairopt import text
from fairopt.errors import printable
from fairopt.lazy import json_pieces
from fairopt.lp.problem import Progress

_QUIET_SECONDS = 0.3


def note(sentence: str) -> None:
    print(sentence, file=sys.stderr)


def print_report(*parts: str | None) -> None:
    """A part of one line is a paragraph, and is wrapped. A longer one is printed as it is."""
    print("\n\n".join(part if "\n" in part else text.paragraph(part) for part in parts if part))


def print_json(value: object) -> None:
    sys.stdout.writelines(json_pieces(value))
    print()


class Update(Protocol):
    def __call__(self, text: str, done: int = 0, total: int | None = None) -> None: ...


@contextmanager
def progress_bar() -> Iterator[Update]:
    """A bar that appears once work has taken a moment, and vanishes when it is done."""
    if not sys.stderr.isatty():
        yield lambda text, done=0, total=None: None
        return

    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task, showing = bar.add_task("", total=None), threading.Timer(_QUIET_SECONDS, bar.start)

    def update(text: str, done: int = 0, total: int | None = None) -> None:
        bar.update(task, description=printable(text), completed=done, total=total)
        if showing.ident is None:
            showing.start()

    try:
        yield update
    finally:
        showing.cancel()
        if showing.ident is not None:
            showing.join()
        bar.live.stop()


@contextmanager
def search_progress(*, utilities: bool = False) -> Iterator[Callable[[Progress], None]]:
    def describe(at: Progress) -> str:
        state = "no fair lottery yet" if at.gap is None else f"gap {at.gap:.4%}"
        if at.solver_bound is not None:
            bound = -at.solver_bound if utilities else at.solver_bound
            state += f", unproved bound {text.number(bound, digits=6)}"
        return f"Round {at.rounds:,}: {state}"

    with progress_bar() as update:
        update("Solving")
        yield lambda at: update(describe(at))
