"""Check a linear problem's certificate, with no solver: `python -I -S linear_checker.py FILE`.

This file stands alone and shares no code with the rest of fairopt, on purpose. It uses integers
and fractions only. docs/linear-certificates.md describes the format, and proves each rule.
"""

import json
import math
import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from itertools import chain, groupby, pairwise
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "fairopt-linear-certificate"
MAX_BYTES = 10**9
MAX_DIGITS = 50_000
MAX_WORK = 2 * 10**10
MAX_WORK_PER_BYTE = 30_000
MAX_SPACE = 3 * 10**8
MAX_SPACE_PER_BYTE = 200


class CertificateError(ValueError):
    """The certificate does not prove its claim."""


class LinearClaimTuple(NamedTuple):
    status: str
    agents: int
    variables: int
    constraints: int
    outcomes: int
    leaves: int
    cost: Fraction | None
    lower_bound: Fraction


class LinearClaim(LinearClaimTuple):
    """What a certificate proves: a fair lottery costs `cost`, and none below `lower_bound`.

    If it lists a mechanism's lottery, that costs `mechanism_cost` and earns the `verdict`. Callers
    may unpack the tuple, so these two are attributes outside it.
    """

    verdict: str | None = None
    mechanism_cost: Fraction | None = None


def check(path: str | os.PathLike[str]) -> LinearClaim:
    """The claim in a certificate file, if its proof is right; otherwise `CertificateError`."""
    text = bytearray()
    with Path(path).open("rb") as file:
        while len(text) <= MAX_BYTES and (piece := file.read(2**20)):
            require(b"\0" not in piece, "this is not UTF-8 text")
            text += piece
    require(len(text) <= MAX_BYTES, f"the file has over {MAX_BYTES:,} bytes")
    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except RecursionError:
        raise CertificateError("the JSON is nested too deeply") from None
    except ValueError as error:
        reason = str(error).split(";")[0]
        raise CertificateError(f"this is not a certificate's JSON: {reason}") from None
    return check_document(document, len(text))


def check_document(document: Any, length: int) -> LinearClaim:
    """The same for JSON that was parsed from `length` bytes."""
    known = isinstance(document, dict) and document.get("format") == FORMAT
    require(known, f'its "format" is not "{FORMAT}"')
    version = document.get("version")
    known = type(version) is int and version in (1, 2)
    require(known, 'its "version" is unknown; this checker reads 1 and 2')
    judges = version == 2 and "mechanism" in document
    fields(
        document,
        "the certificate",
        "format version model agents claim proof" + " mechanism" * judges,
    )
    claim = fields(
        document["claim"], "claim", "cost lower_bound" + " mechanism_cost verdict" * judges
    )
    proof = fields(document["proof"], "proof", "lottery multipliers cuts tree")

    budget = Budget(MAX_WORK + MAX_WORK_PER_BYTE * length, MAX_SPACE + MAX_SPACE_PER_BYTE * length)
    model = read_model(document["model"], budget)
    agents = [read_agent(model, agent) for agent in listed(document["agents"], "agents")]
    require(len(agents) > 0, "there are no agents")
    constraints, lottery = len(model.rows), listed(proof["lottery"], "proof.lottery")

    cost = None
    if claim["cost"] is not None or lottery:
        costs = expected_costs(model, agents, lottery, "changes" if version == 2 else "outcome")
        for place, (paid, agent) in enumerate(zip(costs, agents, strict=True)):
            require(paid <= agent.cap, f"the lottery breaks the cap of agent {place}")
        cost = confirmed(claim, "cost", total(costs, budget))
    for cut in listed(proof["cuts"], "proof.cuts"):
        add_cut(model, cut, version == 2 and isinstance(cut, dict) and "split" in cut)
    proved = lagrangian_bound(model, agents, proof["multipliers"], proof["tree"])
    # Version 2 may claim less than it proves, so that a solver can bound its leaves in floats.
    claimed = number(claim["lower_bound"], "claim.lower_bound")
    bound = confirmed(claim, "lower_bound", min(claimed, proved) if version == 2 else proved)

    status = "unknown" if cost is None else "optimal" if cost == bound else "feasible"
    sizes = len(agents), len(model.places), constraints, len(lottery), len(proof["tree"]) // 2 + 1
    result = LinearClaim(status, *sizes, cost, bound)
    if judges:
        del model.rows[constraints:]  # The cuts follow from the constraints.
        costs = expected_costs(model, agents, listed(document["mechanism"], "mechanism"), "changes")
        result.mechanism_cost = confirmed(claim, "mechanism_cost", total(costs, budget))
        fair = all(paid <= agent.cap for paid, agent in zip(costs, agents, strict=True))
        result.verdict = verdict(fair, result.mechanism_cost, cost, bound)
        require(
            claim["verdict"] == result.verdict, f"the verdict is {result.verdict}, not that claimed"
        )
    return result


