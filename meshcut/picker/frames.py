"""What the browser is sent, as plain values and buffers: the setup once, and a frame after each change."""

import shlex
from pathlib import Path
from typing import Any

import numpy as np

from ..kernels.arrays import Floats, mask_of
from ..safe_write.files import png_bytes
from ..safe_write.names import file_stems
from ..scene.layers import layers_of
from ..scene.palette import AREAS, SEEDS
from ..view.camera import choose_camera
from ..view.figure import Figure, figure_of
from ..view.picture import DEFAULT_SIZE, picture_of
from ..view.reduction import reduced_figure
from ..view.subdivision import Subdivision, subdivided
from ..view.web.packing import floats, packed_mesh, packed_strokes, place_of
from .modes import HandleMode
from .modes.base import Outcome
from .session import Session

Message = dict[str, Any]


def text(value: object) -> str:
    """A file's name may hold bytes that are not Unicode, which a message cannot carry."""
    return str(value).encode(errors="replace").decode()


def preview_figure(session: Session) -> Figure:
    """The closed parts taken apart, in the colours of their labels; or the mesh without its handles."""
    mode, solids = session.current, session.solids()
    slots = mode.label_slots()
    colors = None if slots is None or solids.part_labels is None else slots[solids.part_labels][solids.part_of_face]
    return figure_of(layers_of(solids, (colors,), "faces"), explode=mode.explode, on="faces", title=session.title)


class Framer:
    """Turns a session into messages."""

    def __init__(self, session: Session, eye: Floats | None, up: Floats | None, height: int | None) -> None:
        self._session = session
        self._height = height  # None fills the window
        self._last: tuple[Outcome, bool, Message] | None = None  # the scene, and what it shows
        self.place = place_of(session.drawn)
        self.camera = choose_camera(Figure(session.drawn, session.seeds.bare(), [], [], "", "faces"), eye, up)

    def setup(self) -> Message:
        session = self._session
        stem = Path(session.title).stem if session.inputs else session.title
        return {
            "mesh": packed_mesh(session.drawn, self.camera, self.place),
            "origin": self.place.origin.tolist(),
            "size": self.place.size,
            "title": text(session.title),
            "stem": text(file_stems([stem or "mesh"])[0]),
            "height": self._height,
            "hasHoles": session.surface.n_boundaries > 0,
            "modes": [
                {"name": name, "caption": mode.caption, "hint": mode.hint} for name, mode in session.modes.items()
            ],
        }

    def scene(self) -> Message:
        """What is on the mesh. Its `key` changes only if it does."""
        outcome = self._session.current.outcome
        if self._last is None or self._last[:2] != (outcome, outcome.is_finished):
            self._last = outcome, outcome.is_finished, self._new_scene()
        return self._last[2]

    def _new_scene(self) -> Message:
        drawing, sent = self._session.current.drawing(), self.place.sent
        scene: Message = {
            "paint": drawing.paint.tobytes(),
            "decals": {"corners": floats(sent(drawing.decals.corners)), "paint": drawing.decals.paint.tobytes()},
            "strokes": packed_strokes(drawing.strokes, self.place),
        }
        parts = scene["paint"], *(tuple(each.values()) for each in (scene["decals"], *scene["strokes"]))
        targets = [
            {"kind": kind, "number": number, "ends": floats(sent(segments)), "tip": tip}
            for kind, number, segments, tip in drawing.targets
        ]
        return scene | {"key": hash(parts) % 2**50, "targets": targets, "status": text(drawing.status)}

    def preview(self) -> Message:
        figure = reduced_figure(preview_figure(self._session), self.camera)
        mesh = packed_mesh(figure.mesh, self.camera, self.place)
        return {"mesh": mesh, "paint": figure.paint.tobytes(), "strokes": packed_strokes(figure.strokes, self.place)}

    def picture(self) -> bytes:
        """A PNG, for where the mesh cannot be turned."""
        session, drawing = self._session, self._session.current.drawing()
        mesh, paint, decals = session.drawn, drawing.paint, drawing.decals
        if len(decals.faces) and mesh.slack == 0:  # a reduced mesh lacks their faces, which are too small to see
            by_face = np.zeros(session.surface.n_faces, np.int64)
            by_face[mesh.face_id] = paint
            is_divided = mask_of(decals.faces, len(by_face))
            mesh, paint = subdivided(mesh, Subdivision(by_face, is_divided, decals.corners, decals.faces, decals.paint))
        figure = Figure(mesh, paint, drawing.strokes, [], session.title, "faces")
        return png_bytes(picture_of(figure, self.camera, (DEFAULT_SIZE[0], self._height or DEFAULT_SIZE[1])))

    def controls(self) -> Message:
        session, mode = self._session, self._session.current
        return {
            "mode": session.mode,
            "label": session.label,
            "labels": self._labels(),
            "options": [self._option(name) for name in mode.options],
            "handles": self._handles(mode) if isinstance(mode, HandleMode) else None,
            "fillHoles": session.fill_holes,
            "code": text(mode.code()) if mode.clicks else "",
            "command": text(self._command()) if mode.clicks else "",
            "hasClicks": bool(mode.clicks),
            "hasResult": mode.outcome.shown is not None,
            "canUndo": mode.history.can_undo,
            "canRedo": mode.history.can_redo,
        }

    def _labels(self) -> list[Message]:
        mode = self._session.seeds
        seeds = mode.by_label()
        slots = dict(zip(seeds, mode.label_slots().tolist(), strict=True))
        rows = []
        for label, name in mode.labels.items():
            slot = slots.get(label, label % len(AREAS))
            size = len(seeds.get(label, ()))
            rows.append({"label": label, "name": text(name), "size": size, "area": AREAS[slot], "seed": SEEDS[slot]})
        return rows

    def _option(self, name: str) -> Message:
        """An array or a vector appears among the choices as "given"."""
        mode = self._session.current
        option, value = mode.options[name], mode.option(name)
        is_given = isinstance(value, np.ndarray | list)
        has_given = is_given or (name == "weights" and self._session.given_weights is not None)
        choices = [*option.choices, *["given"] * has_given]
        return option._asdict() | {"name": name, "value": "given" if is_given else value, "choices": choices}

    def _handles(self, mode: HandleMode) -> list[Message]:
        return [
            {
                "color": row.color,
                "lengths": row.lengths,
                "chosen": [loop in mode.clicks for loop in (2 * handle, 2 * handle + 1)],
                "center": self.place.sent(row.center).tolist(),
                "radius": row.radius / self.place.size,
                "eye": row.eye.tolist(),
            }
            for handle, row in enumerate(mode.rows)
        ]

    def _command(self) -> str:
        words, inputs = self._session.current.command(), self._session.inputs
        if not words:
            return ""
        return shlex.join(["meshcut", words[0], str(inputs[0]) if inputs else "MESH", *words[1:]])
