"""Label the faces by part, from seeds or where people would."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import COUNT, add_pieces, add_radius, add_seed, add_weights

if TYPE_CHECKING:
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    add_seed(parser, "seed", "one label's faces", "repeat it for each label")
    add_radius(parser)
    note = "grow the seeds first, or never (default: if they are mere clicks)"
    parser.add_argument("--grow", action=BooleanOptionalAction, help=note)
    note = "without seeds: make exactly N parts (default: as many as people would see)"
    parser.add_argument("--parts", type=COUNT, metavar="N", help=note)
    add_weights(parser, "parts")
    add_pieces(parser)


def conflict(options: Namespace) -> str | None:
    return "--grow and --no-grow go with seeds" if options.grow is not None and not options.seed else None


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    import numpy as np

    from ...geometry.groups import means
    from ...geometry.measures import face_areas, face_centroids
    from .. import facts

    seeds = [selections.seed(surface, given, "--seed") for given in options.seed] or None
    result = meshcut.segment(surface, seeds, parts=options.parts, weights=options.weights, grow=options.grow)
    labels = result.labels[surface.numbering.face_id]
    sizes, areas = np.bincount(labels), np.bincount(labels, face_areas(surface))
    weights = np.where(areas[labels] > 0, face_areas(surface), 1)
    centres = means(labels, face_centroids(surface), weights=weights)
    rows = [
        {"faces": size, "area": area, "position": centre}
        for size, area, centre in zip(sizes.tolist(), areas.tolist(), centres.tolist(), strict=True)
    ]
    return result, {"parts": result.n_parts, **facts.proof(result.borders), "labels": rows}
