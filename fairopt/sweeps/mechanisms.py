"""A sweep's mechanism, pickled for the workers, and with a digest for the fingerprint."""

import hashlib
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType
from typing import Any

import cloudpickle

from fairopt.errors import InputError, printable
from fairopt.scheduling.mechanisms.table import mechanism_of

DEFAULT = "pareto"
_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


@dataclass(frozen=True)
class PickledMechanism:
    identity: str
    """A built-in mechanism's name, or a digest of the user's own."""
    pickled: bytes
    python: str | None = None
    """The only Python that can unpack it, if it may hold bytecode."""

    @classmethod
    def of(cls, mechanism: Any) -> "PickledMechanism":
        """From what `certify` takes as `mechanism`, which is checked."""
        mechanism = DEFAULT if mechanism is None else mechanism
        if isinstance(mechanism, Iterator):
            mechanism = list(mechanism)
        mechanism_of(mechanism)
        if isinstance(mechanism, str):
            return cls(mechanism, pickle.dumps(mechanism))
        if hasattr(mechanism, "fingerprint"):  # It is from a file, and holds that file's text.
            return cls(mechanism.fingerprint, pickle.dumps(mechanism))
        try:
            with _by_value(getattr(mechanism, "func", mechanism)):
                return cls(_digest(mechanism), cloudpickle.dumps(mechanism), _PYTHON)
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"The mechanism cannot be sent to the workers: {printable(str(error))}. "
                "Let it use only what can be pickled."
            ) from None

    def unpacked(self) -> Any:
        if self.python not in (None, _PYTHON):
            raise InputError(
                f"The mechanism is from Python {self.python}, and this worker has {_PYTHON}. "
                "Run the same Python on both."
            )
        return _loaded(self.pickled)


_loaded = lru_cache(maxsize=1)(pickle.loads)


@contextmanager
def _by_value(function: object) -> Iterator[None]:
    """Pickle the function's code, and what it uses of its module, in place of their names.

    A worker may lack the module, and a digest of names would stay the same when the code changed.
    """
    name = getattr(function, "__module__", None)
    if name not in sys.modules or name in cloudpickle.list_registry_pickle_by_value():
        yield
        return
    cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[name])


class _LocationFreePickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out where code was written. A notebook names its cells anew after each restart."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            value = value.replace(co_filename="", co_firstlineno=1, co_linetable=b"")
            return self.dispatch_table[CodeType](value)
        return super().reducer_override(value)


def _digest(mechanism: object) -> str:
    description = io.BytesIO()
    _LocationFreePickler(description).dump(mechanism)
    return hashlib.sha256(description.getvalue()).hexdigest()
