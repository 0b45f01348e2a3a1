"""Find the exact minimum cut between two seeds, or cut at a plane."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import meshcut

from ..options import COORDINATE, SHARE, add_pieces, add_radius, add_seed, add_solver, add_weights

if TYPE_CHECKING:
    from ...kernels.arrays import Array
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections

_SHARE = 0.15


def describe(parser: ArgumentParser) -> None:
    add_seed(parser, "source", "faces on side 0", "may be repeated")
    add_seed(parser, "sink", "faces on side 1", "may be repeated")
    add_radius(parser)
    note = "seed the two ends of an axis instead (default: the longest)"
    parser.add_argument("--ends", nargs="?", const="longest", choices=("x", "y", "z", "longest"), help=note)
    parser.add_argument("--share", type=SHARE, help="the share of the axis that each end takes (default: 0.15)")
    parser.add_argument("--global", dest="seedless", action="store_true", help="the lightest cut of all: no seeds")
    note = "cut exactly at the plane through a point with a normal: no seeds"
    parser.add_argument("--plane", nargs=6, type=COORDINATE, metavar=("X", "Y", "Z", "NX", "NY", "NZ"), help=note)
    parser.add_argument("--local", action="store_true", help="with --plane: cut only the limb at the point")
    note = "what the seeds name and the cut divides (default: faces)"
    parser.add_argument("--on", choices=("faces", "vertices"), default="faces", help=note)
    parser.add_argument(
        "--smooth", action="store_true", help="find the lightest cut across faces; --ends then seeds up to planes"
    )
    add_weights(parser)
    add_solver(parser, "flow", "cover", "crossing", "contraction")
    note = "check the flow that proves the cut minimal, and keep it in a .json output"
    parser.add_argument("--certify", action="store_true", help=note)
    add_pieces(parser, "--parts")


def conflict(options: Namespace) -> str | None:
    ways = bool(options.source or options.sink) + bool(options.ends) + options.seedless + bool(options.plane)
    if ways != 1 or bool(options.source) != bool(options.sink):
        return "give one of --ends, --global, --plane, or a source and a sink (--source[-at], --sink[-at])"
    if options.local and not options.plane:
        return "--local goes with --plane"
    searches = options.certify or (options.on, options.weights, options.method) != ("faces", "length", "auto")
    if options.plane and searches:
        return "--plane searches for nothing, so leave out --on, --weights, --method and --certify"
    if options.smooth and (options.seedless or options.certify or options.on != "faces"):
        return "--smooth cuts across faces between seeds, so it does not go with --global, --certify or --on vertices"
    if options.share is not None and not options.ends:
        return "--share goes with --ends"
    if options.certify and options.seedless:
        return "--certify does not go with --global: one flow proves a cut between given seeds only"
    if options.method == ("flow" if options.seedless else "contraction"):
        return f"--method {options.method} {'does not go' if options.seedless else 'goes only'} with --global"
    return None


def _ends(options: Namespace) -> tuple[int | None, float]:
    """The axis and the share of `--ends`."""
    return None if options.ends == "longest" else "xyz".index(
        options.ends
    ), _SHARE if options.share is None else options.share


def _seeds(surface: Surface, options: Namespace, selections: Selections) -> tuple[Array, Array]:
    import numpy as np

    from ...curves.selections.seeds import axis_ends

    if options.ends:
        return axis_ends(surface, *_ends(options), options.on)
    source, sink = (
        np.concatenate([selections.seed(surface, given, option, options.on) for given in seeds])
        for option, seeds in (("--source", options.source), ("--sink", options.sink))
    )
    return source, sink


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    from .. import facts

    settings = {name: getattr(options, name) for name in ("on", "weights", "method", "time_limit")}
    checked = {}
    if options.plane:
        result = meshcut.plane_cut(surface, options.plane[:3], options.plane[3:], local=options.local)
    elif options.seedless:
        result = meshcut.global_min_cut(surface, **settings)
    elif options.ends and options.smooth:
        from ...curves.end_cuts import smooth_cut_between_ends

        result = smooth_cut_between_ends(surface, *_ends(options), **settings)
    else:
        seeds = _seeds(surface, options, selections)
        result = meshcut.min_cut(surface, *seeds, **settings, certify=options.certify, smooth=options.smooth)
        if options.certify:
            checked["certified"] = meshcut.verify(surface, result, *seeds, weights=options.weights)
    sides = [int((result.labels == label).sum()) for label in (0, 1)]
    return result, {**facts.proof(result), **checked, "on": result.on, "sides": sides, "curves": facts.rows(result)}
