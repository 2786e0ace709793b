"""From flags to a command's arguments, and from an error's keywords back to flags."""

import re
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from inspect import Parameter, signature
from typing import Any

_LEADING_KEYWORDS = re.compile(r"[a-z_]+(?:(?:, | and | or )[a-z_]+)*(?= )")


def flags_of(command: Callable[..., object]) -> list[Parameter]:
    """A command's parameters. One whose type is a dataclass is a group, and gives its fields."""
    flags = []
    for each in signature(command).parameters.values():
        flags += flags_of(each.annotation) if _is_group(each) else [each]
    return [flag.replace(kind=Parameter.KEYWORD_ONLY) for flag in flags]


def grouped(command: Callable[..., object], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The command's arguments, from the values of `flags_of(command)`."""
    arguments = {}
    for name, each in signature(command).parameters.items():
        kind = each.annotation
        arguments[name] = kind(**grouped(kind, flags)) if _is_group(each) else flags[name]
    return arguments


def _is_group(parameter: Parameter) -> bool:
    return is_dataclass(parameter.annotation)


def with_flags_as_typed(message: str, arguments: Mapping[str, object]) -> str:
    """`k and priority each name …` as `--k and --priority each name …`.

    A message may also start with the name of a file, which could be a keyword too.
    """
    values = [item for v in arguments.values() for item in (v if isinstance(v, list) else [v])]

    def as_flag(word: re.Match[str]) -> str:
        is_keyword = word[0] in arguments and word[0] not in values
        return f"--{word[0].replace('_', '-')}" if is_keyword else word[0]

    start = _LEADING_KEYWORDS.match(message)
    return re.sub(r"\w+", as_flag, start[0]) + message[start.end() :] if start else message
