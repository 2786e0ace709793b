"""What one reading of a file has to tell: its bad lines, and what was chosen or passed over."""

from collections import Counter
from collections.abc import Iterable

from fairopt.errors import InputError

MAX_PROBLEMS = 10
_MOST_LISTED = 20


class Report:
    """Collects notes and problems. A place is the number of a line, or of an item in a list."""

    def __init__(self, label: str, place: str = "line") -> None:
        self.label = label
        self.place = place
        self.notes: list[str] = []
        self._problems: list[tuple[int, str]] = []
        self._counts: Counter[tuple[str, str]] = Counter()
        self._first: dict[tuple[str, str], str] = {}

    def note(self, sentence: str) -> None:
        if (note := f"{self.label}: {sentence}") not in self.notes:
            self.notes.append(note)

    def skip(self, what: str, place: int) -> None:
        """Count a row that is no job. `what` has `{s}` where its plural takes an s."""
        self.count("skipped", what, place)

    def count(self, verb: str, what: str, place: int, rows: int = 1) -> None:
        self._counts[verb, what] += rows
        if (verb, what) not in self._first:
            self._first[verb, what] = f"{self.place} {place}"

    def counted(self) -> list[str]:
        """A sentence for each kind of thing that was counted."""
        return [
            f"{self.label}: {verb} {count:,} {what.format(s='s' * (count > 1))} "
            f"({'the first on ' * (count > 1)}{self._first[verb, what]})."
            for (verb, what), count in self._counts.items()
        ]

    def problem(self, place: int, cause: str) -> None:
        """Record a bad row, and give up once there are more than can be shown."""
        self._problems.append((place, cause))
        if len(self._problems) > MAX_PROBLEMS:
            self.raise_problems()

    def raise_problems(self) -> None:
        if not self._problems:
            return
        lines = [str(self.error(*problem)) for problem in sorted(self._problems)]
        if len(lines) > MAX_PROBLEMS:
            lines[MAX_PROBLEMS:] = [f"{self.label} has more problems; reading stopped here."]
        raise InputError("\n".join(lines))

    def error(self, place: int, cause: str) -> InputError:
        return InputError(f"{self.label}, {self.place} {place}: {cause}")

    def no_jobs(self, way_out: str = "") -> InputError:
        """The error for a file that is empty, or in which every row was bad or skipped."""
        self.raise_problems()
        first = f"{self.label} has no jobs. {way_out or 'Give at least one size.'}"
        return InputError("\n".join([first, *self.counted()]))


def listed(items: Iterable[str], conjunction: str) -> str:
    *others, last = items
    if len(others) >= _MOST_LISTED:
        others, last = others[:_MOST_LISTED], f"{len(others) + 1 - _MOST_LISTED} more"
    return f"{', '.join(others)} {conjunction} {last}" if others else last
