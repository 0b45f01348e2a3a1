"""The `weights` argument, and the weights that have names."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError, check_choice
from ...geometry.measures import bend_angles
from ...kernels.arrays import Array, Floats
from ...surface import Surface, load
from ...typing import MeshLike, WeightKind
from .ridges import broad_bends

_CREASE = 0.25  # radians of bend at which an edge costs about half its length
_CHEAPEST = 0.1  # the share of its length that the sharpest crease still costs under "concavity"
_CHEAPEST_BROAD = 0.05  # the same, under "convexity" and "crease"


def _concavity(surface: Surface) -> Floats:
    crease = np.maximum(-bend_angles(surface), 0) / _CREASE
    return surface.lengths * (_CHEAPEST + (1 - _CHEAPEST) / (1 + crease))


def _discounted(surface: Surface, bends: Floats) -> Floats:
    """The square spares gentle bends, which every curved surface has."""
    return surface.lengths * (_CHEAPEST_BROAD + (1 - _CHEAPEST_BROAD) / (1 + (bends / _CREASE) ** 2))


def _parts(surface: Surface) -> Floats:
    from ...parts_model import parts_weights

    return parts_weights(surface)


_NAMED: dict[str, Callable[[Surface], Floats]] = {
    "length": lambda surface: surface.lengths,
    "unit": lambda surface: np.ones(surface.embedding.n_edges),
    "concavity": _concavity,
    "convexity": lambda surface: _discounted(surface, np.maximum(broad_bends(surface), 0)),
    "crease": lambda surface: _discounted(surface, broad_bends(surface)),
    "parts": _parts,
}


def edge_weights(surface: MeshLike, kind: WeightKind) -> Floats:
    """A named weight as a new array, to scale, mix or mask.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    kind : {"length", "unit", "concavity", "convexity", "crease", "parts"}
        `"length"` and `"unit"` are what they say. The others are the length, and less where a curve should go:
        `"concavity"` where an edge's own angle is concave, `"convexity"` along ridges, `"crease"` along ridges and
        valleys, and `"parts"` where people draw the borders of parts.

    Returns
    -------
    (E,) array
        The weight of each row of `surface.edges`.

    Notes
    -----
    `"convexity"` and `"crease"` measure the bend over about 3% of the model's size, so they see through the noise of a
    dense scan. Each weight takes linear time, once for each `Surface`.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> box = meshcut.load(trimesh.creation.box())
    >>> int((meshcut.edge_weights(box, "convexity") < 0.1 * box.edge_lengths).sum())
    12
    """
    check_choice("kind", kind, tuple(_NAMED))
    return checked_weights(load(surface), kind).copy()


def _rows_by_vertex(surface: Surface, count: int) -> Array | None:
    """For each vertex of the embedding, its row among so many values: one for each of the surface's, or the input's."""
    rows = surface.numbering.vertex_id
    if count == surface.n_vertices:
        return rows
    if not surface.is_abstract and count == surface.mesh.vertex_map.max() + 1:
        return surface.mesh.vertex_map[rows]
    return None


def _from_vertices(surface: Surface, rates: Floats, rows: Array) -> Floats:
    """An edge weighs its length times the mean of the rates at its ends, which are by vertex of the embedding."""
    if not (rates >= 0).all():
        at = int(np.argmin(rates >= 0))
        fault = "NaN" if np.isnan(rates[at]) else f"negative ({rates[at]})"
        raise InputError(
            f"the weight at vertex {rows[at]} is {fault}; use 0 or more, or inf to forbid a vertex, and map signed "
            "values such as curvature first, for instance with np.exp(values)"
        )
    tail = surface.embedding.tail
    means = rates[tail[0::2]] / 2 + rates[tail[1::2]] / 2
    return np.multiply(means, surface.lengths, out=means, where=np.isfinite(means))


def checked_weights(surface: Surface, weights: Any, *, directed: bool = False) -> Floats:
    """Checked weights over `surface.edges`, which must not be written to. `directed` also allows (E, 2)."""
    n = surface.embedding.n_edges
    if isinstance(weights, str):
        check_choice("weights", weights, tuple(_NAMED))
        return surface.cached(("weights", weights), lambda: _NAMED[weights](surface))

    form = f"give {', '.join(map(repr, _NAMED))} or one number for each of the {n} rows of surface.edges"
    form += f", or for each of the {surface.n_vertices} vertices"
    try:
        given = np.asarray(weights)
    except ValueError:
        raise InputError(f"weights is ragged; {form}") from None
    if given.dtype.kind not in "biuf":
        raise InputError(f"weights must be real numbers, not {given.dtype}; {form}")
    if given.shape == (n, 2) and not directed:
        raise InputError(f"weights for each direction need min_homologous(connected=True); here, {form}")
    if given.shape in ((n,), (n, 2)):
        values = np.array(given, np.float64, order="C")
    elif given.ndim == 1 and (rows := _rows_by_vertex(surface, len(given))) is not None:
        values = _from_vertices(surface, given[rows].astype(np.float64), rows)
    else:
        raise InputError(f"weights has shape {given.shape}; {form}")
    if not (values >= 0).all():
        at = tuple(np.argwhere(~(values >= 0))[0])
        fault = "NaN" if np.isnan(values[at]) else f"negative ({values[at]})"
        raise InputError(f"the weight of edge {at[0]} is {fault}; use 0 or more, or inf to forbid an edge")
    if values.max(initial=0, where=np.isfinite(values)) > np.finfo(float).max / (16 * n):
        raise InputError("the weights are so large that their sum overflows; scale them, or use inf to forbid an edge")
    return values
