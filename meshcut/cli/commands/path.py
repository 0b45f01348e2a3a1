"""Join picks by the shortest path or loop."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import add_pieces, add_weights
from ..options.picks import add_picks, picks_of

if TYPE_CHECKING:
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    add_picks(parser, "repeat it, in the order of the path")
    parser.add_argument("--closed", action="store_true", help="come back to the first pick, in a simple loop")
    parser.add_argument("--smooth", action="store_true", help="run straight across faces, through the very points")
    add_weights(parser)
    add_pieces(parser, "--parts")


def conflict(options: Namespace) -> str | None:
    return None if options.pick else "give the picks to join, with --pick or --pick-at"


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    from .. import facts

    picks = picks_of(surface, options.pick, "--pick", selections)
    result = meshcut.shortest_path(
        surface, picks, closed=options.closed, weights=options.weights, smooth=options.smooth
    )
    (row,) = facts.rows(result)
    indices = [vertex for line in result.loops + result.paths for vertex in line.tolist()]
    return result, {**facts.proof(result), "curves": [row | {"indices": indices}]}
