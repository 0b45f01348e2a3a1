"""Splitting a part that has no neck into two of about equal size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.groups import sums
from ..geometry.measures import face_areas, face_centroids
from ..geometry.vectors import norms
from ..kernels.arrays import Floats, Indices, Longs, Mask
from ..kernels.stop import Stop
from ..solvers.bands import source_side
from ..surface import Surface
from .distances import face_distances, face_steps
from .links import Links
from .volumes import connected_piece, enclosed_volume, is_solid

_BAND = np.array([0.4, 0.6])  # the shares of the area between which the cut runs
_EVEN = 0.33  # the least share of the smaller half
_SHORT = 1.1 * np.pi  # no need to try further if a border's squared length is under this times the area, as on a ball


class _Half(NamedTuple):
    faces: Mask
    share: float  # of the smaller half: by volume, or by area if the part encloses nothing
    weight: float


def _fields(surface: Surface, links: Links, host: Mask, faces: Longs) -> Iterator[Floats]:
    """Values for a part's faces that grow from one end to the other: along its surface, and then across planes."""
    areas = face_areas(surface)[faces] + np.finfo(float).tiny
    centred = face_centroids(surface)[faces] - np.average(face_centroids(surface)[faces], axis=0, weights=areas)
    steps = face_steps(surface).copy()
    steps[links.edge[links.between(host)]] = np.inf

    def distances(end: np.intp) -> Floats:
        found = face_distances(surface, steps, faces[[end]])[faces]
        return np.minimum(found, 2 * found.max(where=found < np.inf, initial=0))  # a chamber may be in pieces

    from_one = distances(distances(norms(centred).argmax()).argmax())
    yield from_one - distances(from_one.argmax())
    short, middle, long = np.linalg.eigh(centred.T * areas @ centred)[1].T
    for direction in (long, middle, short, middle + short, middle - short):
        yield centred @ direction


def _half(surface: Surface, links: Links, host: Mask, order: Longs, stop: Stop) -> _Half:
    """The minimum cut between the first and the last of a part's faces."""
    areas = face_areas(surface)
    covered = areas[order].cumsum()
    first, last = np.searchsorted(covered, _BAND * covered[-1]).clip(1, len(order) - 1)
    source = np.zeros(len(host), bool)
    sink = ~host
    source[order[:first]] = sink[order[last:]] = True
    half = source_side(links, source, sink, stop)
    half = connected_piece(surface, links, half, host & ~half)
    if is_solid(surface, host):
        sizes = np.array([enclosed_volume(surface, side) for side in (half, host & ~half)])
    else:
        sizes = sums(half[order], areas[order], 2)
    return _Half(half, sizes.min() / max(sizes.sum(), np.finfo(float).tiny), links.cost(half))


def halved(surface: Surface, links: Links, labels: Indices, stop: Stop) -> Indices:
    """Split the largest part that has two faces by the lightest of a few minimum cuts that leave even halves.

    Where faces are large, a cut across the middle may only peel off a skin, and one along the part does better.
    """
    sizes = np.where(np.bincount(labels + 1) > 1, sums(labels + 1, face_areas(surface)), -1)[1:]
    host = labels == sizes.argmax()
    faces = np.flatnonzero(host)
    inner = links._replace(weight=np.where(links.between(host), 0, links.weight))
    halves = []
    for field in _fields(surface, links, host, faces):
        halves.append(half := _half(surface, inner, host, faces[np.argsort(field, kind="stable")], stop))
        length = surface.lengths[links.edge[links.between(half.faces) & ~links.between(host)]].sum()
        if half.share >= _EVEN and half.weight < np.inf and length**2 <= _SHORT * sizes.max():
            break
    best = min(halves, key=lambda half: (half.weight == np.inf, -min(half.share, _EVEN), half.weight))
    return np.where(best.faces, labels.max() + 1, labels)
