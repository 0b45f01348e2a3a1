"""What the subcommands print about surfaces and curves, in plain types."""

from typing import Any

import numpy as np

from ..kernels.arrays import Floats
from ..results import Curves
from ..surface import Surface

Facts = dict[str, Any]  # ready for JSON
Outcome = tuple[Any, Facts]  # the result for the output files, and the facts to print


def topology(surface: Surface) -> Facts:
    return {
        "vertices": surface.n_vertices,
        "faces": surface.n_faces,
        "genus": surface.genus,
        "boundaries": surface.n_boundaries,
        "components": surface.n_components,
    }


def proof(curves: Curves) -> Facts:
    return {
        "weight": curves.weight,
        "length": curves.length,
        "edges": len(curves.edges),
        "exact": bool(curves.exact),
        "lower_bound": curves.lower_bound,
        "method": curves.method,
    }


def row(line: Floats, kind: str) -> Facts:
    """A curve in a table. Its position is its centre of mass."""
    steps = np.linalg.norm(np.diff(line, axis=0), axis=1)
    centre = np.average((line[1:] + line[:-1]) / 2, axis=0, weights=steps) if steps.any() else line[0]
    return {"length": float(steps.sum()), "kind": kind, "position": centre.tolist(), "edges": len(steps)}


def rows(curves: Curves) -> list[Facts]:
    n_loops = sum(track.closed for track in curves.tracks) if curves.smooth else len(curves.loops)
    return [row(line, "loop" if i < n_loops else "path") for i, line in enumerate(curves.polylines)]
