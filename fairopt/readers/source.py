"""From a path or a pipe to lines of text, unpacked and decoded, within the limits."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple, Self, TypeAlias

from fairopt.errors import InputError, printable
from fairopt.jobs import MAX_JOBS
from fairopt.readers.options import FilePath, Options
from fairopt.readers.report import Report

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
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FILES = {
    b"PAR1\x15": "is a Parquet file. Save it as CSV.",
    b"%PDF-": "is a PDF. Save the table as CSV.",
    b"BZh91AY": "is packed with bzip2. Unpack it, or use gzip.",
    b"\xfd7zXZ": "is packed with xz. Unpack it, or use gzip.",
    b"\x28\xb5\x2f\xfd": "is packed with zstd. Unpack it, or use gzip.",
    _GZIP: "is packed with gzip twice. Unpack it.",
}
# UTF-32's little-endian mark starts with UTF-16's, so the order matters.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = "is binary or damaged: it is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV."
_TOO_MANY_LINES = (
    f"has more than {MAX_LINES:,} lines, and the limit is {MAX_JOBS:,} jobs. Split it into batches."
)

is_comment = re.compile(r"\s*#(?:#| |$)").match
"""Whether a line starts as a comment does in any format. `#12,30` does not."""


class Line(NamedTuple):
    number: int
    text: str

    @property
    def next_number(self) -> int:
        """That of the line after, since a cell in quotes may run over several."""
        return self.number + self.text.count("\n") + 1


@dataclass
class Source:
    """A file that is being read: its text, what the user said about it, and its report."""

    blocks: list[str]
    """The text, cut at some of its line feeds."""
    options: Options
    report: Report
    encoding: str = "utf-8"
    is_workbook: bool = False
    on_block: Callable[[int], None] = lambda done: None
    """Is called with the number of blocks that have been read, to show progress."""

    def with_options(self, **options: Any) -> Self:
        return replace(self, options=replace(self.options, **options))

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

    def records(self, first: int = 1) -> Iterator[Line]:
        """The same lines without the comments, which the report counts."""
        for line in self.lines(first):
            if is_comment(line.text):
                self.report.skip("comment line{s}", line.number)
            else:
                yield line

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
                raise self.report.refusal(
                    f"starts with more comments than the limit of {MAX_LEADING_COMMENTS:,} lines. "
                    "Remove them."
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


def open_source(
    path: FilePath,
    options: Options | None = None,
    progress: Progress | None = None,
    is_wanted: Callable[[list[str]], object] = bool,
) -> Source:
    """Read a file, or standard input for `-`. A damaged or oversized one is refused here.

    A workbook becomes the text of one sheet, preferably one with a row that `is_wanted`.
    """
    if not isinstance(path, str | os.PathLike):
        kind = type(path).__name__
        raise InputError(f'The path is of type {kind}. Give the name of a file, or "-" for stdin.')
    if "\0" in os.fsdecode(path):
        raise InputError("The path has a NUL character in it. Give the name of a file.")
    options = options or Options()
    report = Report("standard input" if path == "-" else printable(os.fsdecode(path)))
    stored = _stored(path, report, progress)
    stream = _unpacked(stored, report) if stored.startswith(_GZIP) else io.BytesIO(stored)
    start = stream.read(BLOCK_LENGTH)
    if start.startswith(_WORKBOOKS):
        from fairopt.readers.workbook import sheet_text

        text = sheet_text(start + stream.read(), options, report, is_wanted)
        # Without a tab there is one column, which may hold a pasted CSV.
        options = replace(options, separator="\t") if "\t" in text else options
        return Source(_blocks(io.StringIO(text), report), options, report, is_workbook=True)
    if options.sheet is not None:
        raise report.refusal("is no workbook, and has no sheets. Leave out --sheet.")
    blocks, encoding = _decoded(stream, start, report)
    size, furthest = len(stored), 0

    def on_block(done: int) -> None:
        nonlocal furthest
        furthest = max(furthest, done)
        if progress:
            progress(size * furthest // len(blocks), size)

    return Source(blocks, options, report, encoding, on_block=on_block)


def _stored(path: FilePath, report: Report, progress: Progress | None) -> bytes:
    try:
        if path == "-":
            return b"".join(_chunks(_standard_input(), report, progress))
        file = Path(os.fsdecode(path))
        _check_bytes(file.stat().st_size, report)
        with file.open("rb") as stream:
            return b"".join(_chunks(stream, report, None if file.is_file() else progress))
    except FileNotFoundError:
        cause = "does not exist. Check the path."
    except IsADirectoryError:
        cause = "is a directory. Name a file in it."
    except OSError as error:
        cause = f"cannot be read: {error.strerror}. Check the path and its permissions."
    raise report.refusal(cause)


def _standard_input() -> IO[bytes]:
    if sys.stdin is None:
        raise InputError("Standard input is closed. Pipe the jobs in, or name a file.")
    if hasattr(sys.stdin, "buffer"):
        return sys.stdin.buffer
    return io.BytesIO(sys.stdin.read().encode(errors="replace"))


def _chunks(stream: _Stream, report: Report, progress: Progress | None = None) -> Iterator[bytes]:
    size = line_feeds = 0
    while chunk := stream.read(BLOCK_LENGTH):
        size, line_feeds = size + len(chunk), line_feeds + chunk.count(b"\n")
        _check_bytes(size, report)
        # In UTF-16 and in packed data this byte need not end a line, so the limit has slack here.
        if line_feeds > 2 * MAX_LINES:
            raise report.refusal(_TOO_MANY_LINES)
        if progress:
            progress(size, None)
        yield chunk
        if len(chunk) < BLOCK_LENGTH:
            return  # Another read would have a terminal wait for a second Ctrl-D.


def _check_bytes(size: int, report: Report) -> None:
    if size > MAX_BYTES:
        raise report.refusal(
            f"holds more than the limit of {MAX_BYTES:,} bytes, unpacked. "
            "Split it, or keep only the columns that are needed."
        )


def _unpacked(packed: bytes, report: Report) -> _Stream:
    stream = gzip.open(io.BytesIO(packed))  # noqa: SIM115
    try:
        for _ in _chunks(stream, report):
            pass  # A small file that unpacks to a huge one is refused before it takes any memory.
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise report.refusal("is a gzip file, cut short or damaged. Copy it again.") from None
    stream.seek(0)
    return stream


def _decoded(stream: _Stream, start: bytes, report: Report) -> tuple[list[str], str]:
    """The blocks of text, and the encoding that they were in."""
    for magic, what in _OTHER_FILES.items():
        if start.startswith(magic):
            raise report.refusal(what)
    for encoding in _possible_encodings(start):
        if encoding == "cp1252":
            report.note("read as Windows-1252, since it is not UTF-8.")
        stream.seek(0)
        text = io.TextIOWrapper(stream, encoding, "replace" if encoding == "cp1252" else "strict")
        try:
            return _blocks(text, report), encoding
        except UnicodeError:
            text.detach()  # Or it would close the stream, which the next encoding needs.
    raise report.refusal(_NOT_TEXT)


def _possible_encodings(start: bytes) -> list[str]:
    if marked := [name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)]:
        return marked[:1]
    # Digits and separators are ASCII, so UTF-16 without its mark has a zero in every other byte.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]


def _blocks(text: IO[str], report: Report) -> list[str]:
    """The text, without the blank lines at its end."""
    blocks, lines = list[str](), 0
    while block := text.read(BLOCK_LENGTH) + text.readline(MAX_LINE_LENGTH + 1):
        block = block.removesuffix("\n")
        lines += block.count("\n") + 1
        if "\0" in block:
            raise report.refusal(_NOT_TEXT)
        check_length(lines, len(block) - block.rfind("\n") - 1, MAX_LINE_LENGTH, report)
        if lines > MAX_LINES:
            raise report.refusal(_TOO_MANY_LINES)
        blocks.append(block)
    while blocks and not blocks[-1].strip():
        blocks.pop()
    if blocks and (end := blocks[-1].find("\n", len(blocks[-1].rstrip()))) >= 0:
        blocks[-1] = blocks[-1][:end]
    return blocks


def check_length(line: int, length: int, limit: int, report: Report) -> None:
    if length > limit:
        raise report.error(
            line, f"this line is longer than the limit of {limit:,} characters. Break it into rows."
        )
