"""The outputs that a command names, vouched for before work starts."""

import os
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from fairopt.errors import InputError, printable


def require_writable(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Refuse an output that cannot be written, is an input, or is named twice."""
    sources = [path for path in inputs if path is not None]
    taken = set()
    for output in (path for path in outputs if path is not None):
        try:
            obstacle = _obstacle(output, sources)
            if (place := os.path.realpath(output)) in taken:
                obstacle = "it is named for two outputs"
            taken.add(place)
        except OSError as error:
            obstacle = error.strerror
        if obstacle:
            raise InputError(f"Cannot write {printable(output)}: {obstacle}. Choose another path.")


def _obstacle(output: str, sources: Iterable[str]) -> str | None:
    target = Path(output)
    if output == "-":
        return "this output needs a file"
    if target.is_dir() or output.endswith(("/", os.sep)):
        return "it is a folder"
    if target.exists():
        if not os.access(target, os.W_OK):
            return "it is read-only"
        if not target.is_file():
            return None
        for source in sources:
            with suppress(OSError):  # The reader will say what is wrong with an input.
                status = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).stat()
                if os.path.samestat(status, target.stat()):
                    return "it is an input"
    folder = Path(os.path.realpath(target)).parent
    if not folder.is_dir():
        return "its folder does not exist"
    tempfile.TemporaryFile(dir=folder).close()
    return None
