"""`--mechanism`: a name, a function in a Python file, or a lottery in a JSON file.

This is the only place where fairopt runs code from a file.
"""

import json
import linecache
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from fairopt.cli import options
from fairopt.cli.options import flag
from fairopt.errors import InputError, printable, quoted
from fairopt.rules.refusals import described, shown_line

MechanismOption = Annotated[
    str | None,
    flag(
        "--mechanism M",
        "pareto, smith, random or optimal; a function of yours, as rules.py:rule; "
        "or a lottery in a .json file.",
    ),
]


@dataclass(frozen=True)
class Setting:
    """The flags that `certify` and `schedule` share: a mechanism, and how it is run."""

    mechanism: MechanismOption = None
    k: Annotated[int | None, flag("--k K", "A^K: the K smallest first, the rest shuffled.")] = None
    priority: options.Priority = None
    machines: options.Machines = 1
    baseline: options.Baseline = "independent"
    method: options.Method = "auto"
    time_limit: options.TimeLimit = None

    def keywords(self) -> dict[str, Any]:
        return asdict(self) | {"mechanism": load_mechanism(self.mechanism)}


@dataclass(frozen=True, repr=False)
class FileFunction:
    """A function in a file. It pickles as the file's text, for workers that lack the file."""

    path: str
    name: str
    source: str

    @property
    def label(self) -> str:
        return f"{self.path}:{self.name}"

    @property
    def fingerprint(self) -> str:
        """Changes with the file's text, though not with what the file imports."""
        return sha256(f"{self.name}\n{self.source}".encode()).hexdigest()

    @cached_property
    def __wrapped__(self) -> Callable[..., object]:
        names = vars(self._module())
        if not callable(function := names.get(self.name)):
            own = [
                name
                for name, value in names.items()
                if callable(value) and getattr(value, "__module__", None) == names["__name__"]
            ]
            missing = f"has no function {quoted(self.name)}" if self.name else "needs a function"
            way_out = f"Name one after a colon: {', '.join(own[:12])}" if own else "Define one"
            raise InputError(f"{printable(self.path)} {missing}. {way_out}.")
        return function  # type: ignore[no-any-return]

    def _module(self) -> ModuleType:
        module = ModuleType(f"fairopt_mechanism_{self.fingerprint[:16]}")
        vars(module).update(__file__=self.path, print=_print_to_stderr)
        sys.modules[module.__name__] = module  # dataclasses look a class's module up here.
        # Messages quote these lines. With no date, the entry is never checked against a file.
        linecache.cache[self.path] = (0, None, self.source.split("\n"), self.path)
        folder = str(Path(self.path).absolute().parent)
        sys.path.insert(0, folder)
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except SyntaxError as error:
            line = shown_line(error.filename or self.path, error.lineno or 1)
            raise InputError(f"Cannot run {printable(self.path)}: {error.msg}.{line}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"Running {printable(self.path)} raised {described(error)}") from None
        finally:
            if folder in sys.path:
                sys.path.remove(folder)
        return module

    def __call__(self, instance: object, rng: object) -> object:
        return self.__wrapped__(instance, rng)

    def __reduce__(self) -> tuple[type["FileFunction"], tuple[str, str, str]]:
        return FileFunction, (self.path, self.name, self.source)

    def __repr__(self) -> str:
        return f"FileFunction({self.label})"


def _print_to_stderr(*values: object, file: Any = None, **keywords: Any) -> None:
    """The mechanism's `print`. It writes to stderr, to stay out of a report or of JSON."""
    print(*values, file=file or sys.stderr, **keywords)


class FileLottery(list[Any]):
    """The entries of a lottery in a file."""

    label: str
    fingerprint: str


def load_mechanism(text: str | None) -> FileFunction | FileLottery | str | None:
    """What `--mechanism` names. The name of a built-in mechanism is left for the library."""
    if text is None:
        return None
    if text.lower().endswith(".json"):
        return _lottery(text)
    path, name = _split(text)
    if not path.lower().endswith(".py"):
        if set(text).isdisjoint(".:/\\"):
            return text
        raise InputError(
            f"--mechanism {quoted(text)} is not a name, a function written as rules.py:rule, "
            "or a .json file."
        )
    try:
        function = FileFunction(path, name, decode_source(_read(path)))
    except (SyntaxError, UnicodeError):
        raise InputError(f"{printable(path)} is not Python text in UTF-8.") from None
    function.__wrapped__  # noqa: B018 - A fault in the file shows before any work starts.
    return function


def mechanism_file(text: str | None) -> str | None:
    """The file that `--mechanism` reads, which no output may overwrite."""
    path = _split(text or "")[0]
    return path if path.lower().endswith((".py", ".json")) else None


def _split(text: str) -> tuple[str, str]:
    path, _, name = text.rpartition(":")
    return (path, name) if path.lower().endswith(".py") else (text, "")


def _read(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {printable(path)}: {error.strerror}.") from None


def _lottery(path: str) -> FileLottery:
    way_out = "Save a lottery as certify --lottery --json prints it."
    data = _read(path)
    try:
        found = json.loads(data, parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{printable(path)}, line {error.lineno}, is not JSON: {error.msg}. {way_out}"
        ) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError(f"{printable(path)} is not JSON that can be read. {way_out}") from None
    for key in ("optimum", "lottery", "schedules"):
        if isinstance(found, dict):
            found = found.get(key, found)
    if not isinstance(found, list):
        raise InputError(f"{printable(path)} lists no lottery. {way_out}")
    lottery = FileLottery(
        {"probability": entry[0], "schedule": entry[1]}
        if isinstance(entry, list) and len(entry) == 2
        else entry
        for entry in found
    )
    lottery.label, lottery.fingerprint = path, sha256(data).hexdigest()
    return lottery
