"""`split_to_fit` beside a plain grid that manifold3d cuts, and the time that sockets take."""

import sys
from functools import partial

import numpy as np
import trimesh

import meshcut
import peers
from meshes import ROOT, SHARED, arrays, mesh, title
from reporting import ours, row, table
from timing import best_of

SHAPE = np.array([1, 1, 1.14])  # of the printer's box, as 220 by 220 by 250


def _solid(vertices, faces):
    import manifold3d

    return manifold3d.Manifold(manifold3d.Mesh64(np.array(vertices, float), np.array(faces, np.uint64)))


def _plain_grid(solid, size):
    """The connected pieces in the cells of the even grid that has the fewest."""
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    counts = min((np.ceil((high - low) / np.roll(size, turn)) for turn in range(3)), key=np.prod).astype(int)
    pieces = [solid]
    for axis in range(3):
        slabs = []
        for rest in pieces:
            for level in np.linspace(low[axis], high[axis], counts[axis] + 1)[1:-1]:
                rest, slab = rest.split_by_plane(np.eye(3)[axis], level)
                slabs.append(slab)
            slabs.append(rest)
        pieces = slabs
    return [volume for piece in pieces for body in piece.decompose() if (volume := body.volume()) > 0]


def _n_crossing(part):
    import pymeshlab

    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(np.array(part.vertices), np.array(part.faces, np.int32)))
    meshes.compute_selection_by_self_intersections_per_face()
    return meshes.current_mesh().selected_face_number()


def _collections():
    """The printed parts, and the last figure of each kind. The search's constants were chosen on neither."""
    printed = sorted((SHARED.parent / "printed").glob("*.[sS][tT][lL]"))
    kinds = sorted(folder for folder in (SHARED.parent / "parts").glob("*") if folder.is_dir())
    figures = [np.load(max(kind.glob("*.npz"))) for kind in kinds]
    if not printed:
        return {"assets": [arrays(ROOT / "assets" / name) for name in ("critter.ply", "pretzel.ply")]}
    return {
        "printed parts": [arrays(path) for path in printed],
        "figures": [(figure["vertices"].astype(float), figure["faces"].astype(int)) for figure in figures],
    }


def parts_that_fit(_, shares=(0.55, 0.3)):
    columns = "parts", "of a grid", "crumbs", "of a grid", "the smallest part", "parts that cross themselves"
    table("`split_to_fit` beside a plain grid", "models", "printer ÷ model", *columns)
    for name, models in _collections().items():
        for share in shares:
            own, plain, n_crossing = [], [], 0
            for vertices, faces in models:
                size = share * np.ptp(vertices, axis=0).max() * SHAPE
                parts = meshcut.split_to_fit((vertices, faces), size).parts
                if not all(part.is_volume and (np.sort(part.extents) <= size * (1 + 1e-11)).all() for part in parts):
                    sys.exit(f"a part of one of the {name} is open or does not fit")
                n_crossing += sum(_n_crossing(part) > 0 for part in parts)
                outward = faces if trimesh.Trimesh(vertices, faces, process=False).volume > 0 else faces[:, ::-1]
                grid = _plain_grid(_solid(vertices, outward), size)
                for found, volumes in ((own, [part.volume for part in parts]), (plain, grid)):
                    found += list(np.divide(volumes, np.mean(volumes)))
            crumbs = [sum(volume < 0.05 for volume in found) for found in (own, plain)]
            row(f"{len(models)} {name}", share, len(own), len(plain), *crumbs, f"{min(own):.0%}", n_crossing)


def time_to_fit(_, factors=(1, 16), share=0.4):
    columns = "parts", "seconds", "in SciPy Dijkstras", "÷ manifold3d's plain grid", "with `dowels`, seconds"
    table("The time of `split_to_fit`", "mesh", *columns)
    for factor in factors:
        model = vertices, _ = mesh("koala", factor)
        length = np.ptp(vertices, axis=0).max()
        size = share * length * SHAPE
        surface = meshcut.load(model)
        unit = best_of(lambda: partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds  # noqa: B023
        grid = best_of(lambda: partial(_plain_grid, _solid(*model), size)).seconds  # noqa: B023
        bare = ours(model, meshcut.split_to_fit, size)
        pinned = ours(model, meshcut.split_to_fit, size, dowels=(length / 50, length / 30))
        n_parts = bare.value.part_of_face.max() + 1
        row(title("koala", factor), n_parts, bare.seconds, bare.seconds / unit, bare.seconds / grid, pinned.seconds)


SECTIONS = [parts_that_fit, time_to_fit]
