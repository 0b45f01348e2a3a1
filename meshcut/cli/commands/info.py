"""Count a mesh's faces, handles, holes and components, and list its repairs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...surface import Surface
    from ..facts import Outcome
    from ..options.selections import Selections


def describe(parser: ArgumentParser) -> None:
    """It has no options of its own."""


def run(surface: Surface, options: Namespace, selections: Selections) -> Outcome:
    from ...geometry.measures import face_areas
    from ...reading.units import name_of_unit
    from .. import facts

    repairs = [
        {
            "kind": repair.kind,
            "count": int(repair.count),
            "element": repair.element,
            "indices": repair.indices.tolist(),
        }
        for repair in surface.repairs
    ]
    box = {"min": surface.points.min(axis=0).tolist(), "max": surface.points.max(axis=0).tolist()}
    attributes = surface.mesh.attributes
    held = {
        "unit": None if surface.unit is None else name_of_unit(surface.unit) or f"{surface.unit:g} mm",
        "attributes": ", ".join(map(str, attributes.face_data | attributes.vertex_data)),
    }
    if attributes.provenance.is_unit_assumed:
        held["unit"] = f"{held['unit']} (assumed)"
    measures = {"area": float(face_areas(surface).sum()), **box, **{key: text for key, text in held.items() if text}}
    return None, {**facts.topology(surface), **measures, "repairs": repairs}
