"""The tags of an XML document, within the limits. No entity is expanded and nothing is fetched."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from fairopt.errors import InputError
from fairopt.readers.source import MAX_NESTING


class Tag(NamedTuple):
    line: int
    name: str
    attributes: Mapping[str, str]


def opening_tags(pieces: Iterable[str] | Iterable[bytes], label: str) -> Iterator[Tag]:
    from xml.sax import ContentHandler, SAXParseException

    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser

    parser: Any = create_parser()
    tags: list[Tag] = []

    class Handler(ContentHandler):
        depth = 0

        def startElement(self, name: str, attrs: Any) -> None:
            self.depth += 1
            if self.depth > MAX_NESTING:
                raise InputError(
                    f"{label}: the XML is nested deeper than the limit of {MAX_NESTING} levels. "
                    "Save the jobs as CSV."
                )
            tags.append(Tag(parser.getLineNumber(), name, attrs))

        def endElement(self, name: str) -> None:
            self.depth -= 1

    parser.setContentHandler(Handler())
    try:
        for piece in pieces:
            parser.feed(piece)
            yield from tags
            tags.clear()
        parser.close()
        yield from tags
    except DefusedXmlException:
        raise InputError(
            f"{label} declares XML entities or refers to another file. These are not expanded, "
            "since they can fill any memory. Remove its DOCTYPE."
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"{label}, line {error.getLineNumber()}: the XML is cut short or not valid "
            f"({error.getMessage()}). Copy the whole file again."
        ) from None
