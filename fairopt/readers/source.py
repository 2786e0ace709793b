"""From a path or a pipe to lines of text, unpacked and decoded, within the limits."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

from fairopt.errors import InputError, printable
from fairopt.jobs import MAX_JOBS

MAX_BYTES = 2**30
MAX_LINES = MAX_JOBS + 10_000
MAX_LINE_LENGTH = 100_000_000
MAX_ROW_LENGTH = 1_000_000
MAX_LEADING_COMMENTS = 10_000
MAX_NESTING = 32

SAMPLE_ROWS = 200
BLOCK_LENGTH = 2**17

Progress: TypeAlias = Callable[[int, int | None], None]
_Stream: TypeAlias = IO[bytes] | gzip.GzipFile

_GZIP = b"\x1f\x8b"
_ZIP = b"PK\x03\x04"
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Excel workbook. Save it as CSV or .xlsx",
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

is_comment = re.compile(r"\s*#(?:#| |$)").match
"""Whether a line is a comment in any format. Others that start with # may be rows."""


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Source:
    """A file's text, cut into blocks at some of its line feeds; or a zip archive's bytes."""

    label: str
    blocks: list[str]
    encoding: str = "utf-8"
    archive: bytes | None = None
    on_block: Callable[[int], None] = lambda done: None
    """Is told how many of the blocks a reading has been through."""

    def read(self, first: int = 1) -> Iterator[str]:
        """The blocks, from the `first` line on."""
        above = first - 1
        for done, block in enumerate(self.blocks, 1):
            *skipped, rest = block.split("\n", above)
            if len(skipped) == above:
                yield rest
            above = max(above - len(skipped) - 1, 0)
            self.on_block(done)

    def lines(self, first: int = 1) -> Iterator[Line]:
        """The lines from the `first` on that are not blank."""
        texts = (text for block in self.read(first) for text in block.split("\n"))
        return (Line(number, text) for number, text in enumerate(texts, first) if text.strip())

    @cached_property
    def head(self) -> list[Line]:
        """The first lines that are not blank: enough to tell the format and the columns by."""
        head: list[Line] = []
        rows = characters = 0
        for line in self.lines():
            head.append(line)
            if not is_comment(line.text):
                rows, characters = rows + 1, characters + len(line.text)
            if rows >= SAMPLE_ROWS or (characters > MAX_ROW_LENGTH and rows > 1):
                break
            if len(head) - rows > MAX_LEADING_COMMENTS:
                raise InputError(
                    f"{self.label} starts with more comments than the limit of "
                    f"{MAX_LEADING_COMMENTS:,} lines. Remove them."
                )
        return head

    @cached_property
    def content(self) -> list[Line]:
        """The head without its comments."""
        return [line for line in self.head if not is_comment(line.text)]

    @cached_property
    def opening(self) -> str:
        """The start of the content as one text, for a pattern to search."""
        return "\n".join(line.text[:20_000] for line in self.content)[:20_000].lstrip()


def pieces(text: str, cut: str) -> Iterator[str]:
    """A long text in parts of about a block, cut where a pattern matches, to work in less space."""
    start = 0
    while found := re.compile(cut).search(text, start + BLOCK_LENGTH):
        yield text[start : found.start()]
        start = found.end()
    yield text[start:]


