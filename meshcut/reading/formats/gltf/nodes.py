"""The tree of nodes: where each mesh is placed, and in which pose."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ....kernels.arrays import Array, Floats
from ...scenes import check_depth
from .document import Document, Tree, extension

_EYE = np.eye(4)
_LONGEST_CHAIN = 32

# The matrices from a root down to a node. A stored result holds a checksum of its mesh's coordinates, so they are
# multiplied exactly as trimesh does: from the right, without those next to the identity. To keep the time linear,
# a long chain is multiplied out on the way down.
Chain = tuple[Floats, ...]


class MeshPlacement(NamedTuple):
    matrices: Floats  # (n, 4, 4), one for each instance
    weights: tuple[float, ...]  # of the morph targets
    skin: int | None


class Nodes:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._nodes: list[Tree] = document.tree.get("nodes", [])
        self._roots = self._checked_roots()
        self._chains: dict[int, Chain] = {}
        self._joints: dict[int, Floats] = {}
        stack: list[tuple[int, Chain, int]] = [(root, (), 1) for root in self._roots]
        while stack:
            number, above, depth = stack.pop()
            check_depth(depth)
            above = above if len(above) < _LONGEST_CHAIN else (_product(above),)
            chain = self._chains[number] = (*above, _local(self._nodes[number]))
            stack += [(child, chain, depth + 1) for child in dict.fromkeys(self._nodes[number].get("children", []))]
        if len(self._chains) < len(self._nodes):
            raise InputError("its nodes form a cycle: one contains itself")

    def _checked_roots(self) -> list[int]:
        parents: dict[int, int] = {}
        for number, node in enumerate(self._nodes):
            for child in node.get("children", []):
                self._document.item("nodes", child)
                if parents.setdefault(child, number) != number:
                    raise InputError(f"node {child} has two parents, as in a cycle; glTF's nodes must form trees")
        return [number for number in range(len(self._nodes)) if number not in parents]

    def placements(self) -> dict[int, list[MeshPlacement]]:
        """Those of each mesh of the default scene, the last node first. Without a scene, those of all nodes."""
        tree = self._document.tree
        if not self._nodes:
            meshes = enumerate(tree.get("meshes", []))
            return {
                number: [MeshPlacement(_EYE[None], tuple(mesh.get("weights", ())), None)] for number, mesh in meshes
            }
        scene = self._document.item("scenes", tree.get("scene", 0)) if tree.get("scenes") else {"nodes": self._roots}
        found: dict[int, list[MeshPlacement]] = {}
        stack, seen = list(scene.get("nodes", [])), set()
        while stack:
            node = self._document.item("nodes", number := stack.pop())
            if number in seen or extension(node, "KHR_node_visibility").get("visible") is False:
                continue
            seen.add(number)
            stack += node.get("children", [])
            if "mesh" in node:
                mesh = self._document.item("meshes", node["mesh"])
                weights = node.get("weights") or mesh.get("weights") or ()
                placement = MeshPlacement(self._instances(number), tuple(weights), node.get("skin"))
                found.setdefault(node["mesh"], []).append(placement)
        return found

    def joint_matrices(self, number: int) -> Floats:
        """What each joint of a skin does to the mesh."""
        skin = self._document.item("skins", number)
        if number not in self._joints:
            joints = np.array([self._world(joint) for joint in skin["joints"]])
            if "inverseBindMatrices" in skin:
                joints = joints @ self._document.array(skin["inverseBindMatrices"])[: len(joints)].transpose(0, 2, 1)
            self._joints[number] = joints
        return self._joints[number]

    def _world(self, number: int) -> Floats:
        import trimesh

        chain = self._chains[number]
        return trimesh.transformations.fix_rigid(chain[0] if len(chain) == 1 else _product(chain))

    def _instances(self, number: int) -> Floats:
        accessors = extension(self._nodes[number], "EXT_mesh_gpu_instancing").get("attributes")
        if not accessors:
            return self._world(number)[None]
        arrays = {name: self._document.array(index) for name, index in accessors.items()}
        counts = {len(array) for array in arrays.values()}
        if len(counts) > 1:
            raise InputError(f"the instances of node {number} have attributes of different lengths; it is damaged")
        self._document.allowance.spend(_EYE.nbytes * (count := counts.pop()))
        moves = _moves(arrays.get("TRANSLATION"), arrays.get("ROTATION"), arrays.get("SCALE"), count)
        return self._world(number) @ moves


def _product(chain: Chain) -> Floats:
    moving = [matrix for matrix in chain if not np.abs(matrix - _EYE).max() <= 1e-8]
    return reduce(lambda right, left: left @ right, reversed(moving), _EYE)


def _local(node: Tree) -> Floats:
    matrix = np.array(node["matrix"], np.float64).reshape(4, 4).T.copy() if "matrix" in node else _EYE
    parts = [np.array([node[key]], np.float64) if key in node else None for key in ("translation", "rotation", "scale")]
    return matrix if all(part is None for part in parts) else matrix @ _moves(parts[0], parts[1], parts[2], 1)[0]


def _moves(translation: Array | None, rotation: Array | None, scale: Array | None, count: int) -> Floats:
    """The matrices that scale, then rotate, then translate. A quaternion has its real part last."""
    import trimesh

    matrices = np.tile(_EYE, (count, 1, 1))
    if rotation is not None:
        matrices[:] = trimesh.transformations.quaternion_matrix(np.roll(rotation.reshape(count, 4), 1, axis=1))
    if scale is not None:
        matrices[:, :3, :3] *= scale.reshape(count, 1, 3)
    if translation is not None:
        matrices[:, :3, 3] = translation.reshape(count, 3)
    return matrices
