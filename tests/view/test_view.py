"""What `show` draws, judged by the pixels and by the arrays that go to Plotly."""

import base64
import io
import json
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from PIL import Image
from scipy import ndimage

import meshcut
from meshcut import InputError
from meshcut.scene.palette import AREAS, INK, MARKS, area_slots
from pictures import shade_of
from samples import KINDS, samples
from shapes import sphere, together, torus, weighted_surfaces

SMALL = (300, 200)
FRONT = {"eye": (0, 0, 1), "size": (600, 400)}


def pixels(view):
    """The left of the picture, where the legend is not."""
    image = np.array(view.to_image())
    return image[:, : image.shape[1] * 7 // 10]


def names(view):
    return [trace.name for trace in view.to_plotly().data[1:] if trace.showlegend]


def ball():
    surface = meshcut.load(sphere(3))
    return surface, surface.vertices[surface.faces].mean(axis=1)


@pytest.mark.parametrize("explode", [0, 0.3])
@pytest.mark.parametrize("kind", KINDS)
def test_every_result_changes_the_picture_and_has_a_length_in_the_legend(kind, explode):
    surface, results = samples()
    view = meshcut.show(surface, results[kind], explode=explode, size=SMALL)
    assert view.to_image().size == SMALL
    assert np.ptp(pixels(view), axis=2).max() > 50 > np.ptp(pixels(meshcut.show(surface, size=SMALL)), axis=2).max()
    assert ": length " in names(view)[0]


def middle_of(view):
    image = np.array(view.to_image()).astype(int)
    rows, columns = (int(axis.mean()) for axis in np.nonzero(image.min(axis=2) < 250))
    return image[rows - 40 : rows + 40, columns - 40 : columns + 40]


def test_a_flat_side_with_a_chamfer_looks_flat():
    import trimesh

    coin = trimesh.creation.revolve([[0, 0], [1, 0], [1, 0.1], [0.98, 0.11], [0, 0.11]], sections=12)
    assert np.ptp(middle_of(meshcut.show(coin, **FRONT)), axis=(0, 1)).max() <= 1


def test_of_two_sheets_back_to_back_the_one_that_faces_the_eye_is_seen():
    import trimesh

    flattened = (
        trimesh.creation.box()
        .apply_scale((1, 1, 1e-9))
        .apply_transform(trimesh.transformations.euler_matrix(0.2, 0.3, 0.1))
    )
    assert np.ptp(middle_of(meshcut.show(flattened, **FRONT)), axis=(0, 1)).max() <= 1


def test_the_legend_names_and_measures():
    surface, results = samples()
    cut, handle = results["cut"], results["handle"]
    view = meshcut.show(surface, {"waist": cut}, [handle, handle], {"start": 3}, [4, 5])
    sides = np.bincount(cut.labels)
    loops = [
        f"{name} {i}: length {loop.length:.4g}"
        for i in (0, 1)
        for name, loop in (("handle", handle.handle_loop), ("tunnel", handle.tunnel_loop))
    ]
    assert names(view) == [
        f"waist: length {cut.length:.4g}",
        *loops,
        "start: 1 face",
        "seed: 2 faces",
        f"side 0: {sides[0]} faces",
        f"side 1: {sides[1]} faces",
    ]
    assert repr(view) == "View('mesh': waist, handle 0, tunnel 0, handle 1 and 5 more)"
    assert names(meshcut.show(surface, cut, [], np.zeros(48, bool), legend=False)) == []


@pytest.mark.parametrize("on", ["faces", "vertices"])
def test_labels_lie_where_they_should_and_do_not_blend(on):
    surface, centroids = ball()
    x, y, _ = (centroids if on == "faces" else surface.vertices).T
    image = pixels(meshcut.show(surface, (x > 0) + 2 * (y > 0), **FRONT))
    masks = [shade_of(image, color) for color in AREAS[:4]]
    (row0, column0), (row1, column1), (row2, _), _ = map(ndimage.center_of_mass, masks)
    assert column1 > column0 + 100 and abs(row1 - row0) < 10 and row2 < row0 - 100
    inside = ndimage.binary_erosion(image.min(axis=2) < 250, iterations=3)
    assert np.any(masks, axis=0)[inside].mean() > 0.96


def test_the_nearer_surface_hides_the_farther():
    vertices, faces = sphere(2)
    both = together((vertices, faces), (vertices - [0, 0, 5], faces))
    for side, label in ((1, 0), (-1, 1)):
        image = pixels(meshcut.show(both, np.repeat([0, 1], len(faces)), eye=(0, 0, side), size=SMALL))
        assert shade_of(image, AREAS[label]).sum() > 5000 > 20 * shade_of(image, AREAS[1 - label]).sum()


def test_hidden_stretches_are_faint():
    surface, _ = ball()
    cap = surface.edges[(surface.vertices[surface.edges, 2] > 0.9).all(axis=1)]
    redness = {}
    for side in (1, -1):
        image = pixels(meshcut.show(surface, cap, eye=(0, 0, side), size=(600, 400))).astype(int)
        redness[side] = (image[:, :, 0] - image[:, :, 2]).max()
    assert redness[1] == MARKS[0][0] - MARKS[0][2] and 30 < redness[-1] < 90


def test_pieces_are_pulled_apart_with_their_seams():
    surface = meshcut.load(torus(24, 12))
    x = surface.vertices[surface.faces].mean(axis=1)[:, 0]
    cut = meshcut.min_cut(surface, x < -0.8, x > 0.8)
    pieces = meshcut.cut_open(surface, cut)
    for arguments in ((pieces,), (surface, pieces), (pieces, pieces.seams), (surface, cut)):
        for explode, n_blobs, n_seams in ((0, 1, 2), (0.5, 2, 4)):
            image = pixels(meshcut.show(*arguments, explode=explode, **FRONT))
            assert ndimage.label(image.min(axis=2) < 250)[1] == n_blobs
            assert ndimage.label((image == INK).all(axis=2), np.ones((3, 3)))[1] == n_seams


def test_closed_pieces_have_their_seams_on_the_rims_and_caps_in_their_own_shades():
    surface, centroids = ball()
    solids = meshcut.cut_open(
        surface, meshcut.min_cut(surface, centroids[:, 0] < -0.1, centroids[:, 0] > 0.1), cap=True
    )
    mesh, seams = meshcut.show(surface, solids, explode=0.5).to_plotly().data[:2]
    steps = np.linalg.norm(np.diff([seams.x, seams.y, seams.z]), axis=0)
    assert np.nansum(steps) == pytest.approx(2 * solids.seams.length, rel=0.03)
    x = mesh.x[mesh.i] - mesh.x.mean()
    for side in (x < 0, x > 0):
        (own,), (cap,) = (set(mesh.intensity[side & faces]) for faces in (mesh.customdata >= 0, mesh.customdata < 0))
        assert cap == own + len(AREAS)


def test_pieces_keep_the_colours_of_their_labels():
    surface, centroids = ball()
    labels = np.where(centroids[:, 0] > 0, 5, 2)
    mesh = meshcut.show(surface, meshcut.split(surface, labels), explode=0.2).to_plotly().data[0]
    assert np.array_equal(mesh.intensity, labels[mesh.customdata])


def test_the_default_camera_looks_through_a_ring():
    vertices, faces = torus(24, 8, minor=0.4)
    for turn in range(3):
        image = pixels(meshcut.show((np.roll(vertices, turn, axis=1), faces), size=(400, 200)))
        covered = image.min(axis=2) < 250
        assert (ndimage.binary_fill_holes(covered) & ~covered).sum() > 0.5 * covered.sum()


def test_the_picture_does_not_depend_on_scale_place_or_winding():
    vertices, faces = torus()
    expected = pixels(meshcut.show((vertices, faces), size=SMALL)).astype(int)
    for mesh in ((vertices * 1e-6, faces), (vertices + 1e8, faces), (vertices, faces[:, ::-1])):
        assert np.abs(pixels(meshcut.show(mesh, size=SMALL)) - expected).mean() < 0.1


def test_zoom_closes_in_on_the_center():
    surface, centroids = ball()
    face = int(np.argmax(centroids @ [1, 1, 2]))
    labels = (np.arange(surface.n_faces) == face).astype(int)
    image = pixels(meshcut.show(surface, labels, center=centroids[face], zoom=1000, **FRONT))
    assert shade_of(image, AREAS[1]).all()


@pytest.mark.parametrize("on", ["faces", "vertices"])
@pytest.mark.parametrize("kind", ["cut", "vertex_cut", "cut_mesh"])
def test_the_plot_carries_the_users_indices(kind, on):
    surface, results = samples()
    mesh = meshcut.show(surface, results[kind], on=on).to_plotly().data[0]
    points = np.column_stack([mesh.x, mesh.y, mesh.z])
    if on == "vertices":  # the points that split a triangle belong to its nearest corner
        gaps = np.linalg.norm(points - surface.vertices[mesh.customdata], axis=1)
        assert set(mesh.customdata[gaps == 0]) == set(range(surface.n_vertices))
        assert kind == "vertex_cut" or not gaps.any()
    else:
        middles = points[np.column_stack([mesh.i, mesh.j, mesh.k])].mean(axis=1)
        a, b, c = surface.vertices[surface.faces[mesh.customdata].T]
        assert np.allclose(np.einsum("ij,ij->i", middles - a, np.cross(b - a, c - a)), 0, atol=1e-5)
        assert set(mesh.customdata) == set(range(surface.n_faces))


def test_a_notebook_gets_the_interactive_view_and_the_picture(tmp_path):
    from IPython.core.formatters import DisplayFormatter

    surface = meshcut.load(torus(200, 100))
    view = meshcut.show(surface, np.arange(surface.n_faces) % 20_000 // 10_000, size=SMALL)
    data, _ = DisplayFormatter().format(view)
    view.save(tmp_path / "a.png")
    assert base64.b64decode(data["image/png"]) == (tmp_path / "a.png").read_bytes()
    assert Image.open(io.BytesIO(view._repr_png_())).size == SMALL
    without_script = re.sub("<script>.*</script>", "", data["text/html"], flags=re.DOTALL)
    assert f'<img src="data:image/png;base64,{data["image/png"]}"' in without_script
    assert len(data["text/html"]) < 300_000 + 20 * surface.n_faces
    plot = view.to_plotly().to_dict()
    assert "bdata" in plot["data"][0]["i"]
    assert len(json.dumps(plot, allow_nan=False)) < 32 * surface.n_faces


def test_the_plot_has_the_camera_of_the_picture():
    vertices, faces = torus(24, 12)
    view = meshcut.show((vertices * [1, 2, 3] + 5, faces), center=(6, 5, 5), zoom=0.7, title="", size=(600, 400))
    rows, columns = np.nonzero(np.array(view.to_image()).min(axis=2) < 250)
    plot = view.to_plotly()
    scene, mesh = plot.layout.scene, plot.data[0]
    eye, center, up = (np.array([v.x, v.y, v.z]) for v in (scene.camera.eye, scene.camera.center, scene.camera.up))
    low, high = np.array([scene.xaxis.range, scene.yaxis.range, scene.zaxis.range]).T
    at = (np.column_stack([mesh.x, mesh.y, mesh.z]) - (low + high) / 2) / (high - low) * scene.aspectratio.x - center
    right = np.cross(up, eye - center) / np.linalg.norm(eye - center)
    assert scene.camera.projection.type == "orthographic"
    for seen, expected in ((columns, 300 + 200 * at @ right), (rows, 200 - 200 * at @ up)):
        assert [seen.min(), seen.max()] == pytest.approx([expected.min(), expected.max()], abs=1.5)


def test_neighbouring_labels_differ_in_colour():
    labels = np.arange(-1, 100)
    ring = np.array([(i, j) for i in range(1, 101) for j in (i + 8, i + 16, i + 1) if j <= 100])
    slots = area_slots(labels, ring)
    assert slots[:9].tolist() == list(range(-1, 8))
    assert (slots[ring[:, 0]] != slots[ring[:, 1]]).all()


def test_a_body_among_many_limbs_shares_no_colour_with_one():
    for body in (0, 8, 12):
        limbs = np.delete(np.arange(13), body)
        slots = area_slots(np.arange(13), np.column_stack([np.full(12, body), limbs]))
        assert slots[body] not in slots[limbs]


def test_the_loops_of_many_handles_all_differ_in_colour():
    surface, results = samples()
    traces = meshcut.show(surface, [results["handle"]] * 12).to_plotly().data[1:]
    assert len({trace.line.color for trace in traces}) == len(traces) == 24


def test_the_title_of_a_small_picture_stays_clear_of_the_mesh():
    tall = sphere(2)[0] * [0.3, 1, 1], sphere(2)[1]
    titled = np.array(meshcut.show(tall, eye=(0, 0, 1), size=(480, 320), title="W" * 60).to_image())
    is_blank = (titled == 255).all(axis=(1, 2))
    assert ndimage.label(~is_blank)[1] == 2 and (titled[:30, -5:] == 255).all()


def test_hundreds_of_results_and_odd_names_fit():
    surface, results = samples()
    named = {"é\n\0\ud800漢" * 40: [results["curves"]] * 200, "": np.arange(surface.n_faces)}
    view = meshcut.show(surface, named, title="\ud800\n", size=SMALL)
    assert (pixels(view) < 250).any(axis=2).mean() > 0.2
    assert len(view.to_plotly().data) < 90


@settings(max_examples=15)
@given(weighted_surfaces(components=2))
def test_random_surfaces_are_drawn_the_same_from_any_thread(case):
    surface, weights, rng = case
    results = meshcut.homology_basis(surface, weights=weights), rng.integers(-1, 12, surface.n_vertices)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: pixels(meshcut.show(surface, *results, size=(120, 80))), "ab")
    assert np.array_equal(first, second) and first.min() < 250


@pytest.mark.parametrize(
    ("result", "options", "message"),
    [
        ("cut", {}, "a str is not a result"),
        (np.zeros(48), {}, "an array of float64 is not a result"),
        (np.zeros(47, bool), {}, r"shape \(47,\) does not fit"),
        ([48], {}, "index 48 is out of range for the 48 faces"),
        (-1, {"on": "vertices"}, "index -1 is out of range for the 24 vertices"),
        (np.array([[0, 14]]), {}, "not an edge"),
        (np.full(48, 2**31), {}, "too large"),
        (np.full(24, np.nan), {}, "all NaN"),
        ([np.zeros(24), np.ones(24)], {}, "one array of values"),
        (np.zeros(24), {"limits": (1, 0)}, "limits must be"),
        (None, {"limits": (0, 1)}, "also give an array"),
        (None, {"on": "edges"}, "on='edges'"),
        (None, {"explode": -1}, "explode must be"),
        (None, {"zoom": np.nan}, "zoom must be"),
        (None, {"eye": (0, 0, 0)}, "cannot be zero"),
        (None, {"up": "z"}, "three finite numbers"),
        (None, {"eye": (0, 0, 1), "up": (0, 0, -2)}, "parallel"),
        (None, {"size": (10**6, 10**6)}, "size must be"),
    ],
)
def test_bad_arguments_are_named(result, options, message):
    with pytest.raises(InputError, match=message):
        meshcut.show(samples()[0], result, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_of_another_mesh_is_refused(kind):
    surface, results = samples()
    with pytest.raises(InputError, match="another mesh"):
        meshcut.show((surface.vertices[::-1] / 2, len(surface.vertices) - 1 - surface.faces), results[kind])


def test_an_abstract_graph_cannot_be_drawn():
    with pytest.raises(InputError, match="needs a mesh with coordinates"):
        meshcut.show(meshcut.Surface.from_rotation_system([[1], [0]]))
