"""OFF, with exact positions and with colours on either the vertices or the faces."""

from itertools import chain

import numpy as np

from ...reading.mark import CUT_COMMENT
from ...safe_write.files import Content, Sidecars
from ..model import Model
from .text import text_rows


def off_bytes(model: Model, sidecars: Sidecars) -> Content:
    model.warn_of_lost_curves("OFF")
    on, colors = model.flat_colors()
    point, points, face, faces = "%r %r %r", model.vertices, "3 %d %d %d", model.faces
    if on == "vertices":
        point, points = point + " %d %d %d %d", np.column_stack([points, colors])
    elif on == "faces":
        face, faces = face + " %d %d %d %d", np.column_stack([faces, colors])
    keyword, mark = "COFF\n" if on == "vertices" else "OFF\n", f"# {CUT_COMMENT}\n" * model.cut
    header = f"{keyword}{mark}{len(points)} {len(faces)} 0\n"
    return chain([header.encode()], text_rows(point + "\n", points), text_rows(face + "\n", faces))
