"""The smooth curve in space that each strand is to follow, and the direction across it.

A guide is a cubic smoothing spline of its strand's vertices (Reinsch, 1967). It is fitted several times, each along
the length of the last fit, because a zigzag's own length is a poor measure of the way.
"""

from typing import Any, NamedTuple

import numpy as np

from ...geometry.groups import means, sums
from ...geometry.vectors import norms, unit
from ...kernels.arrays import Floats
from .network import BorderNetwork, Strands

_WIDTH = 1.25  # of the smoothing, as a multiple of how far a border may move
_LOOP_WIDTH = 0.1  # the most, as a share of a loop's length
_PATH_WIDTH = 0.25
_LEASH = 0.75  # the share of the allowed distance beyond which a vertex pulls harder
_FITS = 3
_LEAST_STEP = 1 / 200  # as a share of the width; it bounds the condition of the fit
_PIN = 1e8  # the pull of a strand's end


class Guides(NamedTuple):
    """By node."""

    points: Floats
    across: Floats  # unit vectors to the left, in the smoothed surface
    steps: Floats  # the length of the way to the next node
    widths: Floats


def _spline(strands: Strands, steps: Floats, widths: Floats, pulls: Floats) -> Any:
    """The factored system that minimises the sum of pull * distance² and the integral of width⁴ * curvature²."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    inner = np.flatnonzero(~strands.is_end)
    before, after = steps[strands.previous[inner]], steps[inner]
    scale = widths[inner] ** 2 * np.sqrt(2 / (before + after))
    bends = np.stack([scale / before, -scale / before - scale / after, scale / after])
    nodes = np.stack([strands.previous[inner], inner, strands.next[inner]])
    diagonal = np.arange(len(steps))
    rows = np.append(nodes.repeat(3, axis=0), diagonal)
    columns = np.append(np.tile(nodes, (3, 1)), diagonal)
    matrix = csc_array((np.append(bends[:, None] * bends, pulls), (rows, columns)))
    return splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)


def _without_shrinking(strands: Strands, fitted: Floats, given: Floats, masses: Floats) -> Floats:
    """Scale each loop about its centre, so that it best fits its vertices."""
    centres = means(strands.strand, fitted, weights=masses)[strands.strand]
    spread = sums(strands.strand, masses * np.vecdot(fitted - centres, fitted - centres))
    wanted = sums(strands.strand, masses * np.vecdot(fitted - centres, given - centres))
    scales = np.divide(wanted, spread, out=np.ones(len(spread)), where=strands.closed & (spread > 0))
    return centres + scales.clip(1, 1.5)[strands.strand, None] * (fitted - centres)


def guides_of(network: BorderNetwork, strands: Strands, within: float, holds: Floats) -> Guides:
    """`holds` multiplies the pull of each node's vertex on its guide."""
    origins = network.surface.points[strands.vertex[strands.first[:-1]]][strands.strand]
    given = (network.surface.points[strands.vertex] - origins) / within  # so that no power leaves the range of floats
    edges = norms(given[strands.next] - given) + 1e-9
    shares = (edges + edges[strands.previous]) / 2 / sums(strands.strand, edges)[strands.strand]
    holds = np.where(strands.is_end, _PIN, holds)

    # A vertex pulls from the middle of its edges, so that the tip of a spike does not pull from its far end.
    ahead, behind = edges[:, None], edges[strands.previous, None]
    middles = (given + (ahead * given[strands.next] + behind * given[strands.previous]) / (ahead + behind)) / 2

    fitted = given
    for _ in range(_FITS):
        steps = norms(fitted[strands.next] - fitted)
        lengths = sums(strands.strand, steps) + 1e-9
        widths = np.minimum(_WIDTH, np.where(strands.closed, _LOOP_WIDTH, _PATH_WIDTH) * lengths)[strands.strand]
        steps = np.maximum(steps, _LEAST_STEP * widths)
        pulls = holds * shares * lengths[strands.strand]
        spline = _spline(strands, steps, widths, pulls)
        targets = given + (middles - given) / np.sqrt(holds)[:, None]
        fitted = _without_shrinking(strands, spline.solve(pulls[:, None] * targets), given, pulls)
        tangents = unit(fitted[strands.next] - fitted[strands.previous])
        holds = holds * (norms(np.cross(given - fitted, tangents)) / _LEASH).clip(1, 2) ** 6

    upwards = network.normals[strands.row] + network.normals[strands.row[strands.previous]]
    across = spline.solve(pulls[:, None] * np.cross(upwards, tangents))
    across = unit(across - tangents * np.vecdot(across, tangents)[:, None])
    fitted[strands.is_end] = given[strands.is_end]
    return Guides(origins + within * fitted, across, within * norms(fitted[strands.next] - fitted), within * widths)


def tapers(strands: Strands, guides: Guides) -> Floats:
    """By node, the share of a strand's sideways shift that it takes: 0 at a pin, and 1 far from any."""
    way = np.cumsum(guides.steps) - guides.steps
    start, end = way[strands.first[:-1]], way[strands.first[1:] - 1]
    to_an_end = np.minimum(way - start[strands.strand], end[strands.strand] - way)
    rising = np.sin(np.pi / 2 * (to_an_end / (2 * guides.widths)).clip(0, 1))
    return np.where(strands.closed[strands.strand], 1, rising)
