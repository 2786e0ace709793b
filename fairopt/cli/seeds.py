"""A seed on the command line, in and out. What is printed can be pasted back on any console."""

import codecs
import shlex
import sys
import unicodedata
from typing import Annotated

from fairopt.cli.options import flag
from fairopt.errors import InputError, quoted

Seed = Annotated[str | None, flag("--seed TEXT", "Any text. By default one is made and shown.")]
SeedHex = Annotated[
    str | None, flag("--seed-hex HEX", "The seed as its UTF-8 bytes, in hexadecimal.")
]


def given_seed(seed: str | None, seed_hex: str | None) -> str | None:
    if seed_hex is None:
        return seed
    if seed is not None:
        raise InputError("--seed and --seed-hex each give the seed. Give one of them.")
    try:
        return bytes.fromhex(seed_hex).decode("utf-8")
    except ValueError:
        raise InputError(
            f"--seed-hex {quoted(seed_hex)} is not UTF-8 in hexadecimal. Copy it whole, as printed."
        ) from None


def seed_flag(seed: str) -> str:
    """The flag that gives this seed again."""
    if not _survives_pasting(seed):
        return f"--seed-hex {seed.encode().hex()}"
    # Windows' cmd knows no single quotes.
    return f'--seed "{seed}"' if sys.platform == "win32" else f"--seed {shlex.quote(seed)}"


def _survives_pasting(seed: str) -> bool:
    if not seed.isprintable() or (sys.platform == "win32" and set(seed) & set('"%!$`\\')):
        return False
    encodings = (stream.encoding or "utf-8" for stream in (sys.stdout, sys.stderr))
    unicode = all(codecs.lookup(encoding).name == "utf-8" for encoding in encodings)
    # A terminal may join a letter and its accent into one character.
    return seed.isascii() or (unicode and unicodedata.is_normalized("NFC", seed))
