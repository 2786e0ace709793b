import os
import random
import secrets
import sys
import tempfile
import threading
from fractions import Fraction
from functools import partial
from importlib import import_module
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

from fairopt import certify, prove
from fairopt.deadline import Deadline
from fairopt.errors import InputError
from fairopt.rules.refusals import OutOfTime, TooManyBranches
from tests.rules.running import draw, follow

GENERATOR = np.random.default_rng(0)


def long_work():
    """Outlasts the watch on calls."""
    return sum(abs(number) for number in range(20_000))


@pytest.mark.parametrize("use", [follow, draw])
@pytest.mark.parametrize(
    "own",
    [
        lambda: random.random(),
        lambda: random.Random(1).randrange(5),
        lambda: secrets.randbelow(5),
        lambda: os.urandom(1),
        lambda: np.random.rand(),
        lambda: np.random.default_rng().random(),
        lambda: np.random.default_rng(0).random(),
        lambda: np.random.seed(0) or np.random.rand(),
        lambda: GENERATOR.random(),
        lambda: long_work() + random.random(),
    ],
)
def test_randomness_of_its_own_is_refused_even_if_the_result_seldom_shows_it(own, use):
    with pytest.raises(InputError, match="uses randomness of its own, whose"):
        use(lambda _, rng: own() == -1)


def test_randomness_of_its_own_on_one_late_branch_is_refused():
    with pytest.raises(InputError, match=r"of its own(.|\n)*random\.random"):
        follow(lambda _, rng: rng.randrange(3000) == 2998 and random.random() < 0)


@pytest.mark.parametrize(
    "function",
    [
        lambda calls, rng: next(calls) % 2,
        lambda calls, rng: next(calls) > 5,
        lambda calls, rng: rng.randrange(2 + next(calls) % 2) * 0,
        lambda calls, rng: rng.choices([0, 1], [1, 1 + next(calls)])[0],
    ],
)
def test_state_kept_between_calls_is_refused(function):
    with pytest.raises(InputError, match="keeps state between calls"):
        follow(function, count())


def test_randomness_in_a_library_or_another_thread_is_not_the_functions():
    def function(_, rng):
        tempfile.TemporaryDirectory().cleanup()
        thread = threading.Thread(target=random.random)
        thread.start()
        thread.join()
        return rng.randrange(2)

    assert follow(function) == {0: Fraction(1, 2), 1: Fraction(1, 2)}
    assert sys.getprofile() is None


@pytest.mark.parametrize("costs", [[[2, 1]], np.array([[2, 1]])])
def test_a_change_to_the_input_is_refused(costs):
    with pytest.raises(InputError, match="changes its input's costs"):
        follow(lambda problem, rng: problem.costs[0].sort(), SimpleNamespace(costs=costs))


def test_the_limit_on_branches_is_exact():
    assert len(follow(lambda _, rng: rng.randrange(50), branches=50)) == 50
    with pytest.raises(TooManyBranches, match=r"more than 49 branches.*Use a set"):
        follow(lambda _, rng: rng.randrange(50), branches=49)


@pytest.mark.parametrize("items", [10, 100_000])
def test_a_huge_tree_is_refused_after_a_few_runs(items):
    runs = []
    with pytest.raises(TooManyBranches, match="more than 500,000 branches"):
        follow(lambda _, rng: runs.append(rng.shuffle(list(range(items)))))
    assert len(runs) < 30


def test_a_deep_tree_with_few_branches_is_followed():
    lottery = follow(
        lambda _, rng: next((n for n in range(80) if rng.randrange(2)), 80), branches=81
    )
    assert lottery == {n: Fraction(1, 2 ** min(n + 1, 80)) for n in range(81)}


