"""Signatures and intersection numbers."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import meshcut
import shapes
from meshcut.homology.gf2 import Span, vectors_of


def rim_of(surface, faces):
    return np.logical_xor.reduce(np.append(faces, False)[surface.edge_faces], axis=1)


@settings(max_examples=30)
@given(shapes.weighted_surfaces(genus=3, holes=3, components=2))
def test_signatures_vanish_on_faces_and_tell_a_basis_apart(drawn):
    surface, _, rng = drawn
    rows, basis = meshcut.signatures(surface), meshcut.homology_basis(surface)
    assert rows.dtype == bool and rows.shape == (len(surface.edges), len(basis))
    assert not np.logical_xor.reduce(rows[rim_of(surface, rng.random(surface.n_faces) < 0.5)]).any()
    classes = np.array([np.logical_xor.reduce(rows[loop.edge_mask]) for loop in basis], bool)
    classes = classes.reshape(len(basis), len(basis))
    assert len(Span(vectors_of(classes))) == len(basis)


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_the_intersection_form_is_symplectic_and_ignores_boundaries(seed):
    rng = np.random.default_rng(seed)
    surface = meshcut.Surface.from_rotation_system(shapes.random_rotation(rng, 6, 13))
    basis = [loop.edge_mask for loop in meshcut.homology_basis(surface)]

    def moved(curve):
        return curve ^ rim_of(surface, rng.random(surface.n_faces) < 0.5)

    form = np.array([[meshcut.intersection_number(surface, moved(a), moved(b)) for a in basis] for b in basis], bool)
    form = form.reshape(len(basis), len(basis))
    assert (form == form.T).all() and not form.diagonal().any() and len(Span(vectors_of(form))) == 2 * surface.genus


def test_loops_cross_on_a_torus_but_not_on_the_rim_of_a_hole():
    vertices, faces = shapes.torus()
    surface = meshcut.load((vertices, faces[1:]))
    tube, ring = np.arange(8), np.arange(0, 96, 8)
    others = (ring, ring + 3, tube + 8, tube, surface.boundaries[0])
    assert [meshcut.intersection_number(surface, tube, other) for other in others] == [1, 1, 0, 0, 0]
