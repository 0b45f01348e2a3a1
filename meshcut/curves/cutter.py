"""Minimum cuts on one surface, for seeds that change a little at a time."""

from ..errors import check_choice
from ..results import Cut
from ..solvers.flow import MaximumFlow
from ..surface import load
from ..typing import MeshLike, On, Seeds, Weights
from .cuts import check_smooth, checked_cut, flows_of, seed_masks, smoothed, solved
from .weights import checked_weights


class Cutter:
    """`min_cut` for one surface and one set of weights, with each call starting from the last one's flow.

    Seeds may be added, removed or moved between calls, and the result is always the one that `min_cut` gives. A small
    change costs a fraction of a fresh cut. One that sets more flow moving than the cut carries is solved afresh.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    on : {"faces", "vertices"}, default "faces"
        What is divided. A cut on faces runs along edges and may end on a boundary, whose edges are free. A cut on
        vertices severs edges.
    weights : str or (E,) array, default "length"
        What an edge costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0 is allowed,
        and `inf` forbids the edge.

    Notes
    -----
    A `Cutter` keeps about 50 bytes a face. It stays usable after an error or Ctrl-C, and threads may share it.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> tube = trimesh.creation.cylinder(radius=1, height=4, sections=6)
    >>> height = tube.triangles_center[:, 2]
    >>> cutter = meshcut.Cutter(tube)
    >>> round(cutter.cut(height < -1.9, height > 1.9).weight, 6)
    6.0
    >>> int(cutter.cut(height < 1.9, height > 1.9).labels.sum())
    6
    """

    def __init__(self, surface: MeshLike, *, on: On = "faces", weights: Weights = "length") -> None:
        check_choice("on", on, ("faces", "vertices"))
        self._surface, self._on = load(surface), on
        self._weights = checked_weights(self._surface, weights)
        self._idle: list[MaximumFlow] = []  # a call takes the solver out, so an interrupted one is never reused

    def __repr__(self) -> str:
        return f"Cutter({self._surface!r}, on={self._on!r})"

    def cut(self, source: Seeds, sink: Seeds, *, certify: bool = False, smooth: bool = False) -> Cut:
        """The minimum cut between two seeds, which are given whole, as to `min_cut`.

        Parameters
        ----------
        source, sink : Seeds
            Each an index, indices or a boolean mask: the whole seed, not the change.
        certify : bool, default False
            Also fill `Cut.flow` with a maximum flow, which `verify` checks.
        smooth : bool, default False
            Go on to the lightest cut across faces, as `min_cut` does. That search starts afresh each time.

        Returns
        -------
        Cut
            The same as that of `min_cut`.
        """
        if smooth:
            check_smooth(self._surface, self._on, certify)
        surface, seeds = self._surface, seed_masks(self._surface, source, sink, self._on)
        try:
            flows = self._idle.pop()
        except IndexError:
            flows = flows_of(surface, self._weights, self._on)
        found, flow = solved(flows, seeds, certify)
        self._idle = [flows]
        cut = checked_cut(surface, found, flow, seeds, self._on, self._weights, "flow")
        return smoothed(surface, cut, seeds, self._weights) if smooth else cut
