"""Benchmarks for the makespan problem, P||Cmax.

Either a line `p p_cmax n m`, the n sizes and a 0; or m, n and the n sizes, in any lines.
"""

from fairopt.readers.jobs.formats.lists import list_table
from fairopt.readers.source import Source, is_comment
from fairopt.readers.table import Table

_PROBLEM_LINE = ["p", "p_cmax"]


def recognises(source: Source) -> bool:
    """With one number a line, the second form could be a plain list, and is not recognised."""
    rows = [line.text[:10_000].split() for line in source.content if not _is_remark(line.text)]
    if rows and rows[0][:2] == _PROBLEM_LINE:
        return True
    if source.options.columns or len(set(map(len, rows))) < 2 or len(rows[0]) > 2:
        return False
    is_whole = all(word.isdecimal() for row in rows for word in row)
    return is_whole and _machines(_words(source)) is not None


def read(source: Source) -> Table:
    words = _words(source)
    if words[:2] == _PROBLEM_LINE:
        words = words[2:]
        if words[0:1] == [str(len(words) - 3)] and words[-1] == "0":
            words.pop()
        machines = words[1] if words[0:1] == [str(len(words) - 2)] else None
    else:
        machines = _machines(words)
    if machines is None or not machines.isdecimal():
        raise source.report.refusal(
            f"does not fit a makespan benchmark: it must start with the numbers of "
            f"jobs and machines, and {max(len(words) - 2, 0):,} numbers follow. Correct the count."
        )
    source.report.note(f"read as a makespan benchmark. It is meant for --machines {machines[:20]}.")
    return list_table([words[2:]], source.report, decimal_mark=".")


def note_if_similar(table: Table) -> None:
    """Point out a plain list whose first two numbers could count machines and jobs."""
    if table.has_header or len(table) < 5:
        return
    counts, jobs = table.cells(0, 2), len(table) - 2
    are_counts = all(word.isdecimal() and len(word) < 9 for word in counts)
    if are_counts and str(jobs) in counts and 2 <= min(map(int, counts)) < jobs:
        table.report.note(
            f"every number is a job. If {counts[0]} and {counts[1]} count machines and jobs, "
            "as in a makespan benchmark, give --format pcmax."
        )


def _is_remark(text: str) -> bool:
    return text.startswith("c ") or bool(is_comment(text))


def _words(source: Source) -> list[str]:
    return [word for _, text in source.lines() if not _is_remark(text) for word in text.split()]


def _machines(words: list[str]) -> str | None:
    """One of the first two numbers must count the sizes after them. This is the other one."""
    jobs = str(len(words) - 2)
    if len(words) < 3 or jobs not in words[:2]:
        return None
    return words[0] if words[1] == jobs else words[1]
