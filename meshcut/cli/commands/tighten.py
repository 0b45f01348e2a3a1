"""Move a rough loop to the lightest one nearby, or in its homology class."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import meshcut

from ...errors import InputError, warn
from ..options import AMOUNT, LIST, add_pieces, add_solver, add_weights
from ..options.picks import add_picks, picks_of

if TYPE_CHECKING:
    from ...kernels.arrays import Mask
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    add_picks(parser, "three or more, in order around the loop")
    repeated: dict[str, Any] = {"action": "append", "default": []}
    note = f"the loop's vertices in order, each next to the last, {LIST}; repeat it for a sum of loops"
    parser.add_argument("--loop", metavar="LIST", help=note, **repeated)
    note = "take the loops from a result that was saved as JSON"
    parser.add_argument("--from", dest="saved", metavar="FILE", help=note, **repeated)
    note = "how far the loop may move (default: its radius around a limb, anywhere around a handle)"
    parser.add_argument("--within", type=AMOUNT, metavar="D", help=note)
    parser.add_argument("--connected", action="store_true", help="find one closed walk, not a set of loops")
    parser.add_argument("--smooth", action="store_true", help="find the lightest loop across faces, not along edges")
    add_weights(parser)
    add_solver(parser, "cover", "crossing", "milp")
    add_pieces(parser, "--parts")


def _asks_for_class(options: Namespace) -> bool:
    limits_class = options.time_limit is not None and options.within is None
    return options.connected or options.method != "auto" or limits_class


def conflict(options: Namespace) -> str | None:
    if not (options.pick or options.loop or options.saved):
        return "give the loop to tighten, with --pick-at, --pick, --loop or --from"
    if options.within is not None and _asks_for_class(options):
        return "--connected and --method search a whole homology class, so they do not go with --within"
    return None


def _saved(surface: Surface, path: str) -> Any:
    saved = meshcut.load_result(path, surface)
    if isinstance(saved, list) and len(saved) == 1:
        saved = saved[0]
    if not isinstance(saved, meshcut.Curves | meshcut.Geodesics):
        raise InputError(f"{path!r} does not hold one set of curves; save one, or give its vertices with --loop")
    return saved


def _loops(surface: Surface, options: Namespace, selections: Selections) -> list[Mask]:
    from ...curves.picked import rough_loop

    given: list[tuple[str, Any]]
    given = [("--loop", selections.indices(text, "--loop", surface.n_vertices)) for text in options.loop]
    given += [(repr(path), _saved(surface, path)) for path in map(selections.path, options.saved)]
    if options.pick:
        picks = picks_of(surface, options.pick, "--pick", selections)
        given.append(("--pick", meshcut.shortest_path(surface, picks, closed=True)))
    return [rough_loop(surface, loop, name).edges for name, loop in given]


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    import numpy as np

    from ...homology.signatures import signatures
    from .. import facts

    loops = _loops(surface, options, selections)
    cycle = np.logical_xor.reduce(loops)
    nearby = options.within is not None or (bool(options.pick) and not _asks_for_class(options))
    if not (nearby or _asks_for_class(options)) and len(loops) == 1 and cycle.any():
        nearby = len(surface.embedding.odd_vertices(cycle)) > 0 or signatures(surface.embedding).of(cycle) == 0
        if nearby:
            warn(
                "the loop bounds a part of the surface, as one around a limb does, so it moves only by its radius; "
                "set --within, or use 'meshcut cut' with a seed on each side, or 'meshcut segment' to find the necks"
            )
    if nearby:
        settings = {name: getattr(options, name) for name in ("within", "weights", "time_limit", "smooth")}
        result = meshcut.tighten(surface, cycle, **settings)
    else:
        settings = {name: getattr(options, name) for name in ("connected", "weights", "method", "time_limit", "smooth")}
        result = meshcut.min_homologous(surface, cycle, **settings)
    return result, {
        "given_length": float(surface.lengths[cycle].sum()),
        **facts.proof(result),
        "curves": facts.rows(result),
    }
