"""The `fairopt` command: its subcommands, and how each one ends."""

import codecs
import gc
import io
import os
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from importlib import import_module
from inspect import Signature
from typing import Annotated, Any

import typer

from fairopt import __version__
from fairopt.cli.flags import flags_of, grouped, with_flags_as_typed
from fairopt.cli.options import doubts_about
from fairopt.errors import InputError

_INTERRUPTED, _PIPE_CLOSED = 130, 141

COMMANDS = ("certify", "prove", "refute", "frontier", "check", "schedule", "rota", "sweep", "solve")
"""Each is a module in `commands/` with a function `run`."""


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"fairopt {__version__}")
        raise typer.Exit


def _fairopt(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the cheapest fair lottery, judge mechanisms by it, and prove it.

    \b
    Example:
      fairopt certify --sizes 1,2,3 --k 1
    """


def _for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """The command with a parameter for each flag, and with no traceback however it ends."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            for doubt in doubts_about(arguments.get("eps")):
                print(doubt, file=sys.stderr)
            try:
                command(**grouped(command, arguments))
            finally:
                sys.stdout.flush()
        except InputError as error:
            print(with_flags_as_typed(str(error), arguments), file=sys.stderr)
            raise typer.Exit(2) from None
        except KeyboardInterrupt:
            raise typer.Exit(_INTERRUPTED) from None
        except OSError as error:
            # Python flushes standard output again as it exits, and would fail again.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(_PIPE_CLOSED) from None
            print(f"Cannot go on: {error}.", file=sys.stderr)
            raise typer.Exit(2) from None

    flags = flags_of(command)
    vars(run)["__signature__"] = Signature(flags)
    run.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return run


def app_with(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_fairopt)
    for name in commands:
        app.command(name)(_for_typer(import_module(f"fairopt.cli.commands.{name}").run))
    return app


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Plain letters for what the terminal's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    char = error.object[error.start]
    return {"ε": "eps", "×": "x", "≤": "<=", "≈": "~"}.get(char, ascii(char)[1:-1]), error.start + 1


def _prepare_process() -> None:
    # Results are millions of long-lived fractions, which the collector would visit over and over.
    gc.set_threshold(100_000)
    codecs.register_error("fairopt", _spell_out)
    if sys.stderr is None:  # It was closed, as by 2>&-.
        sys.stderr = io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="fairopt")


def main(*first: str, **defaults: object) -> None:
    """Run the command line. A script may give its `first` words, and other default values."""
    _prepare_process()
    words = [*first, *sys.argv[1:]]
    # Loading only the command that is named saves a third of the start-up.
    named = [name for name in words[:1] if name in COMMANDS]
    app = app_with(named or COMMANDS)
    gc.freeze()  # What was imported stays to the end, so the collector can leave it alone.
    app(words, "fairopt", default_map=dict.fromkeys(named, defaults))
