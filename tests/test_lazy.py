import copy
import json
import pickle

import numpy as np
import pytest

from fairopt.lazy import CHUNK, json_pieces, lazily

LENGTH = 2 * CHUNK + 5

USES = {
    "len": len,
    "list": list,
    "reversed": lambda items: list(reversed(items)),
    "ends": lambda items: (items[0], items[-1], items[np.int64(7)]),
    "loop": lambda items: [items[place] for place in range(len(items))],
    "slices": lambda items: (items[3:9], items[::-1000], items[9:3], items[-2:]),
    "search": lambda items: (49 in items, 50 in items, items.index(49), items.count(49)),
    "joined": lambda items: (items + items[:1], items[:1] + items, items * 2),
    "compared": lambda items: (
        items == items[:],
        items[:] == items,
        items != (),
        items[:2] < items,
    ),
    "copied": lambda items: (pickle.loads(pickle.dumps(items)), copy.deepcopy(items)),
    "array": lambda items: np.array(items).tolist(),
}


def squares(kind, made=None):
    def make(start, stop):
        (made if made is not None else []).extend(range(start, stop))
        return (number * number for number in range(start, stop))

    return lazily(LENGTH, make, kind)


@pytest.mark.parametrize("kind", [list, tuple])
@pytest.mark.parametrize("use", USES)
def test_a_lazy_sequence_behaves_as_the_list_or_tuple(use, kind):
    assert USES[use](squares(kind)) == USES[use](kind(n * n for n in range(LENGTH)))


def test_a_lazy_list_can_be_changed_and_a_lazy_tuple_hashed():
    items = squares(list)
    items.sort(reverse=True)
    items[0] = "first"
    items.append("last")
    assert (items[0], items[1], items[-1], len(items)) == (
        "first",
        (LENGTH - 2) ** 2,
        "last",
        LENGTH + 1,
    )
    assert hash(squares(tuple)) == hash(tuple(n * n for n in range(LENGTH)))
    with pytest.raises(IndexError):
        squares(tuple)[LENGTH]


def test_only_what_is_read_is_made():
    made = []
    items = squares(list, made)
    assert (items[5000], repr(items)) == (5000**2, "<list of 8,197: 0, 1, ...>")
    assert made == [5000, 0, 1]


def test_streamed_json_is_the_same_text():
    whole = {"a": {}, "b": [n * n for n in range(LENGTH)], "c": {"ε": [None]}}
    assert "".join(json_pieces(whole | {"b": squares(list)})) == json.dumps(whole)
