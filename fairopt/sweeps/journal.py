"""A sweep's output: one JSON line for each task, and the only record of what is done."""

import io
import json
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import compress
from pathlib import Path
from typing import BinaryIO

from fairopt.errors import InputError, printable
from fairopt.files import atomic_path
from fairopt.sweeps.summary import SweepSummary
from fairopt.sweeps.tasks import Place, SweepRecord, Task, TaskGrid

VERSION = 1
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


class Journal:
    """The lines so far, in a file or in memory. A file stays as it was found until `tidy`."""

    def __init__(self, path: Path | None, grid: TaskGrid) -> None:
        self.summary = SweepSummary()
        self.missing = len(grid)
        self._path, self._grid = path, grid
        self._stamp = {"sweep": {"version": VERSION, "fingerprint": grid.fingerprint}}
        self._done = bytearray(len(grid))
        self._kept_lines = bytearray()
        self._whole_bytes = 0
        self._memory = io.BytesIO()
        self._file: BinaryIO = self._memory if path is None else path.open("a+b")

    def read(self) -> None:
        """Count the lines so far, and refuse a file that holds anything but this sweep's."""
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

    def missing_tasks(self) -> Iterator[Task]:
        """Those with no line, and those whose line is a failure: its cause may have passed."""
        return self._grid.tasks(self._done)

    def tidy(self) -> None:
        """Remove a torn last line, failures and repeats, so that each task ends up there once."""
        if self._path and not all(self._kept_lines):
            # Both are closed before one replaces the other, as Windows requires.
            with atomic_path(self._path) as scratch, self._file as old, scratch.open("wb") as new:
                old.seek(0)
                new.writelines(compress(old, self._kept_lines))
            self._file = self._path.open("a+b")
        elif self._file.tell() > self._whole_bytes:
            self._file.truncate(self._whole_bytes)

    def append(self, records: Sequence[SweepRecord]) -> None:
        self._file.write(
            "".join(json.dumps(self._stamp | record) + "\n" for record in records).encode()
        )
        self._file.flush()
        self.missing -= len(records)
        for record in records:
            self.summary.add(record)

    @property
    def lines(self) -> Path | bytes:
        """The file that holds the lines, or with no file the lines themselves."""
        return self._path.resolve() if self._path else self._memory.getvalue()

    def close(self) -> None:
        self._file.close()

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

    def _accept(self, record: SweepRecord, number: int, *, whole: bool) -> bool:
        """Say whether to keep a stored record, and if so add it to the summary."""
        if record["sweep"]["version"] > VERSION:
            raise self._refusal(number, "a later release of fairopt wrote this result")
        if record["sweep"] != self._stamp["sweep"]:
            raise self._refusal(
                number,
                "this result is from a sweep with other file names, sizes or settings, "
                "or with other weights or another mechanism",
            )
        task = self._grid.number(Place.of(record))
        if not whole or "error" in record or self._done[task]:
            return False
        self.summary.add(record)
        self._done[task] = True
        self.missing -= 1
        return True

    def _refusal(self, line: int, reason: str) -> InputError:
        label = printable(str(self._path))
        return InputError(f"{label}, line {line:,}: {reason}. Choose another --out.")


@contextmanager
def open_journal(out: str | os.PathLike[str] | None, grid: TaskGrid) -> Iterator[Journal]:
    """The results so far, locked against other sweeps. With no `out` they stay in memory."""
    if out is None:
        yield Journal(None, grid)
        return
    path = Path(out)
    if path.exists() and not path.is_file():
        raise InputError(f"{printable(str(out))} is no regular file, so a sweep cannot resume it.")
    with _locked(path):
        is_new = not path.exists()
        with _opening(path):
            journal = Journal(path, grid)
        try:
            with closing(journal):
                journal.read()
                yield journal
        finally:
            if is_new and path.is_file() and path.stat().st_size == 0:
                path.resolve().unlink()


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Lock a file beside `path`, which can then be read and replaced on any system."""
    with warnings.catch_warnings(action="ignore"):  # It warns where it must do without flock.
        import filelock

    target = path.resolve()
    lock = filelock.FileLock(target.with_name(f".{target.name}.lock"), blocking=False)
    with _opening(path):
        target.parent.stat()  # filelock would create a missing folder.
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"Another sweep is writing {printable(str(path))}. "
                "Wait for it, or choose another --out."
            ) from None
    try:
        yield
    finally:
        # This is safe while the lock is held: filelock rejects a lock on a file that is gone.
        with suppress(OSError):
            Path(lock.lock_file).unlink()
        lock.release()


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot open and lock {printable(str(path))}: {error.strerror}. Choose another --out."
        ) from None
