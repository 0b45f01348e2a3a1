"""The `labels` and `fixed` arguments of `refine_labels`, as costs over the embedding's faces or vertices."""

from typing import NamedTuple

import numpy as np

from ..curves.selections.labels import label_counts, label_rows, refuse_rows
from ..errors import InputError
from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs
from ..solvers.multilabel import Chances, Votes
from ..surface import Surface
from ..typing import On


class Evidence(NamedTuple):
    """Checked labels or probabilities, with a row for each face or vertex of the embedding."""

    on: str
    values: Indices  # the user's label for each of the solver's
    rows: Array  # (n,) into `values`, or (n, k) that sum to 1 or are all 0
    fixed: Indices  # the label that a node must keep, or -1

    def costs(self, stake: Floats) -> Votes | Chances:
        if self.rows.ndim == 1:
            return Votes(len(self.values), self.rows, stake)
        return Chances(len(self.values), (self.rows.max(axis=1, keepdims=True) - self.rows) * stake[:, None])


def _checked(surface: Surface, labels: object, on: On | None) -> tuple[Array, On]:
    """Labels that fit in 32 bits, or probabilities, with a row for each of the user's faces or vertices."""
    given, on = label_rows(surface, labels, on, probabilities=True)
    if given.ndim == 2:
        refuse_rows(given, given < 0, "is a negative probability; apply a softmax to logits first")
    else:
        too_large = (given < -(2**31)) | (given >= 2**31)
        refuse_rows(given, too_large, "does not fit in 32 bits; number the labels with np.unique")
    return given, on


def _held(surface: Surface, fixed: object, on: On) -> Longs:
    """The user's indices of the fixed elements. A mask may have any length that labels may."""
    if fixed is None:
        return np.zeros(0, np.int64)
    size = surface.n_faces if on == "faces" else surface.n_vertices
    form = f"give indices or a boolean mask over the {size:,} {on}"
    try:
        given = np.atleast_1d(np.asarray(sorted(fixed) if isinstance(fixed, set | frozenset) else fixed))
    except (ValueError, TypeError):
        raise InputError(f"fixed is not an array of one shape; {form}") from None
    for count, over, rows in label_counts(surface):
        if given.dtype.kind == "b" and over == on and given.shape == (count,):
            return np.flatnonzero(given[rows])
    if given.ndim > 1 or (given.size and given.dtype.kind not in "iu"):
        raise InputError(f"fixed is {given.dtype} of shape {given.shape}; {form}")
    if len(outside := given[(given < 0) | (given >= size)]):
        raise InputError(f"fixed names {outside[0]}, which is out of range; {form}")
    return given.astype(np.int64)


def evidence_of(surface: Surface, labels: object, fixed: object, on: On | None) -> Evidence:
    """Of vertices that were stitched together, a fixed one speaks for all, or else the one that the faces use."""
    given, on = _checked(surface, labels, on)
    held = _held(surface, fixed, on)
    numbering = surface.numbering
    nodes = numbering.face_of[held] if on == "faces" else surface.embedded_vertices(held)
    held, nodes = held[nodes >= 0], nodes[nodes >= 0]
    speaker = (numbering.face_id if on == "faces" else numbering.vertex_id).copy()
    speaker[nodes] = held

    def likeliest(rows: Array) -> Array:
        return rows if rows.ndim == 1 else rows.argmax(axis=1)

    if len(clash := np.flatnonzero(likeliest(given[held]) != likeliest(given[speaker[nodes]]))):
        u, v = held[clash[0]], speaker[nodes[clash[0]]]
        raise InputError(f"vertices {u} and {v} are stitched together, but fixed to different labels; free one")
    rows = given[speaker]
    if rows.ndim == 1:
        values, which = np.unique(rows, return_inverse=True)
        rows = which.astype(INDEX)
    else:
        values = np.arange(rows.shape[1])
        largest = rows.max(axis=1, keepdims=True).astype(float)
        rows = rows / np.maximum(largest, np.finfo(float).tiny)  # so that no sum overflows
        rows /= np.maximum(rows.sum(axis=1, keepdims=True), 1)
    kept = np.full(len(rows), -1, INDEX)
    kept[nodes] = likeliest(rows[nodes])
    return Evidence(on, values.astype(INDEX), rows, kept)
