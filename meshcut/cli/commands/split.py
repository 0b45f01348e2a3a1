"""Cut a mesh into the regions of its labels, and close them into solids with --cap."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import add_pieces
from ..options.labels import add_labels, add_smoothing, labels_of, smoothed
from ..options.labels import conflict as conflict

if TYPE_CHECKING:
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    add_labels(parser)
    add_smoothing(parser)
    add_pieces(parser)


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    from .. import pieces

    labels = labels_of(surface, options, selections)
    labels = labels.argmax(axis=1) if getattr(labels, "ndim", 1) == 2 else labels  # of probabilities
    labels = smoothed(surface, labels, options)
    on = None if options.smooth or options.flat else options.on  # smooth labels are by face
    closing = {name: getattr(options, name) for name in ("cap", "fill_holes", "dowels")}
    result = meshcut.split(surface, labels, **closing, on=on)
    rows = pieces.rows(result)
    facts = {"parts": len(rows), "on": result.seams.on, "length": result.seams.length, "pieces": rows}
    return result, facts | (pieces.joint_facts(result) if options.cap else {})
