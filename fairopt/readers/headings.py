"""What a column's heading says about it."""

# Lists of words read better as text than at one quoted word a line.
# ruff: noqa: SIM905

import re
import unicodedata
from collections.abc import Sequence
from enum import Flag, auto
from functools import lru_cache

from fairopt.quantities import SECONDS, is_missing, is_numeric


class Role(Flag):
    SIZE = auto()
    LIKELY_SIZE = auto()
    """A size if nothing else is, as `time` or `minutes`."""
    NOT_SIZE = auto()
    """Some other number about a job, as `priority` or `start time`."""
    START = auto()
    END = auto()
    STATUS = auto()
    CONSTRAINT = auto()
    """When a job may run, as `depends_on` or `deadline`."""
    PROCESSORS = auto()
    COMMON = auto()
    """A word that often heads a column."""
    MEASURE = SIZE | LIKELY_SIZE


_PHASE = "(run|actual|execution|time|date)?"
_MOMENT = "(at|on|date|ts)?(time(stamp)?)?(utc)?"
# Regular expressions for the stem of a heading, with white space in place of "|".
_STEMS = {
    Role.SIZE: """size duration runtime runningtime processingtime processtime proctime bursttime
        burst cpuburst cpubursttime elapsed elapsedtime elapsedraw executiontime exectime
        servicetime walltime wallclock wallclocktime timetaken""",
    Role.LIKELY_SIZE: "time length cputime",
    Role.NOT_SIZE: """(priority prio rank weight nice position arrival arrive arrived release ready
        submit submitted submission created start started begin end ended finish finished
        completion deadline due wait waiting date year timestamp status exitcode machine cpus ncpus
        cores nodes memory attempt runattempt retries lineno linenumber
        priorite prioritat prioridad priorita)(time date at level)?""",
    Role.START: f"{_PHASE}(start(ed ing)? begin){_MOMENT}",
    Role.END: f"{_PHASE}(end(ed)? finish(ed)? stop(ped)? complet(ed? ion)){_MOMENT}",
    Role.STATUS: "status (final)?state conclusion result outcome",
    Role.CONSTRAINT: f"""dep(s ends? endency endencies)(on)? needs requires after blockedby
        prerequisites? parents? pred(s? ecessors?) preced(ences? enze ingjob)
        (deadline due release arrival){_MOMENT}""",
    Role.PROCESSORS: """(n num req alloc requested resourcelistn)?(processors procs cpus cores
        nodes)""",
    Role.COMMON: """value amount cost weight work effort estimate load count priority p pj item
        order part product customer client patient person who what user owner team file step stage
        activity description note comment type kind status date start end submit arrival deadline
        machine nom tache travail duree temps taille nombre tarea trabajo duracion tiempo nome
        tarefa duracao lavoro durata tempo auftrag aufgabe dauer zeit laufzeit naam taak duur""",
}
_PATTERNS = {role: re.compile("|".join(stems.split())) for role, stems in _STEMS.items()}
_PREFIXES = ("job", "task", "test", "process")

