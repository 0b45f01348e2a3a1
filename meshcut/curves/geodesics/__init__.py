"""`straighten`: from curves along edges to geodesics.

Curves are divided at their pins into `stretches`, which `flips` straighten in `bands` around them. In a graph of
seams, `junctions` adds the pins that keep it the same graph.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...kernels.arrays import INDEX, Floats, Indices, Mask, mask_of
from ...results import Curves, Geodesics
from ...surface import Surface, load
from ...typing import CurvesLike, MeshLike, Seeds
from ..selections import edge_list, seed_mask
from ..selections.forms import separate_curves, vertex_line
from ..tracing import curves_of
from .flips import Straightened, length_of
from .junctions import SeamGraph, crowded, seam_graph
from .stretches import Stretch, is_caught, no_longer, pull_tight


class _Line(NamedTuple):
    vertices: Indices  # the embedding's; a loop repeats its first
    graph: SeamGraph | None  # that it is a part of


def straighten(surface: MeshLike, curves: CurvesLike, *, pin: Seeds | None = None) -> Geodesics:
    """Pull curves tight across the faces, into locally shortest geodesics.

    No curve gets longer or crosses a hole. A path keeps its ends. A graph, such as the seams of `cut_to_disk`, keeps
    its junctions, and its branches stay apart, so it cuts the surface as before. The borders of a `Segmentation` also
    stay near where they were, and so keep its parts; `smooth_borders` keeps their areas too.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    curves : CurvesLike
        Anything along edges that `cut_open` takes.
    pin : Seeds, optional
        A vertex or several, on the curves, that they must still pass through.

    Returns
    -------
    Geodesics
        One polyline for each loop, then one for each path.

    Notes
    -----
    A loop around a tapering limb slides off the tip: to a point of length 0, or to a stub at its pin. Either is marked
    in `collapsed`, with a warning; `girth` measures such a limb. The number of edge flips is bounded, so the call
    always ends; a curve that is not straight by then, or is caught where it crosses itself, is False in `converged`.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> loop = meshcut.shortest_cycle(ring)
    >>> meshcut.straighten(ring, loop).length < loop.length
    True
    """
    surface = load(surface)
    surface.mesh  # noqa: B018  (refuses a surface without coordinates)
    loops, paths = _lines(surface, curves)
    lines = loops + paths
    found = _straightened(surface, lines, _pins(surface, pin, [line.vertices for line in lines]))
    collapsed = np.array([result.collapsed for result in found], bool)
    if collapsed.any():
        warn(
            f"{collapsed.sum()} of the {len(loops)} loops slid off to a point, or to a stub at a pin (see "
            "`collapsed`); to measure around a tapering limb, use meshcut.girth(surface, point)"
        )
    return Geodesics(
        polylines=[result.points for result in found],
        lengths=np.array([length_of(result.points) for result in found], float),
        collapsed=collapsed,
        converged=np.array([result.converged for result in found], bool),
    )


def _lines(surface: Surface, curves: Any) -> tuple[list[_Line], list[_Line]]:
    """The loops and the paths."""
    loops: list[_Line] = []
    paths: list[_Line] = []
    for item in separate_curves(curves):
        if isinstance(item, Geodesics):
            raise InputError("curves are geodesics already; straighten takes curves that run along edges")
        if (line := vertex_line(surface, item)) is not None:
            (loops if line[0] == line[-1] else paths).append(_Line(surface.embedded_vertices(line), None))
            continue
        edges = mask_of(edge_list(surface, item, "curves"), surface.embedding.n_edges)
        traced = item if isinstance(item, Curves) else curves_of(surface, edges, surface.lengths, "given")
        graph = seam_graph(surface, traced)
        loops += [_Line(surface.embedded_vertices(np.append(loop, loop[0])), graph) for loop in traced.loops]
        paths += [_Line(surface.embedded_vertices(path), graph) for path in traced.paths]
    return loops, paths


def _pins(surface: Surface, pin: Any, lines: list[Indices]) -> Mask:
    n = surface.embedding.n_vertices
    if pin is None or (isinstance(pin, list | tuple) and not pin):
        return np.zeros(n, bool)
    pinned = seed_mask(surface, pin, "vertices", "pin")
    loose = pinned & ~mask_of(np.concatenate([np.zeros(0, INDEX), *lines]), n)
    if loose.any():
        vertex = surface.numbering.vertex_id[loose].min()
        raise InputError(f"pin names vertex {vertex}, which is on none of the curves; choose one of theirs")
    return pinned


def _stretches(line: _Line, pinned: Mask) -> list[Stretch]:
    """A line from pin to pin. A loop starts at its first pin."""
    vertices, held = line.vertices, pinned[line.vertices]
    if line.graph is not None:
        held |= line.graph.pinned[vertices]
    if vertices[0] == vertices[-1]:
        if not held.any():
            return [Stretch(tuple(vertices.tolist()), free=True)]
        order = (held.argmax() + np.arange(len(vertices))) % (len(vertices) - 1)
        vertices, held = vertices[order], held[order]
    stops = np.union1d([0, len(vertices) - 1], np.flatnonzero(held))
    return [Stretch(tuple(vertices[i : j + 1].tolist())) for i, j in pairwise(stops)]


def _straightened(surface: Surface, lines: list[_Line], pinned: Mask) -> list[Straightened]:
    """Straighten all lines. Branches of a graph that then meet are pinned in the middle, until none do."""
    found: dict[Stretch, Straightened] = {}
    while True:
        divided = [_stretches(line, pinned) for line in lines]
        waiting = list(dict.fromkeys(stretch for row in divided for stretch in row if stretch not in found))
        if not waiting:
            return [_joined(surface, line, row, found) for line, row in zip(lines, divided, strict=True)]
        found |= pull_tight(surface, waiting)
        branches: dict[SeamGraph, dict[Stretch, Straightened]] = {}
        for line, row in zip(lines, divided, strict=True):
            if line.graph is not None and (line.graph.stays_near or not row[0].free):
                branches.setdefault(line.graph, {}).update({stretch: found[stretch] for stretch in row})
        for graph, own in branches.items():
            for stretch in crowded(surface, graph, own):
                graph.pinned[stretch.vertices[len(stretch.vertices) // 2]] = True


def _span(points: Floats) -> float:
    """The area of a closed polyline's largest shadow, which a zigzag does not change."""
    offsets = points - points[0]
    return float(np.linalg.norm(np.cross(offsets[:-1], offsets[1:]).sum(axis=0))) / 2


def _is_stub(surface: Surface, loop: Indices, points: Floats) -> bool:
    """Whether a pinned loop has let go of what it went around."""
    before = surface.points[loop]
    share = 1 / 2 if length_of(points) < length_of(before) / 2 else 1 / 4
    return _span(points) <= share * _span(before) and not is_caught(surface, loop)


def _joined(surface: Surface, line: _Line, row: list[Stretch], found: dict[Stretch, Straightened]) -> Straightened:
    parts = [found[stretch] for stretch in row]
    if row[0].free:
        return parts[0]
    points = np.vstack([*(part.points[:-1] for part in parts), parts[-1].points[-1]])
    is_loop = line.graph is None and line.vertices[0] == line.vertices[-1]
    collapsed = all(part.collapsed for part in parts) or (is_loop and _is_stub(surface, line.vertices, points))
    return no_longer(surface, line.vertices, Straightened(points, collapsed, all(part.converged for part in parts)))
