"""`handles`: the loop around each handle's material, and the loop around its opening."""

from collections.abc import Callable
from functools import partial

from ...errors import warn
from ...kernels.arrays import Floats
from ...kernels.stop import Stop, run_stoppable
from ...results import Curves, Handle
from ...solvers.cover import cover_of
from ...solvers.loops import Member
from ...surface import Surface, load
from ...typing import MeshLike, Weights
from ..tracing import curves_of_walks
from ..weights import checked_weights
from .kinds import pairs_in


def _along_edges(surface: Surface, weights: Floats, member: Member) -> Curves:
    return curves_of_walks(surface, member.walks, weights, "cover", None if member.exact else 0.0)


def _handles(surface: Surface, weights: Floats, smooth: bool, stop: Stop) -> tuple[list[Handle], int]:
    """The handles, and how many of them were guessed."""
    cover = cover_of(surface.embedding.capped, weights, stop)
    curves: Callable[[Member], Curves]
    if smooth:
        from .smooth_pairs import SmoothPairs

        across = SmoothPairs(surface, cover)
        pairs, curves = across.pairs, across.curves
    else:
        pairs, curves = pairs_in(surface, cover), partial(_along_edges, surface, weights)
    found = [Handle(handle_loop=curves(pair.handle), tunnel_loop=curves(pair.tunnel)) for pair in pairs]
    return found, sum(pair.guessed for pair in pairs)


def handles(surface: MeshLike, *, weights: Weights = "length", smooth: bool = False) -> list[Handle]:
    """One `Handle` for each handle, the one with the lightest loop first; none at genus 0.

    A `handle_loop` goes around material: it bounds inside the solid, and cutting there severs the handle. A
    `tunnel_loop` goes around an opening: it bounds outside. The two of a pair cross an odd number of times.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.
    smooth : bool, default False
        Find the loops on the surface itself, across faces, as `shortest_cycle` does.

    Returns
    -------
    list of Handle
        The loops of each kind are closed walks of least total weight among independent ones, wherever `exact` is set.

    Notes
    -----
    Linking numbers over Z2 tell the kinds apart, so knots and inside-out winding do not mislead. Holes are ignored, and
    the outside of an open mesh is the side on which it is mostly convex. Where the mesh passes through itself, a handle
    may have no inside: its loops are then told apart by their shape, with a warning and `exact=False`. The cost is
    about that of `homology_basis`.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6)
    >>> meshcut.handles(ring, weights="unit")
    [Handle(handle_loop=6, tunnel_loop=8)]
    """
    surface = load(surface)
    surface.mesh  # noqa: B018  (refuses a surface without coordinates)
    costs = checked_weights(surface, weights)
    if surface.genus == 0:
        return []
    found, guessed = run_stoppable(lambda stop: _handles(surface, costs, smooth, stop))
    if guessed:
        warn(
            f"{guessed} of the {len(found)} handles have no clear inside, because the mesh passes through "
            "itself or is open there; their loops are told apart by shape, and have exact=False"
        )
    return sorted(found, key=lambda handle: sorted((handle.handle_loop.weight, handle.tunnel_loop.weight)))
