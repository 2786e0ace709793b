import random

import pytest
from flint import fmpq

from fairopt.lp.elimination import solve_sparse


@pytest.mark.parametrize("density", [0, 0.05, 0.2, 1])
def test_a_planted_solution_is_found_at_any_density(density):
    rng, size = random.Random(1), 30
    planted = [fmpq(rng.randint(-99, 99), rng.randint(1, 99)) for _ in range(size)]
    # A dominant diagonal makes the solution unique.
    equations = [
        {k: rng.choice([-2, -1, 1, 3]) for k in range(size) if rng.random() < density} | {i: 100}
        for i in range(size)
    ]
    sides = [sum(value * planted[k] for k, value in terms.items()) for terms in equations]
    assert solve_sparse(equations, sides) == dict(enumerate(planted))


@pytest.mark.parametrize(
    "equations",
    [
        [{0: 1, 1: 2}, {0: 2, 1: 4}],
        [{0: 1}, {0: 2}],
        [{k: i + k + 1 for k in range(20)} for i in range(20)],
    ],
)
def test_a_singular_system_is_refused(equations):
    with pytest.raises(ZeroDivisionError):
        solve_sparse(equations, [1] * len(equations))
