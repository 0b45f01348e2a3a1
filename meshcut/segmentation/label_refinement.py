"""`refine_labels`: cleaning up labels or probabilities by graph cuts."""

import numbers

import numpy as np

from ..curves.tracing import curves_of
from ..curves.weights import checked_weights
from ..errors import InputError
from ..kernels.arrays import Floats, mask_of
from ..kernels.stop import run_stoppable
from ..results import Segmentation
from ..solvers.multilabel import Subgraph, least_energy
from ..surface import Surface, load
from ..typing import Labels, MeshLike, On, Probabilities, Seeds, Weights
from .label_evidence import evidence_of

_SMOOTHNESS = {"faces": 4.0, "vertices": 3.0}  # for sure labels; docs/refining.md has how they were chosen
_LEAST_STAKE = 0.05  # of what an element's edges would weigh at the mesh's mean weight for each unit of length


def _stakes(surface: Surface, weights: Floats, on: str) -> Floats:
    """What it costs each element to change its label: the weight of the ring around it.

    So whether a speck goes does not depend on the size of its faces, nor on whether it lies in a crease.
    """
    embedding, lengths = surface.embedding, surface.lengths
    owner, n = (embedding.face, embedding.n_faces) if on == "faces" else (embedding.tail, embedding.n_vertices)
    finite = np.isfinite(weights)
    total, length = weights.sum(where=finite), lengths.sum(where=finite)
    usual = lengths * (total / length if total > 0 and length > 0 else 1.0)
    by_edge = np.where(finite, np.maximum(weights, _LEAST_STAKE * usual), usual)
    return np.bincount(owner, np.repeat(by_edge, 2))[:n].astype(float)


def _check_smoothness(smoothness: object) -> None:
    is_number = isinstance(smoothness, numbers.Real) and not isinstance(smoothness, bool)
    if smoothness is not None and not (is_number and 0 <= smoothness < 1e100):  # type: ignore[operator]
        raise InputError(f"smoothness must be a finite number of 0 or more, or None; got {smoothness!r}")


def refine_labels(
    surface: MeshLike,
    labels: Labels | Probabilities,
    *,
    smoothness: float | None = None,
    weights: Weights = "length",
    fixed: Seeds | None = None,
    on: On | None = None,
) -> Segmentation:
    """Clean up noisy labels, or a network's probabilities: remove specks and straighten the borders.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    labels : Labels or Probabilities
        (F,) or (V,) integers, a result that has labels, or (F, k) or (V, k) probabilities.
    smoothness : float, optional
        The price of borders. A lone face goes once it is over 1, and larger patches as it grows. The default suits a
        fifth of the labels being wrong, and is lower for unsure probabilities.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    fixed : Seeds, optional
        The indices or the mask of the elements that must keep their given, or likeliest, label.
    on : {"faces", "vertices"}, optional
        What `labels` is over. By default its length tells; where it fits two, faces come before vertices, and these
        before polygons.

    Returns
    -------
    Segmentation
        The same elements, labelled with the same values. No labelling has less energy than `energy_bound`, and `exact`
        says whether `energy` meets it.

    Notes
    -----
    The energy is `smoothness` times the weight of the borders, plus for each element the weight of its own edges times
    the probability that it gives up. Two labels take one exact cut. More take about 2 log k cuts, and alpha-expansion
    where those disagree.

    Examples
    --------
    >>> import meshcut, numpy as np, trimesh
    >>> ball = trimesh.creation.icosphere(3)
    >>> noisy = np.where(ball.triangles_center[:, 2] > 0, 7, 3)
    >>> noisy[::17] = 5
    >>> np.unique(meshcut.refine_labels(ball, noisy).labels).tolist()
    [3, 7]
    """
    _check_smoothness(smoothness)
    surface = load(surface)
    evidence = evidence_of(surface, labels, fixed, on)
    embedding, costs = surface.embedding, checked_weights(surface, weights)
    by_face = evidence.on == "faces"

    stakes = _stakes(surface, costs, evidence.on)
    data = evidence.costs(stakes)
    if smoothness is None:
        sureness = data.ranked()[1].sum() / stakes.sum() if stakes.any() else 0.0
        smoothness = _SMOOTHNESS[evidence.on] * float(sureness)
    edges = np.flatnonzero(~embedding.boundary) if by_face else np.arange(embedding.n_edges)
    a, b = (embedding.shores if by_face else embedding.ends)[edges].T
    scaled = np.multiply(costs[edges], smoothness, out=np.full(len(edges), np.inf), where=np.isfinite(costs[edges]))
    graph = Subgraph(np.arange(len(stakes)), a.copy(), b.copy(), scaled)
    found = run_stoppable(lambda stop: least_energy(graph, data, evidence.fixed, stop))
    if found.energy == np.inf:
        raise InputError("edges of weight inf join elements that are fixed to different labels; allow more edges")

    between = mask_of(edges[found.labels[a] != found.labels[b]], len(costs))
    gap, bound = found.energy - found.lower_bound, None
    if gap > 0:  # no labelling that keeps as close to the input has lighter borders
        bound = max(float(costs[between].sum()) - gap / smoothness, 0.0) if smoothness else 0.0
    borders = curves_of(surface, between, costs, "flow" if data.count <= 2 else "expansion", bound, on=evidence.on)
    refined = (surface.by_face if by_face else surface.by_vertex)(evidence.values[found.labels])
    return Segmentation(
        labels=refined,
        borders=borders,
        energy=found.energy,
        energy_bound=found.lower_bound,
        minus_one_is_label=bool((evidence.values[found.labels] == -1).any()),
    )
