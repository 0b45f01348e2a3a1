"""Wavefront OBJ. trimesh's writer has no lines or polygons, rounds positions, and doubles vertices on UV seams."""

import re
from collections.abc import Iterator

import numpy as np

from ...kernels.arrays import Array, Longs, mask_of
from ...reading.mark import CUT_COMMENT
from ...reading.places import first_equal
from ...safe_write.files import Chunk, Content, Sidecars
from ...safe_write.names import one_line, told_apart
from ...scene.layers import steps_of
from ..losses import warn_of_lost_looks
from ..model import Model, numbered
from ..polygons import polygons_of
from .mtl import library_of
from .text import mixed_rows, text_rows

Switch = tuple[str, list[str], Array]  # a keyword, the texts that may follow it, and each face's among them


def obj_bytes(model: Model, sidecars: Sidecars) -> Content:
    warn_of_lost_looks(model, "OBJ")
    header, switches = f"# {CUT_COMMENT}\n" * model.cut, _groupings(model)
    if library := library_of(model, sidecars):
        header += f"mtllib {sidecars.add('.mtl', library.text.encode())}\n"
        switches.append(("usemtl", library.names, library.of_face))
    return _chunks(model, header, switches)


def _chunks(model: Model, header: str, switches: list[Switch]) -> Iterator[Chunk]:
    yield header.encode()
    loose, walks = model.indexed_curves()
    yield from _points(model, loose)

    # VTK's reader makes an invalid mesh of a file with both faces and lines, unless some corner's `vt` has
    # another number than its `v`: then it skips the lines. A spare first `vt` sees to that.
    has_spare = any(walks)
    yield b"vt 0 0\n" * has_spare
    indices = {"v": model.faces + 1}
    if model.attributes.corner_uv is not None:
        uv, rows = _distinct(model.attributes.corner_uv)
        yield from text_rows("vt %r %r\n", uv)
        indices["vt"] = rows + 1 + has_spare
    if (corner_normals := model.corner_normals()) is not None:
        normals, rows = _distinct(corner_normals)
        yield from text_rows("vn %.6g %.6g %.6g\n", normals)
        indices["vn"] = rows + 1
    yield from _faces(model, indices, switches, has_spare)
    for line, own in zip(model.lines, walks, strict=True):  # MeshLab reads only the first step of a longer line
        yield f"g {_word(line.name)}\n".encode()
        yield from text_rows("l %d %d\n", steps_of(own, np.zeros(0, np.int64)) + 1)


def _word(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name) or "_"


def _points(model: Model, loose: Array) -> Iterator[Chunk]:
    """Colours by vertex that only repeat those of the faces would blur the borders between labels."""
    points, colors = (
        np.vstack([model.vertices, loose]) if len(loose) else model.vertices,
        model.attributes.vertex_colors,
    )
    if colors is None or model.colored_on == "faces":
        return text_rows("v %r %r %r\n", points)
    shades = np.pad(colors[:, :3] / 255, ((0, len(loose)), (0, 0)))
    return text_rows("v %r %r %r %.4g %.4g %.4g\n", np.column_stack([points, shades]))


def _distinct(by_corner: Array) -> tuple[Array, Longs]:
    """The different rows of an (F, 3, 2 or 3) array, and (F, 3) each corner's among them."""
    rows = by_corner.reshape(-1, by_corner.shape[2])
    firsts, which = np.unique(first_equal(np.pad(rows, ((0, 0), (0, 3 - rows.shape[1])))), return_inverse=True)
    return rows[firsts], which.reshape(-1, 3)


def _groupings(model: Model) -> list[Switch]:
    """The input's objects, groups and smoothing. Labels are further groups, and so are pieces if it had none."""
    groups, of_face = model.attributes.groups, model.attributes.face_group
    switches: dict[str, Switch] = {}
    for keyword, field, unset in (("o", "object", "default"), ("g", "groups", "default"), ("s", "smoothing", "off")):
        texts = [one_line(getattr(group, field)) for group in groups]
        if of_face is not None and any(texts):
            names, which = np.unique([text or unset for text in texts], return_inverse=True)
            switches[keyword] = keyword, names.tolist(), which[of_face]
    labels = model.groups
    is_needless = labels is not None and labels.name == "piece" and "g" in switches
    if model.names or (labels is not None and labels.on == "faces" and not is_needless):
        _, own, which = switches.get("g", ("g", [""], np.zeros(len(model.faces), np.int64)))
        values, label_rows = numbered(model.face_groups)
        words = told_apart(_word(model.name_of(value)) for value in values.tolist())
        codes, rows = numbered(label_rows * len(own) + which)
        texts = [f"{own[code % len(own)]} {words[code // len(own)]}".strip() for code in codes.tolist()]
        switches["g"] = "g", texts, rows
    return [switches[keyword] for keyword in "ogs" if keyword in switches]


def _faces(model: Model, indices: dict[str, Longs], switches: list[Switch], has_spare: bool) -> Iterator[Chunk]:
    """The polygons in their order, each after the lines that change at it."""
    if model.attributes.face_polygon is None:
        sizes: Array = np.full(len(model.faces), 3, np.int8)
        table = np.stack(list(indices.values()), axis=2)
    else:
        by_corner = [indices[key] for key in indices if key != "v"]
        corners, sizes, first_face = polygons_of(model, [which for _, _, which in switches], by_corner)
        switches = [(keyword, texts, which[first_face]) for keyword, texts, which in switches]
        table = np.column_stack([rows.ravel()[corners] for rows in indices.values()])

    def template(size: int, vt: str) -> str:
        return "f" + f" %d/{vt}/{'%d' * ('vn' in indices)}".rstrip("/") * size + "\n"

    is_found = mask_of(sizes, int(sizes.max()) + 1)
    templates = [template(size, "%d" * ("vt" in indices)) for size in np.flatnonzero(is_found).tolist()]
    which = (np.cumsum(is_found, dtype=np.int32) - 1)[sizes]
    if has_spare and "vt" not in indices:
        which[-1] = len(templates)
        templates.append(template(sizes[-1], "1"))
    return mixed_rows(templates, _with_headings(templates, which, switches), table.reshape(-1, len(indices)))


def _with_headings(templates: list[str], which: Array, switches: list[Switch]) -> Array:
    """The template of each line, given that of each polygon. Those of the switches' lines are added to `templates`."""
    places, headings = [], []
    new_object = np.zeros(len(which), np.bool_)
    for keyword, texts, values in switches:
        changes = np.append(True, values[1:] != values[:-1]) | new_object  # Blender forgets the rest at an `o`
        new_object = changes if keyword == "o" else new_object
        places.append(np.flatnonzero(changes))
        headings.append(len(templates) + values[changes])
        templates += [f"{keyword} {text}\n".replace("%", "%%") for text in texts]
    return np.insert(which, np.concatenate(places), np.concatenate(headings)) if switches else which
