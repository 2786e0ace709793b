"""The closing summary of a sweep: the worst gap and where, the verdicts, and what failed."""

from fairopt import text
from fairopt.errors import printable
from fairopt.sweeps.summary import Summary
from fairopt.sweeps.tasks import Place, Settings
from fairopt.text import DOWN, UP, paragraph, percent


def print_summary(summary: Summary, settings: Settings, out: str) -> None:
    counts = summary.verdicts | ({"failed": summary.failures} if summary.failures else {})
    rows = [[verdict, f"{count:,}"] for verdict, count in counts.items()]
    text.print_report(
        _gaps(summary, settings),
        text.table([["verdict", "instances"], *rows]),
        _failure(summary, settings),
        f"{printable(out)} holds {text.count(sum(counts.values()), 'line')}.",
    )


def _gaps(summary: Summary, settings: Settings) -> str | None:
    proved, possible = summary.proved, summary.possible
    if possible is None:
        optimal = summary.verdicts["optimal"]
        return "Worst gap: 0%. Wherever the mechanism is fair, it is optimal." if optimal else None

    def finding(title: str, amount: str, place: Place) -> str:
        sentence = f"{title}: the mechanism costs {amount} more than the optimum."
        return f"{sentence}\n  {_where(place, settings)}"

    if proved and proved.share == possible.share:
        return finding("Worst gap", percent(proved.share), proved.place)
    ceiling = f"at most {percent(possible.share, UP)}"
    left_open = finding("Worst gap not ruled out", ceiling, possible.place)
    if proved is None:
        return left_open
    floor = f"at least {percent(proved.share, DOWN)}"
    return f"{finding('Worst gap proved', floor, proved.place)}\n{left_open}"


def _failure(summary: Summary, settings: Settings) -> str | None:
    if summary.first_failure is None:
        return None
    place, error = summary.first_failure
    return f"{paragraph(f'First failure: {printable(error)}')}\n  {_where(place, settings)}"


def _where(place: Place, settings: Settings) -> str:
    batch = "" if settings.batch is None else f", batch {place.batch}"
    machines = text.count(place.machines, "machine")
    return f"{printable(place.file)}{batch}, {text.epsilon(place.eps)}, {machines}"