@pytest.mark.parametrize("wanted", [0, 1])
def test_trying_until_a_choice_fits_has_no_end_but_can_be_drawn(wanted):
    def retry(_, rng):
        while rng.randrange(2) != wanted:
            pass
        return "done"

    with pytest.raises(TooManyBranches, match=r"retry .* no end.*Use a set(.|\n)*while rng"):
        follow(retry)
    assert draw(retry) == "done"


def test_an_exception_shows_the_users_line_and_not_the_librarys():
    def broken(_, rng):
        return Fraction(1, rng.randrange(3))

    with pytest.raises(InputError, match=r"broken raised ZeroDivisionError.*\n.*\n +return Frac"):
        follow(broken)
    with pytest.raises(InputError, match="raised SystemExit"):
        follow(lambda _, rng: sys.exit())


def test_a_deadline_stops_the_walk():
    with pytest.raises(OutOfTime):
        follow(lambda _, rng: rng.randrange(3), deadline=Deadline.after(0))


def test_a_draw_that_never_ends_is_stopped():
    def forever(_, rng):
        while True:
            rng.randrange(2)

    with pytest.raises(InputError, match="has not ended after 100 random choices"):
        draw(forever, most_choices=100)


def test_weights_with_no_short_common_denominator_are_drawn_and_refused_at_once():
    weights = [Fraction(1, size) for size in range(10**6, 10**6 + 20_000)]

    def weighted(_, rng):
        return rng.choices(range(len(weights)), weights)[0]

    assert draw(weighted) in range(20_000)
    with pytest.raises(TooManyBranches):
        follow(weighted, branches=500)


def test_a_mechanism_in_an_installed_package_is_watched_and_blamed_too():
    names = {"random": random}
    exec(compile("def own(_, rng): random.random()", "site-packages/own.py", "exec"), names)
    with pytest.raises(InputError, match=r"of its own.*\n  site-packages/own.py, line 1"):
        follow(names["own"])


def test_a_generator_within_the_result_is_the_users_code_too():
    with pytest.raises(InputError, match=r"raised ZeroDivisionError(.|\n)*1 / zero"):
        follow(lambda _, rng: [(1 / zero for zero in [0])], read=lambda got: tuple(got[0]))


@pytest.mark.parametrize(
    "function",
    [
        lambda calls, rng: next(calls),
        lambda calls, rng: next(calls) and rng.randrange(2) * 0,
        lambda calls, rng: rng.randrange(2 if next(calls) else 10**30) * 0,
    ],
)
def test_a_draw_refuses_state_kept_between_calls(function):
    with pytest.raises(InputError, match="keeps state between calls"):
        draw(function, count())


def caches_its_draw():
    cache = {}

    def function(_, rng):
        if "order" not in cache:
            cache["order"] = tuple(rng.sample(range(3), 3))
        return cache["order"]

    return function


def keeps_it_in_a_default():
    def function(_, rng, first=[]):  # noqa: B006
        first.append(rng.randrange(3))
        return first[0]

    return function


def keeps_it_in_a_variable():
    first = None

    def function(_, rng):
        nonlocal first
        drawn = rng.randrange(3)
        first = drawn if first is None else first
        return first

    return function


def keeps_it_in_an_attribute():
    class Scheduler:
        def order(self, _, rng):
            return vars(self).setdefault("first", rng.randrange(3))

    return Scheduler().order


def keeps_it_in_its_class():
    class Scheduler:
        def __call__(self, _, rng):
            if not hasattr(Scheduler, "first"):
                Scheduler.first = rng.randrange(3)
            return Scheduler.first

    return Scheduler()


def keeps_it_in_a_global():
    names = {"first": None}
    body = "global first; drawn = rng.randint(1, 3); first = first or drawn; return first"
    exec(f"def function(_, rng): {body}", names)
    return names["function"]


def keeps_it_in_a_global_that_it_makes():
    names = {}
    body = "global first; first = globals().get('first', rng.randint(1, 3)); return first"
    exec(f"def function(_, rng): {body}", names)
    return names["function"]


