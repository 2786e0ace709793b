"""Check a rule's certificate, with no solver: `python -I -S rule_checker.py FILE`.

This file stands alone and shares no code with the rest of fairopt, on purpose. It uses integers
and fractions only. docs/rule-certificates.md describes the format, and proves each rule.
"""

import json
import os
import re
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "fairopt-rule-certificate"
MAX_BYTES = 10**9
MAX_DIGITS = 1_000
MAX_JOBS = 100
MAX_MACHINES = 100_000

Linear = Sequence[int | Fraction]
"""A coefficient for each job's size, and last a constant."""


class CertificateError(ValueError):
    """The certificate does not prove its claim."""


class RuleClaim(NamedTuple):
    """What a certificate proves: two exact suprema, and whether they are within the bounds."""

    verdict: str
    jobs: int
    machines: int
    rising: bool
    cells: int
    worst_eps: Fraction
    worst_ratio: Fraction
    eps: Fraction | None
    ratio: Fraction | None


class Condition(NamedTuple):
    """`terms` is at least 0, or above 0 if it is strict."""

    terms: list[int]
    strict: bool


def check(path: str | os.PathLike[str]) -> RuleClaim:
    """The claim in a certificate file, if its proof is right; otherwise `CertificateError`."""
    text = bytearray()
    with Path(path).open("rb") as file:
        while piece := file.read(2**20):
            text += piece
            require(len(text) <= MAX_BYTES, f"the file has over {MAX_BYTES:,} bytes")
    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        reason = str(error).split(";")[0]
        raise CertificateError(f"this is not a certificate's JSON: {reason}") from None
    return check_document(document)


def check_document(document: Any) -> RuleClaim:
    """The same for JSON that has been parsed."""
    known = isinstance(document, dict) and document.get("format") == FORMAT
    require(known, f'its "format" is not "{FORMAT}"')
    version = document.get("version")
    require(type(version) is int and version == 1, 'its "version" is unknown; this checker reads 1')
    fields(document, "the certificate", "format version problem claim witnesses tree")
    problem = fields(document["problem"], "problem", "jobs machines rising")
    jobs = integer(problem["jobs"], "problem.jobs", 1, MAX_JOBS)
    machines = integer(problem["machines"], "problem.machines", 1, MAX_MACHINES)
    require(type(problem["rising"]) is bool, "problem.rising must be true or false")
    claim = fields(document["claim"], "claim", "verdict worst_eps worst_ratio eps ratio")
    worst_eps, worst_ratio = number(claim, "worst_eps"), number(claim, "worst_ratio")
    eps, ratio = (None if claim[key] is None else number(claim, key) for key in ("eps", "ratio"))
    witnesses = dict(fields(document["witnesses"], "witnesses", "worst_eps worst_ratio"))
    for witness in witnesses.values():
        integer(fields(witness, "a witness", "leaf inside limit")["leaf"], "a witness's leaf", 0)

    cells = 0
    for conditions, leaf in leaves(document["tree"], jobs, problem["rising"]):
        slacks = check_leaf(leaf, conditions, jobs, machines, worst_eps, worst_ratio)
        for key in [key for key, witness in witnesses.items() if witness["leaf"] == cells]:
            check_witness(witnesses.pop(key), conditions, slacks[key], jobs)
        cells += 1
    require(not witnesses, "a witness names no leaf")

    broken = (eps is not None and worst_eps > eps) or (ratio is not None and worst_ratio > ratio)
    verdict = "refuted" if broken else "proved"
    require(claim["verdict"] == verdict, f'claim.verdict should be "{verdict}"')
    rising = problem["rising"]
    return RuleClaim(verdict, jobs, machines, rising, cells, worst_eps, worst_ratio, eps, ratio)


