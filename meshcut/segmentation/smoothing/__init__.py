"""`smooth_borders`: taking the zigzag out of the borders of a labelling, in place.

`network` divides the borders into strands between junctions and creases. `guides` fits a spline to each, `tracer`
follows it across the faces, and `audit` checks the outcome. `smoother` repeats these until it passes, and `planes` does
likewise with flat sections, once `grazes` has parted limbs that barely touch.
Labels by vertex, and smooth ones, are first made labels of the faces of a finer mesh.
"""

import numbers
from typing import Any

import numpy as np

from ...curves.selections.labels import label_borders, label_rows
from ...curves.smooth_results import with_tracks
from ...curves.tracing import curves_of
from ...errors import InputError
from ...geometry.groups import sums
from ...geometry.measures import face_areas
from ...geometry.refinement import Refinement
from ...geometry.regions import tracks_of_borders
from ...geometry.tracks import check_tracks, tracks_through
from ...kernels.arrays import Array, Longs
from ...results import Cut, Segmentation, Track
from ...surface import Surface, load
from ...typing import Labels, MeshLike, On
from .audit import Audit
from .finer import along_tracks, between_vertices
from .grazes import pulled_apart
from .network import BorderNetwork
from .planes import Flattener
from .smoother import AREA_ERROR, Smoother
from .tracer import Steps, Tracer
from .whole_faces import nearest_parts

_WITHIN = 0.02  # as a share of the root of the area
_WITHIN_EDGES = 1.5
_FLAT_WITHIN = 0.1
_FLAT_AREA_ERROR = 0.2


def smooth_borders(
    surface: MeshLike,
    labels: Labels | Cut | Segmentation,
    *,
    within: float | None = None,
    flat: bool = False,
    on: On | None = None,
) -> Segmentation:
    """Take the zigzag out of the borders of a labelling, and leave them where they are.

    The parts, their labels and the junctions between them stay, and each part keeps its area to within 2%. A border
    that runs in a sharp crease stays in it.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    labels : Labels
        Whatever `split` takes: a `Cut`, a `Segmentation`, or an integer for each face, input polygon or vertex.
    within : float, optional
        The farthest that a border may move. The default is 2% of the root of the area, and at least one and a half of
        the borders' typical edges. A border may then move 10% of that root to become flat.
    flat : bool, default False
        Put each border in a plane near it, where one separates the same parts, and leave the others smooth. A plane
        may leave a crease, and change a part's area by about 20%. Two limbs that only graze each other are pulled
        apart, so that each has a flat joint of its own.
    on : {"faces", "vertices"}, optional
        What `labels` is over. By default its length tells, as in `split`.

    Returns
    -------
    Segmentation
        A smooth one, whose `labels` are by face. Its `weight` is the length of the borders, and `exact` is False.

    Notes
    -----
    About linear time.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ball = trimesh.creation.icosphere(3)
    >>> smooth = meshcut.smooth_borders(ball, ball.triangles_center[:, 2] > 0.6)
    >>> round(smooth.borders.length, 1)
    5.0
    """
    if within is not None and (
        isinstance(within, bool) or not isinstance(within, numbers.Real) or not 0 <= float(within) < np.inf
    ):
        raise InputError(f"within must be a finite distance, 0 or more, or None for the default; got {within!r}")
    if not isinstance(flat, bool | np.bool_):
        raise InputError(f"flat must be True or False; got {flat!r}")
    surface = load(surface)
    face_areas(surface)  # refuses an abstract graph
    values, on = label_rows(surface, labels, on)
    used = values.take(surface.numbering.face_id if on == "faces" else surface.numbering.vertex_id)
    _check_range(used)

    if isinstance(labels, Cut | Segmentation) and labels.smooth:
        tracks = tracks_of_borders(labels)
        check_tracks(surface, tracks, "labels")
        return smooth_refined(surface, *along_tracks(surface, tracks, values), within, flat)
    if on == "vertices":
        return smooth_refined(surface, *between_vertices(surface, values), within, flat)
    return _segmentation(surface, *_smoothed(surface, used, within, flat))


def smooth_refined(
    surface: Surface, refinement: Refinement, labels: Array, within: float | None = None, flat: bool = False
) -> Segmentation:
    """`smooth_borders` for labels by face of a refinement of the surface."""
    fine = refinement.fine
    nearest, tracks = _smoothed(fine, labels[fine.numbering.face_id].astype(np.int64), within, flat)
    names, number = np.unique(nearest, return_inverse=True)
    parent = surface.numbering.face_of[refinement.parent[fine.numbering.face_id]].astype(np.int64)
    codes, which = np.unique(parent * len(names) + number, return_inverse=True)
    face, number = np.divmod(codes[np.argsort(sums(which, face_areas(fine)))], len(names))
    coarse = np.empty(surface.embedding.n_faces, np.int64)
    coarse[face] = names[number]  # of a face's labels, the last and largest stands
    return _segmentation(surface, coarse, [refinement.coarse_track(track) for track in tracks])


