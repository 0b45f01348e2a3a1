"""Label the faces by part, from seeds or where people would."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import AMOUNT, COUNT, add_pieces, add_radius, add_seed, add_weights
from ..options.labels import add_smoothing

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
    note = "what chooses the borders: fitted models, narrow places or sharp edges (default: by --weights)"
    parser.add_argument("--method", choices=("auto", "learned", "necks", "creases"), default="auto", help=note)
    note = "with --method creases: the bend beyond which an edge is sharp (default: 30)"
    parser.add_argument("--angle", type=AMOUNT, metavar="DEGREES", help=note)
    add_weights(parser, "parts")
    add_smoothing(parser, within=False)
    add_pieces(parser)


def conflict(options: Namespace) -> str | None:
    if options.method != "creases" and options.angle is not None:
        return "--angle goes with --method creases"
    if options.method == "creases" and (options.parts is not None or options.grow is not None):
        return "--method creases takes neither --parts nor --grow; set --angle, or give seeds"
    return "--grow and --no-grow go with seeds" if options.grow is not None and not options.seed else None


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    import numpy as np

    from ...geometry.groups import means
    from ...geometry.measures import face_areas, face_centroids
    from .. import facts

    seeds = [selections.seed(surface, given, "--seed") for given in options.seed] or None
    names = "parts", "method", "weights", "grow", "angle", "smooth", "flat"
    settings = {name: getattr(options, name) for name in names}
    result = meshcut.segment(surface, seeds, **settings)
    labels = result.labels[surface.numbering.face_id]
    count = result.n_parts  # a smooth part may hold no whole face
    sizes = np.bincount(labels, minlength=count)
    areas = np.bincount(labels, face_areas(surface), count)
    centres = means(labels, face_centroids(surface), count, np.where(areas[labels] > 0, face_areas(surface), 1))
    rows = [
        {"faces": size, "area": area, "position": centre}
        for size, area, centre in zip(sizes.tolist(), areas.tolist(), centres.tolist(), strict=True)
    ]
    return result, {"parts": result.n_parts, **facts.proof(result.borders), "labels": rows}