def leaves(tree: Any, jobs: int, rising: bool) -> Iterator[tuple[list[Condition], Any]]:
    """Each leaf with its cell. Every split has both its sides, so the cells cover all sizes."""
    conditions = [Condition(gap(job - 1, job, jobs), False) for job in range(1, jobs) if rising]
    unfinished: list[int] = []  # The places in `conditions` whose second side is still to come.
    ended = False
    for node in listed(tree, "tree"):
        require(not ended, "the tree goes on after its last leaf")
        if isinstance(node, dict) and "split" in node:
            terms = integers(fields(node, "a split", "split")["split"], "a split", jobs + 1)
            unfinished.append(len(conditions))
            conditions.append(Condition(terms, True))
            continue
        yield conditions, node
        if unfinished:
            place = unfinished.pop()
            conditions[place:] = [Condition([-term for term in conditions[place].terms], False)]
        else:
            ended = True
    require(ended, "the tree ends before its leaves cover all sizes")


def check_leaf(
    leaf: Any,
    conditions: list[Condition],
    jobs: int,
    machines: int,
    worst_eps: Fraction,
    worst_ratio: Fraction,
) -> dict[str, list[Linear]]:
    """Confirm that no sizes in the cell exceed either supremum. Returns the slack in each bound."""
    fields(leaf, "a leaf", "lottery order order_duals eps_duals ratio_duals")
    times = expected_times(leaf["lottery"], jobs, machines)

    order = integers(leaf["order"], "a leaf's order", jobs)
    require(sorted(order) == list(range(jobs)), "a leaf's order does not hold each job once")
    order_duals = listed(leaf["order_duals"], "order_duals", jobs - 1)
    for (smaller, larger), duals in zip(pairwise(order), order_duals, strict=True):
        require_never_negative(gap(smaller, larger, jobs), duals, conditions, "its order")

    # A job's baseline is its own size and 1/2m of every other size.
    whole, share = 1 + worst_eps, (1 + worst_eps) / (2 * machines)
    eps_slacks: list[Linear] = []
    for job, duals in enumerate(listed(leaf["eps_duals"], "eps_duals", jobs)):
        slack = [(whole if other == job else share) - times[job][other] for other in range(jobs)]
        eps_slacks.append([*slack, 0])
        require_never_negative(eps_slacks[-1], duals, conditions, "worst_eps")

    # In the cheapest schedule a job delays itself, and one in m of the jobs after it in the order.
    ratio_slack = [Fraction(0)] * (jobs + 1)
    for later, job in enumerate(reversed(order)):
        ratio_slack[job] = worst_ratio * (1 + later // machines) - sum(row[job] for row in times)
    require_never_negative(ratio_slack, leaf["ratio_duals"], conditions, "worst_ratio")
    return {"worst_eps": eps_slacks, "worst_ratio": [ratio_slack]}


def expected_times(lottery: Any, jobs: int, machines: int) -> list[list[Fraction]]:
    """Job j expects to finish at the sum of `times[j][i]` times the size of job i."""
    halves, total = [[0] * jobs for _ in range(jobs)], 0
    for entry in listed(lottery, "a lottery"):
        odds = integer(fields(entry, "a lottery's entry", "odds schedule")["odds"], "odds", 1)
        total += odds
        for groups in read_schedule(entry["schedule"], jobs, machines):
            earlier: list[int] = []
            for group in groups:
                for job in group:
                    for other in earlier:
                        halves[job][other] += 2 * odds
                    for other in group:
                        halves[job][other] += 2 * odds if other == job else odds
                earlier += group
    require(total > 0, "a lottery is empty")
    return [[Fraction(entry, 2 * total) for entry in row] for row in halves]


def read_schedule(schedule: Any, jobs: int, machines: int) -> list[list[list[int]]]:
    """For each machine, its groups of jobs. A group runs in random order."""
    orders = [
        [integers(step if isinstance(step, list) else [step], "a job") for step in order]
        for order in (listed(order, "an order") for order in listed(schedule, "a schedule"))
    ]
    require(len(orders) <= machines, "a schedule has more orders than there are machines")
    placed = sorted(job for order in orders for group in order for job in group)
    require(placed == list(range(jobs)), "a schedule does not run each job once")
    return orders


def require_never_negative(
    expression: Linear, duals: Any, conditions: list[Condition], what: str
) -> None:
    """Farkas: y_0·expression is Σ y_i·condition_i, and more of each size and of the constant."""
    own, *multipliers = integers(duals, "a list of duals", 1 + len(conditions))
    require(own > 0, "the first of a list of duals is not positive")
    require(all(multiplier >= 0 for multiplier in multipliers), "a dual is negative")
    used = [pair for pair in zip(multipliers, conditions, strict=True) if pair[0]]
    for place, term in enumerate(expression):
        needed = sum(multiplier * condition.terms[place] for multiplier, condition in used)
        require(own * term >= needed, f"a leaf's duals do not prove {what}")


def check_witness(
    witness: dict[str, Any], conditions: list[Condition], slacks: list[Linear], jobs: int
) -> None:
    """The cell holds `inside` + s·`limit` for all s ≥ 0, and a bound is tight as s grows."""
    inside, limit = (integers(witness[key], "a witness", jobs + 1) for key in ("inside", "limit"))
    for point in (inside, limit):
        require(min(point) >= 0, "a witness has a negative entry")
        require(any(point[:jobs]), "a witness's sizes are all 0")
        require(all(at(point, terms) >= 0 for terms, _ in conditions), "a witness leaves its cell")
    require(inside[jobs] > 0, "a witness's inside has the denominator 0")
    on_edge = any(strict and at(inside, terms) == 0 for terms, strict in conditions)
    require(not on_edge, "a witness's inside is on an edge that its cell leaves out")
    require(any(at(limit, slack) == 0 for slack in slacks), "a witness falls short of its claim")


def gap(smaller: int, larger: int, jobs: int) -> list[int]:
    return [(job == larger) - (job == smaller) for job in range(jobs + 1)]


def at(point: list[int], expression: Linear) -> int | Fraction:
    return sum(value * term for value, term in zip(point, expression, strict=True))


# Reading JSON strictly

LARGEST = 10**MAX_DIGITS - 1
RATIO = re.compile(f"[0-9]{{1,{MAX_DIGITS}}}(/(?!0)[0-9]{{1,{MAX_DIGITS}}})?")


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise CertificateError(otherwise)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def fields(value: Any, where: str, keys: str) -> dict[str, Any]:
    if not isinstance(value, dict) or value.keys() != set(keys.split()):
        raise CertificateError(f"{where} must have exactly the keys {', '.join(keys.split())}")
    return value


def listed(value: Any, where: str, length: int | None = None) -> list[Any]:
    require(isinstance(value, list), f"{where} must be a list")
    require(length in (None, len(value)), f"{where} must have {length} entries")
    return list(value)


def integer(value: Any, where: str, least: int = -LARGEST, most: int = LARGEST) -> int:
    if type(value) is not int or not least <= value <= most:
        raise CertificateError(f"{where} is not an integer within its limits")
    return value


def integers(value: Any, where: str, length: int | None = None) -> list[int]:
    return [integer(entry, where) for entry in listed(value, where, length)]


def number(claim: dict[str, Any], key: str) -> Fraction:
    valid = isinstance(claim[key], str) and RATIO.fullmatch(claim[key]) is not None
    require(valid, f'claim.{key} must be text like "3" or "1/8"')
    return Fraction(claim[key])


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: rule_checker.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        claim = check(arguments[0])
    except OSError as error:
        print(f"Cannot read {arguments[0]!a}: {error.strerror}.", file=sys.stderr)
        return 2
    except CertificateError as error:
        print(f"Rejected: {error}.")
        return 1
    print(f"Verified: {claim.verdict}.")
    for key, value in list(claim._asdict().items())[1:]:
        print(f"  {key}: {value}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
