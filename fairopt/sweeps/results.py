"""A sweep's output file: one JSON line for each task, and the only record of what is done."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import compress
from pathlib import Path
from typing import BinaryIO

from fairopt.errors import InputError, printable
from fairopt.files import atomic_path
from fairopt.sweeps.summary import Summary
from fairopt.sweeps.tasks import Place, Row, Sweep, Task

VERSION = 1
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


class Results:
    """The file, locked and read. It stays as it was found until `tidy` is called."""

    def __init__(self, path: Path, sweep: Sweep, open_files: ExitStack) -> None:
        self.summary = Summary()
        self.missing = len(sweep)
        self._path, self._sweep, self._open_files = path, sweep, open_files
        self._label = printable(str(path))
        self._stamp = {"sweep": {"version": VERSION, "fingerprint": sweep.fingerprint}}
        self._done = bytearray(len(sweep))
        self._kept_lines = bytearray()
        self._whole_bytes = 0
        self._file = self._open_locked(path)
        self._read()

    def missing_tasks(self) -> Iterator[Task]:
        """Those with no line, and those whose line is a failure: its cause may have passed."""
        return self._sweep.tasks(self._done)

    def tidy(self) -> None:
        """Remove a torn last line, failures and repeats, so that each task ends up there once."""
        if not all(self._kept_lines):
            with atomic_path(self._path) as scratch:
                # Locked before it takes the name, so that no other sweep can slip in.
                old, self._file = self._file, self._open_locked(scratch)
                old.seek(0)
                self._file.writelines(compress(old, self._kept_lines))
                self._file.flush()
        elif self._file.tell() > self._whole_bytes:
            self._file.truncate(self._whole_bytes)

    def append(self, rows: Sequence[Row]) -> None:
        self._file.write("".join(json.dumps(self._stamp | row) + "\n" for row in rows).encode())
        self._file.flush()
        self.missing -= len(rows)
        for row in rows:
            self.summary.add(row)

    def _open_locked(self, path: Path) -> BinaryIO:
        import fcntl  # Windows lacks it, and the other commands must run there.

        try:
            file = self._open_files.enter_context(path.open("a+b"))
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # Another sweep may have replaced the file between the opening and the locking.
            if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
                raise BlockingIOError
        except BlockingIOError:
            raise InputError(
                f"Another sweep is writing {self._label}. Wait for it, or choose another --out."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot open and lock {self._label}: {error.strerror}. Choose another --out."
            ) from None
        return file

    def _read(self) -> None:
        self._file.seek(0)
        for number, line in enumerate(self._file, 1):
            whole = line.endswith(b"\n")
            if not whole and self._is_torn(line):
                return
            try:
                self._kept_lines.append(self._accept(json.loads(line), number, whole=whole))
            except InputError:
                raise
            except _MALFORMED:
                raise self._refusal(number, "this is not a sweep's result") from None
            self._whole_bytes += len(line)

    def _is_torn(self, line: bytes) -> bool:
        """Whether this sweep could have been writing this last line when it was stopped."""
        opening = json.dumps(self._stamp).encode().removesuffix(b"}")
        # After a power cut, a file may end in zeros where its data never reached the disk.
        written = line.rstrip(b"\0")
        if written and opening.startswith(written[: len(opening)]):
            return True
        if not self._kept_lines or written[:1] not in (b"", b"{"):
            return False
        try:
            json.loads(line)
        except _MALFORMED:
            return True
        return False

    def _accept(self, row: Row, number: int, *, whole: bool) -> bool:
        """Count a stored row if it is worth keeping."""
        if row["sweep"]["version"] > VERSION:
            raise self._refusal(number, "a later release of fairopt wrote this result")
        if row["sweep"] != self._stamp["sweep"]:
            raise self._refusal(
                number, "this result is from a sweep with other file names, sizes or settings"
            )
        task = self._sweep.number(Place.of(row))
        if not whole or "error" in row or self._done[task]:
            return False
        self.summary.add(row)
        self._done[task] = True
        self.missing -= 1
        return True

    def _refusal(self, line: int, reason: str) -> InputError:
        return InputError(f"{self._label}, line {line:,}: {reason}. Choose another --out.")


@contextmanager
def open_results(path: str | os.PathLike[str], sweep: Sweep) -> Iterator[Results]:
    """The results so far. A file that holds anything else is refused."""
    target = Path(path)
    is_new = not target.exists()
    if not is_new and not target.is_file():
        raise InputError(f"{printable(str(path))} is no regular file, so a sweep cannot resume it.")
    with ExitStack() as open_files:
        results = Results(target, sweep, open_files)
        try:
            yield results
        finally:
            if is_new and target.is_file() and target.stat().st_size == 0:
                target.resolve().unlink()
