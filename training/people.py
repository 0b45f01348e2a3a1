"""The benchmark's meshes, and how far a labelling is from what its people drew."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import meshcut
from meshcut.geometry.measures import face_centroids
from meshcut.parts_model.shapes import Shape, component_areas, unscored_shape
from meshcut.segmentation.distances import face_distances


class Example(NamedTuple):
    name: str  # CATEGORY/NUMBER
    shape: Shape
    people: list  # for each person, (patches, parts): the share of the mesh's faces that is in both
    clicks: list  # (person, whether exact, the patch of a click on each part)

    @property
    def category(self):
        return self.name.split("/")[0]

    @property
    def drawn(self):
        """(people, patches): the part that most of each patch is in."""
        return np.array([table.argmax(axis=1) for table in self.people])


def loaded(vertices, faces):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", meshcut.MeshcutWarning)
        return meshcut.load((vertices, faces))


def read(path):
    """A mesh as a `Surface`, and a row of face labels for each person."""
    with np.load(path) as data:
        return loaded(data["vertices"].astype(float), data["faces"].astype(int)), data["labels"]


def name_of(path):
    return f"{Path(path).parent.name}/{Path(path).stem}"


def clicks_of(surface, labels, rng=None):
    """A face of the embedding in each part: the farthest from its border, or with `rng` any that is not close."""
    embedding, centroids = surface.embedding, face_centroids(surface)
    inner = np.flatnonzero(~embedding.boundary)
    left, right = embedding.shores[inner].T
    steps = np.full(embedding.n_edges, np.inf)
    steps[inner] = np.linalg.norm(centroids[left] - centroids[right], axis=1)
    crossed = labels[left] != labels[right]
    depth = np.minimum(face_distances(surface, steps, np.append(left[crossed], right[crossed])), 1e30)
    parts = [np.flatnonzero(labels == part) for part in np.unique(labels)]
    if rng is None:
        return np.array([faces[depth[faces].argmax()] for faces in parts])
    return np.array([rng.choice(faces[depth[faces] >= 0.3 * depth[faces].max()]) for faces in parts])


def example_of(name, surface, labels, rng, exact, sloppy):
    """The largest component, with the clicks of so many people when they are exact, and of so many when sloppy."""
    from scipy.spatial import KDTree

    shape = unscored_shape(surface, component_areas(surface).argmax(), 1)
    n = len(shape.patches.area)
    own, home = shape.placement.faces, shape.placement.home
    faces = surface.numbering.face_id[own]
    patch_of = np.full(surface.embedding.n_faces, -1)
    patch_of[own] = home
    # A patch inside a large face takes the labels of the nearest face's middle, with next to no weight.
    empty = np.setdiff1d(np.arange(n), home)
    nearest = KDTree(shape.patches.centre[home]).query(shape.patches.centre[empty])[1]
    people, by_faces = [], []
    for row in labels:
        part = np.unique(row[faces], return_inverse=True)[1]
        table = np.zeros((n, part.max() + 1), np.float32)
        np.add.at(table, (home, part), 1 / len(faces))
        table[empty, part[nearest]] = 1e-9
        people.append(table)
        by_face = np.full(surface.embedding.n_faces, -1)
        by_face[own] = part
        by_faces.append(by_face)

    clickers = [person for person, table in enumerate(people) if table.shape[1] > 1]
    clicks = []
    for is_exact, chosen in ((True, clickers[:exact]), (False, clickers[::-1][:sloppy])):
        for person in chosen:
            clicked = clicks_of(surface, by_faces[person], None if is_exact else rng)[-people[person].shape[1] :]
            clicks.append((person, is_exact, patch_of[clicked]))
    return Example(name, shape, people, clicks)


def rand_error(labels, table):
    """The percentage of pairs of faces that labels by patch join and a person separates, or the reverse."""
    both = np.eye(labels.max() + 1)[labels].T @ table
    return 100 * ((both.sum(axis=0) ** 2).sum() + (both.sum(axis=1) ** 2).sum() - 2 * (both**2).sum())


def by_area(example, table):
    """A person's table with each patch counted by its area, not by its faces."""
    return (table / table.sum(axis=1, keepdims=True) * example.shape.patches.area[:, None]).astype(np.float32)
