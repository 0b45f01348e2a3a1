"""Homotopy, the paper's objects, and whole polygons."""

from functools import partial

import numpy as np

import meshcut
import peers
from meshes import mesh, title, twisted_torus
from reporting import agree, row, table
from timing import best_of

_BASIS, _THROUGH = "`homotopy_basis`", "`shortest_cycle(through=)`"


def _in_quads(vertices, faces):
    """Each polygon divided into a quad at each of its corners."""
    following = np.roll(faces, -1, axis=1)
    sides = np.minimum(faces, following) * len(vertices) + np.maximum(faces, following)
    edges, edge = np.unique(sides, return_inverse=True)
    middle = len(vertices) + edge.reshape(faces.shape)
    centre = np.broadcast_to(len(vertices) + len(edges) + np.arange(len(faces))[:, None], faces.shape)
    ends = np.stack(np.divmod(edges, len(vertices)))
    points = np.vstack([vertices, vertices[ends].mean(axis=0), vertices[faces].mean(axis=1)])
    return points, np.stack([faces, middle, centre, np.roll(middle, 1, axis=1)], axis=2).reshape(-1, 4)


def _calls(surface):
    """By name, the calls that are timed. The walks are products of the loops at vertex 0."""
    a, b = (loop.loops[0] for loop in meshcut.homotopy_basis(surface, 0)[:2])
    word = np.concatenate([a, b, b, a, b])
    return {
        "`is_contractible`": partial(meshcut.is_contractible, walk=word),
        "`is_homotopic`": partial(meshcut.is_homotopic, a=word, b=np.roll(word, len(a))),
        _BASIS: partial(meshcut.homotopy_basis, base=0),
        _THROUGH: partial(meshcut.shortest_cycle, through=0),
        "`face_width`": meshcut.face_width,
        "`signatures`": meshcut.signatures,
        "`intersection_number`": partial(meshcut.intersection_number, a=a, b=b),
        "`dual`": lambda surface: surface.dual,
    }


def _column(vertices, faces):
    """The time of making a surface and of each first call on it, in Dijkstras."""
    make = partial(meshcut.Surface.from_polygons, faces, vertices)
    made = best_of(lambda: make)
    surface = made.value
    unit = best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds
    times = {name: best_of(lambda call=call: partial(call, make())) for name, call in _calls(surface).items()}
    agree("the shortest loop at a vertex", times[_BASIS].value[0].weight, times[_THROUGH].value.weight)
    agree("a word and its rotation", times["`is_homotopic`"].value, True)
    ratios = {name: timed.seconds / unit for name, timed in {"`from_polygons`": made, **times}.items()}
    return {"faces": f"{len(faces):,}", "one Dijkstra, s": unit} | ratios


def _quad_torus(n):
    vertices, triangles = twisted_torus(n, n, 0.3)
    lower, upper = np.split(triangles, 2)
    return vertices, np.column_stack([lower, upper[:, 2]])


def topology(_):
    columns = {
        title("skull", 16): _column(*mesh("skull", 16)),
        f"{title('fertility', 16)} in quads": _column(*_in_quads(*_in_quads(*mesh("fertility", 16)))),
        "a grid torus of quads": _column(*_quad_torus(200)),
    }
    table("Topology, in SciPy Dijkstras", "", *columns)
    for name in next(iter(columns.values())):
        row(name, *(column[name] for column in columns.values()))


SECTIONS = [topology]
