"""The free homotopy class of a closed walk, as a value that can be compared.

The walk becomes a word of spokes in the system of `quads`. On a torus the quads are a flat grid, and the class is how
far the word travels. At higher genus each class has one *canonical* word: the shortest that keeps to one side. It is
known by its turns, which count the corners between one spoke and the next (Erickson and Whittlesey, "Transforming
curves on surfaces redux"). It has no spur 0, no bracket 1 2 ... 2 1, no turn -1, and not only turns -2.

A word is written as directions: the number of each spoke around the end that it leaves. Even positions leave the
vertex, and odd ones the middle of the face. `across[end, direction]` is that spoke's number around its other end.
"""

from collections.abc import Hashable

import numpy as np

from ..embedding import Embedding
from ..kernels.arrays import INDEX, Indices
from ..kernels.jit import loop, step
from .quads import quads_of

CONTRACTIBLE = ()

_TURN, _COUNT = 0, 1  # the columns of a stack of runs of equal turns; its row 0 is the first direction instead


@step
def _push(runs: Indices, size: int, turn: int, count: int) -> int:
    """Append some equal turns, and return the number of runs."""
    if size > 1 and runs[size - 1, _TURN] == turn:
        runs[size - 1, _COUNT] += count
        return size
    runs[size, _TURN], runs[size, _COUNT] = turn, count
    return size + (count > 0)


@step
def _pop(runs: Indices, size: int) -> int:
    """Drop the last turn."""
    runs[size - 1, _COUNT] -= 1
    return size - (runs[size - 1, _COUNT] == 0)


@step
def _bend(runs: Indices, size: int, change: int, degree: int) -> int:
    """Change the last turn."""
    turn = (runs[size - 1, _TURN] + change) % degree
    return _push(runs, _pop(runs, size), turn, 1)


@step
def _last_run(runs: Indices, size: int, turn: int) -> int:
    """How many times the path ends in a turn."""
    return runs[size - 1, _COUNT] if size > 1 and runs[size - 1, _TURN] == turn else 0


@loop
def _straighten_path(word: Indices, across: Indices, runs: Indices) -> int:
    """Overwrite a word with the canonical one that has its ends, and return that one's length.

    The stack holds the canonical form of what has been read. One more spoke changes at most its last three runs.
    """
    degree, size = across.shape[1], 0
    back = 0  # the direction in which the path arrived
    for i in range(len(word)):
        turn = (word[i] - back) % degree
        back = across[i & 1, word[i]]
        twos = _last_run(runs, size, 2)
        if size > 0 and turn == 0:  # a spur: x 0 vanishes
            back = (back - runs[size - 1, _TURN]) % degree
            size = _pop(runs, size)
        elif turn == 1 and _last_run(runs, size - (twos > 0), 1) > 0:  # a bracket: x 1 2...2 1 becomes x-1 -2...-2
            size = _bend(runs, _pop(runs, size - (twos > 0)), -1, degree)
            size = _push(runs, size, degree - 2, twos)
            back = (back + 1) % degree
        elif size > 0 and turn == degree - 1:  # the wrong side of some quads: x -2...-2 -1 becomes x+1 1 2...2
            twos = _last_run(runs, size, degree - 2)
            size = _bend(runs, size - (twos > 0), 1, degree)
            size = _push(runs, _push(runs, size, 1, 1), 2, twos)
            back = (back - 1) % degree
        else:
            size = _push(runs, size, turn, 1)

    length, back = 0, 0
    for run in range(size):
        for _ in range(runs[run, _COUNT]):
            word[length] = (back + runs[run, _TURN]) % degree
            back = across[length & 1, word[length]]
            length += 1
    return length


def _canonical_power(word: Indices, power: int, across: Indices) -> Indices:
    """The canonical path that a closed word becomes if it is followed so many times."""
    path = np.tile(word, power)
    return path[: _straighten_path(path, across, np.empty((len(path) + 1, 2), INDEX))]


def _canonical_cycle(word: Indices, across: Indices) -> Indices:
    """A shortest closed word in the class of one that is not contractible. It is canonical, or all its turns are -2.

    The path of a high power runs along that cycle, except near its ends. If the next power's path is the same with a
    piece inserted, that piece is conjugate to the word. Its cube shows whether it is canonical across its ends too.
    """
    power = 2
    while True:
        shorter, longer = _canonical_power(word, power, across), _canonical_power(word, power + 1, across)
        middle = len(shorter) // 4 * 2
        cycle = longer[middle : middle + max(len(longer) - len(shorter), 0)]
        is_inserted = np.array_equal(np.concatenate([shorter[:middle], cycle, shorter[middle:]]), longer)
        if is_inserted and np.array_equal(_canonical_power(cycle, 3, across), np.tile(cycle, 3)):
            return cycle
        power *= 2


def _on_canonical_side(cycle: Indices, across: Indices) -> Indices:
    """A cycle whose turns are all -2 runs beside a ring of quads. The canonical one is that ring's other rim."""
    degree, end = across.shape[1], np.arange(len(cycle)) & 1
    turns = (cycle - np.roll(across[end, cycle], 1)) % degree
    if (turns != degree - 2).any():
        return cycle
    rungs = across[end, (cycle + 1) % degree]
    return np.roll((rungs + 1) % degree, 1)  # each starts at the other kind of end, so the positions move by one


@loop
def _least_rotation(letters: Indices) -> int:
    """Where a cyclic sequence starts so that it is the least in dictionary order."""
    n = len(letters)
    best, rival, matched = 0, 1, 0
    while rival < n and matched < n:
        ours, theirs = letters[(best + matched) % n], letters[(rival + matched) % n]
        if ours == theirs:
            matched += 1
        elif ours < theirs:
            rival, matched = rival + matched + 1, 0
        else:
            best = max(best + matched + 1, rival)
            rival, matched = best + 1, 0
    return best


def _travel(out: Indices, back: Indices) -> tuple[int, ...]:
    """On a torus, the four spokes point along the axes of the plane that covers it."""
    steps = np.bincount(out, minlength=4) - np.bincount(back, minlength=4)
    travel = tuple((steps[:2] - steps[2:]).tolist())
    return travel if any(travel) else CONTRACTIBLE


def homotopy_class(embedding: Embedding, walk: Indices) -> Hashable:
    """Equal for two closed walks of darts in one component exactly if they are freely homotopic, with direction.

    The time is linear in the walk, once the embedding has its quads.
    """
    if len(walk) == 0 or embedding.genus + embedding.n_holes == 0:
        return CONTRACTIBLE
    quads, component = quads_of(embedding), embedding.vertex_component[embedding.tail[walk[0]]]
    place = quads.place[quads.first[component] : quads.first[component + 1]]
    if len(place) == 0:
        return CONTRACTIBLE
    out, back = quads.out[walk], quads.out[quads.next[walk]]
    if len(place) == 4:
        return _travel(out, back)

    across = np.stack([place, np.argsort(place).astype(INDEX)])
    word = _canonical_power(np.stack([out, place[back]], axis=1).ravel(), 1, across)
    if len(word) == 0:
        return CONTRACTIBLE
    cycle = _on_canonical_side(_canonical_cycle(word, across), across)
    letters = 2 * cycle + (np.arange(len(cycle), dtype=INDEX) & 1)
    return np.roll(letters, -_least_rotation(letters)).tobytes()