def keeps_it_in_a_partial():
    return partial(lambda _, rng, cache: cache.setdefault(0, rng.randrange(3)), cache={})


@pytest.mark.parametrize(
    "make",
    [
        caches_its_draw,
        keeps_it_in_a_default,
        keeps_it_in_a_variable,
        keeps_it_in_an_attribute,
        keeps_it_in_its_class,
        keeps_it_in_a_global,
        keeps_it_in_a_global_that_it_makes,
        keeps_it_in_a_partial,
    ],
)
def test_a_remembered_draw_is_refused(make):
    with pytest.raises(InputError, match="keeps state between calls"):
        follow(make())


@pytest.mark.parametrize("use", [follow, draw])
def test_a_remembered_draw_is_refused_at_a_second_try_too(use):
    function = caches_its_draw()
    for _ in range(2):
        with pytest.raises(InputError, match="keeps state between calls"):
            use(function)


def test_a_log_and_a_cache_of_what_is_not_random_are_allowed_and_kept():
    log, squares = ["before"], {}

    def function(_, rng):
        log.append(number := rng.randrange(2))
        return squares.setdefault(number, number**2)

    assert follow(function) == {0: Fraction(1, 2), 1: Fraction(1, 2)}
    assert (log[0], log[-2:], squares) == ("before", [0, 1], {0: 0, 1: 1})


@pytest.mark.parametrize("then", [lambda: 0, lambda: 1 / 0])
@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda rng: rng.expovariate(1), "rng.expovariate"),
        (lambda rng: float(rng.random()), "cannot be followed exactly"),
        (lambda rng: rng.random().is_integer(), "cannot be followed exactly"),
        (lambda rng: secrets.randbelow(5), "randomness of its own"),
        (lambda rng: rng.shuffle(list(range(100))), "too many to follow"),
        (lambda rng: any(rng.random() < 1e-30 for _ in count()), "no end|too many"),
    ],
)
def test_a_bare_except_hides_no_refusal(attempt, message, then):
    def function(_, rng):
        try:
            attempt(rng)
        except:  # noqa: E722
            return then()
        return 1

    with pytest.raises(InputError, match=message):
        follow(function, branches=100)


@pytest.mark.parametrize("folder", ["own", "site-packages"])
@pytest.mark.parametrize("imported_in_the_function", [False, True])
@pytest.mark.parametrize("generator", ["default_rng()", "RandomState()"])
def test_a_numpy_generator_in_another_module_is_refused(
    generator, imported_in_the_function, folder, tmp_path, monkeypatch
):
    name = f"noise_{tmp_path.name}"
    (tmp_path / folder).mkdir()
    (tmp_path / folder / f"{name}.py").write_text(
        f"import numpy\nHELD = [numpy.random.{generator}]\n"
        "def rarely(): return HELD[0].random() < 1e-9\n"
    )
    monkeypatch.syspath_prepend(tmp_path / folder)
    if not imported_in_the_function:
        import_module(name)

    def function(_, rng):
        long_work()
        return bool(import_module(name).rarely())

    with pytest.raises(InputError, match="randomness of its own"):
        follow(function)


def counting():
    calls = 0

    def seldom():
        nonlocal calls
        calls += 1
        return calls % 500 == 0

    return seldom


def drawn_in_advance():
    noise = iter(np.random.default_rng(0).random(10**5))
    return lambda: next(noise) < 0.002


@pytest.mark.parametrize("make", [counting, drawn_in_advance])
@pytest.mark.parametrize(
    "ask", [lambda rule: certify([1, 2, 30], mechanism=rule), lambda rule: prove(rule, 3, eps=0)]
)
def test_state_that_seldom_changes_the_result_is_refused(make, ask):
    seldom = make()
    with pytest.raises(InputError, match="same"):
        ask(lambda instance, rng: [0, 1, 2] if seldom() else [{0, 1, 2}])
