"""`schedule`: one schedule for a real queue."""

import secrets
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from fairopt.exact import DEFAULT_EPS, Number, parse_eps
from fairopt.lp.problem import Progress
from fairopt.randomness import Randomness, seed_text
from fairopt.scheduling.conversion import JobsLike, WeightsLike, weighted
from fairopt.scheduling.instance import Instance
from fairopt.scheduling.mechanisms.priority import require_aligned
from fairopt.scheduling.mechanisms.table import mechanism_of
from fairopt.scheduling.optimum.methods import Effort
from fairopt.verify.draws import Draw


def schedule(
    jobs: JobsLike,
    eps: Number | None = None,
    *,
    machines: int = 1,
    baseline: str = "independent",
    mechanism: Any = None,
    k: int | None = None,
    priority: str | Iterable[Any] | None = None,
    weights: WeightsLike = None,
    method: str = "auto",
    time_limit: float | None = None,
    seed: str | int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Draw:
    """Draw one schedule from the cheapest ε-fair lottery, or from any mechanism `certify` judges.

    The arguments are those of `certify`, but `mechanism` is `optimal` and `eps` 0.1 unless given.
    `seed` is text or an integer, and one is made if none is given. The same jobs, settings and
    seed give the same schedule.
    """
    require_aligned(jobs, priority)
    effort, text = (
        Effort(method, time_limit, progress),
        seed_text(secrets.token_hex(8) if seed is None else seed),
    )
    chosen = mechanism_of(mechanism, k, priority, effort, default="optimal")
    allowance = chosen.default_eps if eps is None else parse_eps(eps)
    instance = Instance.of(weighted(jobs, weights), machines, baseline)
    effort.method_for(instance)
    lottery = chosen.for_drawing(instance, allowance)

    randomness = Randomness(text)
    if chosen.shuffles_ties:
        by_rank = instance.in_order(np.asarray(randomness.permutation(len(instance))))
    else:
        by_rank = instance.order
    return Draw(
        seed=text,
        mechanism=chosen.label.name,
        eps=DEFAULT_EPS if allowance is None else allowance,
        schedule=instance.in_jobs(lottery.draw(randomness), by_rank),
        k=None if k is None else int(k),
        _label=chosen.label_on(instance, allowance),
        _mechanism=chosen,
        _lottery=lottery,
        _jobs=by_rank,
    )