def _check_range(labels: Any) -> None:
    for label in (labels.min(), labels.max()):
        if not -(2**31) <= label < 2**31:
            raise InputError(f"the label {label} is too large; labels are 32-bit integers")


def _default_within(network: BorderNetwork) -> float:
    lengths = network.lengths if network.is_sharp.all() else network.lengths[~network.is_sharp]
    long_edge = lengths @ lengths / (lengths.sum() or 1)  # a spike of a few long edges can be most of a border
    edge = np.clip(2 * (long_edge - lengths.mean()), lengths.mean(), long_edge)
    return float(max(_WITHIN * np.sqrt(network.part_areas.sum()), _WITHIN_EDGES * edge))


def _smoothed(surface: Surface, labels: Longs, within: float | None, flat: bool) -> tuple[Longs, list[Track]]:
    """For labels by face of the embedding, the nearest such labels to the smooth borders, and those borders."""
    network = BorderNetwork(surface, labels)
    if network.n_borders == 0:
        return labels, []
    allowed = _default_within(network) if within is None else float(within)
    reach = allowed if within is not None else max(allowed, _FLAT_WITHIN * np.sqrt(network.part_areas.sum()))
    if flat and reach > network.lengths.mean() / 100:
        network, audit, steps = _flat_borders(network, allowed, reach)
    else:
        audit, steps = _smooth_borders(network, allowed)
    return network.part_labels[nearest_parts(network, audit.parts)], _tracks_of(network, steps)


def _smooth_borders(network: BorderNetwork, within: float) -> tuple[Audit, Steps]:
    tracer = Tracer(network.surface)
    audit = Audit(network, tracer.is_near)
    smoother = Smoother(network, tracer, audit, within)
    steps = smoother.run()
    if (stuck := smoother.stuck()).any():  # as among the slivers of a machined part, where a plane may still serve
        steps = Flattener(network, tracer, audit, steps, within).run(stuck, AREA_ERROR)
    return audit, steps


def _flat_borders(given: BorderNetwork, within: float, reach: float) -> tuple[BorderNetwork, Audit, Steps]:
    """A graze stays if no border beside it becomes flat, since pulling it apart would only leave a thin strip."""
    kept: set[int] = set()
    while True:
        network, strips = pulled_apart(given, reach / 2, kept)
        left = reach - max((strip.width for strip in strips), default=0)
        tracer = Tracer(network.surface)
        audit = Audit(network, tracer.is_near)
        flattener = Flattener(network, tracer, audit, Smoother(network, tracer, audit, min(within, left)).run(), left)
        steps = flattener.run(np.ones(network.n_borders, bool), _FLAT_AREA_ERROR)
        flat_edges = network.darts[flattener.is_flat[network.border]] >> 1
        beside = network.surface.embedding.shores[flat_edges]
        in_vain = {strip.edge for strip in strips if not np.isin(strip.faces, beside).any()}
        if not in_vain:
            return network, audit, steps
        kept |= in_vain


def _tracks_of(network: BorderNetwork, steps: Steps) -> list[Track]:
    steps = steps.where(np.argsort(steps.rank, kind="stable"))
    first = np.searchsorted(network.border[steps.rank], np.arange(network.n_borders + 1))
    darts = np.insert(steps.darts[:, 1], first[:-1], steps.darts[first[:-1], 0])
    along = np.insert(steps.shares[:, 1], first[:-1], steps.shares[first[:-1], 0])
    surface = network.surface
    supports = surface.walk_vertices(np.stack([darts, darts ^ 1], axis=1))
    sides = [(left, right) for left, right in network.part_labels[network.sides[network.first[:-1]]].tolist()]
    return tracks_through(surface, supports, np.stack([1 - along, along], axis=1), first + np.arange(len(first)), sides)


def _segmentation(surface: Surface, labels: Longs, tracks: list[Track]) -> Segmentation:
    by_face = surface.by_face(labels.astype(np.int32))
    along = curves_of(surface, label_borders(surface, by_face, "faces"), surface.lengths, "smoothing", 0.0)
    return Segmentation(
        labels=by_face,
        borders=with_tracks(surface, along, tracks),
        minus_one_is_label=bool((labels == -1).any()) or any(-1 in (track.sides or ()) for track in tracks),
    )
