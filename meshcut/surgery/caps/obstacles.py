"""Cutting another wall of a body where a cap meets it, as the cap of a pipe meets its bore.

The edges that pass through a group of caps are *severed*. They line up, face by face, into *sections*. A section that
closes on itself around an opening is cut. One that runs out, as where a cap scrapes its own rim, is not.
"""

from typing import NamedTuple

import numpy as np

from ...geometry.box_tree import box_tree, near_pairs
from ...geometry.groups import bounds, means
from ...geometry.inlay import inlay_steps
from ...geometry.intersections import piercings
from ...geometry.regions import sides_along
from ...geometry.tracks import tidy_places
from ...geometry.triangles import normals
from ...geometry.vectors import OBLIQUE_FRAME, norms, resolution
from ...kernels.arrays import Floats, Longs, Mask, distinct, mask_of
from ...kernels.union_find import connected_labels
from ..draft import Draft, components_of, find_pairs, find_sides, rows_at, unglue
from ..subdivision import with_inlay
from .borders import HOLE, Cutting

_LARGE = 0.3  # of a cap's width: a wider section is no bump that the cap should bend around


class CapTriangles(NamedTuple):
    """Some triangles of caps."""

    points: Floats  # the draft's vertices, then the caps' own
    faces: Longs
    group: Longs
    behind: Longs  # the label or piece on that side
    ahead: Longs
    shell: Longs  # the component that has the rim
    is_flat: Mask
    is_crossing: Mask
    nearby: Longs  # the draft's faces that they may meet
    firm_points: Mask  # those of all caps that lie in the solid; a border on the wall of a bore has none


class _Severed(NamedTuple):
    """A row for each edge and each group of caps that it passes through."""

    ends: Longs  # (n, 2) the lower vertex first
    share: Floats  # of the way between them
    labels: Longs  # (n, 2) at each end
    triangle: Longs  # one that it passes through


class _Sections(NamedTuple):
    """A row for each side of a face that is severed, in the order of the cells."""

    edge: Longs  # its row in `_Severed`
    side: Longs
    cell: Longs  # a face with one group
    section: Longs


def _severed(cutting: Cutting, caps: CapTriangles) -> _Severed:
    vertices, faces = cutting.draft.vertices, cutting.draft.faces[caps.nearby]
    corners = caps.points[caps.faces]
    shift = resolution(corners) * OBLIQUE_FRAME[0] / 8  # off the vertices that lie in a cap's plane
    rows = np.flatnonzero(caps.is_crossing)
    row, face = near_pairs(box_tree(caps.points, caps.faces[rows]), vertices, faces, float(norms(shift)))
    triangle, tail, head = piercings(corners + shift, vertices, faces, (rows[row], face))

    def with_group(points: Longs, triangles: Longs) -> Longs:
        return caps.group[triangles] * len(caps.points) + points

    own_rims = with_group(caps.faces.T, np.arange(len(caps.faces)))
    is_away = ~np.isin(with_group(np.stack([tail, head]), triangle), own_rims).any(axis=0)
    is_away &= find_pairs(cutting.seams, tail, head, len(vertices)) < 0
    triangle, tail, head = triangle[is_away], tail[is_away], head[is_away]

    normal = normals(caps.points, caps.faces[triangle])
    rise = np.vecdot(vertices[head] - vertices[tail], normal)
    rise = rise.clip(min=np.finfo(float).tiny)
    share = (np.vecdot(corners[triangle, 0] - vertices[tail], normal) / rise).clip(0, 1)
    shifted_share = np.vecdot(corners[triangle, 0] + shift - vertices[tail], normal) / rise  # it has no ties
    ends = np.stack([tail, head], axis=1)
    labels = np.stack([caps.behind[triangle], caps.ahead[triangle]], axis=1)
    is_reversed = tail > head
    ends[is_reversed] = ends[is_reversed, ::-1]
    labels[is_reversed] = labels[is_reversed, ::-1]
    share, shifted_share = np.where(is_reversed, [1 - share, 1 - shifted_share], [share, shifted_share])

    # Beside a line where caps meet, an edge can pass through two of them.
    order = np.lexsort((shifted_share, ends[:, 1], ends[:, 0], caps.group[triangle]))
    keys = np.column_stack([caps.group[triangle], ends])[order]
    _, start, row, count = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
    first, last = order[start], order[start + count - 1]
    end_labels = np.stack([labels[first, 0], labels[last, 1]], axis=1)
    found = _Severed(ends[first], means(row.ravel(), share[order], len(first)), end_labels, triangle[first])
    is_severed = (count == 1) | (end_labels[:, 0] != end_labels[:, 1])
    return _Severed(*(column[is_severed] for column in found))


