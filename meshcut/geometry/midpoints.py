"""The borders of labels by vertex: through the midpoints of the edges that join different labels."""

import numpy as np

from ..kernels.arrays import Longs
from .inlay import Inlay, rows_of_pieces

# A face has the corners 0, 1 and 2, the midpoints 3, 4 and 5 of the sides that leave them, and the centre 6.
# With two labels it is turned so that corner 1 is the odd one. Each piece comes with the corner whose label it takes.
_PIECES = {
    2: ([(0, 3, 2), (3, 4, 2), (3, 1, 4)], [0, 0, 1]),
    3: ([(3, 4, 6), (4, 5, 6), (5, 3, 6), (0, 3, 5), (3, 1, 4), (5, 4, 2)], [1, 2, 0, 0, 1, 2]),
}
_BORDERS = {2: [(3, 4)], 3: [(3, 6), (4, 6), (5, 6)]}


def between_labels(faces: Longs, labels: Longs, severed: Longs) -> tuple[Inlay, Longs]:
    """The inlay of the borders, and the label of each face after it. `severed` lists those edges, lower end first.

    The new vertices are their midpoints in that order, and then the centres of the faces with three labels.
    """
    at_corners = labels[faces]
    is_severed = at_corners != np.roll(at_corners, -1, axis=1)
    rows = np.flatnonzero(is_severed.any(axis=1))
    n_labels = is_severed[rows].sum(axis=1)
    start = np.where(n_labels == 2, is_severed[rows].argmin(axis=1) + 1, 0)
    corners = np.take_along_axis(faces[rows], (start[:, None] + np.arange(3)) % 3, axis=1)

    ahead = np.roll(corners, -1, axis=1)
    codes = severed @ [len(labels), 1]
    order = np.argsort(codes)
    wanted = np.minimum(corners, ahead) * len(labels) + np.maximum(corners, ahead)
    midpoints = len(labels) + order[np.searchsorted(codes[order], wanted).clip(max=len(codes) - 1)]
    centres = len(labels) + len(severed) + np.cumsum(n_labels == 3) - 1
    vertices = np.c_[corners, midpoints, centres]

    parents, pieces, pairs, piece_labels = [], [], [], []
    for count, (shapes, owners) in _PIECES.items():
        own = vertices[n_labels == count]
        parents.append(rows[n_labels == count].repeat(len(shapes)))
        pieces.append(own[:, shapes].reshape(-1, 3))
        pairs.append(own[:, _BORDERS[count]].reshape(-1, 2))
        piece_labels.append(labels[own[:, owners]].ravel())
    junctions = corners[n_labels == 3]
    inlaid = Inlay(
        supports=np.vstack([severed[:, [0, 1, 0]], junctions]),
        shares=np.vstack([np.tile([0.5, 0.5, 0], (len(severed), 1)), np.full(junctions.shape, 1 / 3)]),
        parents=np.concatenate(parents),
        pieces=np.vstack(pieces),
        pairs=np.vstack(pairs),
        owners=np.zeros(sum(map(len, pairs)), np.int64),
    )
    old_faces, places = rows_of_pieces(len(faces), inlaid.parents)
    by_face = at_corners[old_faces, 0]
    by_face[places] = np.concatenate(piece_labels)
    return inlaid, by_face