# In order of preference.
_NAMES = tuple(
    """name jobname taskname testname processname job task test process label title nodeid jobid
    taskid testid processid pid id""".split()
)
_COUNTERS = frozenset(
    """no nr num number n index idx row key uid gid uuid unnamed0 level0 jobno jobnr jobnumber
    tasknumber taskno jobidraw runnumber buildnumber""".split()
)
_UNIT_NAMES = {SECONDS[unit]: unit for unit in ("ns", "us", "ms", "s", "min", "h", "d", "w")}
_HOURS_AND_MINUTES = re.compile(
    r"(?<![a-z:])\[?(?:hh?|hrs?|hours?)\]? ?: ?(?:mm?|mins?|minutes?)(?![a-z:])", re.IGNORECASE
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_LONGEST = 200


def words(heading: str) -> list[str]:
    """`runTime (s)` as `run`, `time`, `s`: without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", heading[:_LONGEST])
    plain = "".join(char for char in letters if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def plain(heading: str) -> str:
    """`Choice1 (required)` as `choice 1 required`, for a pattern of words to match."""
    return re.sub(r"(?<=[a-z])(?=\d)", " ", " ".join(words(heading)))


def spelling(heading: str) -> str:
    """`Run Time` and `run_time` both as `runtime`."""
    return "".join(words(heading))


def stem(heading: str) -> str:
    """The spelling without its unit, as in `run time (s)`, `run_time_s` or `run time in s`."""
    heading = _HOURS_AND_MINUTES.sub("h", unicodedata.normalize("NFKC", heading[:_LONGEST]))
    parts = words(_BRACKETS.sub(" ", heading))
    if len(parts) > 1 and parts[-1] in SECONDS:
        del parts[-2 if parts[-2] == "in" else -1 :]
    return "".join(parts)


@lru_cache(maxsize=1024)
def roles(heading: str) -> Role:
    """All that a heading may mean. A prefix and a plural, as in `job sizes`, are ignored."""
    whole = stem(heading)
    forms = {whole, *(whole.removeprefix(prefix) for prefix in _PREFIXES)}
    forms |= {form.removesuffix("s") for form in forms}
    found = Role.LIKELY_SIZE if len(whole) > 1 and whole in SECONDS else Role(0)
    for role, pattern in _PATTERNS.items():
        if any(map(pattern.fullmatch, forms)):
            found |= role
    return found


def having(role: Role, header: Sequence[str]) -> list[int]:
    """The columns whose heading has this role, or one of these."""
    return [column for column, heading in enumerate(header) if role & roles(heading)]


def is_unit(cell: str) -> bool:
    parts = words(cell)
    return parts[-1:] != [] and parts[:-1] in ([], ["in"]) and parts[-1] in SECONDS


def unit(heading: str) -> str | None:
    """The short name of the unit that a heading ends in. A lone `d` or `w` is a variable."""
    *before, last = words(_HOURS_AND_MINUTES.sub("h", heading)) or [""]
    is_variable = len(heading.strip()) == 1 and not before
    return None if is_variable else _UNIT_NAMES.get(SECONDS.get(last, 0))


def name_rank(heading: str) -> int | None:
    """How well a column would name the jobs: 0 is best."""
    key = spelling(heading)
    return next((rank for rank, name in enumerate(_NAMES) if key in (name, name + "s")), None)


def is_id(heading: str) -> bool:
    """Whether numbers under this heading would tell jobs apart rather than measure them."""
    is_counter = heading == "#" or spelling(heading) in _COUNTERS
    return is_counter or words(heading)[-1:] == ["id"] or name_rank(heading) is not None


def is_word(cell: str) -> bool:
    """Whether a cell could be a heading at all, unlike `12 mn` or `NaN`."""
    return cell[:1].isalpha() and not is_missing(cell) and not is_numeric(cell)


def is_familiar(cell: str) -> bool:
    """Whether a cell is a word that heads columns, rather than a value that went wrong."""
    if spelling(cell) == "test":  # More often a job than a heading.
        return False
    return (
        bool(roles(cell) & (Role.MEASURE | Role.COMMON))
        or is_id(cell)
        or any(is_unit(part) for part in _BRACKETS.findall(cell[:_LONGEST]))
        or (len(words(cell)) > 1 and bool(having(Role.MEASURE, words(cell))))
    )


def _forms(heading: str) -> list[str]:
    """Ever looser forms, so that `submit` finds `submit time` and `elapsed` `time.elapsed`."""
    whole, innermost = stem(heading), stem(heading.rpartition(".")[2])
    return [heading.strip(), spelling(heading), whole, whole.removesuffix("time"), innermost]


def matches(choice: str, header: Sequence[str]) -> list[int]:
    """The columns that the user may mean by `choice`: the closest matches only."""
    for wanted, *forms in zip(*map(_forms, [choice, *header]), strict=True):
        if wanted and wanted in forms:
            return [column for column, form in enumerate(forms) if form == wanted]
    return []


def named_columns(cells: Sequence[str], choices: Sequence[str]) -> list[int]:
    """The cells that, as headings, would name a chosen column, a size, or a start and an end."""
    chosen = [column for choice in choices for column in matches(choice, cells)]
    return chosen + having(Role.MEASURE, cells) or start_and_end(cells)


def start_and_end(header: Sequence[str]) -> list[int]:
    """The columns of the start and the end, if there is one of each."""
    starts, ends = having(Role.START, header), having(Role.END, header)
    return starts + ends if len(starts) == len(ends) == 1 else []