def _sections(draft: Draft, severed: _Severed, group: Longs) -> _Sections:
    n_vertices = len(draft.vertices)
    near = rows_at(draft.faces, mask_of(severed.ends, n_vertices))
    codes = (draft.faces[near] * n_vertices + np.roll(draft.faces[near], -1, axis=1)).ravel()
    order = np.argsort(codes)
    wanted = (severed.ends * n_vertices + severed.ends[:, ::-1]).ravel()
    found = order[np.searchsorted(codes[order], wanted).clip(max=len(codes) - 1)]
    is_there = codes[found] == wanted  # as it is not along a hole
    edge = np.flatnonzero(is_there) // 2
    side = 3 * near[found[is_there] // 3] + found[is_there] % 3

    _, cell = np.unique(group[edge] * len(draft.faces) + side // 3, return_inverse=True)
    order = np.argsort(cell, kind="stable")
    edge, side, cell = edge[order], side[order], cell[order]
    shares_cell = np.flatnonzero(cell[1:] == cell[:-1])
    _, section = connected_labels(len(severed.ends), edge[shares_cell], edge[shares_cell + 1])
    return _Sections(edge, side, cell, section[edge].astype(np.int64))


def _crossing_points(draft: Draft, severed: _Severed) -> Floats:
    start, end = draft.vertices[severed.ends.T]
    return start + severed.share[:, None] * (end - start)


def _goes_around_opening(draft: Draft, points: Floats, faces: Longs, section: Longs, rim: Floats) -> Mask:
    """By section, whether its faces look away from the rim where it comes nearest. `points` and `faces` are by side."""
    from scipy import spatial

    distance, nearest = spatial.KDTree(rim).query(points)
    by_distance = np.argsort(distance)
    sections, first = np.unique(section[by_distance], return_index=True)
    closest = by_distance[first]
    to_rim = rim[nearest[closest]] - points[closest]
    looks_away = np.vecdot(normals(draft.vertices, draft.faces[faces[closest]]), to_rim) < 0
    return mask_of(sections[looks_away], section.max() + 1)


def _worth_cutting(
    draft: Draft, caps: CapTriangles, severed: _Severed, sections: _Sections, shell: Longs, is_urgent: bool
) -> Mask:
    """By section: it is closed, and is the outermost around an opening. Unless that `is_urgent`, it is no mere bump."""
    section, count = sections.section, sections.section.max() + 1
    runs_out = (np.bincount(sections.cell)[sections.cell] == 1) | (np.bincount(sections.edge)[sections.edge] == 1)
    is_closed = ~mask_of(section[runs_out], count)
    points = _crossing_points(draft, severed)[sections.edge]
    low, high = bounds(section, points, count)
    triangle = severed.triangle[sections.edge]
    face = sections.side // 3
    is_plain = mask_of(section[caps.is_flat[triangle] | (caps.shell[triangle] != shell[face]) | is_urgent], count)

    is_wanted = np.zeros(count, bool)
    for group in distinct(caps.group[triangle[is_closed[section]]]).tolist():
        rows = np.flatnonzero((caps.group[triangle] == group) & is_closed[section])
        rim = distinct(caps.faces[caps.group == group].ravel())
        rim = draft.vertices[rim[rim < len(draft.vertices)]]
        own = distinct(section[rows])
        is_opening = _goes_around_opening(draft, points[rows], face[rows], section[rows], rim)[own]
        openings, islands = own[is_opening], own[~is_opening]
        is_large = norms(high[openings] - low[openings]) > _LARGE * norms(np.ptp(rim, axis=0))
        margin = resolution(rim)
        within = (low[openings, None] > low[islands] - margin) & (high[openings, None] < high[islands] + margin)
        is_wanted[openings] = (is_plain[openings] | is_large) & ~np.any(within.all(axis=2), axis=1)
    return is_wanted


def _steps(draft: Draft, severed: _Severed, sections: _Sections) -> tuple[Longs, Floats, Longs, Longs]:
    """The places of sections as supports and shares, the steps between them, and the labels left and right of those.

    Two severed sides of a face are joined, and three meet in the middle.
    """
    edge, side, cell, _ = sections
    supports, shares = tidy_places(severed.ends, np.stack([1 - severed.share, severed.share], axis=1))
    first = np.flatnonzero(np.diff(cell, prepend=-1))
    size = np.diff(first, append=len(cell))
    chords = first[size == 2]
    spokes = (first[size == 3, None] + np.arange(3)).ravel()

    corners = draft.faces[side[spokes[::3]] // 3]
    in_face = (supports[edge[spokes], :, None] == corners.repeat(3, axis=0)[:, None]) * shares[edge[spokes], :, None]
    middles = tidy_places(corners, in_face.sum(axis=1).reshape(-1, 3, 3).mean(axis=1))
    starts = np.append(chords, spokes)
    targets = np.append(edge[chords + 1], len(supports) + np.arange(len(spokes)) // 3)

    is_forward = draft.faces.ravel()[side[starts]] == severed.ends[edge[starts], 0]  # a side's tail is to the left
    labels = np.where(is_forward[:, None], severed.labels[edge[starts]], severed.labels[edge[starts], ::-1])
    steps = np.stack([edge[starts], targets], axis=1)
    return np.vstack([supports, middles[0]]), np.vstack([shares, middles[1]]), steps, labels


def _relabelled(draft: Draft, labels: Longs, given: Longs, firm: Longs, added: Longs, sides: Longs) -> Longs:
    """Labels in which each piece at the `added` seams has the label on its side, unless a `firm` seam bounds it."""
    opened = unglue(draft, np.vstack([given, added]))
    piece = components_of(opened)[opened.faces[:, 0]]
    row = find_sides(draft, added)
    face, corner = np.nonzero(row >= 0)
    is_right = draft.faces[face, corner] != added[row[face, corner], 0]
    is_claimed = ~mask_of(piece[(find_sides(draft, firm) >= 0).any(axis=1)], piece.max() + 1)
    is_claimed &= mask_of(piece[face], len(is_claimed))
    claim = np.zeros(len(is_claimed), np.int64)
    claim[piece[face]] = sides[row[face, corner], is_right.astype(int)]
    return np.where(is_claimed[piece], claim[piece], labels)


def cut_through(cutting: Cutting, caps: CapTriangles, shell: Longs, body: Longs, is_urgent: bool) -> Cutting | None:
    """A cutting with further seams where caps meet their own body; None if there are none to add.

    `shell` is the component of each face, and `body` that around each component if it is a cavity's, or else itself.
    The labels of the caps are dense from 0, in the order of the cutting's.
    """
    draft = cutting.draft
    severed = _severed(cutting, caps)
    if len(severed.ends) == 0:
        return None
    sections = _sections(draft, severed, caps.group[severed.triangle])
    triangle = severed.triangle[sections.edge]
    is_chosen = _worth_cutting(draft, caps, severed, sections, shell, is_urgent)[sections.section]
    is_chosen &= body[shell[sections.side // 3]] == body[caps.shell[triangle]]
    is_chosen &= ~np.isin(sections.section, sections.section[caps.behind[triangle] == HOLE])
    if not is_chosen.any():
        return None
    supports, shares, steps, sides = _steps(draft, severed, _Sections(*(column[is_chosen] for column in sections)))

    # The given seams go in too, so that the inlay keeps them.
    on_seams, seam_steps = np.unique(cutting.seams, return_inverse=True)
    seam_supports, seam_shares = tidy_places(on_seams[:, None], np.ones((len(on_seams), 1)))
    all_steps = np.vstack([steps, len(supports) + seam_steps.reshape(-1, 2)])
    places = np.vstack([supports, seam_supports]), np.vstack([shares, seam_shares])
    inlay = inlay_steps(draft.vertices, draft.faces, *places, all_steps)
    inlaid = with_inlay(draft, inlay)
    if cutting.labels is None:
        return Cutting(inlaid, inlay.pairs, None)
    is_added = inlay.owners < len(steps)
    labels = cutting.labels[inlay.faces(draft.faces)[1]]
    sides = np.unique(cutting.labels)[sides[inlay.owners[is_added]]]
    given = inlay.pairs[~is_added]
    seam_of_given = cutting.seams[inlay.owners[~is_added] - len(steps)]
    firm = given[caps.firm_points[seam_of_given].all(axis=1)]
    labels = _relabelled(inlaid, labels, given, firm, inlay.pairs[is_added], sides)
    left, right = sides_along(inlaid.faces, inlay.pairs, len(inlaid.vertices)).T
    return Cutting(inlaid, inlay.pairs[labels[left // 3] != labels[right // 3]], labels)
