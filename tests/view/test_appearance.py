"""A mesh's own texture and colours."""

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy import ndimage

import meshcut
from meshcut.scene.palette import AREAS, PLAIN
from pictures import QUARTERS, poster, reading_order, shade_of

FRONT = {"eye": (0, 0, 1), "size": (200, 200), "title": "", "legend": False}


def picture(*shown, **options):
    return np.array(meshcut.show(*shown, **FRONT | options).to_image())


@pytest.mark.parametrize("suffix", [None, "obj", "glb"])
def test_a_texture_is_drawn_upright(tmp_path, suffix):
    source = poster()
    if suffix:
        source.export(source := tmp_path / f"poster.{suffix}")
    assert reading_order(picture(source)) == list(QUARTERS)


def test_a_texture_repeats():
    assert ndimage.label(shade_of(picture(poster(repeat=3)), QUARTERS["red"]))[1] == 9


def test_a_material_may_scale_and_shift_its_texture(tmp_path):
    poster().export(tmp_path / "poster.obj")
    (mtl,) = tmp_path.glob("*.mtl")
    mtl.write_text(mtl.read_text().replace("map_Kd", "map_Kd -s 1 -1 -o 0.5 0"))
    assert reading_order(picture(tmp_path / "poster.obj")) == ["purple", "blue", "green", "red"]


def test_a_saved_glb_has_the_colours_of_its_view(tmp_path):
    mesh = poster()
    meshcut.save(tmp_path / "a.glb", (mesh.vertices, mesh.faces), np.array([2, 2]))
    assert shade_of(picture(tmp_path / "a.glb")[100, 100], AREAS[2])


def test_a_texture_stays_in_place_on_a_mesh_that_is_inside_out():
    box = trimesh.creation.box()
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertices[:, :2] + 0.5, material=poster().visual.material)
    inverted = trimesh.Trimesh(box.vertices, box.faces[:, ::-1], visual=box.visual.copy(), process=False)
    assert reading_order(picture(box)) == reading_order(picture(inverted)) == list(QUARTERS)


@pytest.mark.parametrize("on", ["faces", "vertices"])
def test_labels_cover_the_texture_only_where_they_are(on):
    mesh = poster(5)
    x = (mesh.triangles_center if on == "faces" else mesh.vertices)[:, 0]
    image = picture(mesh, np.where(x < 0.45, 1, -1))
    assert reading_order(image) == ["green", "purple"] and shade_of(image[:, :90], AREAS[1]).mean() > 0.7


def test_cut_pieces_without_labels_keep_the_texture():
    box = trimesh.creation.box().subdivide()
    box.visual = trimesh.visual.TextureVisuals(uv=box.vertices[:, :2] + 0.5, material=poster().visual.material)
    assert reading_order(picture(meshcut.cut_to_disk(box))) == list(QUARTERS)


def test_vertex_colours_blend_and_face_colours_do_not():
    mesh = trimesh.Trimesh(poster().vertices, poster().faces, process=False)
    mesh.visual.vertex_colors = [QUARTERS["red"]] * 2 + [QUARTERS["blue"]] * 2
    row = picture(mesh)[100, 15:185].astype(int)
    assert (np.diff(row[::10, 0]) < 0).all() and (np.diff(row[::10, 2]) > 0).all()
    mesh.visual = trimesh.visual.ColorVisuals(face_colors=[QUARTERS["blue"], QUARTERS["green"]])
    assert reading_order(picture(mesh)) == ["green", "blue"]


def test_each_material_has_its_own_image_or_colour():
    scene = trimesh.Scene()
    for i, color in enumerate(QUARTERS.values()):
        square = poster().apply_translation((1.01 * (i % 2), -1.01 * (i // 2), 0))
        material = {"image": Image.new("RGB", (4 + i, 4), color)} if i % 2 else {"diffuse": color}
        square.visual.material = trimesh.visual.material.SimpleMaterial(**material)
        scene.add_geometry(square)
    assert reading_order(picture(scene)) == list(QUARTERS)


def test_uvs_without_an_image_leave_the_mesh_plain():
    mesh = poster()
    bare = picture((mesh.vertices, mesh.faces))
    mesh.visual = trimesh.visual.TextureVisuals(uv=mesh.visual.uv)
    assert np.array_equal(picture(mesh), bare) and shade_of(bare[100, 100], PLAIN)


def test_the_plot_has_the_texture_as_vertex_colours():
    mesh = meshcut.show(poster()).to_plotly().data[0]
    for (x, y), color in zip([(0.25, 0.75), (0.75, 0.75), (0.25, 0.25), (0.75, 0.25)], QUARTERS.values(), strict=True):
        assert shade_of(np.array(mesh.vertexcolor)[np.hypot(mesh.x - x, mesh.y - y) < 0.2], color).all()
    a, b, c = np.column_stack([mesh.x, mesh.y, mesh.z])[[mesh.i, mesh.j, mesh.k]]
    assert np.abs(np.cross(b - a, c - a)).sum() / 2 == pytest.approx(1)
