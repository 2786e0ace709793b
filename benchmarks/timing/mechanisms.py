"""How long it takes to judge a user's function, and to check the certificate."""

from functools import partial
from pathlib import Path
from typing import Any

import fairopt
from benchmarks.timing.measure import Rows, clock, print_table, random_sizes, timed
from models.rules import tickets, two_queues


def shuffle(instance: Any, rng: Any) -> list[int]:
    order = list(range(len(instance.sizes)))
    rng.shuffle(order)
    return order


def mechanisms(folder: Path) -> Rows:
    yield ["Rule", "Jobs", "Judged in", "Certificate", "Checked in"]
    proof = folder / "proof.json"
    for rule, count in [(shuffle, 8), (shuffle, 9), (tickets, 8), (two_queues, 100_000)]:
        sizes = random_sizes(count, 1000)
        seconds, result = timed(partial(fairopt.certify, sizes, 0.1, mechanism=rule), 1)
        result.write_certificate(proof)
        checking, _ = timed(partial(fairopt.check, proof), 1)
        megabytes = f"{proof.stat().st_size / 1e6:.1f} MB"
        yield [f"`{rule.__name__}`", f"{count:,}", clock(seconds), megabytes, clock(checking)]


def report() -> None:
    print_table(mechanisms)


if __name__ == "__main__":
    report()
