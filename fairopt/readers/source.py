"""From a path or a pipe to lines of text, as often as needed and within the limits."""

import codecs
import io
import os
import sys
import tempfile
import weakref
import zlib
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from fairopt.errors import InputError, printable
from fairopt.scheduling.jobs import MAX_JOBS

MAX_BYTES = 2**30
MAX_LINES = MAX_JOBS + 10_000
MAX_LINE_LENGTH = 100_000_000

# Small enough that the cells of one block stay in the processor's cache.
BLOCK_BYTES = 2**17

Progress: TypeAlias = Callable[[int, int | None], None]

_GZIP = b"\x1f\x8b"
_FOREIGN = {
    b"PK\x03\x04": "is a spreadsheet or a zip archive. Save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "is an Excel workbook. Save it as CSV",
    b"PAR1\x15": "is a Parquet file. Save it as CSV",
    b"%PDF-": "is a PDF. Save the table as CSV",
    b"BZh91AY": "is packed with bzip2. Unpack it, or use gzip",
    b"\xfd7zXZ": "is packed with xz. Unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "is packed with zstd. Unpack it, or use gzip",
    _GZIP: "is packed with gzip twice. Unpack it",
}
# UTF-32's little-endian mark starts with UTF-16's, so the order matters.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Block(NamedTuple):
    """Whole lines, each ending in a line feed, and the number of the first."""

    line: int
    text: str


