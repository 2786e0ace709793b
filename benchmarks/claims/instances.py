"""The batches that claims are tried on, and the paper's quantities for one."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, combinations_with_replacement
from pathlib import Path
from typing import TypeAlias

import fairopt
from benchmarks.claims.effort import Effort
from fairopt.verify.job_certification import Certification

Sizes: TypeAlias = tuple[int, ...]
"""In increasing order."""

_MODELS = Path(__file__).resolve().parents[2] / "models"


def small(effort: Effort, extra_jobs: int = 0) -> list[Sizes]:
    """Fewest jobs first, then least total. A batch of nothing but zeros has no ratios."""
    batches = (
        sizes
        for jobs in range(1, effort.jobs + extra_jobs + 1)
        for sizes in combinations_with_replacement(effort.sizes, jobs)
        if any(sizes)
    )
    return sorted(batches, key=lambda sizes: (len(sizes), sum(sizes), sizes))


def is_plain(sizes: Sizes) -> bool:
    """No zero and no tie, so that neither can be blamed for a counterexample."""
    return sizes[0] > 0 and len(set(sizes)) == len(sizes)


def model(name: str) -> Sizes:
    return tuple(sorted(map(int, fairopt.read_jobs(_MODELS / name).sizes)))


def pareto(sizes: Sequence[int], k: int) -> Certification:
    """A^k against the optimum at its own fairness."""
    return fairopt.certify(sizes, k=k, method="closed-form")


def rule(sizes: Sequence[int], eps: Fraction) -> int:
    """The paper's k for a target: the largest k < n with P_k ≤ ε·D."""
    ends = list(accumulate(sizes))
    return bisect_right(ends, int(eps * ends[-1]), hi=len(ends) - 1)


def efficacy(result: Certification) -> Fraction:
    return result.mechanism.cost / result.unconstrained_cost


def upper_bound(eps: Fraction) -> Fraction:
    """Of Theorems 2 and 6."""
    return 1 / (4 * eps) + 1 + eps / 4


def lower_bound(eps: Fraction) -> Fraction:
    """Of Theorem 3."""
    return 1 / (4 * eps) + Fraction(1, 2)


def price(eps: Fraction) -> Fraction:
    return (1 + eps) ** 2 / (4 * eps)
