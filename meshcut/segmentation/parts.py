"""`segment`."""

import numbers
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..curves.selections import check_disjoint, seed_mask
from ..curves.tracing import curves_of
from ..curves.weights import checked_weights
from ..errors import InputError, check_choice, warn
from ..geometry.measures import face_areas
from ..kernels.arrays import INDEX, Floats, Indices, mask_of
from ..parts_model import kept_parts_weights
from ..results import Segmentation
from ..surface import Surface, load
from ..typing import MeshLike, SeedSets, SegmentMethod, Weights
from .creases import ANGLE
from .engines import Found, Request, with_seeds, without_seeds
from .growth import has_single_clicks
from .links import links_of
from .smoothing import smooth_borders, smooth_refined
from .subdivision import refinement_of

_METHODS = ("auto", "learned", "necks", "creases")
_OF_THE_SHAPE = ("parts", "length", "concavity", "convexity", "crease")  # weights that a finer mesh has too
_TIGHTER = (0.01, 0.003, 0)  # how far borders may move, in roots of the area, if at first they run over a seed


def check_count(value: Any, name: str, least: int) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least):
        raise InputError(f"{name} must be a whole number, {least} or more, or None; got {value!r}")


def _checked_angle(angle: Any, method: str, parts: int | None, grow: bool | None) -> float:
    if method != "creases":
        if angle is not None:
            raise InputError('angle tells which edges are sharp for method="creases"; pass that too, or leave it out')
        return ANGLE
    if parts is not None or grow is not None:
        raise InputError('method="creases" takes neither parts nor grow; set angle, or give seeds')
    if angle is not None and (isinstance(angle, bool) or not isinstance(angle, numbers.Real) or not 0 <= angle <= 180):  # type: ignore[operator]
        raise InputError(f"angle must be a number of degrees from 0 to 180; got {angle!r}")
    return ANGLE if angle is None else float(angle)


def _seed_labels(surface: Surface, seeds: Any) -> Indices:
    """The label of each of the embedding's faces that is in a seed, and -1 for the others."""
    is_list = isinstance(seeds, list | tuple | range) or (isinstance(seeds, np.ndarray) and seeds.ndim > 0)
    if not is_list or len(seeds) == 0 or isinstance(seeds[0], bool | np.bool_):
        raise InputError("seeds must be a list with one seed for each label: a face, a list of faces or a mask")
    labels = np.full(surface.embedding.n_faces, -1, INDEX)
    for label, seed in enumerate(seeds):
        faces = seed_mask(surface, seed, "faces", f"seeds[{label}]")
        other = labels[faces].max()
        if other >= 0:
            check_disjoint(surface, labels == other, faces, "faces", f"seeds[{other}] and seeds[{label}]")
        labels[faces] = label
    return labels


def _engine(surface: Surface, name: str | None, costs: Floats) -> str:
    """What `method="auto"` means for some weights."""
    kept = kept_parts_weights(surface)
    if name is None and kept is not None and np.array_equal(costs, kept):
        warn(
            'with an array of weights, method="auto" splits at necks and uses no model; '
            'pass method="learned" for the parts of weights="parts", or method="necks" to keep these'
        )
    return "learned" if name == "parts" else "necks"


def _request(surface: Surface, method: str, weights: Any, angle: float) -> Request:
    name = weights if isinstance(weights, str) else None
    if method == "creases" and name == "parts":
        name = weights = "length"  # they would only weigh the result, which is not worth the models' time
    costs = checked_weights(surface, weights)
    links = surface.cached("parts_links", lambda: links_of(surface, costs)) if name == "parts" else None
    engine = _engine(surface, name, costs) if method == "auto" else method
    return Request(surface, engine, costs, links or links_of(surface, costs), name, angle)


def _result(request: Request, found: Found, has_seeds: bool) -> Segmentation:
    surface, links = request.surface, request.links
    edges = mask_of(links.edge[links.between(found.labels)], len(request.weights))
    borders = curves_of(surface, edges, request.weights, found.method, found.lower_bound)
    if borders.weight == np.inf:
        mend = "pass grow=False" if has_seeds else "ask for fewer parts"
        raise InputError(f"the borders that were found have an edge of weight inf; allow more edges, or {mend}")
    return Segmentation(labels=surface.by_face(found.labels), borders=borders)


def _found(request: Request, seeds: Indices | None, parts: int | None, grow: bool | None) -> Found:
    return without_seeds(request, parts) if seeds is None else with_seeds(request, seeds, grow)


