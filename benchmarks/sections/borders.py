"""Planes and smooth borders: their speed on large meshes, and how smooth and flat the borders of figures become."""

from functools import partial

import numpy as np

import meshcut
import peers
from meshes import SHARED, mesh, title
from reporting import agree, ours, row, table
from timing import best_of

FIGURES = ("airplane", "fish", "fourleg", "hand", "human", "octopus", "teddy")


def _parts(name, factor):
    """The parts of a mesh, carried over to its subdivision."""
    return meshcut.segment(mesh(name, 1)).labels.repeat(factor)  # the four pieces of a face follow each other


def planes_and_borders(_, meshes=(("fertility", 64), ("koala", 16))):
    columns = "`plane_cut`", "with `local=True`", "`level_cut`", "`smooth_borders`", "with `flat=True`"
    table("Planes and smooth borders, in SciPy Dijkstras", "mesh", "faces", "parts", *columns)
    for name, factor in meshes:
        large = vertices, faces = mesh(name, factor)
        surface, labels = meshcut.load(large), _parts(name, factor)
        unit = best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds
        point, normal = vertices.mean(axis=0), np.array([1.0, 2, 3])
        timed = [
            ours(large, meshcut.plane_cut, point, normal),
            ours(large, meshcut.plane_cut, point, normal, local=True),
            ours(large, meshcut.level_cut, vertices @ normal, point @ normal),
            ours(large, meshcut.smooth_borders, labels),
            ours(large, meshcut.smooth_borders, labels, flat=True),
        ]
        agree("a plane and its level", timed[0].value.length, timed[2].value.length)
        row(title(name, factor), f"{len(faces):,}", labels.max() + 1, *(each.seconds / unit for each in timed))


def _turning(borders):
    """The sum of the angles in space between the steps of each border."""
    total = 0.0
    for line in borders.polylines:
        steps = np.diff(line, axis=0)
        steps = np.vstack([steps, steps[:1]]) if np.array_equal(line[0], line[-1]) else steps
        sines = np.linalg.norm(np.cross(steps[:-1], steps[1:]), axis=1)
        total += np.arctan2(sines, np.vecdot(steps[:-1], steps[1:])).sum()
    return total


def border_quality(_, numbers=slice(5, 8)):
    """On meshes of the Princeton benchmark that the smoothing was not tuned on."""
    paths = [path for kind in FIGURES for path in sorted((SHARED.parent / "parts" / kind).glob("*.npz"))[numbers]]
    if not paths:
        return
    table(f"The borders of {len(paths)} figures", "labels", "less turning", "flat joints")
    stored = [np.load(path) for path in paths]
    surfaces = [meshcut.load((data["vertices"], data["faces"])) for data in stored]
    for source, labellings in [
        ("one person's", [data["labels"][0] for data in stored]),
        ("`segment`", [meshcut.segment(surface).labels for surface in surfaces]),
    ]:
        gains, flat = [], []
        for surface, labels in zip(surfaces, labellings, strict=True):
            before, after = (_turning(meshcut.smooth_borders(surface, labels, within=d).borders) for d in (0, None))
            gains += [1 - after / before] if before else []
            solids = meshcut.split(surface, meshcut.smooth_borders(surface, labels, flat=True), cap=True)
            flat += [joint.flat for joint in solids.joints]
        row(source, f"{np.mean(gains):.0%}", f"{sum(flat)} of {len(flat)}")


SECTIONS = [planes_and_borders, border_quality]
