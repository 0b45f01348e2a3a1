"""The chords of a vertex: straight lines across faces to the other vertices that it sees.

Where the rate is uniform, a lightest curve bends only at vertices, so it is a row of chords. They are found by
unfolding the faces behind each corner into the plane. A *window* is the wedge of directions that has passed them all.
A vertex inside it gets a chord and divides it. A window ends once it is narrow, because the chords on its two sides
then come close to every line inside it. Between slivers it stays wide, so there chords cross as many faces as needed.

The chords form what is known as a discrete geodesic graph. They are cast only from the vertices that a search settles.
A cut may also end on a rim, at a right angle: such a chord leads to a vertex of that rim, which is free.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.arrays import INDEX, Array, Indices, Longs, Mask, wide
from ...kernels.heap import NATURAL
from ...kernels.jit import loop, step
from .terrain import Terrain, apex_beyond, cross, dot, is_open, side_length

_FAR = 1e4  # lines square to a rim's edge are cast from a point this many of its lengths behind it
_DEEPEST = 2048  # faces that a chord may cross
_SAMPLE = 48  # vertices that are cast to choose a grade
_HEAVIEST = 1e38  # in float32
NO_SLOT = -1


class _Grade(NamedTuple):
    """How closely the chords follow every line. A window ends when it is within both the angle and the width."""

    angle: float  # in degrees
    width: float  # as a share of the mesh's size
    depth: int
    faces: float  # the grade is taken if casting from every vertex would unfold fewer faces than this
    faces_a_vertex: float  # or fewer than this for each


_GRADES = (
    _Grade(8, 0.03, _DEEPEST, 3e5, 0),
    _Grade(13, 0.04, _DEEPEST, 4e6, 0),
    _Grade(20, 0.06, _DEEPEST, 4e7, 100),
    _Grade(20, np.inf, 24, np.inf, np.inf),
)
# A path has no rivals that are pulled tight, so it needs less bias.
_PATH_GRADES = _Grade(8, 0.02, _DEEPEST, 2e7, 0), _Grade(11, 0.03, _DEEPEST, 4e7, 300)


class Chords(NamedTuple):
    """The chords that have been cast. Vertex v owns the slots `first[v]:last[v]`, and `last` is 0 until it is cast."""

    first: Indices
    last: Indices
    to: Indices  # by slot
    weight: Array  # by slot: float32, in `unit`s
    signature: Longs  # by slot; written only where it is not 0, so the system provides little of it
    signed: Mask  # by vertex: whether one of its chords has a signature
    counts: Longs  # the next free slot, and the faces unfolded so far
    branch: Indices  # by edge
    branch_signature: Longs  # the last is 0, for the edges that no branch crosses
    unit: float
    sine: float  # of the grade's angle
    width: float
    reach: float  # no chord need be longer
    depth: int
    # The windows that wait.
    window_points: Array  # complex (n, 4): the portal's left and right end, and the left and right bound
    window_numbers: Longs  # (n, 3): the portal, its depth, and the signature of the way to its right end
    # The last chord: the dart that leaves its first corner, its portals, and the dart that leaves its last corner.
    trail: Indices
    trail_ends: Array  # complex (n, 2): each portal's left and right end. Row 0 has the far end of the chord.


@step
def _is_wide(chords: Chords, right: complex, left: complex, behind: float) -> bool:
    """Whether a window goes on. Its source lies so far `behind` the place where its lines start."""
    nearer = min(dot(left, left), dot(right, right))
    farther = max(dot(left, left), dot(right, right))
    if behind > 0:
        farther = (np.sqrt(farther) - behind) ** 2
    allowed = min(chords.sine**2 * farther, chords.width**2)
    return cross(right, left) ** 2 > allowed * nearer or dot(left, right) < 0


@step
def _line_weight(terrain: Terrain, chords: Chords, end: complex, depth: int) -> float:
    """The weight of the straight line from the origin to a point, through the portals of the trail."""
    weight = 0.0
    done = 0.0
    for i in range(1, depth + 1):
        left, right = chords.trail_ends[i, 0], chords.trail_ends[i, 1]
        share = cross(right, left - right) / cross(end, left - right)
        if share > done:
            weight += (min(share, 1.0) - done) * terrain.rates[terrain.face[chords.trail[i]]]
            done = min(share, 1.0)
    weight += (1 - done) * terrain.rates[terrain.face[chords.trail[depth] ^ 1]]
    return weight * np.sqrt(dot(end, end))


@step
def _record(chords: Chords, vertex: int, to: int, weight: float, signature: int) -> int:
    """Give a vertex one more chord, and return its slot."""
    slot = chords.last[vertex] & NATURAL
    chords.to[slot] = to
    chords.weight[slot] = min(weight / chords.unit, _HEAVIEST)
    if signature != 0:
        chords.signature[slot] = signature
        chords.signed[vertex] = True
    chords.last[vertex] = slot + 1
    return slot


@step
def _signature(chords: Chords, dart: int) -> int:
    return chords.branch_signature[chords.branch[dart >> 1 & NATURAL]]


@step
def _wait(chords: Chords, row: int, points: tuple[complex, ...], numbers: tuple[int, int, int]) -> None:
    for i in range(4):
        chords.window_points[row, i] = points[i]
    for i in range(3):
        chords.window_numbers[row, i] = numbers[i]


@step
def _foot(left: complex, right: complex) -> complex:
    """The point of a portal's line that is nearest to the origin."""
    return right - (left - right) * (dot(right, left - right) / dot(left - right, left - right))