def _smooth_result(
    request: Request, seeds: Indices | None, parts: int | None, grow: bool | None, flat: bool
) -> Segmentation:
    """Where faces are large, the parts are found on a finer copy. The borders are then smoothed in place."""
    surface = request.surface
    can_refine = request.key in _OF_THE_SHAPE and request.method != "creases"
    refinement = refinement_of(surface, seeds is not None or parts is not None) if can_refine else None
    if refinement is None:
        found = _found(request, seeds, parts, grow)
        smooth = partial(smooth_borders, surface, _result(request, found, seeds is not None))
    else:
        fine = refinement.fine
        parent = surface.numbering.face_of[refinement.parent[fine.numbering.face_id]]
        if seeds is not None and grow is None and has_single_clicks(surface, seeds):
            grow = True  # on the copy, a clicked face is many
        on_copy = _request(fine, request.method, request.key, request.angle)
        found = _found(on_copy, None if seeds is None else seeds[parent], parts, grow)
        smooth = partial(smooth_refined, surface, refinement, fine.by_face(found.labels))

    size = np.sqrt(face_areas(surface).sum())
    for within in (None, *(share * size for share in _TIGHTER)):
        result = smooth(within=within, flat=flat or found.only_halved)
        labels = result.labels[surface.numbering.face_id]
        keeps_seeds = seeds is None or (labels == seeds)[seeds >= 0].all()
        if keeps_seeds and request.links.cost(labels) < np.inf:
            break
    return replace(result, borders=replace(result.borders, method=found.method))


def segment(
    surface: MeshLike,
    seeds: SeedSets | None = None,
    *,
    parts: int | None = None,
    method: SegmentMethod = "auto",
    weights: Weights = "parts",
    grow: bool | None = None,
    angle: float | None = None,
    smooth: bool = False,
    flat: bool = False,
) -> Segmentation:
    """Label the faces by part, with a minimum cut for each border.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes. Pass a `Surface` to make calls after the first fast.
    seeds : SeedSets, optional
        One entry for each label: a face, a list of faces or a mask. Seeds keep their labels, and a component with no
        seed takes the nearest label. If a region goes to the wrong part, add a face in its middle to the right seed.
    parts : int, optional
        Without seeds, make exactly so many parts. One more splits one of them. By default, as many as are clear.
    method : {"auto", "learned", "necks", "creases"}, default "auto"
        What chooses the borders. `"learned"` takes those that people are likely to draw, by models fitted to the
        Princeton Segmentation Benchmark. `"necks"` uses no model, and cuts at the narrow places under `weights`. Both
        cut a network of chambers at its throats. `"creases"` gives the regions between sharp edges. `"auto"` is
        `"learned"` for `weights="parts"`, and `"necks"` for any other, arrays included.
    weights : str or (E,) array, default "parts"
        What an edge of a border costs: a name that `edge_weights` knows, or a value for each row of `surface.edges`. 0
        is allowed, and `inf` forbids the edge. For `"creases"`, the default counts as `"length"`.
    grow : bool, optional
        Whether to grow the seeds into the parts that they point at. By default only clicks are grown, since the
        lightest border around one is a ring.
    angle : float, optional
        For `"creases"`: the bend, in degrees, beyond which an edge is sharp. By default 30.
    smooth : bool, default False
        Let the borders run across faces, as `smooth_borders` makes them, however large the faces are. The result's
        `weight` is then their length.
    flat : bool, default False
        The same, with each border in a plane where one near it separates the same parts.

    Returns
    -------
    Segmentation
        Without seeds, the parts are numbered from the largest. Each component is at least one, except that specks join
        the nearest and the wall of a cavity has the parts of the solid around it.

    Notes
    -----
    Seeds that are not grown are used as they are: two are divided by an exact minimum cut, and more, which is NP-hard,
    by alpha-expansion within twice the `lower_bound`. `exact` and `lower_bound` refer to the seeds as given, so any
    other result is as a rule not exact. The time is about a second for each large component that is not convex, and
    linear beyond that.

    Examples
    --------
    >>> import trimesh
    >>> outline = [[0, -3], [2, -2], [2, -1], [0.5, 0], [2, 1], [2, 2], [0, 3]]
    >>> segment(trimesh.creation.revolve(outline, sections=6)).n_parts
    2
    >>> segment(trimesh.creation.cylinder(1, 5), method="creases").n_parts
    3
    """
    check_count(parts, "parts", 1)
    check_choice("method", method, _METHODS)
    if grow is not None and not isinstance(grow, bool | np.bool_):
        raise InputError(f"grow must be True, False or None; got {grow!r}")
    for name, value in (("smooth", smooth), ("flat", flat)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False; got {value!r}")
    sharp = _checked_angle(angle, method, parts, grow)
    surface = load(surface)
    face_areas(surface)  # refuses an abstract graph
    given = None if seeds is None else _seed_labels(surface, seeds)
    if seeds is not None and parts not in (None, len(seeds)):
        raise InputError(f"parts={parts} does not match the {len(seeds)} seeds; give one or the other")
    request = _request(surface, method, weights, sharp)
    if smooth or flat:
        return _smooth_result(request, given, parts, grow, bool(flat))
    return _result(request, _found(request, given, parts, grow), given is not None)
