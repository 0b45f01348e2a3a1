"""The unit of a glTF file, and what it holds beside the mesh that is read."""

from ...atlas import SLOTS
from ...mark import KEY
from ...provenance import FURTHER_MAPS, OTHER_MAPS, SEPARATE_MATERIALS, SEPARATE_NODES, Provenance
from ...units import METER, unit_named
from .document import Tree
from .looks import LookTable, texture_places

STATED, ASSUMED = "meter", "meter, assumed"  # what meshcut knows of the unit, in the `extras` of the `asset`

_LIGHTS = "KHR_lights_punctual"
_CONVERTED = "KHR_materials_pbrSpecularGlossiness"


def provenance_of(tree: Tree, looks: LookTable, n_placed: int, meshes: list[Tree]) -> Provenance:
    """`meshes` are those of the scene, which places them `n_placed` times in all."""
    unit, is_assumed = _unit(tree, meshes)
    return Provenance(unit, is_assumed, unread=_unread(tree, looks, n_placed, meshes))


def _extras(owner: Tree) -> Tree:
    return owner["extras"] if isinstance(owner.get("extras"), dict) else {}


def _unit(tree: Tree, meshes: list[Tree]) -> tuple[float | None, bool]:
    """glTF is in metres. But trimesh notes another unit on each mesh, and meshcut notes whether it knew one."""
    asset = tree.get("asset", {})
    if str(asset.get("generator")).startswith(KEY):
        known = _extras(asset).get("unit")
        return METER if known in (STATED, ASSUMED) else None, known == ASSUMED
    noted = {unit_named(str(_extras(mesh).get("units"))) for mesh in meshes}
    return (noted.pop(), False) if len(noted) == 1 and None not in noted else (METER, True)


def _unread(tree: Tree, looks: LookTable, n_placed: int, meshes: list[Tree]) -> tuple[str, ...]:
    primitives = [primitive for mesh in meshes for primitive in mesh["primitives"]]
    surfaces = [p for p in primitives if p.get("mode", 4) >= 4 and "POSITION" in p["attributes"]]
    names = {name for p in surfaces for name in p["attributes"] if name != looks.of(p).uv_name}
    materials = [tree["materials"][number] for number in {p["material"] for p in surfaces if "material" in p}]
    shadings = [
        part for item in materials for name, part in (item.get("extensions") or {}).items() if name != _CONVERTED
    ]
    slots = {slot for material in materials for _, slot in texture_places(material)}
    is_ours = str(tree.get("asset", {}).get("generator")).startswith(KEY)  # its lines are curves, not the mesh's
    found = {
        "skins": "JOINTS_0" in names,
        "animations": tree.get("animations"),
        "morph targets": any(p.get("targets") for p in surfaces),
        "further UV sets": any(name.startswith("TEXCOORD_") for name in names),
        "further colour sets": any(name.startswith("COLOR_") for name in names - {"COLOR_0"}),
        "tangents": "TANGENT" in names,
        FURTHER_MAPS: looks.has_lost_maps or any(any(texture_places(part)) for part in shadings),
        OTHER_MAPS: any(slot in SLOTS and slot != "baseColorTexture" for slot in slots),
        "material extensions": shadings,
        SEPARATE_NODES: n_placed > 1 and not is_ours,
        SEPARATE_MATERIALS: len(materials) > 1,
        "lines and points": len(surfaces) < len(primitives) and not is_ours,
        "cameras": any("camera" in node for node in tree.get("nodes", [])),
        "lights": _LIGHTS in tree.get("extensionsUsed", []),
    }
    return tuple(name for name, is_there in found.items() if is_there)
