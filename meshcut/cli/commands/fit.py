"""Cut a model into few closed parts that each fit a printer."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import LENGTH, add_dowels, add_pieces

if TYPE_CHECKING:
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    note = "the printer's box, in the mesh's units; a part may be turned by quarter turns to fit it"
    parser.add_argument("--size", nargs=3, type=LENGTH, required=True, metavar=("X", "Y", "Z"), help=note)
    add_dowels(parser)
    add_pieces(parser, cap=False)
    parser.set_defaults(cap=True)


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    from .. import pieces

    result = meshcut.split_to_fit(surface, options.size, dowels=options.dowels)
    rows = [row | {"size": size} for row, size in zip(pieces.rows(result), pieces.sizes(result), strict=True)]
    return result, {"parts": len(rows), "pieces": rows, **pieces.joint_facts(result)}
