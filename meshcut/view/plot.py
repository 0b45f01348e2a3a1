"""A view as a Plotly figure, for those who add to it or put it in a dashboard."""

import html
from typing import Any

import numpy as np

from ..geometry.triangles import area_vectors
from ..kernels.arrays import Array, Floats
from ..scene.palette import INK, RAMP, Color
from .appearance import Appearance
from .camera import Camera, framing_of
from .figure import BARE, COLORS, Entry, Figure, Stroke
from .legend import headroom_of
from .picture import layout_of
from .render_mesh import nearest, separated

_MOST_TRACES = 48  # each costs the browser a shader pass; further strokes are merged by colour
_MOST_TILES = 60_000  # triangles into which a coarse mesh is divided, to show its texture by their corners
_LIFT = 2e-3  # of the mesh's size: lines stand this far off the surface, which would hide half their width


def plot_of(figure: Figure, camera: Camera, picture: tuple[int, int]) -> Any:
    """A `plotly.graph_objects.Figure` that looks like a picture of the given size."""
    import plotly.graph_objects as go

    points = figure.mesh.points
    low, high = points.min(axis=0), points.max(axis=0)
    size = float((high - low).max()) or 1.0
    # Positions are float32, so a mesh far from the origin is moved to it.
    origin = (low + high) / 2 if np.abs(low + high).max() > 1000 * size else np.zeros(3)
    strokes = _lifted(_merged(figure.strokes), figure, _LIFT * size + figure.mesh.slack / 2)
    traces = [_mesh_trace(figure, origin), *(_stroke_trace(stroke, origin) for stroke in strokes)]
    traces += [_bar_trace(entry) if entry.shape == "bar" else _swatch_trace(entry) for entry in figure.areas]
    layout = {
        "template": "none",
        "title": {"text": _text(figure.title), "x": 0.01, "y": 0.98},
        "font": {"color": _css(INK), "size": 14},
        "height": picture[1],
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "showlegend": bool(figure.legend),
        "legend": {"y": 0.5, "x": 1, "xanchor": "right"},
        "hoverlabel": {"bgcolor": "white"},
        "scene": _scene(figure, camera, picture, origin, 1.02 * size),
    }
    return go.Figure(traces, layout)


def _text(text: str) -> str:
    """Plotly reads tags, entities and $formulas$ in its labels."""
    return html.escape(text, quote=False).replace("$", "&#36;").encode(errors="replace").decode()


def _css(color: Color) -> str:
    return "rgb({},{},{})".format(*color)


def _coordinates(points: Floats) -> dict[str, Array]:
    return {axis: values.astype(np.float32) for axis, values in zip("xyz", points.T, strict=True)}


def _corners(faces: Array) -> dict[str, Array]:
    index_type = np.uint16 if faces.max() < 2**16 else np.uint32
    return {corner: values.astype(index_type) for corner, values in zip("ijk", faces.T, strict=True)}


def _painted(figure: Figure, origin: Floats) -> dict[str, Any]:
    """Plotly hovers over what the colours are given for, so colours go by face or by vertex as `on` says."""
    mesh, paint = separated(figure.mesh, figure.paint) if figure.on == "vertices" else (figure.mesh, figure.paint)
    return {
        **_coordinates(mesh.points - origin),
        **_corners(mesh.faces),
        "intensity": paint.astype(np.uint8),
        "intensitymode": "cell" if figure.on == "faces" else "vertex",
        "colorscale": [[(i + edge) / len(COLORS), _css(color)] for i, color in enumerate(COLORS) for edge in (0, 1)],
        "cmin": -0.5,
        "cmax": len(COLORS) - 0.5,
        "showscale": False,
        "customdata": (mesh.face_id if figure.on == "faces" else mesh.vertex_id).astype(np.int32),
    }


