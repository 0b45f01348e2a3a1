"""Looking at results: a still picture, an interactive view for notebooks and browsers, and the picker."""

import base64
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..errors import check_choice
from ..safe_write.files import check_output, png_bytes, write_files
from ..safe_write.inputs import paths_of
from ..scene.layers import layers_of
from ..typing import FilePath, MeshLike, On, Point, ResultLike
from .arguments import checked_directions, checked_number, checked_size, checked_vector
from .camera import Camera, choose_camera
from .figure import Figure, figure_of
from .picture import DEFAULT_SIZE, picture_of
from .plot import plot_of
from .reduction import reduced_figure
from .web import output_of, page_of

if TYPE_CHECKING:
    from PIL.Image import Image

__all__ = ["View", "show"]


class View:
    """Results drawn over a mesh. Make one with `show`; in a notebook it displays itself."""

    def __init__(self, figure: Figure, camera: Camera, size: tuple[int, int], inputs: list[Any]) -> None:
        self._figure, self._camera, self._size, self._inputs = figure, camera, size, inputs

    def save(self, path: FilePath) -> None:
        """Write the picture (.png), or the interactive view as one file that works offline (.html)."""
        target = check_output(path, inputs=self._inputs, suffixes=(".png", ".html"))
        is_picture = target.suffix.lower() == ".png"
        write_files({target: self._png if is_picture else page_of(self._reduced, self._camera, self._size)})

    def to_image(self) -> "Image":
        """The picture, as a Pillow image."""
        return picture_of(self._figure, self._camera, self._size)

    def to_plotly(self) -> Any:
        """The view as a new Plotly figure, to change or to `.show()`."""
        return plot_of(self._reduced, self._camera, self._size)

    @cached_property
    def _reduced(self) -> Figure:
        return reduced_figure(self._figure, self._camera)

    @cached_property
    def _png(self) -> bytes:
        return png_bytes(self.to_image())

    def _repr_png_(self) -> bytes:
        return self._png

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, Any]:
        """The interactive view for a front end that runs scripts, and the picture for any other, such as GitHub."""
        makers = {
            "text/html": lambda: output_of(self._reduced, self._camera, self._size, self._png, repr(self)),
            "image/png": lambda: base64.b64encode(self._png).decode(),
            "text/plain": lambda: repr(self),
        }
        return {
            kind: make()
            for kind, make in makers.items()
            if (not include or kind in include) and kind not in (exclude or ())
        }

    def __repr__(self) -> str:
        names = [entry.name for entry in self._figure.legend]
        shown = ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
        return f"View({self._figure.title or 'mesh'!r}{': ' if names else ''}{shown})"


def show(
    surface: MeshLike,
    *results: ResultLike | None,
    on: On | None = None,
    explode: float = 0.0,
    eye: Point | None = None,
    up: Point | None = None,
    center: Point | None = None,
    zoom: float = 1.0,
    size: tuple[int, int] = DEFAULT_SIZE,
    title: str | None = None,
    legend: bool = True,
) -> View:
    """Draw results over a mesh, with a legend. The view displays itself in a notebook, and has `.save(path)`.

    Where no label covers them, the mesh has its own texture or colours.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    *results : ResultLike
        Anything that meshcut returns; integer labels (F,) or (V,); a seed (an index, indices or a mask); edges (a mask,
        or vertex pairs (k, 2)); a list of those; or a dict, whose keys name them in the legend.
    on : {"faces", "vertices"}, optional
        What indices refer to, and what hovering names. By default the results tell.
    explode : float, default 0.0
        Pull pieces or labels apart, by this share of their distance from the middle.
    eye : Point, optional
        The direction from the mesh to the viewer; by default the one that shows most.
    up : Point, optional
        The direction that points up in the picture.
    center : Point, optional
        The point that `zoom` closes in on; by default the middle.
    zoom : float, default 1.0
        The magnification.
    size : (int, int), default (960, 640)
        The width and the height, in pixels.
    title : str, optional
        By default the mesh's name.
    legend : bool, default True
        Whether to draw the legend.

    Returns
    -------
    View
        It displays itself in a notebook, and saves a picture or a page.

    Notes
    -----
    The picture needs no display or GPU. The interactive view of a large mesh has fewer triangles, with the true curves
    and indices. The time is about linear in the faces and the pixels.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ring = meshcut.load(trimesh.creation.torus(2, 1, major_sections=8, minor_sections=6))
    >>> meshcut.show(ring, {"girth": meshcut.shortest_cycle(ring)}, [0, 1], title="ring")
    View('ring': girth, seed)
    """
    if on is not None:
        check_choice("on", on, ("faces", "vertices"))
    explode, zoom = checked_number("explode", explode, 0, 100), checked_number("zoom", zoom, 0.01, 1000)
    (eye, up), center, size = checked_directions(eye, up), checked_vector("center", center), checked_size(size)
    layers = layers_of(surface, results, on)
    name = layers.surface.mesh.name  # which refuses an abstract graph
    figure = figure_of(layers, explode=explode, on=on, title=name if title is None else str(title))
    figure = figure if legend else figure.without_legend()
    camera = replace(choose_camera(figure, eye, up), zoom=zoom, center=center)
    return View(figure, camera, size, paths_of(surface) + paths_of(layers.surface))