def verdict(fair: bool, mechanism_cost: Fraction, cost: Fraction | None, bound: Fraction) -> str:
    if not fair:
        return "unfair"
    if cost is not None and cost < mechanism_cost:
        return "suboptimal"
    return "optimal" if mechanism_cost == bound else "undecided"


# The model


@dataclass
class Budget:
    """Roughly the nanoseconds and the bytes that are left, so that no small file takes many."""

    left: int
    space: int

    def keep(self, count: int, number: int) -> None:
        """Pay ahead for holding `count` numbers as long as this one."""
        self.space -= count * (number.bit_length() // 8)
        require(self.space >= 0, "checking it would take too much memory for its length")

    def spend(self, steps: int, *factors: int) -> None:
        """Pay ahead for `steps` products of numbers as long as these."""
        *rest, longest = sorted([1, *(factor.bit_length() // 30 + 1 for factor in factors)])
        self.left -= steps * (longest * sum(rest) + 100)
        require(self.left >= 0, "checking it would take too much work for its length")


class Vector(NamedTuple):
    """Entry i is `entries[i] / denominator`, or 0 if it is left out."""

    entries: dict[int, int]
    denominator: int

    @property
    def largest(self) -> int:
        return max([self.denominator, *map(abs, self.entries.values())])


class Row(NamedTuple):
    terms: dict[int, int]
    lower: int | None
    upper: int | None


@dataclass
class Model:
    """The bounds of variables and rows are in units of 1/scale, and None where there is none."""

    places: dict[str, int]
    lower: list[int | None]
    upper: list[int | None]
    integer: list[bool]
    rows: list[Row]
    scale: int
    budget: Budget
    largest: int = 1
    """No coefficient or bound is larger."""

    def note(self, numbers: Iterable[int]) -> None:
        self.largest = max([self.largest, *map(abs, numbers)])


class Agent(NamedTuple):
    """Its cost is `terms`·x + `constant`."""

    terms: Vector
    constant: Fraction
    cap: Fraction


def read_model(value: Any, budget: Budget) -> Model:
    fields(value, "model", "variables constraints")
    variables = mapping(value["variables"], "model.variables")
    columns = [fields(entry, "a variable", "lower upper integer") for entry in variables.values()]
    rows = listed(value["constraints"], "model.constraints")
    entries = columns + [fields(row, "a constraint", "terms lower upper") for row in rows]
    integer = [column["integer"] for column in columns]
    require(
        all(type(flag) is bool for flag in integer), 'a variable\'s "integer" must be a boolean'
    )

    texts = [entry[side] for entry in entries for side in ("lower", "upper")]
    given = vector({i: text for i, text in enumerate(texts) if text is not None}, "a bound", budget)
    limits = list(map(given.entries.get, range(len(texts))))
    lower, upper, count = limits[0::2], limits[1::2], len(columns)
    places = {name: place for place, name in enumerate(variables)}
    model = Model(places, lower[:count], upper[:count], integer, [], given.denominator, budget)
    model.note([given.largest])
    for row, low, high in zip(rows, lower[count:], upper[count:], strict=True):
        model.rows.append(Row(whole_terms(model, row["terms"]), low, high))
    return model


def read_agent(model: Model, value: Any) -> Agent:
    fields(value, "an agent", "name terms constant baseline eps")
    require(isinstance(value["name"], str), "an agent's name must be text")
    constant, baseline, eps = (
        number(value[key], f"an agent's {key}") for key in ("constant", "baseline", "eps")
    )
    require(eps >= 0, "an agent's eps is negative")
    terms = by_variable(model, value["terms"], "an agent's terms")
    return Agent(terms, constant, baseline + eps * abs(baseline))


def by_place(model: Model, value: Any, where: str) -> dict[int, Any]:
    texts = mapping(value, where)
    require(texts.keys() <= model.places.keys(), f"{where}: a variable is not in the model")
    return {model.places[name]: text for name, text in texts.items()}


def by_variable(model: Model, value: Any, where: str) -> Vector:
    return vector(by_place(model, value, where), where, model.budget)


def whole_terms(model: Model, value: Any) -> dict[int, int]:
    terms = by_variable(model, value, "a row's terms")
    require(terms.denominator == 1, "a row's coefficients must be integers")
    model.note(terms.entries.values())
    return terms.entries


# The upper bound: a lottery over feasible outcomes that meets every cap


def expected_costs(
    model: Model, agents: list[Agent], lottery: list[Any], key: str
) -> list[Fraction]:
    entries = [fields(entry, "a lottery's entry", f"probability {key}") for entry in lottery]
    texts = dict(enumerate(entry["probability"] for entry in entries))
    chances = vector(texts, "a probability", model.budget)
    odds = list(chances.entries.values())
    require(all(share > 0 for share in odds), "a probability is not positive")
    require(sum(odds) == chances.denominator, "the probabilities do not sum to 1")
    steps = [by_place(model, entry[key], "an outcome") for entry in entries]
    if key == "outcome":  # Version 1 lists each outcome whole, so what it leaves out goes to 0.
        steps = [dict.fromkeys(old, "0") | new for old, new in pairwise([{}, *steps])]

    sums, unit = sum_of_feasible_outcomes(model, odds, steps)
    mean = Vector(dict(enumerate(sums)), unit * chances.denominator)
    largest, costs = mean.largest, []
    for terms, constant, _ in agents:
        model.budget.spend(3 + len(terms.entries), largest, terms.largest)
        model.budget.spend(3, largest, largest)
        product = sum(value * sums[i] for i, value in terms.entries.items())
        costs.append(Fraction(product, terms.denominator * mean.denominator) + constant)
    return costs


def sum_of_feasible_outcomes(
    model: Model, odds: list[int], steps: list[dict[int, Any]]
) -> tuple[list[int], int]:
    """Σ odds·outcome, in units of 1/unit, and the unit. Each step changes some of the values.

    The first outcome is checked in full, and each later one only where it has changed.
    """

    def within(value: int, lower: int | None, upper: int | None) -> bool:
        above = lower is None or lower * unit <= value * model.scale
        return above and (upper is None or value * model.scale <= upper * unit)

    texts = dict(enumerate(text for step in steps for text in step.values()))
    given = vector(texts, "an outcome", model.budget)
    numbers, unit, odds_left = iter(given.entries.values()), given.denominator, sum(odds)
    factors = given.largest, model.largest, model.scale, odds_left
    model.budget.keep(len(model.places) + len(model.rows), math.prod(factors))
    columns: list[list[tuple[int, int]]] = [[] for _ in model.places]
    for index, row in enumerate(model.rows):
        for i, coefficient in row.terms.items():
            columns[i].append((index, coefficient))

    values, sums, activities = [0] * len(columns), [0] * len(columns), [0] * len(model.rows)
    changes, touched = dict(enumerate(values)), set(range(len(model.rows)))
    for place, (share, step) in enumerate(zip(odds, steps, strict=True)):
        changes.update(zip(step, numbers, strict=False))
        model.budget.spend(3 * sum(1 + len(columns[i]) for i in changes), *factors)
        for i, value in changes.items():
            inside = within(value, model.lower[i], model.upper[i])
            require(inside, f"outcome {place} breaks a variable's bound")
            require(not (model.integer[i] and value % unit), f"outcome {place} is not integral")
            change, values[i] = value - values[i], value
            sums[i] += change * odds_left  # The change holds for this outcome and all later ones.
            for index, coefficient in columns[i]:
                activities[index] += coefficient * change
                touched.add(index)
        for index in touched:
            inside = within(activities[index], *model.rows[index][1:])
            require(inside, f"outcome {place} breaks constraint {index}")
        changes, touched, odds_left = {}, set(), odds_left - share
    return sums, unit


# The lower bound: every fair lottery costs at least W(1 + λ) − Σ λ_j·cap_j, for any λ ≥ 0


def lagrangian_bound(model: Model, agents: list[Agent], texts: Any, tree: Any) -> Fraction:
    budget = model.budget
    prices = [number(text, "a multiplier") for text in listed(texts, "proof.multipliers")]
    require(len(prices) == len(agents), "proof.multipliers needs one number for each agent")
    require(min(prices) >= 0, "a multiplier is negative")
    objective = combination([1 + price for price in prices], [a.terms for a in agents], budget)
    pairs = zip(prices, agents, strict=True)
    rest = total(
        [(1 + price) * agent.constant - price * agent.cap for price, agent in pairs], budget
    )
    return round_up(model, objective, tree_bound(model, objective, tree)) + rest


def add_cut(model: Model, cut: Any, has_split: bool) -> None:
    """A row that every outcome meets, by duals and rounding, perhaps on each side of a split."""
    fields(cut, "a cut", "terms lower " + ("split at below above" if has_split else "duals"))
    terms, lower = whole_terms(model, cut["terms"]), integer(cut["lower"], "a cut's lower", model)
    left_side = Vector(terms, 1)
    if has_split:
        split, at = whole_terms(model, cut["split"]), integer(cut["at"], "a cut's at", model)
        require(all(model.integer[i] for i in split), "a split is on a variable that is not whole")
        model.rows.append(Row(split, None, at * model.scale))
        below = dual_bound(model, left_side, cut["below"])
        model.rows[-1] = Row(split, (at + 1) * model.scale, None)
        proved = min(below, dual_bound(model, left_side, cut["above"]))
        model.rows.pop()
    else:
        proved = dual_bound(model, left_side, cut["duals"])
    require(lower <= round_up(model, left_side, proved), "a cut's duals do not prove it")
    model.rows.append(Row(terms, lower * model.scale, None))


def tree_bound(model: Model, objective: Vector, tree: Any) -> Fraction:
    """The least bound of any leaf. `above` holds the open branches, the deepest last."""
    above: list[tuple[int, int, int | None, int | None, bool]] = []
    bounds = []
    for place, node in enumerate(listed(tree, "proof.tree")):
        require(place == 0 or len(above) > 0, "proof.tree goes on after its last leaf")
        if isinstance(node, dict) and "branch" in node:
            name = fields(node, "a branch", "branch at")["branch"]
            require(isinstance(name, str) and name in model.places, "a branch names no variable")
            i, at = model.places[name], integer(node["at"], "a branch's at", model) * model.scale
            require(model.integer[i], "a branch is on a variable that is not an integer")
            above.append((i, at, model.lower[i], model.upper[i], False))
            model.upper[i] = at
            continue

        if isinstance(node, dict) and "ray" in node:
            ray = fields(node, "a leaf", "ray")["ray"]
            require(
                dual_bound(model, Vector({}, 1), ray) > 0, "a ray does not prove its leaf empty"
            )
        else:
            bounds.append(dual_bound(model, objective, fields(node, "a leaf", "duals")["duals"]))
        while above:
            i, at, lower, upper, second = above.pop()
            model.lower[i], model.upper[i] = lower, upper
            if not second:
                above.append((i, at, lower, upper, True))
                model.lower[i] = at + model.scale
                break
    require(not above, "proof.tree ends before each branch has two children")
    require(len(bounds) > 0, "proof.tree has no leaf with duals")
    return min(bounds)


def dual_bound(model: Model, objective: Vector, texts: Any) -> Fraction:
    """c·x = y·Ax + (c − yA)·x for any duals y, and each term is least at one of its bounds."""
    keys, space = mapping(texts, "duals"), model.budget.space
    known = all(ROW.fullmatch(key) and int(key) < len(model.rows) for key in keys)
    require(known, "a dual is for no row of the model")
    duals = vector({int(key): text for key, text in keys.items()}, "a dual", model.budget)
    used = [model.rows[index].terms for index in duals.entries]
    model.budget.spend(len(used) + sum(map(len, used)), duals.largest, model.largest)
    charges = dict.fromkeys(chain(objective.entries, *used), 0)
    model.budget.keep(len(charges), duals.largest)
    model.budget.space = space  # A leaf's numbers are let go before the next is read.
    unit = math.lcm(objective.denominator, duals.denominator)
    cost_scale, dual_scale = unit // objective.denominator, unit // duals.denominator
    for factors in ((objective.largest, cost_scale), (duals.largest, dual_scale, model.largest)):
        model.budget.spend(len(charges), *factors, model.largest)
    model.budget.spend(3, unit, unit, objective.largest, duals.largest, model.largest)

    least = 0
    for index, dual in duals.entries.items():
        terms, lower, upper = model.rows[index]
        least += least_product(dual, lower, upper) * dual_scale
        for i, coefficient in terms.items():
            charges[i] += dual * coefficient
    for i, charge in charges.items():
        reduced_cost = objective.entries.get(i, 0) * cost_scale - charge * dual_scale
        least += least_product(reduced_cost, model.lower[i], model.upper[i])
    return Fraction(least, unit * model.scale)


def least_product(factor: int, lower: int | None, upper: int | None) -> int:
    limit = lower if factor > 0 else upper if factor < 0 else 0
    if limit is None:
        raise CertificateError("a dual or a reduced cost calls for a bound that is missing")
    return factor * limit


def round_up(model: Model, objective: Vector, bound: Fraction) -> Fraction:
    """An objective on integer variables alone is a multiple of its coefficients' gcd."""
    used = [i for i, value in objective.entries.items() if value]
    if not used or not all(model.integer[i] for i in used):
        return bound
    divisor = sum(objective.entries.values())  # A multiple of the gcd, which shortens it at once.
    for i in used:
        model.budget.spend(1, divisor, objective.entries[i])
        divisor = math.gcd(divisor, objective.entries[i])
    step = Fraction(divisor, objective.denominator)
    return math.ceil(bound / step) * step


# Exact sums, within limits


def common_denominator(denominators: Iterable[int], budget: Budget) -> int:
    common = 1
    for denominator, _ in groupby(sorted(denominators)):
        budget.spend(3, common, denominator)
        common = math.lcm(common, denominator)
        require(common.bit_length() <= 8 * MAX_DIGITS, "a common denominator is too long")
    return common


def over_one_denominator(ratios: dict[int, tuple[int, int]], budget: Budget) -> Vector:
    common = common_denominator((denominator for _, denominator in ratios.values()), budget)
    longest = max((max(abs(top), bottom) for top, bottom in ratios.values()), default=1)
    budget.spend(2 * len(ratios), common, longest)
    budget.keep(len(ratios), common)
    return Vector({i: top * (common // bottom) for i, (top, bottom) in ratios.items()}, common)


def total(values: list[Fraction], budget: Budget) -> Fraction:
    whole = over_one_denominator(dict(enumerate(map(Fraction.as_integer_ratio, values))), budget)
    return Fraction(sum(whole.entries.values()), whole.denominator)


def combination(weights: list[Fraction], vectors: list[Vector], budget: Budget) -> Vector:
    pairs = enumerate(zip(weights, vectors, strict=True))
    ratios = {k: (w.numerator, w.denominator * part.denominator) for k, (w, part) in pairs}
    factors, denominator = over_one_denominator(ratios, budget)
    sums: dict[int, int] = {}
    for factor, part in zip(factors.values(), vectors, strict=True):
        budget.spend(len(part.entries), factor, part.largest)
        budget.keep(len(part.entries), factor * part.largest)
        for i, value in part.entries.items():
            sums[i] = sums.get(i, 0) + factor * value
    return Vector(sums, denominator)


# Reading JSON strictly

RATIO = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")
ROW = re.compile(r"0|[1-9][0-9]{0,9}")


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        raise CertificateError(otherwise)


def confirmed(claim: dict[str, Any], key: str, proved: Fraction) -> Fraction:
    if number(claim[key], f"claim.{key}") != proved:
        raise CertificateError(f"claim.{key} is not what the proof gives, {about(proved)}")
    return proved


def about(value: Fraction) -> str:
    return f"about {Context(prec=20, traps=[]).divide(value.numerator, value.denominator)}"


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    unique = dict(pairs)
    require(len(unique) == len(pairs), "a key is repeated")
    return unique


def fields(value: Any, where: str, keys: str) -> dict[str, Any]:
    if not isinstance(value, dict) or value.keys() != set(keys.split()):
        raise CertificateError(f"{where} must have exactly the keys {', '.join(keys.split())}")
    return value


def mapping(value: Any, where: str) -> dict[str, Any]:
    require(isinstance(value, dict), f"{where} must be an object")
    return dict(value)


def listed(value: Any, where: str) -> list[Any]:
    require(isinstance(value, list), f"{where} must be a list")
    return list(value)


def ratio(text: Any, where: str) -> tuple[int, int]:
    match = RATIO.fullmatch(text) if isinstance(text, str) else None
    if match is None:
        raise CertificateError(f'{where}: a number must be text like "3" or "-1/8"')
    top, bottom = match.groups("1")
    if len(text) < 640:  # Python may refuse int() of longer text.
        return int(top), int(bottom)
    digits = max(len(top.lstrip("-")), len(bottom))
    require(digits <= MAX_DIGITS, f"{where}: a number has over {MAX_DIGITS:,} digits")
    return int(Decimal(top)), int(Decimal(bottom))


def number(text: Any, where: str) -> Fraction:
    return Fraction(*ratio(text, where))


def integer(text: Any, where: str, model: Model) -> int:
    top, bottom = ratio(text, where)
    require(bottom == 1, f"{where} must be an integer")
    model.note([top * model.scale])
    return top


def vector(texts: dict[int, Any], where: str, budget: Budget) -> Vector:
    return over_one_denominator({i: ratio(text, where) for i, text in texts.items()}, budget)


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: linear_checker.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        claim = check(arguments[0])
    except OSError as error:
        print(f"Cannot read {arguments[0]!a}: {error.strerror}.", file=sys.stderr)
        return 2
    except CertificateError as error:
        print(f"Rejected: {error}.")
        return 1
    print(f"Verified: {claim.status}.")
    for key, value in [*claim._asdict().items(), *vars(claim).items()][1:]:
        print(f"  {key}: {about(value) if isinstance(value, Fraction) else value}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