def _in_own_colors(figure: Figure, appearance: Appearance, origin: Floats) -> dict[str, Any]:
    """Plotly has no textures. Each triangle gets points of its own, on a grid if it is textured, with colours."""
    mesh = figure.mesh
    steps = int(np.clip(np.sqrt(_MOST_TILES / len(mesh.faces)), 1, 64)) if appearance.images else 1
    weights, tiles = _grid(steps)
    rows = np.arange(len(mesh.faces)).repeat(len(weights))
    own = appearance.colors_at(rows, np.tile(0.998 * weights + 0.002 / 3, (len(mesh.faces), 1)))
    colors = np.where(figure.paint[rows, None] == BARE, own, np.array(COLORS)[figure.paint[rows]])
    corner = mesh.vertex_id[mesh.faces[:, weights.argmax(axis=1)]].ravel()
    return {
        **_coordinates((weights @ (mesh.points - origin)[mesh.faces]).reshape(-1, 3)),
        **_corners((len(weights) * np.arange(len(mesh.faces))[:, None, None] + tiles).reshape(-1, 3)),
        "vertexcolor": np.rint(colors).astype(np.uint8),
        "customdata": (mesh.face_id[rows] if figure.on == "faces" else corner).astype(np.int32),
    }


def _grid(steps: int) -> tuple[Floats, Array]:
    """The barycentric points and the triangles of one triangle whose sides are divided into steps."""
    i, j = np.tril_indices(steps + 1)
    here = np.flatnonzero(i < steps)
    below = here + i[here] + 1
    tiles = [np.stack([here, below, below + 1], 1), np.stack([here, below + 1, here + 1], 1)[j[here] < i[here]]]
    return np.stack([steps - i, i - j, j], axis=1) / steps, np.vstack(tiles)


def _mesh_trace(figure: Figure, origin: Floats) -> dict[str, Any]:
    appearance, noun = figure.mesh.appearance, "face" if figure.on == "faces" else "vertex"
    return {
        "type": "mesh3d",
        **(_painted(figure, origin) if appearance is None else _in_own_colors(figure, appearance, origin)),
        "hovertemplate": f"{noun} %{{customdata}}<extra></extra>",
        "flatshading": _has_creases(figure),
        # With Plotly's own epsilons, the small triangles of a fine mesh get no normals.
        "lighting": {"ambient": 0.5, "diffuse": 0.47, "specular": 0.08, "fresnel": 0.05, "roughness": 0.6}
        | {"vertexnormalsepsilon": 0, "facenormalsepsilon": 0},
        "lightposition": {"x": -400, "y": 700, "z": -3},  # in clip space, where z is 500 times as long and points away,
    }


