"""A mesh that is known to be clean, as surgery leaves it, and so needs no repair."""

from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

from ..kernels.arrays import Floats, Indices, Longs
from ..reading.mesh import Attributes, CleanMesh
from .sides import pair_sides


class _UnpairedMesh(CleanMesh):
    """Its sides are paired when they are first asked for."""

    @cached_property
    def twin(self) -> Indices:
        return pair_sides(self.faces, len(self.vertices))[0]

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds a plain `CleanMesh`."""
        return CleanMesh, tuple(getattr(self, field.name) for field in fields(self))


def opened_mesh(
    vertices: Floats, faces: Longs, attributes: Attributes, name: str = "", path: str | None = None
) -> CleanMesh:
    """What loading an oriented manifold with the mark of a cut would give. It shares the arrays."""
    own_vertices, mesh = np.arange(len(vertices)), object.__new__(_UnpairedMesh)
    vars(mesh).update(
        vertices=vertices,
        faces=faces,
        kept=np.ones(len(faces), np.bool_),
        vertex_map=own_vertices,
        vertex_alias=own_vertices,
        polygon_map=np.arange(len(faces)),
        attributes=attributes,
        name=name,
        path=path,
        cut=True,
    )
    return mesh
