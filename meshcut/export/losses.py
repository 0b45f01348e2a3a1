"""What a format does to a mesh's size, its precision and its looks, said in warnings."""

import numpy as np

from ..errors import InputError, warn
from ..kernels.arrays import Array, Floats
from ..reading.provenance import OTHER_MAPS, SEPARATE_MATERIALS
from ..reading.units import MILLIMETER, name_of_unit
from .model import Model


def extent_of(points: Array) -> float:
    """The longest side of the bounding box. Column by column takes a tenth of the time of `axis=0`."""
    return max(float(column.max()) - float(column.min()) for column in points.T)


def in_float32(vertices: Floats, format_name: str) -> Array:
    """The positions, rounded. A few close vertices may meet in any mesh. Many do if it lies far from the origin."""
    reach = max(vertices.max(), -vertices.min())
    if reach > np.finfo(np.float32).max / 2:
        raise InputError(
            f"{format_name} has float32 positions, which cannot hold this mesh's; scale it, or save as .ply"
        )
    points = vertices.astype(np.float32)
    tolerance = 1e-4 * extent_of(vertices)
    if np.spacing(np.float32(reach)) > tolerance and np.abs(points - vertices).max() > tolerance:
        warn(
            f"{format_name}'s float32 positions distort a mesh this far from the origin; move it there, or save as .ply"
        )
    return points


def warn_of_assumed_unit(model: Model) -> None:
    """For a format that is printed at the size that its unit says."""
    if model.attributes.provenance.is_unit_assumed:
        length = extent_of(model.vertices)
        warn(
            f"the mesh is assumed to be in metres, by its format's rule, which makes it {length:.4g} m long; "
            "if it is in another unit, name that, as in unit='mm'"
        )


def warn_of_lost_unit(model: Model, format_name: str) -> None:
    """For a format that programs take to be in millimetres."""
    provenance = model.attributes.provenance
    if provenance.unit is None or provenance.unit == MILLIMETER:
        return
    name = name_of_unit(provenance.unit)
    unit = f"the {name}" if name else f"{provenance.unit:g} mm"
    error = (
        f"{provenance.unit:g} times too small" if provenance.unit > 1 else f"{1 / provenance.unit:g} times too large"
    )
    warn(
        f"the mesh's unit is {'assumed to be ' * provenance.is_unit_assumed}{unit}, but {format_name} has none, so in "
        f"millimetres it is {error}; save as .3mf, or if it is in millimetres say so with unit='mm'"
    )


def warn_of_lost_looks(model: Model, format_name: str) -> None:
    """For "GLB", "OBJ" or "PLY": name in one warning what a glTF or DAE input had that the file does not."""
    attributes = model.attributes
    has_several = attributes.face_material is not None and np.ptp(attributes.face_material) > 0
    is_lost = {
        SEPARATE_MATERIALS: has_several and format_name != "OBJ",
        OTHER_MAPS: bool(attributes.materials) and format_name != "GLB",
    }
    if lost := [name for name in attributes.provenance.unread if is_lost.get(name, True)]:
        warn(f"the input's {', '.join(lost)} are not written to {format_name}; keep the input if you need them")
