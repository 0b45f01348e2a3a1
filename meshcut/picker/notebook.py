"""`pick`, which makes the notebook's widget, or says what to install for it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..typing import Borders, FilePath, MeshLike, PickMode, Point, SeedSets, Weights

__all__ = ["Picker", "pick"]

if TYPE_CHECKING:
    from .widget import Picker
else:
    try:
        from .widget import Picker
    except ImportError as error:
        if (error.name or "").partition(".")[0] not in ("anywidget", "ipywidgets", "traitlets"):
            raise

        class _MissingPicker:
            """The widget that `pick` returns. It needs the extra `notebook`."""

            def __init__(self, *args: Any, **kwargs: Any) -> None:
                raise InputError(
                    "pick needs anywidget; run: pip install 'meshcut-surfaces[notebook]', and restart Jupyter"
                )

        Picker = _MissingPicker


def pick(
    surface: MeshLike,
    seeds: SeedSets | None = None,
    *,
    names: Sequence[str] | None = None,
    mode: PickMode = "seeds",
    weights: Weights | None = None,
    eye: Point | None = None,
    up: Point | None = None,
    height: int = 520,
    borders: Borders = "edges",
    file: FilePath | None = None,
) -> Picker:
    """A notebook widget on which to click parts, planes, paths, girths or handles, and save the result.

    It needs the extra `notebook`. The command `meshcut pick` opens the same picker with no notebook.

    Parameters
    ----------
    surface : MeshLike
        A `Surface`, or anything that `load` takes.
    seeds : SeedSets, optional
        Those to start from, as `segment` takes them.
    names : list of str, optional
        A name for each label.
    mode : {"seeds", "plane", "path", "loop", "girth", "handles"}, default "seeds"
        What a click does at first.
    weights : str or (E,) array, optional
        By default those of each mode's function.
    eye, up : Point, optional
        The view, as in `show`.
    height : int, default 520
        That of the canvas, in pixels.
    borders : {"edges", "smooth", "flat"}, default "edges"
        How the borders of parts run at first. Unless along edges, paths and loops are smooth.
    file : str or PathLike, optional
        A .json file that keeps the clicks, names and settings after each change. If it exists the picker starts from
        it, and not from `seeds`, `names`, `mode`, `weights` and `borders`.

    Returns
    -------
    Picker
        The widget. Its `.result` is what the mode's function returns for the clicks.

    Raises
    ------
    InputError
        If `file` was saved for another mesh, is damaged, or is in a newer version of the format.

    Notes
    -----
    The mesh goes to the browser once, reduced if it is large. A click costs one call of the mode's function on the
    whole mesh.

    Examples
    --------
    >>> import meshcut, trimesh
    >>> ball = meshcut.load(trimesh.creation.icosphere(1))
    >>> picker = meshcut.pick(ball)
    >>> picker.add(0, label=0)
    >>> picker.add([40, 41], label=1)
    >>> picker.seeds, picker.result.n_parts
    ([[0], [40, 41]], 2)
    """
    return Picker(
        surface,
        seeds,
        names=names,
        mode=mode,
        weights=weights,
        eye=eye,
        up=up,
        height=height,
        borders=borders,
        file=file,
    )
