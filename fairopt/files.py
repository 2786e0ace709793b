"""Writing a file whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fairopt.errors import InputError, printable
from fairopt.lazy import json_pieces


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path, with the same name, whose file replaces `path` if the block ends well."""
    target = Path(path)
    # A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    special = target.exists() and not target.is_file()
    if not special:
        target = target.resolve()
    try:
        beside = None if special else target.parent
        with tempfile.TemporaryDirectory(prefix=".fairopt-", dir=beside) as folder:
            scratch = Path(folder, Path(path).name)
            yield scratch
            with scratch.open("r+b") as written:
                if special:
                    with target.open("wb") as device:
                        shutil.copyfileobj(written, device)
                    return
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"Cannot write {printable(str(path))}: {error.strerror}.") from None


def save_certificate(parts: Mapping[str, object], path: str | os.PathLike[str]) -> None:
    """JSON with a line for each part, so that the claim is easy to find however long the proof."""
    with atomic_path(path) as scratch, scratch.open("w", encoding="ascii") as file:
        for place, (key, part) in enumerate(parts.items()):
            file.write((",\n " if place else "{") + f'"{key}": ')
            file.writelines(json_pieces(part, separators=(",", ":")))
        file.write("}\n")
