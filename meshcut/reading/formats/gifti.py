"""GIFTI, through nibabel: surfaces, and the labels or values that go with one."""

import base64
import io
import zlib
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...errors import InputError
from ...kernels.arrays import Array
from ..archives import Allowance
from ..checks import check_has_faces
from ..extras import library
from ..mark import CUT_COMMENT, KEY
from ..mesh import Attributes
from ..polygons import RawPolygons, from_polygons
from ..provenance import LABEL, LabelName, Provenance, SpaceTransform
from .file import MeshFile, refused_as
from .freesurfer import VertexLabels

_POINTS, _TRIANGLES, _LABELS = "NIFTI_INTENT_POINTSET", "NIFTI_INTENT_TRIANGLE", "NIFTI_INTENT_LABEL"
_NODES, _TRANSFORM = "NIFTI_INTENT_NODE_INDEX", "CoordinateSystemTransformMatrix"
_NO_TRANSFORM = SpaceTransform(0, 0, tuple(np.eye(4).ravel().tolist()))
STRUCTURE = "AnatomicalStructurePrimary"  # which Connectome Workbench wants in every file of a hemisphere


def read_gifti(file: MeshFile) -> RawPolygons:
    nibabel = library("nibabel", "reading GIFTI")
    with refused_as("GIFTI"):
        transforms = _checked_transforms(nibabel, file.data(), file.packed_size)
        image = nibabel.GiftiImage.from_bytes(file.data())
        points, triangles = image.get_arrays_from_intent(_POINTS), image.get_arrays_from_intent(_TRIANGLES)
        if not points:
            raise InputError("it holds values for a surface, but no points; name the surface itself, often *.surf.gii")
        check_has_faces(len(points[0].data), len(triangles))
        if len(points) > 1 or len(triangles) > 1:
            raise InputError("it holds several surfaces; save each as a file of its own")
        others = [array for array in image.darrays if array is not points[0] and array is not triangles[0]]
        data, labelled = _vertex_data(nibabel, others, len(points[0].data))
        names = tuple(entry for attribute in labelled for entry in _label_names(image, attribute))
        header = {key: text for key, text in image.meta.items() if key == STRUCTURE} | dict(points[0].meta)
        provenance = Provenance(transforms=transforms, label_names=names)
        attributes = Attributes(vertex_data=data, header=tuple(header.items()), provenance=provenance)
        return _from_triangles(points[0].data, triangles[0].data, attributes, image.meta.get(KEY) == CUT_COMMENT)


def read_gifti_values(data: bytes, packed_size: int) -> VertexLabels:
    """The first array of labels. Without one, the values by vertex: one column, or a column for each array."""
    nibabel = library("nibabel", "reading GIFTI")
    with refused_as("GIFTI"):
        _checked_transforms(nibabel, data, packed_size)
        image = nibabel.GiftiImage.from_bytes(data)
        named = [array for array in image.darrays if array.meta.get("Name") == LABEL]
        if labels := named or image.get_arrays_from_intent(_LABELS):
            arrays = labels[:1]
        else:
            arrays = [array for array in image.darrays if _intent(nibabel, array) not in (_POINTS, _TRIANGLES, _NODES)]
        if not arrays:
            raise InputError("it holds no labels or values; name a file such as *.label.gii")
        if image.get_arrays_from_intent(_NODES):
            raise InputError("it holds values for only some vertices; save it with one for each")
        return VertexLabels(np.column_stack([array.data for array in arrays]), _label_names(image, LABEL))


def _label_names(image: Any, attribute: str) -> tuple[LabelName, ...]:
    """A colour that lacks only its alpha is opaque."""
    names = []
    for entry in image.labeltable.labels:
        color = (*entry.rgba[:3], 1.0 if entry.alpha is None else entry.alpha)
        is_color = None not in color and np.isfinite(color).all()
        name = getattr(entry, "label", None) or ""
        names.append(LabelName(attribute, int(entry.key), name, tuple(map(float, color)) if is_color else ()))
    return tuple(names)


def _checked_transforms(nibabel: Any, data: bytes, packed_size: int) -> tuple[SpaceTransform, ...]:
    """Check the arrays, and return the transforms of the points, of which nibabel keeps only the last.

    nibabel inflates an array whole, and opens and allocates whatever an external one claims.
    """
    allowance = Allowance(packed_size)
    transforms: list[SpaceTransform] = []
    for _, element in ElementTree.iterparse(io.BytesIO(data)):
        if element.tag != "DataArray":
            continue
        if element.get("Intent") == _POINTS:
            transforms += filter(None, (_transform(nibabel, child) for child in element.iter(_TRANSFORM)))
        encoding = element.get("Encoding", "").lower()
        if encoding.startswith("external"):
            raise InputError("its arrays are in an external file; save it with them inside, as Base64Binary")
        for child in element.iter("Data") if "gz" in encoding else ():
            inflater, packed = zlib.decompressobj(), base64.b64decode(child.text or "")
            while block := inflater.decompress(packed, 1 << 24):
                allowance.spend(len(block))
                packed = inflater.unconsumed_tail
        element.clear()
    return tuple(transform for transform in transforms if transform != _NO_TRANSFORM)


def _transform(nibabel: Any, element: Any) -> SpaceTransform | None:
    matrix = np.array((element.findtext("MatrixData") or "").split(), float)
    if matrix.shape != (16,) or not np.isfinite(matrix).all():
        return None
    names = ((element.findtext(tag) or "").strip() for tag in ("DataSpace", "TransformedSpace"))
    source, target = (int(nibabel.nifti1.xform_codes.code.get(name, 0)) for name in names)
    return SpaceTransform(source, target, tuple(matrix.tolist()))


def _intent(nibabel: Any, array: Any) -> str:
    return nibabel.nifti1.intent_codes.niistring[array.intent]


def _vertex_data(nibabel: Any, arrays: list[Any], n_vertices: int) -> tuple[dict[str, Array], list[str]]:
    """The arrays by name, and the names of those that are labels."""
    data: dict[str, Array] = {}
    labelled = []
    for number, array in enumerate(arrays):
        intent = _intent(nibabel, array)
        if array.data is not None and len(array.data) == n_vertices:
            is_label = intent == _LABELS and LABEL not in data
            name = LABEL if is_label else array.meta.get("Name") or intent.removeprefix("NIFTI_INTENT_").lower()
            name = f"{name}_{number}" if name in data else name
            data[name] = array.data.astype(array.data.dtype.newbyteorder("="))
            labelled += [name] * (intent == _LABELS)
    return data, labelled


def _from_triangles(vertices: Array, faces: Array, attributes: Attributes, cut: bool) -> RawPolygons:
    if vertices.shape[1:] != (3,) or faces.shape[1:] != (3,):
        raise InputError(f"its points and triangles have the shapes {vertices.shape} and {faces.shape}, not (n, 3)")
    return from_polygons(vertices, faces.ravel(), np.broadcast_to(3, len(faces)), attributes, cut=cut)
