"""The closing summary of a sweep: the worst gap and where, the verdicts, and what failed."""

from fairopt import text
from fairopt.cli.terminal import print_report
from fairopt.errors import printable
from fairopt.sweeps.summary import Gap, Sweep
from fairopt.sweeps.tasks import Place, SweepSettings
from fairopt.text import DOWN, NEAREST, UP, paragraph, percent


def print_summary(result: Sweep, settings: SweepSettings, out: str) -> None:
    counts = result.verdicts | ({"failed": result.failures} if result.failures else {})
    rows = [[verdict, f"{count:,}"] for verdict, count in counts.items()]
    print_report(
        _gaps(result, settings),
        text.table([["verdict", "instances"], *rows]),
        _failure(result, settings),
        f"{printable(out)} holds {text.count(len(result), 'line')}.",
    )


def _gaps(result: Sweep, settings: SweepSettings) -> str | None:
    proved, possible = result.worst_gap, result.worst_possible_gap
    if possible is None:
        optimal = result.verdicts["optimal"]
        return "Worst gap: 0%. Wherever the mechanism is fair, it is optimal." if optimal else None

    if proved and proved.share == possible.share:
        return _finding("Worst gap", proved, NEAREST, settings)
    left_open = _finding("Worst gap not ruled out", possible, UP, settings)
    if proved is None:
        return left_open
    return f"{_finding('Worst gap proved', proved, DOWN, settings)}\n{left_open}"


def _finding(title: str, gap: Gap, rounding: str, settings: SweepSettings) -> str:
    if isinstance(gap.share, float):
        cost = "more than the optimum, which may be 0"
    else:
        bound = {DOWN: "at least ", UP: "at most "}.get(rounding, "")
        cost = f"{bound}{percent(gap.share, rounding)} more than the optimum"
    return f"{paragraph(f'{title}: the mechanism costs {cost}.')}\n  {_where(gap.place, settings)}"


def _failure(result: Sweep, settings: SweepSettings) -> str | None:
    if result.first_failure is None:
        return None
    place, error = result.first_failure
    sentence, *quoted_code = map(printable, error.split("\n"))
    lines = [paragraph(f"First failure: {sentence}"), *quoted_code, f"  {_where(place, settings)}"]
    return "\n".join(lines)


def _where(place: Place, settings: SweepSettings) -> str:
    batch = "" if settings.batch is None else f", batch {place.batch}"
    machines = text.count(place.machines, "machine")
    return f"{printable(place.file)}{batch}, {text.epsilon(place.eps)}, {machines}"
