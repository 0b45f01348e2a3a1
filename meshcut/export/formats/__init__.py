"""The mesh formats. Each file turns a `Model` into bytes, and hands what goes beside them to `Sidecars`.

Those of large formats return chunks that are made as they are written. They warn and refuse before they return.
"""

from collections.abc import Callable

from ...safe_write.files import FREESURFER, Content, Sidecars
from ..model import Model
from .freesurfer import annotation_bytes, freesurfer_bytes
from .gifti import gifti_bytes
from .glb import glb_bytes
from .obj import obj_bytes
from .off import off_bytes
from .ply import ply_bytes
from .stl import stl_bytes
from .threemf import threemf_bytes
from .vtp import vtp_bytes

ENCODERS: dict[str, Callable[[Model, Sidecars], Content]] = {
    ".ply": ply_bytes,
    ".obj": obj_bytes,
    ".glb": glb_bytes,
    ".stl": stl_bytes,
    ".off": off_bytes,
    ".3mf": threemf_bytes,
    ".vtp": vtp_bytes,
    ".gii": gifti_bytes,
    ".annot": annotation_bytes,
    FREESURFER: freesurfer_bytes,
}
