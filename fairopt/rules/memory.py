"""What a function can remember between calls, and the means to make it forget.

A rule that caches its first draw repeats itself perfectly, so running it again shows nothing.
Running it again from its first state does. A cache of something that is not random passes.
"""

import operator
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from fairopt.rules.messages import is_library

_MAX_OBJECTS = 10_000
"""The search for containers stops after this many, and passes over any with more items."""


class _Globals(NamedTuple):
    """Those variables of a module that a function's code names. The others are left alone."""

    variables: dict[str, Any]
    names: list[str]

    def assigned(self) -> dict[str, Any]:
        return {name: self.variables[name] for name in self.names if name in self.variables}


class Memory:
    """The variables and containers that a function can reach, and what they held at first."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.reachable = _reachable(function)
        kinds = dict, list, set, deque, CellType, _Globals
        self._first = [
            (value, _items(value)) for value in self.reachable if issubclass(type(value), kinds)
        ]

    @property
    def changed(self) -> bool:
        return any(not _holds(container, items) for container, items in self._first)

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
        latest = [(container, _items(container)) for container, _ in self._first]
        try:
            yield
        except BaseException:
            self.forget()
            raise
        for container, items in latest:
            _fill(container, items)


def _reachable(function: Callable[..., object]) -> list[Any]:
    """Breadth-first search from the function, which does not enter a library's objects."""
    found: dict[int, Any] = {}
    # The function may itself be part of an installed package.
    waiting = deque([function, *_variables(function)])
    while waiting and len(found) < _MAX_OBJECTS:
        value = waiting.popleft()
        if id(value) not in found and not _is_long(value):
            found[id(value)] = value
            waiting += _parts(value)
    return list(found.values())


def _parts(value: Any) -> list[Any]:
    kind = type(value)
    if issubclass(kind, dict | list | tuple | deque | CellType):
        return _items(value)
    if kind is partial:
        return [value.func, value.args, value.keywords]
    if kind is MethodType:
        return [value.__func__, value.__self__]
    if kind is FunctionType and not is_library(value.__code__.co_filename):
        return _variables(value)
    if issubclass(kind, type):
        return [*vars(value).values(), *value.__bases__] if _is_users_class(value) else []
    if kind is SimpleNamespace or _is_users_class(kind):
        return [getattr(value, "__dict__", None), kind]
    return [getattr(value, "__wrapped__", None)] if callable(value) else []


def _variables(function: Any) -> list[Any]:
    """A function's defaults, closure and attributes, and the globals that its code names."""
    if not isinstance(function, FunctionType):
        return []
    names = _names(function.__code__)
    values: list[Any] = [function.__defaults__, function.__kwdefaults__]
    values += [function.__closure__, vars(function)]
    imported = filter(_is_users_module, map(sys.modules.get, names))  # Perhaps in its own body.
    modules = [function.__globals__, *map(vars, imported)]
    for variables in modules:
        values.append(named := _Globals(variables, names))
        for module in filter(_is_users_module, named.assigned().values()):
            if not any(vars(module) is known for known in modules):
                modules.append(vars(module))
    return values


def _names(code: CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for nested in inner for name in _names(nested))]


def _is_users_module(value: object) -> bool:
    return type(value) is ModuleType and not is_library(vars(value).get("__file__") or "<frozen")


def _is_users_class(kind: type) -> bool:
    module = sys.modules.get(kind.__module__)
    return module is None or kind.__module__ == "__main__" or _is_users_module(module)


def _is_long(value: object) -> bool:
    return isinstance(value, dict | list | tuple | set | deque) and len(value) > _MAX_OBJECTS


def _items(container: Any) -> list[Any]:
    """A shallow copy. A dict gives its keys and then its values."""
    if isinstance(container, CellType):
        with suppress(ValueError):  # The variable may have no value yet.
            return [container.cell_contents]
        return []
    if isinstance(container, dict | _Globals):
        copy = dict(container) if isinstance(container, dict) else container.assigned()
        return [*copy, *copy.values()]
    return [*container]


def _as_dict(items: list[Any]) -> dict[Any, Any]:
    half = len(items) // 2
    return dict(zip(items[:half], items[half:], strict=True))


def _holds(container: Any, items: list[Any]) -> bool:
    now = _items(container)
    return len(now) == len(items) and all(map(operator.is_, now, items))


def _fill(container: Any, items: list[Any]) -> None:
    if _holds(container, items):
        return
    if isinstance(container, dict | _Globals):
        wanted, now = (_as_dict(listed) for listed in (items, _items(container)))
        variables = container if isinstance(container, dict) else container.variables
        for key in now.keys() - wanted.keys():
            del variables[key]
        for key, value in wanted.items():
            variables[key] = value
    elif not isinstance(container, CellType):
        container.clear()
        (container.update if isinstance(container, set) else container.extend)(items)
    elif items:
        container.cell_contents = items[0]
    else:
        del container.cell_contents
