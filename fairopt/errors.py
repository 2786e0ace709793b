"""The error for bad input, and the means to quote that input safely."""

from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the cause and the way out."""


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str, width: int = 40) -> str:
    """A user's text as a message shows it: in quotes, printable and short."""
    return f'"{printable(text[:width])}{"..." if len(text) > width else ""}"'


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a mistaken one, if any is near."""
    from difflib import get_close_matches

    by_key = {each.casefold(): each for each in known}
    nearest = get_close_matches(name.casefold(), by_key, n=1, cutoff=0.5)
    return f" Did you mean {quoted(by_key[nearest[0]])}?" if nearest else ""
