"""Curves across faces: their time and memory, and their accuracy beside `straighten` and MeshLib."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import trimesh
from scipy.spatial import ConvexHull

import meshcut
import peers
from meshes import ends, mesh, title
from reporting import ours, row, table
from timing import best_of

LARGE = [("koala", 16), ("skull", 16), ("boot", 16), ("fertility", 64), ("rocker-arm", 64)]
PAIRS = 20


def smooth(_):
    table(
        "`smooth=True`, in SciPy Dijkstras", "mesh", "faces", "`min_cut`", "`shortest_cycle`", "the cut is shorter by"
    )
    cuts, cycles = [], []
    for name in LARGE:
        arrays = mesh(*name)
        surface, seeds = meshcut.load(arrays), ends(*arrays)
        unit = best_of(partial(peers.dijkstra, surface.edges, surface.edge_lengths)).seconds
        cut = ours(arrays, meshcut.min_cut, *seeds, smooth=True)
        cuts.append(cut.seconds / unit)
        if surface.genus:
            cycles.append(ours(arrays, meshcut.shortest_cycle, smooth=True).seconds / unit)
        gain = 1 - cut.value.weight / meshcut.min_cut(surface, *seeds).weight
        row(title(*name), f"{len(arrays[1]):,}", cuts[-1], cycles[-1] if surface.genus else "", f"{gain:.1%}")
    row("**geometric mean**", "", geometric_mean(cuts), geometric_mean(cycles), "")


def _peak_bytes(*words):
    script = "import sys, meshcut.cli as c; c.main(sys.argv[1:]); print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", script, *words], text=True)
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def smooth_memory(_):
    table("Peak memory of `meshcut cut --ends`", "mesh", "along edges, MB", "`--smooth`, MB", "ratio")
    for name in LARGE[:2]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "mesh.ply")
            trimesh.Trimesh(*mesh(*name), process=False).export(path)
            along, across = (
                min(_peak_bytes("cut", path, "--ends", *more) for _ in range(2)) for more in ([], ["--smooth"])
            )
        row(title(*name), along // 10**6, across // 10**6, across / along)


def _two_necks():
    """From marching cubes. The thinner neck is tilted against the grid."""
    from skimage.measure import marching_cubes

    def limb(points, a, b, neck):
        along, offset = np.subtract(b, a), points - a
        share = np.clip(offset @ along / (along @ along), 0, 1)
        return np.linalg.norm(offset - share[..., None] * along, axis=-1) - neck - (0.8 - neck) * (2 * share - 1) ** 2

    grid = np.moveaxis(np.mgrid[-4:4:0.05, -1.5:1.5:0.05, -1.5:4:0.05], 0, -1)
    field = np.minimum(limb(grid, (-3, 0, 0), (0, 0, 0), 0.5), limb(grid, (0, 0, 0), (2.2, 0.5, 2.6), 0.48))
    vertices, faces, *_ = marching_cubes(field, 0, spacing=(0.05,) * 3)
    vertices = vertices + grid[0, 0, 0]
    x, _, z = vertices[faces].mean(axis=1).T
    return (vertices, faces), (x < -3, z > 2.6), 2 * np.pi * 0.48


def _patch():
    """A round seed on a sheet, around which the shortest cut is its convex hull."""
    x, y = np.mgrid[-1:1:41j, -1:1:41j].reshape(2, -1)
    a = (np.arange(40)[:, None] * 41 + np.arange(40)).ravel()
    vertices, faces = np.c_[x, y, 0 * x], np.r_[np.c_[a, a + 41, a + 42], np.c_[a, a + 42, a + 1]]
    far = np.linalg.norm(vertices[faces].mean(axis=1), axis=1)
    return (vertices, faces), (far < 0.5, far > 0.9), ConvexHull(vertices[np.unique(faces[far < 0.5]), :2]).area


def _mitred_rod():
    """A prism of slivers, whose ends are oblique."""
    rod = trimesh.creation.cylinder(1, 40, sections=64)
    z = rod.triangles_center[:, 2]
    return (rod.vertices + rod.vertices[:, :1] * [0, 0, 1], rod.faces), (z < -19, z > 19), 128 * np.sin(np.pi / 64)


def _mesh_lib(vertices, faces):
    from meshlib import mrmeshnumpy

    return mrmeshnumpy.meshFromFacesVerts(np.array(faces, np.int32), np.array(vertices, float))


def _mesh_lib_cut(arrays, seeds):
    from meshlib import mrmeshnumpy, mrmeshpy

    theirs = _mesh_lib(*arrays)
    source, sink = map(mrmeshnumpy.faceBitSetFromBools, seeds)
    side = mrmeshpy.segmentByGraphCut(theirs.topology, source, sink, mrmeshpy.edgeLengthMetric(theirs))
    labels = np.zeros(len(arrays[1]), bool)
    found = mrmeshnumpy.getNumpyBitSet(side)
    labels[: len(found)] = found
    surface = meshcut.load(arrays)
    left, right = surface.edge_faces.T
    return surface.edge_lengths[(labels[left] != labels[right]) & (np.minimum(left, right) >= 0)].sum()


def _mesh_lib_path(theirs, start, end):
    from meshlib import mrmeshpy

    places = [mrmeshpy.MeshTriPoint(theirs.topology, mrmeshpy.VertId(vertex)) for vertex in (start, end)]
    between = [theirs.edgePoint(place) for place in mrmeshpy.computeGeodesicPath(theirs, *places)]
    points = [theirs.triPoint(places[0]), *between, theirs.triPoint(places[1])]
    return np.linalg.norm(np.diff([[point.x, point.y, point.z] for point in points], axis=0), axis=1).sum()


def _excess(lengths, right):
    return [f"{share:+.2%}".replace("-0.00%", "+0.00%") for share in np.divide(lengths, right) - 1]


def _worst_paths(name):
    """Between random vertices, against libigl's exact distances."""
    import igl

    vertices, faces = mesh(name, 1)
    surface, theirs, ratios = meshcut.load((vertices, faces)), _mesh_lib(vertices, faces), []
    for start, end in np.random.default_rng(0).choice(len(vertices), (PAIRS, 2), replace=False).tolist():
        along, across = (meshcut.shortest_path(surface, [start, end], smooth=smooth) for smooth in (False, True))
        lengths = along.length, meshcut.straighten(surface, along).length, _mesh_lib_path(theirs, start, end)
        exact = igl.exact_geodesic(vertices, faces.astype(np.int64), VS=np.array([start]), VT=np.array([end]))
        ratios.append(np.array([*lengths, across.length]) / np.ravel(exact)[0])
    return _excess(np.max(ratios, axis=0), 1)


def smooth_accuracy(_):
    table("Length over the true one", "curve", "along edges", "`straighten` of that", "MeshLib", "`smooth=True`")
    shapes = {"two necks": _two_necks, "around a round seed": _patch, "a mitred rod of slivers": _mitred_rod}
    for name, shape in shapes.items():
        arrays, seeds, right = shape()
        along, across = (meshcut.min_cut(arrays, *seeds, smooth=smooth) for smooth in (False, True))
        lengths = along.length, meshcut.straighten(arrays, along).length, _mesh_lib_cut(arrays, seeds), across.length
        row(f"cut: {name}", *_excess(lengths, right))
    for name in ("fertility", "rocker-arm", "boot"):
        row(f"worst of {PAIRS} paths: {title(name, 1)}", *_worst_paths(name))


SECTIONS = [smooth, smooth_memory, smooth_accuracy]
