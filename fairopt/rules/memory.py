"""What a function can remember between calls, and the means to make it forget.

A rule that caches its first draw repeats itself perfectly, so running it again shows nothing.
Running it again from its first state does. A cache of something that is not random passes.
"""

import gc
import operator
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, starmap
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from fairopt.rules.refusals import is_library

_MAX_OBJECTS = 10_000
"""The search for containers stops after this many, and passes over any with more items."""


class _Global(NamedTuple):
    """A variable of a module that a function's code names. The others are left alone."""

    variables: dict[str, Any]
    name: str


_CONTAINERS = dict, list, set, deque, CellType, _Global


class Memory:
    """The variables and containers that a function can reach, and what they held at first."""

    def __init__(self, function: object) -> None:
        self.reachable = _reachable(function)
        containers = [value for value in self.reachable if issubclass(type(value), _CONTAINERS)]
        self._first = [(container, _items(container)) for container in containers]

    @property
    def changed(self) -> bool:
        return not all(starmap(_holds, self._first))

    @property
    def may_be_counting(self) -> bool:
        """Whether a stored value has been replaced, or a stored iterator may have moved."""
        replaced = (
            len(_items(container)) == len(items) and not _holds(container, items)
            for container, items in self._first
        )
        iterators = (hasattr(type(value), "__next__") for value in self.reachable)
        return any(replaced) or any(iterators)

    def forget(self) -> None:
        for container, items in self._first:
            _fill(container, items)

    @contextmanager
    def restored_afterwards(self) -> Iterator[None]:
        """Lets a block `forget`, without the loss of a log that the function keeps.

        After an error the first state stays, so that the same call fails in the same way.
        """
        state = self._first
        latest = [(container, _items(container)) for container, _ in state]
        try:
            yield
            state = latest
        finally:
            for container, items in state:
                _fill(container, items)


def _reachable(function: object) -> list[Any]:
    """Breadth-first search from the function, which does not enter a library's objects."""
    found: dict[int, Any] = {}
    # The function may itself be part of an installed package.
    waiting = deque(_variables(function) if isinstance(function, FunctionType) else [function])
    while waiting and len(found) < _MAX_OBJECTS:
        value = waiting.popleft()
        long = isinstance(value, dict | list | tuple | set | deque) and len(value) > _MAX_OBJECTS
        if id(value) not in found and not long:
            found[id(value)] = value
            waiting += _parts(value)
    return list(found.values())


def _parts(value: Any) -> list[Any]:
    kind = type(value)
    if issubclass(kind, (tuple, *_CONTAINERS)):
        return _items(value)
    if kind in (partial, MethodType):
        return gc.get_referents(value)
    if kind is FunctionType and not is_library(value.__code__.co_filename):
        return _variables(value)
    if issubclass(kind, type):
        return [*vars(value).values(), *value.__bases__] if _is_users_class(value) else []
    if kind is SimpleNamespace or _is_users_class(kind):
        return [getattr(value, "__dict__", None), kind]
    return [getattr(value, "__wrapped__", None)] if callable(value) else []


def _variables(function: FunctionType) -> list[Any]:
    """A function's defaults, closure and attributes, and the globals that its code names."""
    names = dict.fromkeys(_names(function.__code__))
    imported = filter(_is_users_module, map(sys.modules.get, names))  # Perhaps in its own body.
    modules = [function.__globals__, *map(vars, imported)]
    for variables in modules:
        for module in filter(_is_users_module, map(variables.get, names)):
            if not any(vars(module) is known for known in modules):
                modules.append(vars(module))
    own = [function.__defaults__, function.__kwdefaults__, function.__closure__, vars(function)]
    return own + [_Global(variables, name) for variables in modules for name in names]


def _names(code: CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for nested in inner for name in _names(nested))]


def _is_users_module(value: object) -> bool:
    return type(value) is ModuleType and not is_library(vars(value).get("__file__") or "<frozen")


def _is_users_class(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    return module is None or kind.__module__ == "__main__" or _is_users_module(module)


def _items(container: Any) -> list[Any]:
    """A shallow copy. A dict gives its keys and values by turns, and an unset variable nothing."""
    if isinstance(container, _Global):
        variables, name = container
        return [variables[name]] if name in variables else []
    if isinstance(container, CellType):
        return gc.get_referents(container)
    return (
        [*chain.from_iterable(container.items())] if isinstance(container, dict) else [*container]
    )


def _holds(container: Any, items: list[Any]) -> bool:
    now = _items(container)
    return len(now) == len(items) and all(map(operator.is_, now, items))


def _fill(container: Any, items: list[Any]) -> None:
    if _holds(container, items):
        return
    match container:
        case _Global(variables, name) if items:
            variables[name] = items[0]
        case _Global(variables, name):
            del variables[name]
        case CellType() if items:
            container.cell_contents = items[0]
        case CellType():
            del container.cell_contents
        case dict():
            container.clear()
            container.update(dict(zip(items[::2], items[1::2], strict=True)))
        case _:
            container.clear()
            (container.update if isinstance(container, set) else container.extend)(items)
