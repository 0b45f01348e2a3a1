"""Examples of what the benchmark lacks: other proportions, open and noisy scans, shapes of one part, and bumps.

The stretched meshes and the scans keep the people's labels. The other shapes are labelled by how they were built.
"""

import numpy as np
import trimesh
from people import loaded


def _roughened(vertices, faces, rng):
    """Half of the time, with noise of up to a fifth of an edge."""
    edge = np.median(np.linalg.norm(vertices[faces[:, 0]] - vertices[faces[:, 1]], axis=1))
    size = min(edge, 0.01 * np.ptp(vertices, axis=0).max())
    return rng.normal(vertices, size * max(rng.uniform(-0.2, 0.2), 0))


def scanned(surface, labels, rng):
    """A mesh as a poor scan: stretched a little, noisy, cut off by a plane and with a few holes."""
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    vertices = _roughened(surface.vertices @ turn * rng.uniform(0.8, 1.25, 3), surface.faces, rng)
    centroids = vertices[surface.faces].mean(axis=1)
    kept = centroids[:, 0] >= np.quantile(centroids[:, 0], max(rng.uniform(-0.1, 0.3), 0))
    for middle in rng.choice(centroids, rng.integers(6)):
        kept &= np.linalg.norm(centroids - middle, axis=1) > rng.uniform(0.01, 0.05) * np.ptp(vertices, axis=0).max()
    return loaded(vertices, surface.faces[kept]), rng.permutation(labels[:, kept])


def stretched(surface, labels, rng):
    """A mesh with other proportions, and so other patches. It is mirrored half of the time."""
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    stretch = np.exp(rng.uniform(-0.25, 0.25, 3)) * [rng.choice([-1, 1]), 1, 1]
    return loaded(surface.vertices @ turn * stretch, surface.faces), rng.permutation(labels)


def _grid(n, m):
    corner = (np.arange(n - 1)[:, None] * m + np.arange(m - 1)).ravel()
    faces = np.r_[np.c_[corner, corner + m, corner + m + 1], np.c_[corner, corner + m + 1, corner + 1]]
    return *np.mgrid[-1 : 1 : n * 1j, -1 : 1 : m * 1j].reshape(2, -1), faces


def _ball(rng):
    ball = trimesh.creation.icosphere(rng.integers(1, 5))
    return ball.vertices * rng.uniform(0.4, 1, 3) ** rng.integers(2), ball.faces


def _ring(rng):
    ring = trimesh.creation.torus(1, rng.uniform(0.1, 0.5), rng.integers(16, 64), rng.integers(8, 32))
    return ring.vertices, ring.faces


def _box(rng):
    box = trimesh.creation.box(rng.uniform(0.2, 1, 3))
    return box.vertices, box.faces


def _rod(rng):
    """A cylinder, a cone or a capsule, which may be bent."""
    z, length = np.linspace(0, 1, 80), rng.uniform(1.5, 14)
    radius = 1 - z * rng.choice([0, 0, 0.5, 0.98])
    if rng.random() < 0.5:
        z = (1 - np.cos(np.pi * z)) / 2
        radius = np.sqrt(1.001 - np.maximum(1 - np.minimum(z, 1 - z) * max(length, 2), 0) ** 2)
    rod = trimesh.creation.revolve(
        np.r_[[[0, 0]], np.c_[radius, z * length], [[0, length]]], sections=rng.integers(12, 40)
    )
    (x, y, z), bend = rod.vertices.T, rng.uniform(2.5, 8)
    bent = np.c_[(bend + x) * np.cos(z / bend), y, (bend + x) * np.sin(z / bend)]
    return bent if rng.random() < 0.4 else rod.vertices, rod.faces


def _sheet(rng):
    x, y, faces = _grid(110, 110)
    x, waves = x * rng.uniform(1, 2), rng.normal(size=(2, 3)) * 1.5
    z = np.sin(np.c_[x, y] @ waves + rng.uniform(0, 6, 3)).sum(axis=1) * max(rng.uniform(-0.02, 0.06), 0)
    return np.c_[x, y, z], faces


def plain(number, rng):
    """A shape of one part."""
    vertices, faces = (_ball, _ring, _box, _rod, _rod, _sheet)[number % 6](rng)
    return loaded(_roughened(np.array(vertices), faces, rng), faces), np.zeros((1, len(faces)), int)


def scattered(room, rng):
    """The middles and radii of some bumps."""
    middles, radii = np.zeros((0, 2)), np.zeros(0)
    for _ in range(rng.integers(1, 14)):
        middle, radius = rng.uniform(-1, 1, 2) * room, rng.uniform(0.12, 0.4)
        if (np.linalg.norm(middles - middle, axis=1) > 0.85 * (radii + radius)).all():
            middles, radii = np.vstack([middles, middle]), np.append(radii, radius)
    return middles, radii


def in_a_row(room, rng):
    """The same for bumps that touch, as teeth do."""
    radii = rng.uniform(0.14, 0.3) * rng.uniform(0.85, 1.15, 14)
    x = np.append(0, (radii[1:] + radii[:-1]) * rng.uniform(0.78, 1.02, 13)).cumsum() - room[0]
    middles = np.c_[x, rng.uniform(-1, 1) * room[1] * (x / room[0]) ** 2]
    return middles[x < room[0]], radii[x < room[0]]


def bumpy(placing, rng):
    """Round and blunt bumps on a sheet. Each is a part."""
    vertices, faces = _sheet(rng)
    middles, radii = placing(vertices.max(axis=0)[:2] - 0.45, rng)
    power, tall = rng.uniform(2, 4), rng.uniform(0.6, 1.6)

    def heights(points):
        inside = 1 - (np.linalg.norm(points[:, None, :2] - middles, axis=2) / radii) ** power
        return np.c_[np.zeros(len(points)), np.sqrt(np.maximum(inside, 0)) * radii * tall]

    vertices[:, 2] += heights(vertices).max(axis=1)
    return loaded(_roughened(vertices, faces, rng), faces), heights(vertices)[faces].sum(axis=1).argmax(axis=1)[None]
