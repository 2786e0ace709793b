"""Long results as sequences whose items are made when they are read, and as streamed JSON."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

Item = TypeVar("Item")

CHUNK = 4096


def lazily(
    length: int, make: Callable[[int, int], Iterable[Item]], kind: type[Any] = list
) -> Sequence[Item]:
    """A list, or a tuple, whose items from `start` to `stop` are `make(start, stop)`."""
    return Lazy(length, make, kind) if length > CHUNK else kind(make(0, length))


class Lazy(Sequence[Item]):
    """It stands in for a list or a tuple, and becomes one if asked for more than its items."""

    def __init__(
        self, length: int, make: Callable[[int, int], Iterable[Item]], kind: type[Any]
    ) -> None:
        self._length, self._make, self._kind = length, make, kind
        self._last_read: tuple[int, Sequence[Item]] = 0, ()

    @cached_property
    def _whole(self) -> Any:
        return self._kind(self)

    @property
    def _made(self) -> bool:
        return "_whole" in vars(self)

    def __len__(self) -> int:
        return len(self._whole) if self._made else self._length

    def __getitem__(self, index: Any) -> Any:
        if self._made:
            return self._whole[index]
        places = range(self._length)[index]
        if isinstance(places, range):
            if places.step == 1 and places:
                return self._kind(self._make(places.start, places.stop))
            return self._kind(map(self.__getitem__, places))
        start, items = self._last_read
        if not start <= places < start + len(items):
            # Reading on from the last item is a loop, which is served a chunk at a time.
            stop = places + (CHUNK if places == start + len(items) > 0 else 1)
            start, items = self._last_read = places, list(self._make(places, min(stop, len(self))))
        return items[places - start]

    def __iter__(self) -> Iterator[Item]:
        return iter(self._whole) if self._made else chain.from_iterable(chunks(self))

    def __reversed__(self) -> Iterator[Item]:
        starts = reversed(range(0, len(self), CHUNK))
        return chain.from_iterable(reversed(self[start : start + CHUNK]) for start in starts)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(self._kind, name):
            raise AttributeError(name)
        return getattr(self._whole, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._kind, (list(self),)

    def __repr__(self) -> str:
        first = ", ".join(map(repr, self[:2]))
        return f"<{self._kind.__name__} of {len(self):,}: {first}, ...>"


def _on_the_whole(name: str) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        first, *rest = (each._whole if isinstance(each, Lazy) else each for each in operands)
        return rest[0] + first if name == "__radd__" else getattr(first, name)(*rest)

    return method


for _operator in "eq ne lt le gt ge hash add radd mul rmul setitem delitem".split():  # noqa: SIM905
    setattr(Lazy, f"__{_operator}__", _on_the_whole(f"__{_operator}__"))


def chunks(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    return (items[start : start + CHUNK] for start in range(0, len(items), CHUNK))


def plain_json(value: dict[str, Any]) -> dict[str, Any]:
    """The same object with each lazy value as a list."""
    return {
        key: list(item) if isinstance(item, Lazy | Iterator) else item
        for key, item in value.items()
    }


def json_pieces(value: object, separators: tuple[str, str] = (", ", ": ")) -> Iterator[str]:
    """`json.dumps(value)` piece by piece, so that a long list is never all in memory as text."""
    comma, colon = separators
    if isinstance(value, dict) and value:
        for place, (key, item) in enumerate(value.items()):
            yield (comma if place else "{") + json.dumps(key) + colon
            yield from json_pieces(item, separators)
        yield "}"
    elif isinstance(value, Lazy | list) and len(value) > CHUNK:
        for place, chunk in enumerate(chunks(value)):
            yield (comma if place else "[") + json.dumps(chunk, separators=separators)[1:-1]
        yield "]"
    elif isinstance(value, Iterator):  # Its items may be large, so they go one at a time.
        yield "["
        for place, item in enumerate(value):
            yield comma * bool(place) + json.dumps(item, separators=separators)
        yield "]"
    else:
        yield json.dumps(value, separators=separators)
