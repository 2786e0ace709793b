"""An error from the library names a keyword, where a user of the command typed a flag."""

import re
from collections.abc import Mapping

_LEADING_KEYWORDS = re.compile(r"[a-z_]+(?:(?:, | and | or )[a-z_]+)*(?= )")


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
