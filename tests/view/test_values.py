"""Values by vertex, smooth borders, and results on another surface with the same faces."""

import html

import numpy as np
import pytest
import trimesh
from scipy import ndimage

import meshcut
from meshcut import InputError
from meshcut.scene.palette import AREAS, PLAIN, RAMP
from pictures import shade_of
from samples import samples
from shapes import sphere

FRONT = {"eye": (0, 0, 1), "size": (600, 400), "title": ""}
SHEET = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0.0]]), np.array([[0, 1, 2], [0, 2, 3]])


def picture(*arguments, **options):
    return np.array(meshcut.show(*arguments, **FRONT | options).to_image())


def ticks(*arguments, **options):
    bar = meshcut.show(*arguments, **options).to_plotly().data[-1].marker.colorbar
    return tuple(map(html.unescape, bar.ticktext))


def test_values_blend_across_a_face_and_match_their_bar():
    image = picture(SHEET, SHEET[0][:, 0])
    blobs, _ = ndimage.label(np.ptp(image, axis=2) > 20)
    for rows, columns in ndimage.find_objects(blobs):
        across = image[(rows.start + rows.stop) // 2, columns]
        for stop in (1, 4, 8):
            assert shade_of(across[None, [len(across) * stop // 9]], RAMP[stop], 0.998).all()
    assert blobs.max() == 2


def test_the_bar_leaves_out_far_outliers_and_takes_limits():
    vertices, faces = sphere(3)
    height = vertices[:, 2].copy()
    assert ticks((vertices, faces), height) == ("-1", "0", "1")
    assert ticks((vertices, faces), height, limits=(0, 2)) == ("< 0", "1", "2")
    assert ticks((vertices, faces), 1000 + height / 10) == ("999.9", "1000", "1000.1")
    assert ticks((vertices, faces), 0 * height) == ("0", "0", "0")
    height[:2] = np.inf, 1e6
    assert 0.9 < float(ticks((vertices, faces), height)[2].removeprefix("> ")) <= 1


def test_a_face_with_a_nan_stays_plain_and_labels_are_only_borders():
    values = np.array([0, np.nan, 1, 0.5])
    image = picture(SHEET, values, np.array([0, 1]), legend=False)
    assert shade_of(image[300:340, 400:440], PLAIN).all() and shade_of(image, AREAS[1], 0.999).sum() < 100
    assert image[197:203, 297:303].max(axis=2).min() < 70


@pytest.mark.parametrize("kind", ["curves", "cut", "vertex_cut", "handle", "segmentation", "list", "dict", "smooth"])
def test_a_result_follows_a_surface_with_the_same_faces(kind):
    surface, results = samples()
    result = meshcut.plane_cut(surface, (0.1, 0, 0), (1, 0.2, 0)) if kind == "smooth" else results[kind]
    moved = 2 * surface.vertices + 7, surface.faces
    assert np.abs(picture(moved, result).astype(int) - picture(surface, result)).mean() < 0.05


def test_a_mesh_and_bare_points_do_not_follow():
    surface, results = samples()
    for kind in ("cut_mesh", "geodesics"):
        with pytest.raises(InputError, match="another mesh"):
            meshcut.show((surface.vertices / 2, surface.faces), results[kind])


@pytest.mark.parametrize("turned", [False, True])
def test_colours_end_at_a_smooth_border_inside_large_faces(turned):
    box = trimesh.creation.box()
    surface = meshcut.load((box.vertices, box.faces[:, ::-1] if turned else box.faces))
    cut = meshcut.plane_cut(surface, (0.25, 0, 0), (1, 0, 0))
    for results in ([cut], [cut, meshcut.split(surface, cut)]):
        image = picture(surface, *results, legend=False)
        left, right = (np.flatnonzero(shade_of(image, color, 0.999).mean(axis=0) > 0.8) for color in AREAS[:2])
        assert left.max() < right.min() and len(left) / len(right) == pytest.approx(3, rel=0.06)
        plot = meshcut.show(surface, *results[-1:], explode=0.5).to_plotly().data[1]
        assert np.nansum(np.linalg.norm(np.diff([plot.x, plot.y, plot.z]), axis=0)) == pytest.approx(2 * 4, rel=0.03)


def test_without_three_js_the_picture_is_shown_with_the_reason(without_three_js, tmp_path):
    view = meshcut.show(SHEET, size=(100, 100))
    with pytest.warns(meshcut.MeshcutWarning, match="only the still picture is shown.*pip install"):
        output = view._repr_mimebundle_()["text/html"]
        view.save(tmp_path / "view.html")
    for text in (output, (tmp_path / "view.html").read_text()):
        assert "<img src=" in text and "only the still picture is shown" in text and "<script" not in text