class Source:
    """A file of jobs. Opening it reads it through once, to settle its encoding and to refuse a
    damaged or oversized file before any work is spent on its rows."""

    def __init__(self, path: str | os.PathLike[str], progress: Progress | None = None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(
                f"The path is of type {type(path).__name__}. "
                'Give the name of a file, or "-" for standard input.'
            )
        name = os.fsdecode(path)
        if "\0" in name:
            raise InputError("The path has a NUL character in it. Give the name of a file.")
        self.label = "standard input" if path == "-" else printable(name)
        self.progress = progress
        self.encoding = ""
        self.last_line = 0
        """The number of the last line that is not blank."""
        self._path = Path(name).absolute()
        self._spool: IO[bytes] | None = None
        self._pipe: IO[bytes] | None = None
        try:
            if path == "-":
                self._survey_pipe(self._standard_input())
            elif self._path.is_file():
                self.survey()
            else:
                with self._path.open("rb") as pipe:
                    self._survey_pipe(pipe)
        except OSError as error:
            raise self._unreadable(error) from None

    def blocks(self, *, show_progress: bool = False) -> Iterator[Block]:
        line = 1
        unfinished: list[str] = []
        length = 0
        for piece in self._decoded(show_progress):
            if "\0" in piece:
                raise self._not_text()
            end = piece.rfind("\n") + 1
            length += piece.find("\n") if end else len(piece)
            if length > MAX_LINE_LENGTH:
                raise InputError(
                    f"{self.label}, line {line} is longer than the limit of "
                    f"{MAX_LINE_LENGTH:,} characters. Put each job on a line of its own."
                )
            if end:
                text = "".join([*unfinished, piece[:end]])
                unfinished, length = [], len(piece) - end
                yield Block(line, text)
                line += piece.count("\n")
                if line - 1 > MAX_LINES:
                    raise InputError(
                        f"{self.label} has more than {MAX_LINES:,} lines, and the limit is "
                        f"{MAX_JOBS:,} jobs. Split it into batches."
                    )
            unfinished.append(piece[end:])
        if length:
            yield Block(line, "".join([*unfinished, "\n"]))

    def _standard_input(self) -> IO[bytes]:
        if sys.stdin is None:
            raise InputError("Standard input is closed. Pipe the jobs in, or name a file.")
        if hasattr(sys.stdin, "buffer"):
            return sys.stdin.buffer
        return io.BytesIO(sys.stdin.read().encode(errors="replace"))

    def _survey_pipe(self, pipe: IO[bytes]) -> None:
        self._start_spool()
        self._pipe = pipe
        self.survey()

    def _start_spool(self) -> IO[bytes]:
        self._spool = tempfile.SpooledTemporaryFile(2**23)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        return self._spool

    def survey(self) -> None:
        """Read the file through, to find its encoding and its last line."""
        start = next(self._unpacked(False), b"")
        for magic, what in _FOREIGN.items():
            if start.startswith(magic):
                raise InputError(f"{self.label} {what}.")
        self.encoding = _encoding(start)
        try:
            self._measure()
        except UnicodeError:
            if self.encoding != "utf-8":
                raise self._not_text() from None
            self.encoding = "cp1252"
            self._measure()

    def _measure(self) -> None:
        line, text = 0, ""
        for block in self.blocks():
            if not block.text.isspace():
                line, text = block
        self.last_line = line + text.rstrip().count("\n")

    def _decoded(self, show_progress: bool) -> Iterator[str]:
        errors = "replace" if self.encoding == "cp1252" else "strict"
        characters = codecs.getincrementaldecoder(self.encoding)(errors)
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        total = 0
        for chunk in self._unpacked(show_progress):
            total += len(chunk)
            if total > MAX_BYTES:
                raise self._too_large()
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)

    def _unpacked(self, show_progress: bool) -> Iterator[bytes]:
        chunks = self._stored(show_progress)
        first = next(chunks, b"")
        if not first.startswith(_GZIP):
            yield from chain([first], chunks)
            return
        try:
            yield from _gunzip(chain([first], chunks))
        except (EOFError, zlib.error):
            raise InputError(
                f"{self.label} is a gzip file that is cut short or damaged. Copy it again."
            ) from None

    def _stored(self, show_progress: bool) -> Iterator[bytes]:
        done = 0
        while True:
            try:
                chunk, total = self._read_at(done)
            except OSError as error:
                raise self._unreadable(error) from None
            if not chunk:
                return
            done += len(chunk)
            if done > MAX_BYTES:
                raise self._too_large()
            if self.progress and (show_progress or total is None):
                self.progress(done, total)
            yield chunk

    def _read_at(self, offset: int) -> tuple[bytes, int | None]:
        """A chunk and the size of the whole, if known. No position is kept between calls, so
        several readings can run side by side and an abandoned one leaves nothing open."""
        if self._spool is None:
            with self._path.open("rb") as file:
                file.seek(offset)
                return file.read(BLOCK_BYTES), os.fstat(file.fileno()).st_size
        size = self._spool.seek(0, os.SEEK_END)
        if self._pipe and offset == size:
            if chunk := self._pipe.read(BLOCK_BYTES):
                self._spool.write(chunk)
            if len(chunk) < BLOCK_BYTES:
                self._pipe = None  # Another read would have a terminal wait for a second Ctrl-D.
            return chunk, None
        self._spool.seek(offset)
        return self._spool.read(BLOCK_BYTES), None if self._pipe else size

    def _unreadable(self, error: OSError) -> InputError:
        if isinstance(error, FileNotFoundError):
            return InputError(f"{self.label} does not exist. Check the path.")
        if isinstance(error, IsADirectoryError):
            return InputError(f"{self.label} is a directory. Name a file in it.")
        return InputError(
            f"{self.label} cannot be read: {error.strerror}. Check the path and its permissions."
        )

    def _not_text(self) -> InputError:
        return InputError(
            f"{self.label} is binary or damaged: it is not text in UTF-8, UTF-16 or Windows-1252. "
            "Save it as CSV."
        )

    def _too_large(self) -> InputError:
        return InputError(
            f"{self.label} holds more than the limit of {MAX_BYTES:,} bytes, unpacked. "
            "Split it, or keep only the columns of names and sizes."
        )

    def __getstate__(self) -> dict[str, Any]:
        piped = None if self._spool is None else b"".join(self._stored(False))
        return {**vars(self), "progress": None, "_spool": piped}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if state["_spool"] is not None:
            self._start_spool().write(state["_spool"])


def _encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # Digits and separators are ASCII, so UTF-16 shows as a zero in every other byte.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _gunzip(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Every member of a gzip stream, never more than a block at a time."""
    member = zlib.decompressobj(wbits=31)
    for chunk in chunks:
        while chunk := chunk.lstrip(b"\0") if member.eof else chunk:
            if member.eof:
                member = zlib.decompressobj(wbits=31)
            if unpacked := member.decompress(chunk, BLOCK_BYTES):
                yield unpacked
            chunk = member.unused_data if member.eof else member.unconsumed_tail
    if not member.eof:
        raise EOFError
