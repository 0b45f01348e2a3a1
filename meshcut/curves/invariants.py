"""What the paper's homology stands on: the signatures of edges, and intersection numbers."""

import numpy as np

from ..errors import LimitError
from ..homology.gf2 import words_of
from ..homology.intersection import intersection_parity
from ..homology.signatures import signatures as signatures_of
from ..kernels.arrays import Mask
from ..surface import load
from ..typing import CycleLike, MeshLike
from .selections import even_subgraph


def signatures(surface: MeshLike) -> Mask:
    """The homology signature of each edge (section 3.2). A closed curve's class is the XOR of its edges' rows.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.

    Returns
    -------
    (E, β) array of bool
        A row for each of `surface.edges`. β is 2g, and b - 1 more for a component with b > 0 holes. Column i marks the
        edges that dual arc i crosses.

    Raises
    ------
    LimitError
        If the array does not fit in memory. `is_homologous` works at any genus.

    Examples
    --------
    >>> import meshcut, numpy, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1))
    >>> rows = meshcut.signatures(ring)[meshcut.shortest_cycle(ring).edge_mask]
    >>> rows.shape[1], bool(numpy.logical_xor.reduce(rows).any())
    (2, True)
    """
    embedding = load(surface).embedding
    labels = signatures_of(embedding)
    try:
        rows = np.zeros((embedding.n_edges, labels.width), bool)
        packed = words_of(labels.branch_bits, labels.width).view(np.uint8)
        by_branch = np.unpackbits(packed, axis=1, count=labels.width, bitorder="little").view(bool)
        rows[labels.crossed >> 1] = by_branch.repeat(np.diff(labels.first), axis=0)
    except MemoryError:
        raise LimitError(
            f"{embedding.n_edges:,} signatures of {labels.width:,} bits do not fit in memory; use is_homologous"
        ) from None
    return rows


def intersection_number(surface: MeshLike, a: CycleLike, b: CycleLike) -> int:
    """How often two closed curves cross, modulo 2. It depends only on their homology classes.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    a, b : CycleLike
        Each `Curves`, a loop of vertices (k,), vertex pairs (k, 2) or a mask over `surface.edges`. They may touch and
        share edges.

    Returns
    -------
    int
        0 or 1.

    Notes
    -----
    Linear time, at any genus.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1))
    >>> meshcut.intersection_number(ring, *meshcut.homology_basis(ring))
    1
    """
    surface = load(surface)
    return intersection_parity(surface.embedding, even_subgraph(surface, a, "a"), even_subgraph(surface, b, "b"))
