"""The mesh formats. Each file turns a `Model` into bytes, and hands what goes beside them to `Sidecars`.

Those of large formats return chunks that are made as they are written. They warn and refuse before they return.
"""

from collections.abc import Callable
from importlib import import_module

from ...safe_write.files import FREESURFER, Content, Sidecars
from ..model import Model

ENCODERS = {
    ".ply": ("ply", "ply_bytes"),
    ".obj": ("obj", "obj_bytes"),
    ".glb": ("glb", "glb_bytes"),
    ".stl": ("stl", "stl_bytes"),
    ".off": ("off", "off_bytes"),
    ".3mf": ("threemf", "threemf_bytes"),
    ".vtp": ("vtp", "vtp_bytes"),
    ".gii": ("gifti", "gifti_bytes"),
    ".annot": ("freesurfer", "annotation_bytes"),
    FREESURFER: ("freesurfer", "freesurfer_bytes"),
}


def encoder(suffix: str) -> Callable[[Model, Sidecars], Content]:
    """The function for one of `ENCODERS`. Only its module is imported."""
    module, function = ENCODERS[suffix]
    return getattr(import_module(f".{module}", __name__), function)
