"""The tags of an XML document, within the limits. No entity is expanded and nothing is fetched."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from xml.parsers import expat

from fairopt.readers.report import Report
from fairopt.readers.source import MAX_NESTING


class Tag(NamedTuple):
    line: int
    name: str
    attributes: Mapping[str, str]


def opening_tags(pieces: Iterable[str], report: Report) -> Iterator[Tag]:
    parser, tags, unclosed = expat.ParserCreate(), list[Tag](), list[str]()

    def on_start(name: str, attributes: dict[str, str]) -> None:
        unclosed.append(name)
        if len(unclosed) > MAX_NESTING:
            raise report.refusal(
                f"is XML nested deeper than the limit of {MAX_NESTING} levels. Save it as CSV."
            )
        tags.append(Tag(parser.CurrentLineNumber, name, attributes))

    def on_entity(*declaration: object) -> None:
        raise report.refusal(
            "declares XML entities, which could expand to fill any memory. Remove its DOCTYPE."
        )

    parser.StartElementHandler, parser.EntityDeclHandler = on_start, on_entity
    parser.EndElementHandler = lambda name: unclosed.pop()
    try:
        for piece in pieces:
            parser.Parse(piece)
            yield from tags
            tags.clear()
        parser.Parse("", True)
        yield from tags
    except expat.ExpatError as error:
        cause = f"the XML is cut short or not valid ({expat.ErrorString(error.code)})"
        raise report.error(error.lineno, f"{cause}. Copy the whole file again.") from None
