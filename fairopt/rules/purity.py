"""Signs that a function's result rests on more than its argument and `rng`."""

import fractions
import gc
import inspect
import numbers
import os
import random
import sys
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import compress, islice
from types import FrameType
from typing import Any

from fairopt.rules.memory import Memory
from fairopt.rules.refusals import is_library, refuse

OWN_RANDOMNESS = (
    "uses randomness of its own, whose odds cannot be known. Make every random choice with rng"
)
_MAX_ITEMS = 10_000_001
_GENERATOR_MODULES = ("random", "secrets", "uuid")
_NUMPY_GENERATORS = {"default_rng", "RandomState", "PCG64", "MT19937", "Philox", "SFC64"}
_FRACTIONS = vars(fractions)  # Most calls are there, so they are passed over first.
_GENERATOR = random.Random.__mro__[1]


class WatchedFunction:
    """A user's function, with the state that it had before its first run on any argument."""

    def __init__(self, function: Callable[[Any, Any], object]) -> None:
        self.function, self.memory = function, Memory(function)
        name = getattr(unwrapped := inspect.unwrap(function), "__name__", "")
        self.title = f"The mechanism {name}" if name.isidentifier() else "The mechanism"
        self.events = 0.0
        """How many more calls and returns to watch. Watching slows it several times over."""
        self.spare_seconds = 1.0
        """The time that is left for running it again and again, over all arguments."""
        self._home = getattr(unwrapped, "__globals__", None)  # It may be in an installed package.
        self._python = [value for value in self.memory.reachable if type(value) is random.Random]
        self._numpy = _numpy_generators(self.memory.reachable)

    def call(self, argument: object, rng: object) -> object:
        """What it returns. It is refused if it calls on `random` or `secrets`, or seeds numpy."""
        # If another profiler is on, it could not be restored.
        if watched := self.events > 0 and sys.getprofile() is None:
            sys.setprofile(self._see)
        try:
            returned = self.function(argument, rng)
            # An iterator's code is the user's too, and has yet to run.
            return [*islice(returned, _MAX_ITEMS)] if isinstance(returned, Iterator) else returned
        finally:
            if watched:
                sys.setprofile(None)

    def _see(self, frame: FrameType, event: str, called: Any) -> None:
        self.events -= 1
        if self.events < 0:
            sys.setprofile(None)
        elif event == "c_call" and (
            called is os.urandom or isinstance(getattr(called, "__self__", None), _GENERATOR)
        ):
            while frame.f_back and frame.f_globals.get("__name__") in _GENERATOR_MODULES:
                frame = frame.f_back
            # A library may want a random name for a scratch file. That is harmless.
            self._refuse_if_users(frame)
        elif event == "call" and frame.f_globals is not _FRACTIONS and _seeds_numpy(frame):
            self._refuse_if_users(frame)

    def _refuse_if_users(self, frame: FrameType) -> None:
        if frame.f_globals is self._home or not is_library(frame.f_code.co_filename):
            refuse(OWN_RANDOMNESS)

    def python_states(self) -> list[object]:
        """The states of the generators that it could draw from, to see whether it moves one."""
        return [random.getstate(), *(generator.getstate() for generator in self._python)]

    def numpy_states(self) -> object:
        """The watch cannot see numpy's compiled calls, so this covers every module's generators."""
        if (module := sys.modules.get("numpy.random")) is None:
            return []
        states = [module.get_state(legacy=False)]
        modules = list(sys.modules.values())
        for generator in self._numpy + _all_numpy_generators(len(modules), id(modules[-1])):
            if type(generator) is module.RandomState:
                states.append(generator.get_state(legacy=False))
            else:
                states.append(getattr(generator, "bit_generator", generator).state)
        return _copied(states)


def _seeds_numpy(frame: FrameType) -> bool:
    """Whether this code names a way to seed numpy. The profiler cannot see the call itself."""
    names = frame.f_code.co_names
    if "seed" in names and "random" in names and (numpy := sys.modules.get("numpy")):
        return any(frame.f_globals.get(name) is numpy for name in names)
    return not _NUMPY_GENERATORS.isdisjoint(names)


@lru_cache(maxsize=1)
def _all_numpy_generators(modules: int, last_module: int) -> list[Any]:
    """Searching all objects is slow, so the arguments let it wait until a module is imported."""
    return _numpy_generators(gc.get_objects())


def _numpy_generators(objects: list[object]) -> list[Any]:
    if (module := sys.modules.get("numpy.random")) is None:
        return []
    kinds = {module.Generator, module.RandomState, *module.BitGenerator.__subclasses__()}
    return list(compress(objects, map(kinds.__contains__, map(type, objects))))


def contents(argument: object) -> dict[str, object]:
    """A copy of the lists, dicts, sets and arrays among an object's public attributes."""
    return {
        name: _copied(value)
        for name, value in getattr(argument, "__dict__", {}).items()
        if not name.startswith("_") and (isinstance(value, list | dict | set) or _is_array(value))
    }


def _copied(value: Any) -> object:
    if _is_array(value):
        return value.tobytes()
    if type(value) in (list, tuple):
        return [_copied(item) for item in value]
    if type(value) is dict:
        return {key: _copied(item) for key, item in value.items()}
    if type(value) is set:
        return set(value)
    # Other objects may have no plain ==, as a PuLP expression has not.
    return str(value) if isinstance(value, numbers.Number | str) else id(value)


def _is_array(value: object) -> bool:
    return hasattr(type(value), "tobytes")
