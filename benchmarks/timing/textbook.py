"""Textbook integer models, written in PuLP as a user would, with no care for the solver."""

import csv
from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import networkx as nx
import pulp


class Textbook(NamedTuple):
    model: Any
    costs: Sequence[Any]
    baseline: Sequence[dict[str, int]] = ()
    """Equally likely outcomes. By default, the best for each of five random weightings."""
    eps: Fraction = Fraction(1, 50)


def _grid(model: Any, name: str, *sizes: int, **kind: Any) -> dict[Any, Any]:
    return {
        place: model.add_variable("_".join(map(str, (name, *place))), **(kind or {"cat": "Binary"}))
        for place in product(*map(range, sizes))
    }


def generalised_assignment(path: Path) -> Textbook:
    """From OR-Library's form. The agents are the jobs, and each pays for its machine."""
    machines, jobs, *numbers = map(int, path.read_text("ascii").split())
    model = pulp.LpProblem()
    runs = _grid(model, "runs", machines, jobs)
    price, load = (dict(zip(runs, numbers[start:], strict=False)) for start in (0, len(runs)))
    for job in range(jobs):
        model += pulp.lpSum(runs[machine, job] for machine in range(machines)) == 1
    for machine, room in enumerate(numbers[2 * len(runs) :]):
        model += pulp.lpSum(load[machine, job] * runs[machine, job] for job in range(jobs)) <= room
    costs = [pulp.lpSum(price[m, j] * runs[m, j] for m in range(machines)) for j in range(jobs)]
    return Textbook(model, costs)


def city_budget(path: Path) -> Textbook:
    """From Pabulib's approval form. A voter gains 1 for each approved project that is funded.

    At the baseline a random voter's projects are funded, in the file's order, while money lasts.
    """
    head, rest = path.read_text("utf-8").split("PROJECTS\n")
    tables = (csv.DictReader(part.splitlines(), delimiter=";") for part in rest.split("VOTES\n"))
    prices = {f"fund_{row['project_id']}": int(row["cost"]) for row in next(tables)}
    ballots = [{f"fund_{each}" for each in row["vote"].split(",")} for row in next(tables)]
    return _budget(prices, ballots, int(float(head.split("\nbudget;")[1].split()[0])))