@step
def _look_through(terrain: Terrain, chords: Chords, vertex: int, behind: float, wanted: int) -> int:
    """Follow the window that waits, and all its parts. Returns the depth of the wanted slot's chord, or 0."""
    waiting = 1
    while waiting > 0 and chords.last[vertex] < len(chords.to) - len(terrain.tail) - _DEEPEST:
        waiting -= 1
        left, right = chords.window_points[waiting, 0], chords.window_points[waiting, 1]
        left_bound, right_bound = chords.window_points[waiting, 2], chords.window_points[waiting, 3]
        portal = chords.window_numbers[waiting, 0]
        signature = chords.window_numbers[waiting, 2]
        for depth in range(chords.window_numbers[waiting, 1], chords.depth):
            portal &= NATURAL
            face = terrain.face[portal ^ 1] & NATURAL
            is_too_far = cross(right, left) > (chords.reach + behind) * side_length(terrain, portal)
            if terrain.rates[face] == np.inf or is_too_far:
                break
            chords.counts[1] += 1
            chords.trail[depth] = portal
            chords.trail_ends[depth, 0] = left
            chords.trail_ends[depth, 1] = right

            at_rim = face >= terrain.n_faces
            right_exit = terrain.next[portal ^ 1] & NATURAL
            left_exit = terrain.next[right_exit] & NATURAL
            end = _foot(left, right) if at_rim else apex_beyond(terrain, portal, left, right)
            end_signature = signature if at_rim else signature ^ _signature(chords, right_exit)
            clears_right = cross(right_bound, end) > 0
            clears_left = cross(end, left_bound) > 0
            if clears_left and clears_right:
                corner = right_exit if at_rim else left_exit
                if terrain.uniform and behind == 0 and not at_rim:
                    weight = terrain.rates[face] * np.sqrt(dot(end, end))
                else:
                    weight = _line_weight(terrain, chords, end, depth)
                if _record(chords, vertex, terrain.tail[corner], weight, end_signature) == wanted:
                    chords.trail[depth + 1] = corner
                    chords.trail_ends[0, 0] = end
                    return depth
                if not at_rim and _is_wide(chords, end, left_bound, behind):
                    _wait(chords, waiting, (left, end, left_bound, end), (left_exit, depth + 1, end_signature))
                    waiting += 1
                if not _is_wide(chords, right_bound, end, behind):
                    break
                left_bound = end
            if at_rim:
                break
            if clears_right:
                portal = right_exit
                left = end
            else:
                portal = left_exit
                right = end
                signature = end_signature
    return 0


@step
def _open_corner(terrain: Terrain, chords: Chords, dart: int) -> float:
    """Put up the window of the corner to the left of a dart. Returns how far `behind` its source is, or -1 for none."""
    face = terrain.face[dart]
    length = side_length(terrain, dart)
    if is_open(terrain, face):
        right = complex(length, 0.0)
        left = apex_beyond(terrain, dart ^ 1, 0j, right)
        _wait(chords, 0, (left, right, left, right), (wide(terrain.next[dart]), 1, _signature(chords, dart)))
        return 0.0 if _is_wide(chords, right, left, 0.0) else -1.0
    if terrain.rates[face] == np.inf:
        return -1.0
    left = complex(_FAR * length, length / 2)
    _wait(chords, 0, (left, left.conjugate(), left, left.conjugate()), (dart, 1, 0))
    return _FAR * length


