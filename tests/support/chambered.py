"""Shapes whose parts are known by how they were built."""

import numpy as np
import trimesh
from manifold3d import Manifold


def mesh_of(solid):
    mesh = solid.to_mesh()
    return trimesh.Trimesh(mesh.vert_properties[:, :3], mesh.tri_verts, process=False)


def balls(centres, radii, segments=24):
    solid = Manifold()
    for centre, radius in zip(centres, radii, strict=True):
        solid += Manifold.sphere(radius, segments).rotate([11, 23, 37]).translate(list(centre))
    return solid


def pores(*counts, seed=0):
    """A lattice of overlapping balls, the ball of each face, and for each ball the face farthest from a throat."""
    centres = np.array(list(np.ndindex(*counts)), float)
    radii = np.random.default_rng(seed).uniform(0.53, 0.62, len(centres))
    mesh = mesh_of(balls(centres, radii))
    outwards = mesh.triangles_center[:, None] - centres
    own = np.linalg.norm(outwards - radii[:, None] * mesh.face_normals[:, None], axis=2).argmin(axis=1)
    depth = np.sort(np.linalg.norm(outwards, axis=2) - radii, axis=1)[:, 1]
    return mesh, own, [int(np.where(own == ball, depth, -1).argmax()) for ball in range(len(centres))]


def flange(bores=6):
    solid = Manifold.cylinder(10, 40, 40, 48) - Manifold.cylinder(10, 25, 25, 48)
    for angle in np.arange(bores) * 2 * np.pi / bores:
        solid -= Manifold.cylinder(10, 2.5, 2.5, 20).translate([32.5 * np.cos(angle), 32.5 * np.sin(angle), 0])
    return mesh_of(solid)


def urchin(count):
    """A ball with evenly spread spines, and the spine of each face from 1, or 0."""
    i = np.arange(count) + 0.5
    z = 1 - 2 * i / count
    directions = np.c_[np.sqrt(1 - z * z) * np.cos(2.39996 * i), np.sqrt(1 - z * z) * np.sin(2.39996 * i), z]
    solid = Manifold.sphere(1, 48)
    for direction in directions:
        ends = [Manifold.sphere(0.75 / np.sqrt(count), 8).translate(list(direction * far)) for far in (0.8, 1.7)]
        solid += Manifold.batch_hull(ends)
    mesh = mesh_of(solid)
    centres = mesh.triangles_center
    return mesh, np.where(np.linalg.norm(centres, axis=1) > 1.003, (centres @ directions.T).argmax(axis=1) + 1, 0)