def random_budget(voters: int, projects: int, seed: int = 0) -> Textbook:
    """Each voter approves of up to ten projects, mostly near one place on a ring."""
    random = Random(seed)
    prices = {f"fund_{project}": 100 * random.randint(50, 3000) for project in range(projects)}
    homes = [projects * random.random() ** 2 for _ in range(voters)]
    ballots = [
        {f"fund_{round(random.gauss(home, 6)) % projects}" for _ in range(random.randint(1, 10))}
        for home in homes
    ]
    return _budget(prices, ballots, sum(prices.values()) // 4)


def _budget(prices: dict[str, int], ballots: list[set[str]], money: int) -> Textbook:
    def dictated(ballot: set[str]) -> dict[str, int]:
        left, funded = money, {}
        for project, price in prices.items():
            if project in ballot and price <= left:
                funded[project], left = 1, left - price
        return funded

    model = pulp.LpProblem()
    fund = {project: model.add_variable(project, cat="Binary") for project in prices}
    model += pulp.lpSum(price * fund[project] for project, price in prices.items()) <= money
    costs = [{fund[project]: -1 for project in sorted(ballot)} for ballot in ballots]
    return Textbook(model, costs, list(map(dictated, ballots)), Fraction(1, 10))


def nurse_rota(nurses: int = 8, days: int = 7, seed: int = 0) -> Textbook:
    """Early, late and night shifts, with rest after a night. Each nurse pays for its dislikes."""
    random, model = Random(seed), pulp.LpProblem()
    works = _grid(model, "works", nurses, days, 3)
    needed = [nurses // 4, nurses // 4, nurses // 8]
    for day, shift in product(range(days), range(3)):
        model += pulp.lpSum(works[nurse, day, shift] for nurse in range(nurses)) == needed[shift]
    for nurse in range(nurses):
        on = [pulp.lpSum(works[nurse, day, shift] for shift in range(3)) for day in range(days)]
        model += pulp.lpSum(on) <= 5 * days // 7
        model += pulp.lpSum(works[nurse, day, 2] for day in range(days)) <= 2 * days // 7
        for day in range(days):
            model += on[day] <= 1
        for day in range(1, days):
            model += works[nurse, day - 1, 2] + works[nurse, day, 0] + works[nurse, day, 1] <= 1
            model += works[nurse, day - 1, 1] + works[nurse, day, 0] <= 1
        for day in range(days - 3):
            model += pulp.lpSum(on[day : day + 4]) <= 3
    shifts = list(product(range(days), range(3)))
    costs = [
        pulp.lpSum(random.randint(1, 9) * (1 + (s == 2)) * works[nurse, d, s] for d, s in shifts)
        for nurse in range(nurses)
    ]
    return Textbook(model, costs)


def bin_packing(items: int = 11, bins: int = 6, seed: int = 0) -> Textbook:
    """Vans leave one after another, and each item's owner waits. One more agent pays for vans."""
    random, model = Random(seed), pulp.LpProblem()
    holds, used = _grid(model, "holds", bins, items), _grid(model, "used", bins)
    sizes = [random.randint(20, 60) for _ in range(items)]
    for item in range(items):
        model += pulp.lpSum(holds[van, item] for van in range(bins)) == 1
    for van in range(bins):
        load = pulp.lpSum(size * holds[van, item] for item, size in enumerate(sizes))
        model += load <= 100 * used[(van,)]
    waits = [pulp.lpSum((van + 1) * holds[van, i] for van in range(bins)) for i in range(items)]
    return Textbook(model, [*waits, 10 * pulp.lpSum(used.values())])


def set_cover(elements: int = 100, sets: int = 200, owners: int = 12, seed: int = 0) -> Textbook:
    """Each set has an owner, who pays for it if it is chosen."""
    random, model = Random(seed), pulp.LpProblem()
    chosen = list(_grid(model, "chosen", sets).values())
    model += pulp.lpSum(chosen)  # PuLP 3 knows only the variables that its model mentions.
    for _ in range(elements):
        model += pulp.lpSum(random.sample(chosen, sets // 25)) >= 1
    owned = (chosen[owner::owners] for owner in range(owners))
    return Textbook(model, [pulp.lpSum(random.randint(5, 20) * x for x in own) for own in owned])


def p_median(clients: int = 25, medians: int = 4, seed: int = 0) -> Textbook:
    """Each client pays its distance to an open site. One big-M row ties a site to its clients."""
    random, model = Random(seed), pulp.LpProblem()
    places = [complex(random.randint(0, 100), random.randint(0, 100)) for _ in range(clients)]
    serves, is_open = _grid(model, "serves", clients, clients), _grid(model, "open", clients)
    model += pulp.lpSum(is_open.values()) == medians
    for one in range(clients):
        model += pulp.lpSum(serves[site, one] for site in range(clients)) == 1
        model += pulp.lpSum(serves[one, each] for each in range(clients)) <= 1000 * is_open[(one,)]
    costs = [
        pulp.lpSum(
            round(abs(home - there)) * serves[site, one] for site, there in enumerate(places)
        )
        for one, home in enumerate(places)
    ]
    return Textbook(model, costs)


def lot_sizing(products: int = 4, periods: int = 8, seed: int = 0) -> Textbook:
    """Products share a machine's capacity. Each pays for its set-ups and its stock."""
    random, model = Random(seed), pulp.LpProblem()
    set_up = _grid(model, "set_up", products, periods)
    made, stock = (_grid(model, name, products, periods, lowBound=0) for name in ("made", "stock"))
    capacity = 65 * products
    for item, period in set_up:
        before = stock[item, period - 1] if period else 0
        model += before + made[item, period] - stock[item, period] == random.randint(20, 60)
        model += made[item, period] <= capacity * set_up[item, period]
    for period in range(periods):
        model += pulp.lpSum(made[item, period] for item in range(products)) <= capacity
    charges = [random.randint(100, 300) for _ in range(products)]
    costs = [
        pulp.lpSum(charge * set_up[item, period] + stock[item, period] for period in range(periods))
        for item, charge in enumerate(charges)
    ]
    return Textbook(model, costs)


def kidney_pool(pairs: int, seed: int = 0) -> "nx.DiGraph[int]":
    """Incompatible pairs, by blood type and sensitisation, after Saidman and others (2006)."""
    random = Random(seed)

    def blood() -> set[str]:
        return set(random.choices(["", "A", "B", "AB"], [48, 34, 14, 4])[0])

    pool: list[tuple[set[str], set[str], float]] = []
    while len(pool) < pairs:
        donor, patient = blood(), blood()
        rejects = random.choices([0.05, 0.45, 0.9], [70, 20, 10])[0]
        if not donor <= patient or random.random() < rejects:
            pool.append((donor, patient, rejects))
    graph: nx.DiGraph[int] = nx.empty_graph(pairs, nx.DiGraph)
    for (giver, (donor, _, _)), (taker, (_, patient, rejects)) in product(
        enumerate(pool), repeat=2
    ):
        if giver != taker and donor <= patient and random.random() >= rejects:
            graph.add_edge(giver, taker)
    return graph
