"""What a file says of its mesh as a whole. It passes through repair and surgery unchanged, on its way to `save`.

Stored pickles name this module.
"""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, fields, replace
from typing import Any, NamedTuple

from .units import METER, name_of_unit, unit_named, usable

OBJECT, FILAMENT, LABEL = "object", "filament", "label"  # the attributes that readers make
SEPARATE_NODES, FURTHER_MAPS = "separate nodes", "further maps"  # among `unread`
SEPARATE_MATERIALS, OTHER_MAPS = "separate materials", "maps beside the colour's"  # these, some formats hold

_KEY = "meshcut_provenance"  # in a Trimesh's metadata


class LabelName(NamedTuple):
    """What one value of an attribute stands for."""

    attribute: str
    value: int
    name: str
    color: tuple[float, ...] = ()  # red, green, blue and alpha from 0 to 1, if it has one


class SpaceTransform(NamedTuple):
    """GIFTI's map from the space of the points to another. The spaces are NIfTI's codes."""

    source: int
    target: int
    matrix: tuple[float, ...]  # 4 by 4, row by row


@dataclass(frozen=True)
class Provenance:
    unit: float | None = None  # the millimetres in one unit of the coordinates
    is_unit_assumed: bool = False  # it is only the format's rule, which many files break
    transforms: tuple[SpaceTransform, ...] = ()
    label_names: tuple[LabelName, ...] = ()
    unread: tuple[str, ...] = ()  # what else the file holds, such as "animations", that an output may lack

    def table(self, attribute: str) -> dict[int, LabelName]:
        """The names of an attribute's values."""
        return {entry.value: entry for entry in self.label_names if entry.attribute == attribute}

    def to_plain(self) -> dict[str, Any]:
        """In the types of JSON."""
        return {field.name: _listed(value) for field, value in zip(fields(self), astuple(self), strict=True)}

    @classmethod
    def from_plain(cls, plain: Any) -> "Provenance | None":
        """The inverse of `to_plain`; None for anything else."""
        try:
            transforms = [SpaceTransform(int(a), int(b), _numbers(rows, 16)) for a, b, rows in plain["transforms"]]
            names = [
                LabelName(str(attribute), int(value), str(name), _numbers(color, 0, 4))
                for attribute, value, name, color in plain["label_names"]
            ]
            unit = None if plain["unit"] is None else usable(float(plain["unit"]))
            unread = tuple(map(str, plain["unread"]))
            return cls(unit, bool(plain["is_unit_assumed"]), tuple(transforms), tuple(names), unread)
        except (KeyError, IndexError, TypeError, ValueError, OverflowError):
            return None


UNKNOWN = Provenance()


def named_values(attribute: str, names: Iterable[str]) -> tuple[LabelName, ...]:
    """The names of the values 0, 1 and so on. An empty name is none."""
    return tuple(LabelName(attribute, value, name) for value, name in enumerate(names) if name)


def as_metadata(provenance: Provenance, header: tuple[tuple[str, str], ...]) -> dict[str, Any]:
    """For a Trimesh, where it survives copying. The unit is also where trimesh's `convert_units` expects it."""
    if provenance == UNKNOWN and not header:
        return {}
    metadata: dict[str, Any] = {_KEY: provenance.to_plain() | {"header": dict(header)}}
    if provenance.unit is not None:
        metadata["units"] = name_of_unit(provenance.unit) or f"{provenance.unit!r} * millimeters"
    return metadata


def from_metadata(metadata: Mapping[str, Any]) -> tuple[Provenance, tuple[tuple[str, str], ...]]:
    """The provenance and the header of a Trimesh. Its `units` prevail, since converting the mesh changes only them."""
    stored = metadata.get(_KEY)
    provenance = Provenance.from_plain(stored) or UNKNOWN
    header = stored.get("header") if isinstance(stored, dict) else None
    pairs = tuple((str(key), str(text)) for key, text in header.items()) if isinstance(header, dict) else ()
    unit = unit_named(str(metadata.get("units")))
    if unit != provenance.unit:  # trimesh takes every glTF file to be in metres
        provenance = replace(provenance, unit=unit, is_unit_assumed=unit == METER)
    return provenance, pairs


def _listed(value: Any) -> Any:
    return [_listed(item) for item in value] if isinstance(value, tuple) else value


def _numbers(values: Any, *lengths: int) -> tuple[float, ...]:
    if len(values) not in lengths:
        raise ValueError(values)
    return tuple(map(float, values))
