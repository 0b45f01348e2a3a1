"""The options of the subcommands that start from labels."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import meshcut

from ...errors import InputError
from . import AMOUNT

if TYPE_CHECKING:
    from ...surface import Surface
    from .selections import Selections

_HOLDS_LABELS = re.compile(r"(?i)\.(?:ply|3mf|stl|vt[kpu]|gii)(?:\.gz|\.bz2|\.xz)?$")


def add_labels(parser: ArgumentParser) -> None:
    """`--labels` and `--on`."""
    note = (
        "a row for each face or vertex: .npy, text, .annot, .label, .label.gii, a mesh with a 'label', or a cut or "
        "segmentation saved as .json; or the name of one of the mesh's attributes, such as filament or object "
        "(default: the mesh's own labels)"
    )
    parser.add_argument("--labels", metavar="FILE", help=note)
    parser.add_argument("--on", choices=("faces", "vertices"), help="what is labelled (default: by the number of rows)")


def add_smoothing(parser: ArgumentParser, *, within: bool = True) -> None:
    """`--smooth`, `--flat` and `--within`."""
    parser.add_argument("--smooth", action="store_true", help="take the zigzag out of the borders")
    parser.add_argument(
        "--flat", action="store_true", help="put each border in a plane if it can be, and smooth the rest"
    )
    if within:
        note = "how far a border may move (default: 2%% of the root of the area, or 10%% to become flat)"
        parser.add_argument("--within", type=AMOUNT, metavar="D", help=note)


def smoothed(surface: Surface, labels: Any, options: Namespace) -> Any:
    """The labels with smooth or flat borders, if the options ask for those."""
    if not (options.smooth or options.flat):
        return labels
    on = None if hasattr(labels, "labels") else options.on  # a result knows what it is over
    return meshcut.smooth_borders(surface, labels, within=options.within, flat=options.flat, on=on)


def conflict(options: Namespace) -> str | None:
    if options.within is not None and not (options.smooth or options.flat):
        return "--within goes with --smooth or --flat"
    if options.labels is None and not all(map(_HOLDS_LABELS.search, options.meshes)):
        return "give the labels with --labels; only a PLY, 3MF, STL, VTK or GIFTI file may hold its own"
    return None


def _attribute(surface: Surface, options: Namespace, selections: Selections) -> str | None:
    """The attribute of the mesh that holds the labels, unless a file does."""
    from ..index_files import own_labels

    attributes = surface.mesh.attributes
    if not options.labels:
        try:
            return own_labels(attributes)
        except InputError as error:
            raise InputError(f"{error}; give the labels with --labels") from None
    is_file = os.path.lexists(selections.path(options.labels)) and not os.path.isdir(selections.path(options.labels))
    return options.labels if not is_file and options.labels in attributes.face_data | attributes.vertex_data else None


def labels_of(surface: Surface, options: Namespace, selections: Selections) -> Any:
    """Labels (n,), probabilities (n, k) or a saved result."""
    from ...reading.named_labels import labels_named
    from ..index_files import as_labels, naming, read_labels
    from ..index_files.vertex_files import read_labels_by_vertex

    if (attribute := _attribute(surface, options, selections)) is not None:
        values, _ = labels_named(surface.mesh, attribute, options.on)
        with naming(attribute):
            return as_labels(values)
    path = selections.path(options.labels)
    if path.lower().endswith(".json"):
        return meshcut.load_result(path, surface)
    if (by_vertex := read_labels_by_vertex(path, surface)) is None:
        return read_labels(path)
    with naming(path):
        return as_labels(by_vertex)


def names_of(surface: Surface, options: Namespace, selections: Selections) -> Any:
    """The argument `names` of `save`: those of `--names`, or else of the table that the labels came with."""
    from ...reading.formats.labels import has_label_table

    if options.names is not None:
        return options.names
    if not hasattr(options, "labels"):
        return None
    if (attribute := _attribute(surface, options, selections)) is not None:
        return {
            value: entry.name for value, entry in surface.mesh.attributes.provenance.table(attribute).items()
        } or None
    path = selections.path(options.labels)
    return path if has_label_table(path) else None
