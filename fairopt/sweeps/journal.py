"""A sweep's output: one JSON line for each task, and the only record of what is done."""

import json
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import compress
from pathlib import Path

from fairopt.errors import InputError, printable
from fairopt.files import atomic_path
from fairopt.sweeps.summary import Sweep, add_record
from fairopt.sweeps.tasks import Place, SweepRecord, TaskGrid

VERSION = 1
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


class Journal:
    """The lines so far, in a file or else in memory. A file stays as it was found until `tidy`."""

    def __init__(self, path: Path | None, grid: TaskGrid) -> None:
        self._path, self._label = path and path.resolve(), printable(str(path))
        self._grid, self._memory = grid, bytearray()
        self.result = Sweep(_lines=self._path or self._memory)
        self._stamp = {"sweep": {"version": VERSION, "fingerprint": grid.fingerprint()}}
        self._kept_lines, self._whole_bytes = bytearray(), 0
        if path:
            with path.open("rb") as lines:
                self._read(lines)

    def _read(self, lines: Iterator[bytes]) -> None:
        """Count the lines so far, and refuse a file that holds anything but this sweep's."""
        for line in lines:
            whole = line.endswith(b"\n")
            if not whole and self._is_torn(line):
                return
            try:
                self._kept_lines.append(self._accept(json.loads(line), whole))
            except InputError:
                raise
            except _MALFORMED:
                raise self._refusal("this is not a sweep's result") from None
            self._whole_bytes += len(line)

    def _is_torn(self, line: bytes) -> bool:
        """Whether this sweep could have been writing this last line when it was stopped."""
        opening = json.dumps(self._stamp).encode().removesuffix(b"}")
        # After a power cut, a file may end in zeros where its data never reached the disk.
        written = line.rstrip(b"\0")
        if written and opening.startswith(written[: len(opening)]):
            return True
        with suppress(*_MALFORMED):
            json.loads(line)
            return False
        return bool(self._kept_lines) and written[:1] in (b"", b"{")

    def _accept(self, record: SweepRecord, whole: bool) -> bool:
        """Whether to keep a stored record. A failure is tried again: its cause may have passed."""
        if record["sweep"]["version"] > VERSION:
            raise self._refusal("a later release of fairopt wrote this result")
        if record["sweep"] != self._stamp["sweep"]:
            raise self._refusal(
                "this result is from a sweep with other file names, sizes or settings, "
                "or with other weights or another mechanism"
            )
        task = self._grid.number(Place.of(record))
        if not whole or "error" in record or self._grid.done[task]:
            return False
        add_record(self.result, record)
        self._grid.done[task] = True
        return True

    def _refusal(self, reason: str) -> InputError:
        line = len(self._kept_lines) + 1
        return InputError(f"{self._label}, line {line:,}: {reason}. Choose another --out.")

    def tidy(self) -> None:
        """Remove a torn last line, failures and repeats, so that each task ends up there once."""
        path = self._path
        if path and not all(self._kept_lines):
            # Both are closed before one replaces the other, as Windows requires.
            with atomic_path(path) as scratch, path.open("rb") as old, scratch.open("wb") as new:
                new.writelines(compress(old, self._kept_lines))
        elif path and path.stat().st_size > self._whole_bytes:
            os.truncate(path, self._whole_bytes)

    def append(self, records: list[SweepRecord]) -> None:
        lines = "".join(json.dumps(self._stamp | record) + "\n" for record in records).encode()
        if self._path:
            with self._path.open("ab") as file:
                file.write(lines)
        else:
            self._memory += lines
        for record in records:
            add_record(self.result, record)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other sweeps from `path`. If it is new, it is made now, and removed if it stays empty.

    The lock is on a file beside it, so that it can be read and replaced on any system.
    """
    with warnings.catch_warnings(action="ignore"):  # It warns where it must do without flock.
        import filelock

    label, target = printable(str(path)), path.resolve()
    if path.exists() and not path.is_file():
        raise InputError(f"{label} is no regular file, so a sweep cannot resume it.")
    lock = filelock.FileLock(target.with_name(f".{target.name}.lock"), blocking=False)
    with ExitStack() as held:
        try:
            target.parent.stat()  # filelock would create a missing folder.
            held.enter_context(lock)
            held.callback(
                _remove_leftovers, Path(lock.lock_file), None if path.exists() else target
            )
            path.open("a+b").close()
        except filelock.Timeout:
            raise InputError(
                f"Another sweep is writing {label}. Wait for it, or choose another --out."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot open and lock {label}: {error.strerror}. Choose another --out."
            ) from None
        yield


def _remove_leftovers(lock_file: Path, new_file: Path | None) -> None:
    with suppress(OSError):
        if new_file and new_file.stat().st_size == 0:
            new_file.unlink()
    # This is safe while the lock is held: filelock rejects a lock on a file that is gone.
    with suppress(OSError):
        lock_file.unlink()
