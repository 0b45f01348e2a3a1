"""Measure around the limb through each pick."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import COORDINATE, add_pieces
from ..options.picks import add_picks, picks_of

if TYPE_CHECKING:
    from ...results import Geodesics
    from ...surface import Surface
    from ..facts import Facts, Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    add_picks(parser, "repeat it for several girths")
    parser.add_argument("--tape", action="store_true", help="bridge hollows, as a tape measure does")
    note = "the normal of the plane (default: square to the limb)"
    parser.add_argument("--normal", nargs=3, type=COORDINATE, metavar=("X", "Y", "Z"), help=note)
    add_pieces(parser, "--parts")


def conflict(options: Namespace) -> str | None:
    return None if options.pick else "give a place on the limb, with --pick-at or --pick"


def _row(girth: Geodesics) -> Facts:
    from .. import facts

    assert girth.areas is not None and girth.centers is not None and girth.normals is not None
    return {
        "length": girth.length,
        "position": facts.row(girth.polylines[0], "loop")["position"],
        "square": bool(girth.converged[0]),
        "area": float(girth.areas[0]),
        "center": girth.centers[0].tolist(),
        "normal": girth.normals[0].tolist(),
    }


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    picks = picks_of(surface, options.pick, "--pick", selections)
    girths = [meshcut.girth(surface, pick, tape=options.tape, normal=options.normal) for pick in picks]
    rows = [_row(found) for found in girths]
    return girths[0] if len(girths) == 1 else girths, {"length": sum(row["length"] for row in rows), "girths": rows}
