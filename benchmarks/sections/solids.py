"""Closed parts on 1.6M faces and on long rims, and removing handles, also from a foam of genus 659."""

import io
import sys
from functools import partial

import numpy as np
import trimesh

import meshcut
import peers
from foam import foam
from meshes import ends, mesh, title
from reporting import agree, ours, row, table
from timing import best_of


def _dijkstra(surface):
    return best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds


def closed_parts(_, factor=16):
    table("Closed parts, in SciPy Dijkstras", "call", "mesh", "parts", "open", "with `cap=True`")
    arrays = vertices, faces = mesh("koala", factor)
    surface, centres = meshcut.load(arrays), vertices[faces].mean(axis=1)
    unit, whole = _dijkstra(surface), trimesh.Trimesh(*arrays, process=False).volume
    for label, function, argument in [
        ("`cut_open`, a minimum cut", meshcut.cut_open, meshcut.min_cut(surface, *ends(*arrays))),
        ("`split`, octants", meshcut.split, (centres > np.median(centres, axis=0)) @ [1, 2, 4]),
    ]:
        opened, closed = (ours(arrays, function, argument, cap=cap) for cap in (False, True))
        agree(f"the volumes of {label}", sum(part.volume for part in closed.value.parts), whole)
        row(label, title("koala", factor), len(closed.value.parts), opened.seconds / unit, closed.seconds / unit)


def removed_handles(_, factor=16, size=61):
    table("`remove_handles`", "mesh", "genus", "seconds", "in SciPy Dijkstras", "÷ `homology_basis`")
    for name, arrays in [(title("skull", factor), mesh("skull", factor)), ("foam", foam(size))]:
        surface, removal = meshcut.load(arrays), ours(arrays, meshcut.remove_handles)
        solid = trimesh.load(io.BytesIO(removal.value.mesh.export(file_type="stl")), file_type="stl")
        if not solid.is_watertight or solid.euler_number != 2:
            sys.exit(f"the handles of {name} came back in STL")
        basis = ours(arrays, meshcut.homology_basis).seconds
        row(name, surface.genus, removal.seconds, removal.seconds / _dijkstra(surface), removal.seconds / basis)


def _rod(n_sides, wave):
    """A rod, and the labels of its halves. The border between them has so many edges, and waves so high."""
    rod = trimesh.creation.revolve([[0, -2], [1, -2], [1, 0], [1, 2], [0, 2]], sections=n_sides)
    x, y, z = rod.vertices.T
    vertices = np.c_[x, y, z + (z == 0) * wave * np.sin(3 * np.arctan2(y, x))]
    return (vertices, rod.faces), rod.triangles_center[:, 2] > 0


def long_rims(_, n_sides=2000):
    table("Caps on long rims, in seconds", "rim", f"{n_sides:,} edges", f"{10 * n_sides:,} edges", "ratio")
    for name, wave in [("flat", 0.0), ("wavy", 0.3)]:
        rods = (_rod(size, wave) for size in (n_sides, 10 * n_sides))
        short, long = (ours(arrays, meshcut.split, labels, cap=True).seconds for arrays, labels in rods)
        row(name, short, long, long / short)


SECTIONS = [closed_parts, removed_handles, long_rims]
