"""Turning options into faces, vertices and curves of one mesh."""

from argparse import Namespace

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Longs, ranges
from ...surface import Surface
from ...typing import On
from ..index_files import parse_runs, read_runs
from ..index_files.vertex_files import faces_within, file_and_choice, read_seed_vertices
from ..names import filled

_FILES = ("saved", "labels")  # options that name a file outright; any other does so as @FILE
_NO_LISTS = ("meshes", "output", "pieces", "names")


def _each(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _checked(indices: Longs, option: str, size: int) -> Longs:
    if indices.size == 0:
        raise InputError(f"{option} is empty; write indices such as 3,7,10-20, or @FILE")
    if indices.max() >= size:
        raise InputError(f"{option} names {indices.max()}, which is out of range; use 0 to {size - 1}")
    return indices


class Selections:
    """The lists and files that the options name for one mesh."""

    def __init__(self, options: Namespace, index: int) -> None:
        self._options, self._index = options, index

    def path(self, template: str) -> str:
        return filled(template, self._options, self._index)

    def files(self) -> list[str]:
        """The files to be read beside the mesh, which no output may overwrite."""
        given = [item for name, value in vars(self._options).items() if name not in _NO_LISTS for item in _each(value)]
        templates = [file_and_choice(item[1:])[0] for item in given if isinstance(item, str) and item.startswith("@")]
        named = [item for name in _FILES for item in _each(getattr(self._options, name, None))]
        return [self.path(template) for template in templates + named if isinstance(template, str)]

    def indices(self, text: str, option: str, size: int) -> Longs:
        """The indices, in order, of a list such as `3,7,10-20`, or of `@FILE`."""
        if not text.startswith("@"):
            runs = np.array(parse_runs(text, option), np.int64)
        elif (vertices := read_seed_vertices(self.path(text[1:]), None)) is not None:
            runs = np.column_stack([vertices, vertices])
        else:
            runs = np.array(read_runs(self.path(text[1:])), np.int64)
        first, last = _checked(runs, option, size).T
        lengths = np.abs(last - first) + 1
        return np.repeat(first, lengths) + np.repeat(np.sign(last - first), lengths) * ranges(0 * first, lengths)

    def seed(self, surface: Surface, given: str | list[float], option: str, on: On = "faces") -> Longs:
        """The faces or vertices of a list, or those around a point."""
        from ...curves.selections.seeds import near

        if not isinstance(given, str):
            return near(surface, given, self._options.radius, on=on)
        vertices = read_seed_vertices(self.path(given[1:]), surface) if given.startswith("@") else None
        if vertices is None:
            return self.indices(given, option, surface.n_faces if on == "faces" else surface.n_vertices)
        _checked(vertices, option, surface.n_vertices)
        return faces_within(surface, vertices) if on == "faces" else vertices
