"""What there is to say about one file: its bad lines, and what was chosen or passed over."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from fairopt.errors import InputError

MAX_BAD_ROWS = 10


class Report:
    """Collects notes and bad rows, and words the errors. Each starts with the file's `label`.

    A `place` is the number of a line, a sheet's row or a list's item, as `place_noun` says.
    """

    def __init__(self, label: str, place_noun: str = "line") -> None:
        self.label = label
        self.place_noun = place_noun
        self.if_empty = "has no jobs. Give at least one size."
        self.counts_top_comments = False
        """Whether even the comments above a table get a note, or only those that resemble rows."""
        self._notes: dict[str, None] = {}
        self._warnings: list[str] = []
        self._bad_rows: list[tuple[int, str]] = []
        self._counts: Counter[tuple[str, str]] = Counter()
        self._first: dict[tuple[str, str], str] = {}

    @property
    def notes(self) -> list[str]:
        return [*self._notes, *self._warnings, *self._counted()]

    def note(self, sentence: str) -> None:
        self._notes[f"{self.label}: {sentence}"] = None

    def warn(self, predicate: str) -> None:
        """A note on something that may be the real cause of a later error."""
        self._warnings.append(f"{self.label} {predicate}")

    def count(self, verb: str, what: str, place: int, rows: int = 1) -> None:
        """Count rows for a note such as "skipped 2 empty rows". `{s}` in `what` is the plural."""
        self._counts[verb, what] += rows
        if (verb, what) not in self._first:
            self._first[verb, what] = f"{self.place_noun} {place}"

    def skip(self, what: str, place: int) -> None:
        self.count("skipped", what, place)

    def reject(self, place: int, cause: str) -> None:
        """Record a bad row for `raise_rejected`, so that one error can list several."""
        self._bad_rows.append((place, cause))
        if len(self._bad_rows) > MAX_BAD_ROWS:
            self.raise_rejected()

    def raise_rejected(self) -> None:
        lines = [str(self.error(*row)) for row in sorted(self._bad_rows)]
        if len(lines) > MAX_BAD_ROWS:
            lines[MAX_BAD_ROWS:] = [f"{self.label} has more problems; reading stopped here."]
        if lines:
            raise InputError("\n".join(lines))

    def error(self, place: int, cause: str) -> InputError:
        return InputError(f"{self.label}, {self.place_noun} {place}: {cause}")

    def refusal(self, predicate: str) -> InputError:
        """An error about the whole file, which is the subject of the sentence."""
        return InputError(f"{self.label} {predicate}")

    def check_limit(self, count: int, what: str, limit: int, way_out: str = "Split it") -> None:
        if count > limit:
            raise self.refusal(f"has {count:,} {what}, and the limit is {limit:,}. {way_out}.")

    def check_announced(self, stated: int | None, count: int, what: str) -> None:
        if stated not in (None, count):
            raise self.refusal(
                f"announces {stated:,} {what}, but has {count:,}. If it is cut short, "
                "copy it again; if you changed it, correct the count."
            )

    def empty(self) -> InputError:
        """The error for a file that has no rows, or only bad and skipped ones."""
        self.raise_rejected()
        return self.refusal("\n".join([self.if_empty, *self._counted()]))

    @contextmanager
    def naming_file(self) -> Iterator[None]:
        """Add the file's name and the warnings to the errors of a problem that is built from it."""
        try:
            yield
        except InputError as error:
            raise InputError("\n".join([f"{self.label}: {error}", *self._warnings])) from None

    def _counted(self) -> list[str]:
        return [
            f"{self.label}: {verb} {count:,} {what.format(s='s' * (count > 1))} "
            f"({'the first on ' * (count > 1)}{self._first[verb, what]})."
            for (verb, what), count in self._counts.items()
        ]


def some(examples: Iterable[str]) -> str:
    """The first few, for a note that stays short however many there are."""
    return listed(examples, "and", most=3)


def listed(items: Iterable[str], conjunction: str, most: int = 20) -> str:
    *others, last = items
    if len(others) >= most:
        others, last = others[:most], f"{len(others) + 1 - most:,} more"
    return f"{', '.join(others)} {conjunction} {last}" if others else last