def open_source(path: str | os.PathLike[str], progress: Progress | None = None) -> Source:
    """Read a file, or standard input for `-`. A damaged or oversized one is refused here."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"The path is of type {type(path).__name__}. "
            'Give the name of a file, or "-" for standard input.'
        )
    if "\0" in os.fsdecode(path):
        raise InputError("The path has a NUL character in it. Give the name of a file.")
    label = "standard input" if path == "-" else printable(os.fsdecode(path))
    stored = _stored(path, label, progress)
    stream = _unpacked(stored, label) if stored.startswith(_GZIP) else io.BytesIO(stored)
    source = _decoded(stream, label)
    if progress:
        size, blocks, furthest = len(stored), len(source.blocks), 0

        def on_block(done: int) -> None:
            nonlocal furthest
            furthest = max(furthest, done)
            progress(size * furthest // blocks, size)

        source.on_block = on_block
    return source


def _stored(path: str | os.PathLike[str], label: str, progress: Progress | None) -> bytes:
    try:
        if path == "-":
            return b"".join(_chunks(_standard_input(), label, progress))
        file = Path(os.fsdecode(path))
        if file.stat().st_size > MAX_BYTES:
            raise _too_large(label)
        with file.open("rb") as stream:
            return b"".join(_chunks(stream, label, None if file.is_file() else progress))
    except FileNotFoundError:
        raise InputError(f"{label} does not exist. Check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{label} is a directory. Name a file in it.") from None
    except OSError as error:
        raise InputError(
            f"{label} cannot be read: {error.strerror}. Check the path and its permissions."
        ) from None


def _standard_input() -> IO[bytes]:
    if sys.stdin is None:
        raise InputError("Standard input is closed. Pipe the jobs in, or name a file.")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer
    return io.BytesIO(sys.stdin.read().encode(errors="replace"))


def _chunks(stream: _Stream, label: str, progress: Progress | None = None) -> Iterator[bytes]:
    size = line_feeds = 0
    while chunk := stream.read(BLOCK_LENGTH):
        size, line_feeds = size + len(chunk), line_feeds + chunk.count(b"\n")
        if size > MAX_BYTES:
            raise _too_large(label)
        if line_feeds > 2 * MAX_LINES:  # In UTF-16 or in packed data, one need not end a line.
            raise _too_many_lines(label)
        if progress:
            progress(size, None)
        yield chunk
        if len(chunk) < BLOCK_LENGTH:
            return  # Another read would have a terminal wait for a second Ctrl-D.


def _unpacked(packed: bytes, label: str) -> _Stream:
    stream = gzip.open(io.BytesIO(packed))  # noqa: SIM115
    try:
        for _ in _chunks(stream, label):
            pass  # A small file that unpacks to a huge one is refused before it takes any memory.
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(
            f"{label} is a gzip file that is cut short or damaged. Copy it again."
        ) from None
    stream.seek(0)
    return stream


def _decoded(stream: _Stream, label: str) -> Source:
    start = stream.read(BLOCK_LENGTH)
    if start.startswith(_ZIP):
        return Source(label, [], archive=start + stream.read())
    for magic, what in _FOREIGN.items():
        if start.startswith(magic):
            raise InputError(f"{label} {what}.")
    encodings = [name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)][:1]
    if not encodings:
        encodings = [_byte_order(start, label)] if b"\0" in start else ["utf-8", "cp1252"]
    for encoding in encodings:
        stream.seek(0)
        text = io.TextIOWrapper(stream, encoding, "replace" if encoding == "cp1252" else "strict")
        try:
            return Source(label, _blocks(text, label), encoding)
        except UnicodeError:
            text.detach()  # Or it would close the stream, which the next encoding needs.
    raise _not_text(label)


def _byte_order(start: bytes, label: str) -> str:
    """Digits and separators are ASCII, so UTF-16 shows as a zero in every other byte."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if not max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        raise _not_text(label)
    return "utf-16-be" if even > odd else "utf-16-le"


def _blocks(text: IO[str], label: str) -> list[str]:
    """The text, without the blank lines at its end."""
    blocks, lines = list[str](), 0
    while block := text.read(BLOCK_LENGTH) + text.readline(MAX_LINE_LENGTH + 1):
        block = block.removesuffix("\n")
        lines += block.count("\n") + 1
        if "\0" in block:
            raise _not_text(label)
        if len(block) - block.rfind("\n") - 1 > MAX_LINE_LENGTH:
            raise InputError(
                f"{label}, line {lines} is longer than the limit of "
                f"{MAX_LINE_LENGTH:,} characters. Put each job on a line of its own."
            )
        if lines > MAX_LINES:
            raise _too_many_lines(label)
        blocks.append(block)
    while blocks and not blocks[-1].strip():
        blocks.pop()
    if blocks and (end := blocks[-1].find("\n", len(blocks[-1].rstrip()))) >= 0:
        blocks[-1] = blocks[-1][:end]
    return blocks


def _too_many_lines(label: str) -> InputError:
    return InputError(
        f"{label} has more than {MAX_LINES:,} lines, and the limit is {MAX_JOBS:,} jobs. "
        "Split it into batches."
    )


def _too_large(label: str) -> InputError:
    return InputError(
        f"{label} holds more than the limit of {MAX_BYTES:,} bytes, unpacked. "
        "Split it, or keep only the columns of names and sizes."
    )


def _not_text(label: str) -> InputError:
    return InputError(
        f"{label} is binary or damaged: it is not text in UTF-8, UTF-16 or Windows-1252. "
        "Save it as CSV."
    )
