"""Checking the arguments that name faces, vertices and edges, and translating them for the embedding."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...kernels.arrays import INDEX, Array, Longs, Mask, mask_of, odd_mask
from ...results import Curves
from ...surface import Surface

_SINGULAR = {"faces": "face", "vertices": "vertex"}


def as_indices(value: Any, name: str, form: str) -> Array:
    try:
        array = np.asarray(sorted(value) if isinstance(value, set | frozenset) else value)
    except (ValueError, TypeError):
        raise InputError(f"{name} is not an array of one shape; {form}") from None
    if array.size and array.dtype.kind not in "biu":
        raise InputError(f"{name} must hold integers or booleans, not {array.dtype}; {form}")
    return array


def check_range(indices: Array, size: int, name: str, on: str) -> None:
    outside = indices[(indices < 0) | (indices >= size)]
    if len(outside):
        raise InputError(f"{name} names {_SINGULAR[on]} {outside[0]}, which is out of range; use 0 to {size - 1}")


def seed_mask(surface: Surface, seed: Any, on: str, name: str) -> Mask:
    """An index, indices or a mask, as a mask over the embedding's faces (without holes) or vertices."""
    size = surface.n_faces if on == "faces" else surface.n_vertices
    form = f"give a {_SINGULAR[on]} index, a list of them or a boolean mask over the {size} {on}"
    given = as_indices(seed, name, form)
    if given.ndim > 1 or (given.dtype.kind == "b" and given.shape != (size,)):
        raise InputError(f"{name} has shape {given.shape}; {form}")
    indices = np.flatnonzero(given) if given.dtype.kind == "b" else given.ravel()
    if len(indices) == 0:
        raise InputError(f"{name} is empty; {form}")
    check_range(indices, size, name, on)
    embedded = surface.numbering.face_of[indices] if on == "faces" else surface.embedded_vertices(indices)
    embedded = embedded[embedded >= 0]
    if len(embedded) == 0:
        why = "faces that load dropped (see surface.repairs)" if on == "faces" else "vertices that no face uses"
        raise InputError(f"{name} holds only {why}; choose others")
    return mask_of(embedded, surface.embedding.n_faces if on == "faces" else surface.embedding.n_vertices)


def check_disjoint(surface: Surface, a: Mask, b: Mask, on: str, names: str) -> None:
    """Refuse two seeds that share an element."""
    shared = np.flatnonzero(a & b)
    if len(shared):
        first = (surface.numbering.face_id if on == "faces" else surface.numbering.vertex_id)[shared].min()
        raise InputError(
            f"{names} overlap in {len(shared)} of their {on}, such as {_SINGULAR[on]} {first}; make them disjoint"
        )


def check_belongs(surface: Surface, curves: Curves, name: str = "curves") -> None:
    """Refuse a result that was computed on another mesh."""
    if len(curves.edge_mask) != surface.embedding.n_edges or not np.array_equal(
        surface.pairs(curves.edge_indices), curves.edges
    ):
        raise InputError(f"{name} was computed on another mesh; pass the surface that it came from")


def edges_between(surface: Surface, pairs: Array, name: str) -> Longs:
    """The edge that joins each pair of the user's vertices. A repeated pair takes parallel edges in turn."""
    check_range(pairs, surface.n_vertices, name, "vertices")
    embedding = surface.embedding
    ends = surface.embedded_vertices(pairs)
    touched = mask_of(ends[ends >= 0], embedding.n_vertices)
    nearby = np.flatnonzero(touched[embedding.tail[0::2]] & touched[embedding.tail[1::2]])

    def code(rows: Array) -> Longs:
        return rows.min(axis=1).astype(np.int64) * embedding.n_vertices + rows.max(axis=1)

    known, wanted = code(embedding.ends[nearby]), code(ends)
    order = np.argsort(known, kind="stable")
    start = np.searchsorted(known[order], wanted)
    choices = np.searchsorted(known[order], wanted, side="right") - start
    if not choices.all():
        u, v = pairs[choices.argmin()]
        raise InputError(
            f"{name} steps from vertex {u} to vertex {v}, which is not an edge of the mesh; "
            "a loop must follow mesh edges and be closed, its last vertex next to its first "
            "(meshcut.shortest_path joins vertices that lie apart)"
        )
    by_code = np.argsort(wanted, kind="stable")
    repeat = np.empty(len(wanted), np.int64)
    repeat[by_code] = np.arange(len(wanted)) - np.searchsorted(wanted[by_code], wanted[by_code])
    return nearby[order[start + repeat % choices]]


def edge_list(surface: Surface, curves: Any, name: str) -> Longs:
    """The edges, with repeats, of a vertex loop (k,), vertex pairs (k, 2), an edge mask or `Curves`."""
    if isinstance(curves, Curves):
        check_belongs(surface, curves, name)
        if curves.on == "vertices":
            raise InputError(f"{name} is a cut on vertices, which runs across edges; use one with on='faces'")
        return np.array(curves.edge_indices)
    n = surface.embedding.n_edges
    form = f"give a loop of vertices (k,), vertex pairs (k, 2), a mask over the {n} edges or Curves"
    given = as_indices(curves, name, form)
    if given.dtype.kind == "b" and given.shape == (n,):
        return np.flatnonzero(given)
    if given.dtype.kind == "b" or not (given.ndim == 1 or (given.ndim == 2 and given.shape[1] == 2)):
        raise InputError(f"{name} has shape {given.shape}; {form}")
    if given.size == 0:
        return np.zeros(0, np.int64)
    if given.ndim == 1:
        ring = given[:-1] if len(given) > 1 and given[0] == given[-1] else given
        given = np.stack([ring, np.roll(ring, -1)], axis=1)
    return edges_between(surface, given, name)


def even_subgraph(surface: Surface, cycle: Any, name: str = "cycle") -> Mask:
    """The edges that a closed curve uses an odd number of times."""
    edges = odd_mask(edge_list(surface, cycle, name).astype(INDEX), surface.embedding.n_edges)
    loose = surface.embedding.odd_vertices(edges)
    if len(loose):
        vertex = surface.numbering.vertex_id[loose].min()
        raise InputError(f"{name} is not closed: an odd number of its edges meet at vertex {vertex}; close the loop")
    return edges
