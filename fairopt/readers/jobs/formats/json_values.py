"""JSON text as values, within the limits.

Numbers stay text, to be read exactly. Objects become tuples of pairs, to keep repeated keys.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fairopt.errors import InputError, quoted
from fairopt.jobs import MAX_JOBS
from fairopt.readers.report import Report
from fairopt.readers.source import (
    BLOCK_LENGTH,
    MAX_LINE_LENGTH,
    MAX_NESTING,
    MAX_ROW_LENGTH,
    Source,
    check_length,
)
from fairopt.readers.table import too_many_jobs

FENCE = "```"

_DECODER = json.JSONDecoder(
    parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple
)
_SPACE = re.compile(r"\s*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{},"'))


def is_whole_value(text: str) -> bool:
    try:
        _decode(text, Report(""))
    except (InputError, json.JSONDecodeError):
        return False
    return True


def document(source: Source, first_line: int | None = None) -> Any:
    """The file's one value; or a list of its objects, if they come one by one as from jq."""
    if sum(map(len, source.blocks)) > MAX_LINE_LENGTH:
        raise source.report.refusal(
            f"is longer than the limit of {MAX_LINE_LENGTH:,} characters "
            "for one JSON document. Save it as JSON Lines or CSV."
        )
    first_line = first_line or source.content[0].number
    source.report.place_noun = "item"
    text = "\n".join(source.read(first_line)).rstrip().removesuffix(FENCE)
    try:
        return _decode(text, source.report)
    except json.JSONDecodeError as error:
        number = first_line + min(error.lineno - 1, text.rstrip().count("\n"))
        raise Report(source.report.label).error(number, _invalid(error)) from None


def lines(source: Source, first_line: int) -> Iterator[tuple[int, Any]]:
    """The value on each line, after the number of the line."""
    for number, text in source.lines(first_line):
        if len(text) > MAX_ROW_LENGTH or text.count("[") + text.count("{") > MAX_NESTING:
            check_length(number, len(text), MAX_ROW_LENGTH, source.report)
            _check_structure(text, Report(f"{source.report.label}, line {number}"))
        try:
            yield number, _DECODER.decode(text)
        except json.JSONDecodeError as error:
            if text.strip() != FENCE:
                source.report.reject(number, _invalid(error))


def inside(value: Any, path: str) -> Any:
    """What an object holds under keys such as `time.elapsed`; None if it has no such thing."""
    for key in path.split("."):
        value = dict(value).get(key) if isinstance(value, tuple) else None
    return value


def cells_in(record: Any, paths: Iterable[str]) -> list[str]:
    return [as_cell(inside(record, path)) for path in paths]


def as_cell(value: Any) -> str:
    if isinstance(value, str):
        # An escape can spell NUL, or half a surrogate pair, which no output could encode.
        text = value if value.isascii() else value.encode(errors="replace").decode()
        return text.replace("\0", "?")
    if isinstance(value, list):
        return "[...]" if value else "[]"
    return "{...}" if isinstance(value, tuple) else "" if value is None else json.dumps(value)


def _decode(text: str, report: Report) -> Any:
    _check_structure(text, report)
    values, position = list[Any](), len(text) - len(text.lstrip())
    while not values or text.startswith("{", position):
        value, end = _DECODER.raw_decode(text, position)
        values.append(value)
        position = next(_SPACE.finditer(text, end)).end()
    if position < len(text):
        raise json.JSONDecodeError("Extra data", text, position)
    return values if len(values) > 1 else values[0]


def _invalid(error: json.JSONDecodeError) -> str:
    if not error.doc[error.pos :].strip():
        return "the JSON ends too early. Copy the whole file again."
    found = error.doc[error.pos : error.pos + 20].partition("\n")[0]
    return f"the JSON is not valid at column {error.colno}, {quoted(found)}. Correct it there."


def _check_structure(text: str, report: Report) -> None:
    """Refuse deep nesting and endless lists before the parser spends stack or memory on them."""
    if len(text) < MAX_JOBS and text.count("[") + text.count("{") <= MAX_NESTING:
        return
    # Of each block, keep the brackets and commas outside strings, and count the commas by depth.
    depth = quotes = opened = 0
    commas = np.zeros(MAX_NESTING + 1, dtype=np.int64)
    text = text.replace("\\\\", "").replace('\\"', "")
    for start in range(0, len(text), BLOCK_LENGTH):
        data = text[start : start + BLOCK_LENGTH].encode().translate(None, _NOT_STRUCTURE)
        signs = np.frombuffer(data, dtype=np.uint8)
        signs = signs[(quotes + np.cumsum(signs == ord('"'))) % 2 == 0]
        steps = np.isin(signs, list(b"[{")).astype(np.int64) - np.isin(signs, list(b"]}"))
        depths = depth + np.cumsum(steps)
        depth, quotes = depth + int(steps.sum()), quotes + data.count(b'"')
        if depths.max(initial=0) > MAX_NESTING:
            raise report.refusal(
                f"has JSON nested deeper than the limit of {MAX_NESTING} levels. "
                "Give a flat list of sizes or of records."
            )
        commas += np.bincount(depths[signs == ord(",")].clip(0), minlength=len(commas))
        opened += int(np.count_nonzero(steps > 0))
        if commas[1] >= MAX_JOBS:
            raise too_many_jobs(report)
        if commas.max() >= MAX_JOBS or opened > MAX_JOBS + 1:
            raise report.refusal(
                f"has more than the limit of {MAX_JOBS:,} values at one level, or lists "
                "and objects in all. Save it as JSON Lines or CSV."
            )