def _has_creases(figure: Figure) -> bool:
    """Whether much of the area lies beside sharp edges, which smooth shading would smear."""
    mesh = figure.mesh
    faces = mesh.faces[:: len(mesh.faces) // 5000 + 1]
    areas = area_vectors(mesh.points, faces)
    return bool(np.einsum("ij,ij", areas, mesh.normals[faces[:, 0]]) < 0.92 * np.linalg.norm(areas, axis=1).sum())


def _merged(strokes: list[Stroke]) -> list[Stroke]:
    rest: dict[tuple[Color, float], list[Floats]] = {}
    for stroke in strokes[_MOST_TRACES:]:
        rest.setdefault((stroke.color, stroke.width), []).append(stroke.segments)
    return strokes[:_MOST_TRACES] + [Stroke(np.vstack(parts), *style) for style, parts in rest.items()]


def _lifted(strokes: list[Stroke], figure: Figure, distance: float) -> list[Stroke]:
    """Wider and later strokes stand further off, so that those that overlap do not flicker."""
    if not strokes:
        return []
    ends = np.vstack([stroke.segments for stroke in strokes])
    splits = np.cumsum([len(stroke.segments) for stroke in strokes])[:-1]
    normals = np.split(figure.mesh.normals[nearest(figure.mesh.points, ends)], splits)
    heights = [distance * (min(stroke.width, 5) / 4 + i / len(strokes) / 2) for i, stroke in enumerate(strokes)]
    return [
        stroke._replace(segments=stroke.segments + height * outwards)
        for stroke, height, outwards in zip(strokes, heights, normals, strict=True)
    ]


def _legend_item(entry: Entry | None) -> dict[str, Any]:
    name = "" if entry is None else _text(f"{entry.name}: {entry.value}" if entry.value else entry.name)
    return {"type": "scatter3d", "name": name, "showlegend": entry is not None, "hoverinfo": "skip"}


def _stroke_trace(stroke: Stroke, origin: Floats) -> dict[str, Any]:
    segments, color = stroke.segments - origin, _css(stroke.color)
    if len(segments) == 0:
        return _swatch_trace(stroke.entry)
    if np.array_equal(segments[:, 0], segments[:, 1]):
        dots = {"mode": "markers", "marker": {"color": color, "size": stroke.width / 2}}
        return _legend_item(stroke.entry) | _coordinates(segments[:, 0]) | dots
    # A segment's end and a gap are written only where the next segment does not go on from it.
    rows = np.concatenate([segments, np.full((len(segments), 1, 3), np.nan)], axis=1)
    stops = np.append((segments[:-1, 1] != segments[1:, 0]).any(axis=1), True)
    points = rows[np.column_stack([np.ones_like(stops), stops, stops])]
    line = {"mode": "lines", "line": {"color": color, "width": 2 * stroke.width}}
    return _legend_item(stroke.entry) | _coordinates(points) | line


def _swatch_trace(entry: Entry | None) -> dict[str, Any]:
    """A trace that draws nothing, for its row in the legend."""
    marker = {"color": _css(INK if entry is None else entry.color), "size": 12, "symbol": "square"}
    return _legend_item(entry) | {"x": [None], "y": [None], "z": [None], "mode": "markers", "marker": marker}


def _bar_trace(entry: Entry) -> dict[str, Any]:
    """A trace that draws nothing, for its colour bar."""
    ticks = {"tickvals": [0, 0.5, 1], "ticktext": list(map(_text, entry.ticks))}
    place = {"x": 1, "xanchor": "right", "y": 0, "yanchor": "bottom", "len": 0.35, "thickness": 14}
    bar = {"title": {"text": _text(entry.name)}} | ticks | place
    marker = {"color": [0], "cmin": 0, "cmax": 1, "colorscale": list(map(_css, RAMP)), "colorbar": bar}
    return _swatch_trace(None) | {"marker": marker}


def _scene(figure: Figure, camera: Camera, picture: tuple[int, int], origin: Floats, size: float) -> dict[str, Any]:
    """A cube of the given size around the mesh. Plotly's orthographic view is 2 high, so the cube's side zooms."""
    points = figure.mesh.points
    room, text_scale = layout_of(figure, picture)
    middle, framing = (points.min(axis=0) + points.max(axis=0)) / 2, framing_of(camera, points)
    scale = framing.magnification(room, picture[1], headroom_of(figure, text_scale)) * 2 / picture[1]
    center = (framing.middle - middle) * scale
    vectors = {"eye": center + camera.eye * min(2 * size * scale, 500), "up": -camera.axes[:, 1], "center": center}
    return {
        **{
            f"{axis}axis": {"visible": False, "showspikes": False, "range": [at - size / 2, at + size / 2]}
            for axis, at in zip("xyz", (middle - origin).tolist(), strict=True)
        },
        "domain": {"x": [0, room / picture[0]]},
        "aspectmode": "manual",
        "aspectratio": dict.fromkeys("xyz", size * scale),
        "dragmode": "orbit",
        "camera": {name: dict(zip("xyz", vector.tolist(), strict=True)) for name, vector in vectors.items()}
        | {"projection": {"type": "orthographic"}},
    }
