"""Elements of COLLADA that pycollada misreads: arrays behind an accessor, lines, and transforms."""

from typing import Any

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Floats
from ...archives import Allowance
from ...text import TextLines, quoted, to_bytewise

TRANSFORMS = ("matrix", "translate", "rotate", "scale", "lookat", "skew")


def tag_of(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def numbers_in(element: Any) -> Floats:
    try:
        return TextLines.of(to_bytewise((element.text or "").encode())).numbers()
    except InputError as error:
        raise InputError(f"in its {quoted((element.get('id') or tag_of(element)).encode())}, {error}") from None


def simplified(data: bytes, allowance: Allowance) -> bytes:
    """The document without lines, and with each source of a mesh holding just the values that its accessor reads."""
    from lxml import etree

    top = etree.fromstring(data, etree.XMLParser(resolve_entities=False, huge_tree=True))
    lines = top.findall(".//{*}mesh/{*}linestrips") + top.findall(".//{*}mesh/{*}lines")
    for element in lines:
        element.getparent().remove(element)
    arrays = {array.get("id"): array for array in top.iter("{*}float_array")}
    sources = top.findall(".//{*}mesh/{*}source")
    texts = {source: text for source in sources if (text := _accessed(source, arrays, allowance)) is not None}
    for source, text in texts.items():  # only now, because sources may share an array
        if (array := source.find("{*}float_array")) is None:
            array = etree.SubElement(source, source.tag.removesuffix("source") + "float_array")
        array.text = text
    return etree.tostring(top) if lines or texts else data


def _accessed(source: Any, arrays: dict[str, Any], allowance: Allowance) -> str | None:
    """The values that a source's accessor reads; None if they are its whole array. Unnamed parameters are taken out."""
    accessor, own = source.find("{*}technique_common/{*}accessor"), source.find("{*}float_array")
    if accessor is None or not (parameters := accessor.findall("{*}param")):
        return None
    array = arrays.get(accessor.get("source", "").removeprefix("#"), own)
    is_own = own is not None and (array is own or array.get("id") == own.get("id"))  # some exporters repeat an id
    columns = [column for column, entry in enumerate(parameters) if entry.get("name")] or [*range(len(parameters))]
    stride, offset = max(int(accessor.get("stride", 1)), len(parameters)), int(accessor.get("offset", 0))
    if array is None or (is_own and offset == 0 and stride == len(columns)):
        return None

    text = (own if is_own else array).text or ""
    allowance.spend(len(text))
    words = np.array(text.split(), object)
    n_held = max((len(words) - offset - columns[-1] - 1) // stride + 1, 0)
    count = int(accessor.get("count", n_held))
    if offset < 0 or not 0 <= count <= n_held:
        raise InputError(f"an accessor claims {count:,} values, more than its array holds; it is damaged")
    for column in set(range(len(parameters))) - set(columns):
        accessor.remove(parameters[column])
    return " ".join(words[(offset + stride * np.arange(count)[:, None] + columns).ravel()])


def matrix_of(step: Any) -> Floats:
    """The matrix of one of `TRANSFORMS`.

    Those that move a mesh are in double precision, since it may lie far from the origin. The others are rounded as
    pycollada does it, because a stored result holds a checksum of its mesh's coordinates.
    """
    values, matrix = numbers_in(step), np.eye(4)
    match tag_of(step):
        case "matrix":
            return values.reshape(4, 4)
        case "translate":
            matrix[:3, 3] = values.reshape(3)
        case "scale":
            matrix[:3, :3] = np.diag(values.reshape(3).astype(np.float32))
        case "rotate":
            return _rotation(values.reshape(4))
        case "skew":
            matrix[:3, :3] += _shear(values[0], *values[1:].reshape(2, 3))
        case "lookat":
            eye, interest, up = values.reshape(3, 3)
            back = _direction(eye - interest)
            right = _direction(np.cross(up, back))
            matrix[:3] = np.column_stack([right, np.cross(back, right), back, eye])
    return matrix


def _direction(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)


def _rotation(values: Floats) -> Floats:
    from collada.scene import RotateTransform

    axis, degrees = values[:3], values[3]
    if not axis.any():
        return np.eye(4)
    if abs(np.linalg.norm(axis) - 1) > 1e-6:
        axis = _direction(axis)
    return RotateTransform(*np.append(axis, degrees).astype(np.float32)).matrix


def _shear(degrees: float, turned: Floats, along: Floats) -> Floats:
    """What RenderMan's skew adds to a point: a shift along one axis that turns the other toward it by the angle."""
    if degrees == 0:
        return np.zeros((3, 3))
    along = _direction(along)
    across = _direction(turned - (turned @ along) * along)
    before = np.arctan2(turned @ along, turned @ across)
    return (np.tan(before + np.radians(degrees)) - np.tan(before)) * np.outer(along, across)
