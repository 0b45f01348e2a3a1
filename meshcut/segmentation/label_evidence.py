"""The `labels` and `fixed` arguments of `refine_labels`, as costs over the embedding's faces or vertices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError, check_choice
from ..kernels.arrays import INDEX, Array, Floats, Indices, Longs
from ..surface import Surface


@dataclass(frozen=True)
class Votes:
    """Each node has one label, and pays its stake for any other."""

    count: int
    given: Indices
    stake: Floats

    def of(self, nodes: Longs, labels: Array | int) -> Floats:
        return self.stake[nodes] * (self.given[nodes] != labels)

    def least(self, nodes: Longs, labels: range) -> Floats:
        given = self.given[nodes]
        return self.stake[nodes] * ((given < labels.start) | (given >= labels.stop))

    def ranked(self) -> tuple[Indices, Floats]:
        return self.given, self.stake


@dataclass(frozen=True)
class Chances:
    """Each node pays its stake, times how much less likely a label is than its likeliest."""

    count: int
    shortfall: Floats  # (n, count), times the stake

    def of(self, nodes: Longs, labels: Array | int) -> Floats:
        return self.shortfall[nodes, labels]

    def least(self, nodes: Longs, labels: range) -> Floats:
        return self.shortfall[nodes, labels.start : labels.stop].min(axis=1)

    def ranked(self) -> tuple[Indices, Floats]:
        second = min(1, self.count - 1)
        return self.shortfall.argmin(axis=1).astype(INDEX), np.partition(self.shortfall, second)[:, second]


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


def _by_element(surface: Surface, given: Array, on: str | None) -> tuple[str, Array]:
    """Whether the rows are faces or vertices, and one for each. They may be the input's, before `load` added any."""
    sizes = {"faces": surface.n_faces, "vertices": surface.n_vertices}
    if on is not None:
        check_choice("on", on, tuple(sizes))
        sizes = {on: sizes[on]}
    for kind, size in sizes.items():
        if len(given) == size:
            return kind, given
    for kind in () if surface.is_abstract else sizes:
        origin = surface.polygon_map if kind == "faces" else surface.vertex_map
        if len(given) == origin.max() + 1:
            return kind, given[origin]
    wanted = " or ".join(f"the {size:,} {kind}" for kind, size in sizes.items())
    raise InputError(f"labels has {len(given):,} rows; give one for each of {wanted}, in the mesh's order")


def _refuse(bad: Array, problem: str) -> None:
    if bad.any():
        raise InputError(f"row {np.argwhere(bad)[0, 0]} of labels {problem}")


def _checked(labels: object) -> Array:
    form = "give integers (n,) or probabilities (n, k), with a row for each face or vertex"
    try:
        given = np.asarray(getattr(labels, "labels", labels))
    except (ValueError, TypeError):
        raise InputError(f"labels is not an array of one shape; {form}") from None
    if given.dtype.kind not in "biuf":
        raise InputError(f"labels must be numbers, not {given.dtype}; {form}")
    if given.ndim not in (1, 2) or given.shape[1:] == (0,):
        raise InputError(f"labels has shape {given.shape}; {form}")
    _refuse(~np.isfinite(given), "is NaN or infinite; give every element a label, or equal probabilities")
    if given.shape[1:] > (1,):
        _refuse(given < 0, "has a negative probability; apply a softmax to logits first")
        return given
    given = given.ravel()
    if given.dtype.kind == "f":
        _refuse(given % 1 != 0, "is not a whole number; give one probability p as np.column_stack([1 - p, p])")
    _refuse(np.abs(given.astype(float)) >= 2**31, "does not fit in 32 bits; number the labels with np.unique")
    return given


def _held(surface: Surface, fixed: object, on: str, length: int) -> Longs:
    """The user's indices of the fixed elements. A mask may be as long as the labels were."""
    if fixed is None:
        return np.zeros(0, np.int64)
    size = surface.n_faces if on == "faces" else surface.n_vertices
    form = f"give indices or a boolean mask over the {size:,} {on}"
    try:
        given = np.atleast_1d(np.asarray(sorted(fixed) if isinstance(fixed, set | frozenset) else fixed))
    except (ValueError, TypeError):
        raise InputError(f"fixed is not an array of one shape; {form}") from None
    if given.dtype.kind == "b" and given.shape in ((size,), (length,)):
        return np.flatnonzero(_by_element(surface, given, on)[1])
    if given.ndim > 1 or (given.size and given.dtype.kind not in "iu"):
        raise InputError(f"fixed is {given.dtype} of shape {given.shape}; {form}")
    if len(outside := given[(given < 0) | (given >= size)]):
        raise InputError(f"fixed names {outside[0]}, which is out of range; {form}")
    return given.astype(np.int64)


def evidence_of(surface: Surface, labels: object, fixed: object, on: str | None) -> Evidence:
    """Of vertices that were stitched together, a fixed one speaks for all, or else the one that the faces use."""
    checked = _checked(labels)
    on, given = _by_element(surface, checked, on)
    held, numbering = _held(surface, fixed, on, len(checked)), surface.numbering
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
        rows = rows / np.maximum(
            rows.max(axis=1, keepdims=True).astype(float), np.finfo(float).tiny
        )  # no sum overflows
        rows /= np.maximum(rows.sum(axis=1, keepdims=True), 1)
    kept = np.full(len(rows), -1, INDEX)
    kept[nodes] = likeliest(rows[nodes])
    return Evidence(on, values.astype(INDEX), rows, kept)
