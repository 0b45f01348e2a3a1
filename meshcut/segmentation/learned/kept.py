"""The work on a component that its `Surface` keeps for later calls."""

from collections.abc import Callable, Hashable
from typing import TypeVar

from ...kernels.stop import Stop
from ...parts_model.shapes import Shape, shape_of
from ...surface import Surface
from .cut_features import Cuts, described
from .lifting import Layout, layout_of
from .pool import pool_of

T = TypeVar("T")


def kept(surface: Surface, key: Hashable, make: Callable[[], T], stop: Stop) -> T:
    """`surface.cached`, but work that was interrupted is not kept."""

    def finished() -> T:
        value = make()
        if stop[0]:
            raise KeyboardInterrupt
        return value

    return surface.cached(key, finished)


def pooled(surface: Surface, component: int, detail: float, stop: Stop) -> tuple[Shape, Layout, Cuts]:
    shape = shape_of(surface, component, detail)

    def pool() -> tuple[Shape, Layout, Cuts]:
        return shape, layout_of(surface, shape), described(shape, pool_of(shape, stop))

    return kept(surface, ("pool", component, detail), pool, stop)
