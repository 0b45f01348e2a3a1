"""The interactive view in a browser, drawn with three.js.

`packing` turns a figure into buffers, and `scripts` joins the renderer with the files of this folder: `buffers.js`,
`shaders.js` and `stage.js` draw, `gestures.js` turns the mesh and reports clicks, and `view.js` adds the legend and
the hovering, out of `elements.js`. `start.js` unpacks all that in a page.
"""

import base64
import gzip
import hashlib
import html
import json
from typing import Any

from ...errors import MeshcutError, warn
from ...scene.palette import RAMP
from ..camera import Camera
from ..figure import Figure
from ..picture import layout_of
from .packing import floats, integers, packed_mesh, packed_strokes, place_of
from .scripts import library, text_of

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>html, body, #view {{ height: 100%; margin: 0; overflow: hidden; }}</style>
</head>
<body>
{output}
</body>
</html>
"""
_OUTPUT = (
    '<div {name} data-meshcut="{key}"><img src="data:image/png;base64,{picture}" alt="{text}" '
    'style="max-width: 100%; max-height: 90vh; height: auto">{note}</div>\n{script}'
)


def page_of(figure: Figure, camera: Camera, size: tuple[int, int], png: bytes, text: str) -> bytes:
    """One file that fills the browser's window and needs no network."""
    output = output_of(figure, camera, size, png, text, fills=True)
    return _PAGE.format(title=html.escape(figure.title or "meshcut"), output=output).encode(errors="replace")


def output_of(figure: Figure, camera: Camera, size: tuple[int, int], png: bytes, text: str, fills: bool = False) -> str:
    """The picture, which a script replaces where it may run and finds WebGL. Without three.js, a note says why not."""
    key = script = note = ""
    try:
        key, script = _script(figure, camera, size, fills)
    except MeshcutError as error:
        warn(str(error))
        note = f"<p>{html.escape(str(error))}</p>"
    picture = base64.b64encode(png).decode()
    name = 'id="view"' if fills else ""
    return _OUTPUT.format(name=name, key=key, picture=picture, text=html.escape(text), note=note, script=script)


def _deflated(data: bytes) -> dict[str, str]:
    return {"gzip": base64.b64encode(gzip.compress(data, 4, mtime=0)).decode()}


def _script(figure: Figure, camera: Camera, size: tuple[int, int], fills: bool) -> tuple[str, str]:
    """The key of the element to draw in, and the script that does it."""
    mesh, place, (room, scale) = figure.mesh, place_of(figure.mesh), layout_of(figure, size)
    content: dict[str, Any] = {
        "mesh": packed_mesh(mesh, camera, place),
        "paint": figure.paint.tobytes(),
        "strokes": packed_strokes(figure.strokes, place),
        "on": figure.on,
        "ids": integers(mesh.face_id if figure.on == "faces" else mesh.vertex_id),
        "values": None if figure.values is None else floats(figure.values[mesh.vertex_id]),
        "seeded": figure.seeded
        and {"stroke": integers(figure.seeded.stroke), "beneath": figure.seeded.beneath.tobytes()},
        "ramp": RAMP,
        "title": figure.title,
        "legend": [stroke.entry._asdict() | {"stroke": i} for i, stroke in enumerate(figure.strokes) if stroke.entry]
        + [entry._asdict() for entry in figure.areas],
        "layout": {"size": size, "room": room, "scale": scale, "fills": fills},
    }
    name, source = library()
    # Inside a script element "</script" and "<!--" act even within a string.
    data = json.dumps({"name": name, "source": source.encode(), "content": content}, default=_deflated)
    key = hashlib.sha256(data.encode()).hexdigest()[:16]
    data = data.replace("<", "\\u003c")
    return key, f'<script>(() => {{\n{text_of("web/start.js")}\nstart("{key}", {data});\n}})();</script>'
