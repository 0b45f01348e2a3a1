"""What PrusaSlicer, Bambu Studio and OrcaSlicer add to 3MF: volumes that are not material, and painted filaments.

An object of a project is made of volumes. PrusaSlicer joins them in one mesh, and lists each one's range of triangles
in a file of settings. The other two make each a component, and list those.
"""

from collections import defaultdict
from typing import IO, Any, NamedTuple

SETTINGS = ("metadata/slic3r_pe_model.config", "metadata/model_settings.config")
PAINT = ("paint_color", "{http://schemas.slic3r.org/3mf/2017/06}mmu_segmentation")  # attributes of a triangle

_NEGATIVE = ("NegativeVolume", "negative_part")
_MODIFIERS = ("ParameterModifier", "modifier_part")
_FOR_SUPPORTS = ("SupportBlocker", "SupportEnforcer", "support_blocker", "support_enforcer")

# By the number of a triangle's sides that paint has split, the shares of its area that its pieces have, as stored.
_SHARES = {1: (1 / 2, 1 / 2), 2: (1 / 2, 1 / 4, 1 / 4), 3: (1 / 4, 1 / 4, 1 / 4, 1 / 4)}


class Volume(NamedTuple):
    name: str = ""
    kind: str = ""  # a slicer takes any that it does not know for material
    filament: int = 0  # from 1; 0 if none is chosen
    component: str | None = None  # the id of its object, or else
    triangles: range | None = None  # its rows in the mesh

    @property
    def is_negative(self) -> bool:
        return self.kind in _NEGATIVE

    @property
    def is_material(self) -> bool:
        return self.kind not in (*_NEGATIVE, *_MODIFIERS, *_FOR_SUPPORTS)


def read_volumes(stream: IO[bytes]) -> dict[str, list[Volume]]:
    """The volumes of each object, by its id. One without a filament has its object's, and the only one its name."""
    from lxml import etree

    found = {}
    for element in etree.parse(stream, etree.XMLParser(resolve_entities=False)).getroot().iterchildren("object"):
        whole = _volume(element)
        volumes = [_volume(child) for child in element.iterchildren("volume", "part")] or [whole]
        is_alone = sum(volume.is_material for volume in volumes) == 1
        found[element.get("id")] = [
            volume._replace(
                name=(whole.name or volume.name) if is_alone and volume.is_material else (volume.name or whole.name),
                filament=volume.filament or whole.filament,
            )
            for volume in volumes
        ]
    return found


def _volume(element: Any) -> Volume:
    given = {entry.get("key"): entry.get("value", "") for entry in element.iterchildren("metadata")}
    oldest_kind = "ParameterModifier" if given.get("modifier") == "1" else ""
    kind = element.get("subtype") or given.get("volume_type") or given.get("part_type") or oldest_kind
    first, last = element.get("firstid"), element.get("lastid")
    triangles = None if first is None else range(int(first), int(last) + 1)
    filament = int(given.get("extruder") or 0)
    return Volume(given.get("name", ""), kind, filament if 0 < filament < 2**16 else 0, element.get("id"), triangles)


def volumes_of_components(volumes: list[Volume], components: list[str]) -> list[Volume | None]:
    """Each component's volume. Two may share an object, so the one at the same place in the list comes first."""
    by_id = {volume.component: volume for volume in reversed(volumes)}
    return [
        volumes[place] if place < len(volumes) and volumes[place].component == number else by_id.get(number)
        for place, number in enumerate(components)
    ]


def painted_shares(code: str) -> dict[int, float]:
    """The share of a triangle's area that each filament has; 0 stands for no paint. Empty if the code is damaged.

    The code is a tree of ever smaller triangles, in hexadecimal digits from the right. A digit's low two bits count
    the sides that are split. If there are none, its high two are the filament, or 3 if further digits add to that.
    """
    shares: dict[int, float] = defaultdict(float)
    digits = (int(digit, 16) for digit in reversed(code.strip()))
    waiting = [1.0]
    try:
        while waiting:
            share = waiting.pop()
            filament, n_split = divmod(next(digits), 4)
            if n_split:
                waiting += [share * part for part in reversed(_SHARES[n_split])]
                continue
            goes_on = filament == 3
            while goes_on:
                more = next(digits)
                filament += more
                goes_on = more == 15
            shares[filament] += share
    except (StopIteration, ValueError):
        return {}
    return shares
