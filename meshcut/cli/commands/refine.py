"""Clean up noisy labels or a network's probabilities."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import AMOUNT, LIST, add_pieces, add_weights
from ..options.labels import add_labels, add_smoothing, labels_of, smoothed
from ..options.labels import conflict as conflict

if TYPE_CHECKING:
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    add_labels(parser)
    note = "over 1 removes lone faces, and more removes larger patches (default: 4, or less for probabilities)"
    parser.add_argument("--smoothness", type=AMOUNT, metavar="S", help=note)
    parser.add_argument("--fixed", metavar="LIST", help=f"the faces or vertices that keep their labels, {LIST}")
    add_weights(parser)
    add_smoothing(parser)
    add_pieces(parser)


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    import numpy as np

    from ...curves.selections.labels import label_rows
    from .. import facts

    given = labels_of(surface, options, selections)
    labels = getattr(given, "labels", given)
    fixed = None
    if options.fixed is not None:
        _, on = label_rows(surface, labels, options.on, probabilities=True)
        fixed = selections.seed(surface, options.fixed, "--fixed", on)
    settings = {name: getattr(options, name) for name in ("smoothness", "weights", "on")}
    result = meshcut.refine_labels(surface, labels, fixed=fixed, **settings)
    energy = {"energy": result.energy, "energy_bound": result.energy_bound}
    result = smoothed(surface, result, options)
    used = surface.numbering.face_id if result.on == "faces" else surface.numbering.vertex_id
    values, sizes = np.unique(result.labels[used], return_counts=True)
    rows = [{"label": value, result.on: size} for value, size in zip(values.tolist(), sizes.tolist(), strict=True)]
    return result, {"parts": len(rows), "on": result.on, **energy, **facts.proof(result.borders), "labels": rows}
