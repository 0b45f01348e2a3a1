"""Looking at results: a still picture, an interactive view for notebooks and browsers, and the picker."""

import base64
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..errors import InputError, check_choice
from ..safe_write.files import check_output, png_bytes, write_files
from ..safe_write.inputs import paths_of
from ..scene.layers import layers_of
from ..typing import FilePath, MeshLike, On, Point, ResultLike
from .arguments import checked_directions, checked_limits, checked_number, checked_size, checked_vector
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
    """Results drawn over a mesh. Make one with `show`; in a notebook it displays itself.

    Parameters
    ----------
    figure : Figure
        The coloured triangles, the curves and the legend.
    camera : Camera
        From where they are seen.
    size : (int, int)
        The width and the height, in pixels.
    inputs : list
        The files of the mesh, which `save` never replaces.
    """

    def __init__(self, figure: Figure, camera: Camera, size: tuple[int, int], inputs: list[Any]) -> None:
        self._figure, self._camera, self._size, self._inputs = figure, camera, size, inputs

    def save(self, path: FilePath) -> None:
        """Write the picture, or the interactive view as one file that works offline.

        Parameters
        ----------
        path : str or PathLike
            A .png file for the picture, or an .html file for the interactive view. It appears whole or not at all.

        Raises
        ------
        InputError
            If the path cannot be written, or is the mesh's file or one of its textures.
        """
        target = check_output(path, inputs=self._inputs, suffixes=(".png", ".html"))
        is_picture = target.suffix.lower() == ".png"
        write_files({target: self._png if is_picture else self._page()})

    def to_image(self) -> "Image":
        """Draw the picture. It needs no display, GPU or browser.

        Returns
        -------
        PIL.Image.Image
            A new image in RGB, of the view's size.
        """
        return picture_of(self._figure, self._camera, self._size)

    def to_plotly(self) -> Any:
        """Turn the view into a Plotly figure, to change or to `.show()`.

        Returns
        -------
        plotly.graph_objects.Figure
            A new figure with the same camera. Textures become vertex colours.
        """
        return plot_of(self._reduced, self._camera, self._size)

    def _page(self) -> bytes:
        return page_of(self._reduced, self._camera, self._size, self._png, repr(self))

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
    limits: tuple[float, float] | None = None,
) -> View:
    """Draw results over a mesh, with a legend. The view displays itself in a notebook, and has `.save(path)`.

    Where no label covers them, the mesh has its own texture or colours.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes. It may be another than the results' own, if it has the same faces.
    *results : ResultLike
        Anything that meshcut returns; integer labels (F,) or (V,); floats (V,), which get a colour bar; a seed (an
        index, indices or a mask); edges (a mask, or vertex pairs (k, 2)); a list of those; or a dict, whose keys name
        them in the legend.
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
    limits : (float, float), optional
        The values at the ends of the colour bar. By default the least and the greatest, but for far outliers.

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
    layers = layers_of(surface, results, on, is_view=True)
    if (limits := checked_limits(limits)) and layers.values is None:
        raise InputError("limits are those of a colour bar; also give an array with a float for each vertex")
    name = layers.surface.name
    figure = figure_of(layers, explode=explode, on=on, title=name if title is None else str(title), limits=limits)
    figure = figure if legend else figure.without_legend()
    camera = replace(choose_camera(figure, eye, up), zoom=zoom, center=center)
    return View(figure, camera, size, paths_of(surface) + paths_of(layers.surface))
