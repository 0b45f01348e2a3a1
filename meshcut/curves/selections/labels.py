"""The `labels` argument: a result, a row for each face or vertex, or the name of an attribute."""

from typing import Any

import numpy as np

from ...embedding.core import Embedding, crossing
from ...errors import InputError, check_choice
from ...kernels.arrays import Array, Longs, Mask
from ...reading.named_labels import labels_named
from ...results import Curves, Cut, Segmentation
from ...surface import Surface
from ...typing import On
from . import check_belongs


def label_counts(surface: Surface) -> list[tuple[int, On, Array | slice]]:
    """The lengths that labels may have, in order of precedence, with what they are then over and the rows to take.

    The last two are those of the input, before `load` split its vertices and triangulated its polygons.
    """
    counts: list[tuple[int, On, Array | slice]] = [
        (surface.n_faces, "faces", slice(None)),
        (surface.n_vertices, "vertices", slice(None)),
    ]
    if not surface.is_abstract:
        mesh = surface.mesh
        counts.append((int(mesh.vertex_map.max()) + 1, "vertices", mesh.vertex_map))
        counts.append((int(mesh.polygon_map.max()) + 1, "faces", mesh.polygon_map))
    return counts


def refuse_rows(given: Array, bad: Mask, problem: str) -> None:
    """Raise an error that names the first bad entry, if there is one."""
    if bad.any():
        at = tuple(np.argwhere(bad)[0])
        raise InputError(f"row {at[0]} of labels has {given[at]}, which {problem}")


def _of_result(surface: Surface, result: Cut | Segmentation, on: On | None) -> tuple[Array, On]:
    borders = result if isinstance(result, Cut) else result.borders
    check_belongs(surface, borders, "labels")
    if on not in (None, borders.on):
        raise InputError(f"labels is a result on {borders.on}, so leave out on={on!r}")
    return result.labels, "faces" if borders.on == "faces" else "vertices"


def _numbers(labels: Any, form: str) -> Array:
    try:
        given = np.asarray(getattr(labels, "labels", labels))
    except (ValueError, TypeError):
        raise InputError(f"labels is not an array of one shape; {form}") from None
    if given.dtype.kind not in "biuf":
        other = "; cut_open takes curves" if isinstance(labels, Curves) else ""
        raise InputError(f"labels must be numbers, not {given.dtype}; {form}{other}")
    return given[:, 0] if given.shape[1:] == (1,) else given


def _integers(given: Array, hint: str) -> Longs:
    with np.errstate(invalid="ignore"):
        values = given.astype(np.int64)
    refuse_rows(given, values != given, f"is not a whole number of 64 bits; {hint}")
    return values


def label_rows(surface: Surface, labels: Any, on: On | None, *, probabilities: bool = False) -> tuple[Array, On]:
    """An int64 for each of the user's faces or vertices, and which of the two. `probabilities` also allows (n, k)."""
    if on is not None:
        check_choice("on", on, ("faces", "vertices"))
    if isinstance(labels, str):
        labels, on = labels_named(surface.mesh, labels, on)
    if isinstance(labels, Cut | Segmentation):
        labels, on = _of_result(surface, labels, on)
    counts = label_counts(surface)
    wanted = " or ".join(f"the {count:,} {over}" for count, over, _ in counts[:2] if on in (None, over))
    form = f"give integers{' or probabilities' * probabilities}, with a row for each of {wanted}"

    given = _numbers(labels, form)
    is_table = given.ndim == 2 and given.shape[1] > 1
    if given.ndim != 1 and not (is_table and probabilities):
        other = ", such as argmax(axis=1) of probabilities" if is_table else ""
        raise InputError(f"labels has shape {given.shape}; {form}{other}")
    fitting = [(over, rows) for count, over, rows in counts if count == len(given) and on in (None, over)]
    if not fitting:
        raise InputError(f"labels has {len(given):,} rows; {form}")
    refuse_rows(given, ~np.isfinite(given), f"is NaN or infinite; {form}")
    if not is_table:
        given = _integers(given, "give one probability p as np.column_stack([1 - p, p])" if probabilities else form)
    over, rows = fitting[0]
    return given[rows], over


def label_borders(surface: Surface, labels: Array, on: On) -> Mask:
    """The edges between faces, or joining vertices, of different labels, given as `label_rows` returns them."""
    embedding = surface.embedding
    if on == "vertices":
        tails = labels[surface.numbering.vertex_id].take(embedding.tail)
        return tails[0::2] != tails[1::2]
    return edges_between_faces(embedding, _narrowed(labels).take(surface.numbering.face_id))


def edges_between_faces(embedding: Embedding, labels: Array) -> Mask:
    """The same for labels by face of the embedding."""
    with_holes = np.pad(_narrowed(labels), (0, embedding.n_holes))
    if with_holes.itemsize == 1:
        return crossing(embedding.face, with_holes) & ~embedding.boundary
    beside = with_holes.take(embedding.face)
    return (beside[0::2] != beside[1::2]) & ~embedding.boundary


def _narrowed(labels: Array) -> Array:
    """As bytes if they fit, which stay in the cache."""
    return labels.astype(np.int8) if labels.min() >= -128 and labels.max() < 128 else labels
