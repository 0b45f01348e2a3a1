"""Checking the proof that a cut is minimal. Nothing here uses a solver."""

import numpy as np

from ..errors import InputError
from ..kernels.arrays import Array, Floats, Longs
from ..results import Cut
from ..surface import load
from ..typing import MeshLike, Seeds, Weights
from .selections import seed_mask
from .weights import checked_weights


def proves(pairs: Longs, weights: Floats, labels: Array, flow: Floats, source: Array, sink: Array) -> bool:
    """Whether `flow` proves that `labels` is a minimum cut. Edge e joins the two nodes `pairs[e]`."""
    inner = (pairs >= 0).all(axis=1)  # an edge on a hole is free, and carries nothing
    if not (np.isfinite(flow) & (np.abs(flow) <= np.where(inner, weights, 0))).all():
        return False
    (a, b), weights, flow = pairs[inner].T, weights[inner], flow[inner]
    if (labels[source] != 0).any() or (labels[sink] != 1).any() or not np.isin(labels[pairs[inner]], (0, 1)).all():
        return False
    weight = weights[labels[a] != labels[b]].sum()

    gain = np.bincount(b, flow, len(labels)) - np.bincount(a, flow, len(labels))
    free = np.ones(len(labels), bool)
    free[source] = free[sink] = False
    # Every cut carries what the nodes on its sink's side gain, and no side can gain less than this.
    least = gain[~free & (labels == 1)].sum() + np.minimum(gain[free], 0).sum()
    return bool(weight * (1 - 1e-9) <= max(least, 0) < np.inf)


def verify(surface: MeshLike, cut: Cut, source: Seeds, sink: Seeds, *, weights: Weights = "length") -> bool:
    """Whether `cut.flow` proves that `cut` is a minimum cut between the seeds, to 9 digits.

    It also checks that the cut's `edges` and `weight` are those of its `labels`.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    cut : Cut
        A result of `min_cut(certify=True)`.
    source, sink : Seeds
        The seeds that it was asked to separate.
    weights : str or (E,) array, default "length"
        The weights that it was found under.

    Returns
    -------
    bool
        True if the cut is proved minimal.

    Raises
    ------
    InputError
        If the cut has no flow.

    Notes
    -----
    The check is plain NumPy, takes linear time and shares no code with the solvers.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> tube = trimesh.creation.cylinder(radius=1, height=4, sections=6)
    >>> low, high = tube.triangles_center[:, 2] < -1.9, tube.triangles_center[:, 2] > 1.9
    >>> meshcut.verify(tube, meshcut.min_cut(tube, low, high, certify=True), low, high)
    True
    """
    if not isinstance(cut, Cut) or cut.flow is None:
        raise InputError("cut has no flow to check; get one from min_cut with certify=True")
    surface, on_faces = load(surface), cut.on == "faces"
    pairs = surface.edge_faces if on_faces else surface.edges
    labels, flow, costs = np.asarray(cut.labels), np.asarray(cut.flow, float), checked_weights(surface, weights)
    if flow.shape != costs.shape or labels.shape != (surface.n_faces if on_faces else surface.n_vertices,):
        raise InputError("cut was computed on another mesh; pass the surface that it came from")
    names = surface.numbering.face_id if on_faces else surface.numbering.vertex_id
    seeds = names[seed_mask(surface, source, cut.on, "source")], names[seed_mask(surface, sink, cut.on, "sink")]

    between = (pairs >= 0).all(axis=1) & (labels[pairs[:, 0]] != labels[pairs[:, 1]])
    return (
        np.array_equal(cut.edge_mask, between)
        and np.array_equal(np.sort(cut.edge_indices), np.flatnonzero(between))
        and np.array_equal(cut.edges, surface.edges[cut.edge_indices])
        and bool(np.isclose(cut.weight, costs[between].sum(), rtol=1e-9, atol=0))
        and proves(pairs, costs, labels, flow, *seeds)
    )
