"""List the shortest loops around handles and holes."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

import meshcut

from ...errors import InputError
from ..options import COORDINATE, add_weights
from ..options.picks import picks_of

if TYPE_CHECKING:
    from ...kernels.arrays import Floats
    from ...results import Curves
    from ...surface import Surface
    from ..facts import Facts, Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    kinds = ("basis", "handles", "nonseparating", "noncontractible")
    note = "a minimum homology basis (default), two loops for each handle, or the shortest loop of a kind"
    parser.add_argument("--kind", choices=kinds, default="basis", help=note)
    parser.add_argument("--cap-holes", action="store_true", help="leave the loops around holes out of the basis")
    note = "every loop starts there, and the basis is one of homotopy"
    shared: dict[str, Any] = {"dest": "through", "action": "append", "default": []}
    parser.add_argument("--through", metavar="VERTEX", help=f"a vertex; {note}", **shared)
    point: dict[str, Any] = {"nargs": 3, "type": COORDINATE, "metavar": ("X", "Y", "Z")}
    parser.add_argument("--through-at", help="the same, for a point that snaps to the surface", **point, **shared)
    parser.add_argument("--straighten", action="store_true", help="also measure each loop as a smooth geodesic")
    parser.add_argument("--smooth", action="store_true", help="find the shortest loops across faces, not along edges")
    add_weights(parser)


def conflict(options: Namespace) -> str | None:
    if options.through and (options.kind == "handles" or options.cap_holes):
        return f"--through does not go with {'--cap-holes' if options.cap_holes else '--kind handles'}"
    if options.smooth and options.straighten:
        return "--smooth loops are straight already, so leave out --straighten"
    if options.smooth and options.through and options.kind == "basis":
        return "--smooth goes with --through for one loop only; add --kind nonseparating or noncontractible"
    return "--cap-holes goes with --kind basis" if options.cap_holes and options.kind != "basis" else None


def _kinds(surface: Surface, loops: list[Curves]) -> list[str]:
    """Whether each loop goes around or through a handle, rings holes, or bounds a part of the surface."""
    from ...homology.signatures import signatures

    with_holes, capped = signatures(surface.embedding), signatures(surface.embedding.capped)
    return [
        "nonseparating" if capped.of(loop.edge_mask) else "hole" if with_holes.of(loop.edge_mask) else "separating"
        for loop in loops
    ]


def _rows(surface: Surface, curves: Curves, kind: str, weights: Floats) -> list[Facts]:
    """A row for each closed loop. A loop of a tangled handle can be the sum of several."""
    from ...curves.selections import edge_list
    from .. import facts

    if curves.smooth:
        shares = [row["length"] / (curves.length or 1.0) for row in facts.rows(curves)]
        indices = [loop.tolist() for loop in curves.loops] + [[] for _ in shares]  # a tiny loop has none
        return [
            facts.row(line, kind) | {"weight": share * curves.weight, "indices": nearest}
            for line, share, nearest in zip(curves.polylines, shares, indices, strict=False)
        ]
    rows = []
    for vertices, polyline in zip(curves.loops, curves.polylines, strict=True):
        weight = float(weights[edge_list(surface, vertices, "loop")].sum())
        rows.append(facts.row(polyline, kind) | {"weight": weight, "indices": vertices.tolist()})
    return rows


def _base(surface: Surface, options: Namespace, selections: Selections) -> Any:
    """The pick of `--through`, or None."""
    picks = picks_of(surface, options.through, "--through", selections)
    if options.through and len(picks) != 1:
        raise InputError(
            f"--through takes one vertex or point, not {len(picks)}; 'meshcut path --closed' joins several"
        )
    return picks[0] if picks else None


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    result: Any
    base = _base(surface, options, selections)
    settings = {"weights": options.weights, "smooth": options.smooth}
    if options.kind == "handles":
        result = meshcut.handles(surface, **settings)
        found = [loop for handle in result for loop in (handle.handle_loop, handle.tunnel_loop)]
        kinds = ["handle", "tunnel"] * len(result)
    elif options.kind == "basis" and base is not None:
        result = found = meshcut.homotopy_basis(surface, base, weights=options.weights)
        kinds = _kinds(surface, found)
    elif options.kind == "basis":
        result = found = meshcut.homology_basis(surface, cap_holes=options.cap_holes, **settings)
        kinds = _kinds(surface, found)
    else:
        result = meshcut.shortest_cycle(surface, kind=options.kind, through=base, **settings)
        found, kinds = [result], _kinds(surface, [result])

    weights = meshcut.edge_weights(surface, options.weights)
    rows = []
    for i, (curves, kind) in enumerate(zip(found, kinds, strict=True)):
        number = {"handle": i // 2} if options.kind == "handles" else {}  # as `meshcut clean --handles` takes it
        rows += [row | number for row in _rows(surface, curves, kind, weights)]
    if options.straighten and found:
        for row, length in zip(rows, meshcut.straighten(surface, found).lengths.tolist(), strict=True):
            row["straightened"] = length
    totals = {"weight": float(sum(loop.weight for loop in found)), "exact": all(loop.exact for loop in found)}
    return result, {"genus": surface.genus, "boundaries": surface.n_boundaries, **totals, "loops": rows}