@loop
def cast(terrain: Terrain, chords: Chords, vertex: int, wanted: int) -> int:
    """Find the chords of a vertex.

    Or find them again, up to a `wanted` slot, to leave that chord in the trail. Returns how many portals it has.
    """
    kept = chords.last[vertex]
    if kept == 0:
        chords.first[vertex] = chords.counts[0]
    chords.last[vertex] = chords.first[vertex]
    dart = wide(terrain.leaving[vertex])
    depth = 0
    while depth == 0:
        chords.trail[0] = dart
        weight = terrain.weights[dart >> 1]
        if (
            weight < np.inf
            and _record(chords, vertex, terrain.tail[dart ^ 1], weight, _signature(chords, dart)) == wanted
        ):
            break
        behind = _open_corner(terrain, chords, dart)
        if behind >= 0:
            depth = _look_through(terrain, chords, vertex, behind, wanted)
        dart = wide(terrain.next[dart ^ 1])
        if dart == terrain.leaving[vertex]:
            break
    if kept == 0:
        chords.counts[0] = chords.last[vertex]
    else:
        chords.last[vertex] = kept
    return depth


def forget(chords: Chords) -> Chords:
    """The same, with no vertex cast."""
    n = len(chords.first)
    signature = np.zeros(len(chords.to), np.int64)
    return chords._replace(
        last=np.zeros(n, INDEX), signature=signature, signed=np.zeros(n, bool), counts=np.array([1, 0])
    )


def _with_room(chords: Chords, terrain: Terrain, slots: int) -> Chords:
    """Every edge has a slot beyond these. The system provides only the memory that is used."""
    size = min(slots + len(terrain.tail) + 2 * _DEEPEST, NATURAL)
    return forget(chords._replace(to=np.empty(size, INDEX), weight=np.empty(size, np.float32)))


def _typical_weight(terrain: Terrain) -> float:
    weights = terrain.weights[:: 1 + len(terrain.weights) // 4096]
    usable = weights[(weights > 0) & (weights < np.inf)]
    return float(np.median(usable)) if len(usable) else float(terrain.cheapest * terrain.lengths.max()) or 1.0


def chords_of(
    terrain: Terrain, reach: float, branch: Indices, branch_signature: Longs, *, path: bool = False
) -> Chords:
    """Room for the finest chords that the mesh can afford."""
    n = len(terrain.leaving)
    sample = np.linspace(0, n - 1, min(n, _SAMPLE)).astype(int).tolist()
    size = float(np.linalg.norm(np.ptp(terrain.points[:: 1 + n // 4096], axis=0)))
    chords = Chords(
        first=np.empty(n, INDEX),
        last=np.zeros(0, INDEX),
        to=np.zeros(0, INDEX),
        weight=np.zeros(0, np.float32),
        signature=np.zeros(0, np.int64),
        signed=np.zeros(0, bool),
        counts=np.zeros(0, np.int64),
        branch=branch,
        branch_signature=branch_signature,
        unit=_typical_weight(terrain),
        sine=0.0,
        width=0.0,
        reach=reach,
        depth=0,
        window_points=np.empty((_DEEPEST, 4), complex),
        window_numbers=np.empty((_DEEPEST, 3), np.int64),
        trail=np.empty(_DEEPEST + 1, INDEX),
        trail_ends=np.empty((_DEEPEST, 2), complex),
    )
    for grade in (*_PATH_GRADES, *_GRADES[2:]) if path else _GRADES:
        chords = chords._replace(sine=np.sin(np.radians(grade.angle)), width=grade.width * size, depth=grade.depth)
        chords = _with_room(chords, terrain, 1000 * _SAMPLE)
        for vertex in sample:
            cast(terrain, chords, vertex, NO_SLOT)
        slots, faces = chords.counts / len(sample)
        if faces * n <= grade.faces or faces <= grade.faces_a_vertex:
            break
    return _with_room(chords, terrain, int(n * (4 * slots + 32)))


def bias(chords: Chords) -> float:
    """By what share the lightest row of chords is too heavy, in the worst direction on an even mesh."""
    return float(1 / np.cos(np.arcsin(chords.sine) / 2) - 1)


def no_signatures(terrain: Terrain) -> tuple[Indices, Longs]:
    """`branch` and `branch_signature` for a search that ignores homology."""
    return np.zeros(len(terrain.lengths), INDEX), np.zeros(1, np.int64)
