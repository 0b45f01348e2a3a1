"""The lightest curves across faces that sum to a homology class, and the lightest bases.

Both ask for the right class under only a few cocycles, and add one that the answer violates, as the solvers along edges
do. The cocycles are the duals of a minimum basis along edges. Each starts from tight curves that it may only improve.
"""

import numpy as np

from ...homology.gf2 import parity, project
from ...homology.signatures import Block
from ...kernels.progress import report
from ...solvers.cover import Basis, max_bits
from .closed_routes import ChordCover, TightLoop, total_signature, total_weight

_MOST_BITS = 5  # each doubles the states of a search, and the classes to search
_MOST_STATES = 1 << 24
_SAME = 1 - 1e-9


def _most_bits(cover: ChordCover) -> int:
    fitting = (_MOST_STATES // len(cover.searched.leaving)).bit_length() - 1
    return min(_MOST_BITS, max(fitting, 2), max_bits(cover.cover.embedding))


def _cheapest_parts(floors: list[float], target: int) -> list[int]:
    """The classes whose sum is a target, and whose floors add up to the least. A tie goes to the fewest."""
    cheapest: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for part in range(1, len(floors)):
        for known, (weight, parts) in list(cheapest.items()):
            old_weight, old_parts = cheapest.get(known ^ part, (np.inf, []))
            if (weight + floors[part], len(parts) + 1) < (old_weight, len(old_parts)):
                cheapest[known ^ part] = weight + floors[part], [*parts, part]
    return cheapest[target][1]


class _LightestSums:
    """The lightest sums of closed curves under more and more cocycles (Theorem 5.8), with the fewest searches."""

    def __init__(self, cover: ChordCover, block: Block, known: list[TightLoop]) -> None:
        self.cover, self.block, self.known = cover, block, list(known)
        self.cocycles: list[int] = []
        self.floors = [0.0]  # by class: no curve of it was found to be lighter

    def add(self, cocycle: int) -> None:
        self.cocycles.append(cocycle)
        self.floors = self.floors * 2
        self.cover.lift(self.cocycles, self.block)

    def _lightest_known(self, target: int) -> TightLoop | None:
        loops = (loop for loop in self.known if project(loop.signature, self.cocycles) == target)
        return min(loops, key=lambda loop: loop.weight, default=None)

    def _is_settled(self, target: int) -> bool:
        loop = self._lightest_known(target)
        return loop is not None and loop.weight * _SAME <= self.floors[target]

    def _search(self, target: int, cap: float) -> None:
        if loop := self._lightest_known(target):
            cap = min(cap, loop.weight)
        if loop := self.cover.shortest(target, cap):
            self.known.append(loop)
        self.floors[target] = loop.weight if loop else cap

    def lightest(self, signature: int, cap: float, connected: bool) -> list[TightLoop] | None:
        """Curves whose sum agrees with a signature under the cocycles, if some are lighter than the cap."""
        target = project(signature, self.cocycles)
        while not self.cover.cover.stop[0]:
            parts = [target] if connected else _cheapest_parts(self.floors, target)
            floor = sum(self.floors[part] for part in parts)
            if floor >= cap * _SAME:
                break
            unsettled = [part for part in parts if not self._is_settled(part)]
            if not unsettled:
                return [loop for part in parts if (loop := self._lightest_known(part))]
            part = min(unsettled, key=lambda part: (self._lightest_known(part) is None, self.floors[part]))
            self._search(part, cap - floor + self.floors[part])
        return None


def _lighter_sum(
    cover: ChordCover, basis: Basis, loops: list[TightLoop], connected: bool
) -> tuple[list[TightLoop], bool]:
    """Curves with the same sum that are no heavier, and whether the search was finished before the bits ran out."""
    wanted = total_signature(loops)
    if wanted == 0:
        return [], True
    assembly = _LightestSums(cover, basis.block, loops)
    violated = basis.summands(wanted)
    while violated and len(assembly.cocycles) < _most_bits(cover):
        assembly.add(violated[-1].cocycle)
        found = assembly.lightest(wanted, total_weight(loops), connected)
        if found is None:
            return loops, True
        violated = basis.summands(wanted ^ total_signature(found))
        if not (violated and connected):
            mended = found + [cover.tight_in_mesh(generator.darts) for generator in violated]
            assembly.known += mended[len(found) :]
            if total_signature(mended) == wanted and total_weight(mended) < total_weight(loops):
                loops = mended
    return loops, not violated


def _nearest_pairs(cover: ChordCover, loops: list[TightLoop]) -> list[list[TightLoop]]:
    """The loops in twos, each with the nearest that is left."""
    terrain, left, pairs = cover.terrain, sorted(loops, key=lambda loop: loop.weight), []
    centres = [terrain.points[terrain.tail[loop.strips[0].darts]].mean(axis=0) for loop in left]
    while len(left) > 1:
        nearest = int(np.linalg.norm(np.array(centres[:-1]) - centres.pop(), axis=1).argmin())
        pairs.append([left.pop(), left.pop(nearest)])
        del centres[nearest]
    return [*pairs, left] if left else pairs


def lightest_sum(cover: ChordCover, loops: list[TightLoop], *, connected: bool = False) -> list[TightLoop]:
    """The lightest curves found with the same sum as some. Too many to settle at once are settled in twos, or alone."""
    lightest = []
    for block in cover.cover.signatures.blocks:
        own = [loop for loop in loops if loop.signature & block.mask]
        lightest += _settled(cover, Basis(cover.cover, block), own, connected) if own else []
    return lightest


def _settled(cover: ChordCover, basis: Basis, loops: list[TightLoop], connected: bool) -> list[TightLoop]:
    if len(loops) <= _most_bits(cover):
        found, finished = _lighter_sum(cover, basis, loops, connected)
        if finished or len(loops) == 1:
            return found
        loops = found
    lightest = []
    weightless = [loop for loop in loops if not loop.strips]
    groups = _nearest_pairs(cover, [loop for loop in loops if loop.strips])
    for done, group in enumerate(groups):
        report("smoothing loops", done, len(groups))
        finished = False
        if len(group) == 2 < len(loops):
            group, finished = _lighter_sum(cover, basis, group, connected)
        lightest += (
            group if finished else [part for loop in group for part in _lighter_sum(cover, basis, [loop], False)[0]]
        )
    return lightest + weightless


def _exchange(cocycles: list[int], row: int, signature: int) -> None:
    """Keep the cocycles dual to a basis in which one member is replaced by a signature that is odd under its own."""
    for other in range(len(cocycles)):
        if other != row and parity(cocycles[other] & signature):
            cocycles[other] ^= cocycles[row]


def duals_of(signatures: list[int], block: Block) -> list[int]:
    """For each member of a basis of a component, the cocycle that is odd on it alone."""
    cocycles = [1 << bit for bit in block.bits]
    for row, signature in enumerate(signatures):
        odd = next(other for other in range(row, len(cocycles)) if parity(cocycles[other] & signature))
        cocycles[row], cocycles[odd] = cocycles[odd], cocycles[row]
        _exchange(cocycles, row, signature)
    return cocycles


def _lightest_odd(cover: ChordCover, block: Block, odd: int, even: list[int], best: TightLoop) -> TightLoop:
    """The lightest curve that is odd under one cocycle and even under others, of which the later ones count most."""
    cocycles = [odd]
    while len(cocycles) <= _most_bits(cover):
        cover.lift(cocycles, block)
        found = cover.shortest(1, best.weight)
        if found is None:
            break
        violated = [cocycle for cocycle in even if parity(cocycle & found.signature)]
        if not violated:
            return found
        cocycles.append(violated[-1])
    return best


def lightest_basis(cover: ChordCover, block: Block, loops: list[TightLoop], others: list[int]) -> list[TightLoop]:
    """The lightest curves with the same span as some, by de Pina's method. The signatures `others` complete a basis."""
    loops = sorted(loops, key=lambda loop: loop.weight)
    cocycles = duals_of([loop.signature for loop in loops] + others, block)
    lightest = []
    for row in range(len(loops)):
        start = next(loop for loop in loops if parity(loop.signature & cocycles[row]))
        lightest.append(_lightest_odd(cover, block, cocycles[row], cocycles[len(loops) :], start))
        _exchange(cocycles, row, lightest[-1].signature)
        report("smoothing loops", row + 1, len(loops))
    return lightest
