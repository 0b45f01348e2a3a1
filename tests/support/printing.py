"""Shapes and judges for the tests of printable parts. MeshLab and manifold3d do the judging."""

import io

import manifold3d
import numpy as np
import pymeshlab
import trimesh

from surgery_checks import judged


def mesh_of(solid):
    mesh = solid.to_mesh64()
    return trimesh.Trimesh(np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts), process=False)


def solid_of(mesh):
    solid = manifold3d.Manifold(manifold3d.Mesh64(np.array(mesh.vertices), np.array(mesh.faces, np.uint64)))
    assert solid.status() == manifold3d.Error.NoError
    return solid


def n_crossing(mesh):
    meshes = pymeshlab.MeshSet()
    meshes.add_mesh(pymeshlab.Mesh(np.array(mesh.vertices), np.array(mesh.faces, np.int32)))
    meshes.compute_selection_by_self_intersections_per_face()
    return meshes.current_mesh().selected_face_number()


def check_sound(parts):
    """Each is a solid that does not pass through itself, as it is and after a trip through STL."""
    for part in parts:
        stl = part.export(file_type="stl")
        assert part.is_volume and n_crossing(part) == 0
        assert judged(io.BytesIO(stl)) and n_crossing(trimesh.load(io.BytesIO(stl), file_type="stl")) == 0


def pin(center, normal, diameter, reach):
    """A rod that reaches so far to either side of a point."""
    frame = trimesh.geometry.align_vectors([0, 0, 1], normal)
    frame[:3, 3] = center
    return manifold3d.Manifold.cylinder(2 * reach, diameter / 2, -1, 64, True).transform(frame[:3])


def check_sockets(whole, result, diameter, depth):
    """The dowels fit, nothing else is missing, and each has a wall around it that no other dowel enters."""
    places = [(joint, center) for joint in result.joints for center in joint.sockets]
    whole, parts = solid_of(whole), [solid_of(part) for part in result.plain_parts]
    dowel_volume = np.pi * diameter**2 / 2 * depth
    missing = whole.volume() - sum(part.volume() for part in parts)
    assert abs(missing - len(places) * dowel_volume) <= 0.003 * len(places) * dowel_volume + 1e-5 * whole.volume()
    wall = 0.24 * diameter
    for joint, center in places:
        dowel = pin(center, joint.normal, diameter * 0.9999, depth * 0.9999)
        around = pin(center, joint.normal, diameter + 2 * wall, depth + wall)
        own = [parts[i] for i in joint.parts]
        assert all((part ^ dowel).volume() < 1e-6 * dowel_volume for part in own)
        for part in own:
            assert abs((part ^ around).volume() - (around.volume() - dowel_volume) / 2) < 0.003 * dowel_volume
