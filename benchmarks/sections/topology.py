"""Homotopy, the paper's objects, and whole polygons."""

from functools import partial

import numpy as np

import meshcut
import peers
from meshes import mesh, title, twisted_torus
from reporting import agree, row, table
from timing import best_of


def _calls(surface):
    """By name, the calls that are timed. The walks are products of the loops at vertex 0."""
    a, b = (loop.loops[0] for loop in meshcut.homotopy_basis(surface, 0)[:2])
    word = np.concatenate([a, b, b, a, b])
    return {
        "`is_contractible`": partial(meshcut.is_contractible, walk=word),
        "`is_homotopic`": partial(meshcut.is_homotopic, a=word, b=np.roll(word, len(a))),
        "`homotopy_basis`": partial(meshcut.homotopy_basis, base=0),
        "`shortest_cycle(through=)`": partial(meshcut.shortest_cycle, through=0),
        "`face_width`": meshcut.face_width,
        "`signatures`": meshcut.signatures,
        "`intersection_number`": partial(meshcut.intersection_number, a=a, b=b),
        "`dual`": lambda surface: surface.dual,
    }


def _column(make):
    """The time of making a surface and of each first call on it, in Dijkstras."""
    made = best_of(lambda: make)
    surface = made.value
    unit = best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds
    times = {name: best_of(lambda call=call: partial(call, make())) for name, call in _calls(surface).items()}
    agree(
        "the shortest loop at a vertex",
        times["`homotopy_basis`"].value[0].weight,
        times["`shortest_cycle(through=)`"].value.weight,
    )
    agree("a word and its rotation", times["`is_homotopic`"].value, True)
    return {"`from_polygons`": made.seconds / unit} | {name: timed.seconds / unit for name, timed in times.items()}


def topology(_):
    vertices, triangles = twisted_torus(1265, 1265, 0.3)
    lower, upper = np.split(triangles, 2)
    shapes = {
        title("skull", 16): mesh("skull", 16),
        "a torus of 1.6M quads": (vertices, np.column_stack([lower, upper[:, 2]])),
    }
    columns = [_column(partial(meshcut.Surface.from_polygons, faces, points)) for points, faces in shapes.values()]
    table("Topology, in SciPy Dijkstras", "call", *shapes)
    for name in columns[0]:
        row(name, *(column[name] for column in columns))


SECTIONS = [topology]
