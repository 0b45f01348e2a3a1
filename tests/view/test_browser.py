"""The saved page in a real browser, with no network."""

import numpy as np
import pytest
import trimesh
from scipy import ndimage

import meshcut
from browser import chromium, missing, new_page, pixels
from meshcut.scene.palette import AREAS, MARKS, RAMP, SEEDS
from pictures import QUARTERS, poster, reading_order, shade_of
from shapes import torus

NAME = "</script><b>x"

pytestmark = pytest.mark.skipif(bool(missing()), reason=str(missing()))


@pytest.fixture(scope="module")
def page():
    with chromium() as browser:
        yield new_page(browser, 800, 500)


def open_view(page, view, path):
    view.save(path)
    page.urls.clear()
    page.goto(path.as_uri())
    page.wait_for_selector("#view canvas")
    assert page.errors == []
    assert [url for url in page.urls if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
    return page.locator("canvas")


@pytest.mark.parametrize("on", ["faces", "vertices"])
def test_the_page_draws_offline_hovers_true_indices_and_keeps_names_as_text(page, tmp_path, on):
    vertices, faces = torus(24, 12)
    faces = np.random.default_rng(0).permutation(faces)
    surface = meshcut.load(trimesh.Trimesh(vertices, faces, process=False, metadata={"name": NAME}))
    places = vertices if on == "vertices" else vertices[faces].mean(axis=1)
    cut = meshcut.min_cut(surface, places[:, 0] < -0.8, places[:, 0] > 0.8, on=on)
    picked = np.linalg.norm(places - [-2, 0, 0.7], axis=1).argmin()
    labels = np.where(np.arange(len(places)) == picked, 3, cut.labels)
    canvas = open_view(page, meshcut.show(surface, {NAME: cut}, labels, eye=(0, 0, 1)), tmp_path / "view.html")

    assert page.locator("b").count() == 0
    assert [page.title(), page.text_content(".meshcut-title")] == [NAME, NAME]
    entry = page.locator(".meshcut-entry").first
    assert entry.locator("span").all_text_contents() == [NAME, f"length {cut.length:.4g}"]

    def curves(image):
        inked = (np.abs(image.astype(int) - MARKS[0]) < 8).all(axis=2)
        found, _ = ndimage.label(ndimage.binary_closing(inked, iterations=4), np.ones((3, 3)))
        return np.count_nonzero(np.bincount(found.ravel())[1:] > 100)

    image = pixels(canvas)
    assert curves(image) == len(cut.loops) == 2
    assert min(shade_of(image, color, 0.998).sum() for color in AREAS[:2]) > 10_000
    depth = ndimage.distance_transform_edt(shade_of(image, AREAS[3], 0.998))
    row, column = np.unravel_index(depth.argmax(), depth.shape)
    page.mouse.move(int(column), int(row))
    assert page.text_content(".meshcut-tip") == f"{'face' if on == 'faces' else 'vertex'} {picked}"
    entry.click()
    assert curves(pixels(canvas)) == 0


def test_the_page_has_the_texture_and_turns(page, tmp_path):
    canvas = open_view(page, meshcut.show(poster(), eye=(0, 0, 1), title=""), tmp_path / "view.html")
    assert reading_order(pixels(canvas)) == list(QUARTERS)
    page.mouse.move(200, 250)
    page.mouse.down()
    page.mouse.move(593, 250)  # half a turn
    page.mouse.up()
    assert reading_order(pixels(canvas)) == ["green", "red", "purple", "blue"]
    canvas.dblclick(position={"x": 5, "y": 5})
    assert reading_order(pixels(canvas)) == list(QUARTERS)


def test_a_seeds_row_hides_it(page, tmp_path):
    surface = meshcut.load(torus(24, 12))
    x = surface.vertices[surface.faces].mean(axis=1)[:, 0]
    view = meshcut.show(surface, (x > 0).astype(int), {"left": x < -1, "right": x > 1}, eye=(0, 0, 1))
    canvas = open_view(page, view, tmp_path / "view.html")
    shown = pixels(canvas)
    page.get_by_role("button", name="left").click()
    hidden = pixels(canvas)

    def count(image, color):
        return shade_of(image, color, 0.9995).sum()

    assert count(shown, SEEDS[0]) > 10_000 > 20 * count(hidden, SEEDS[0])
    assert count(hidden, AREAS[0]) > count(shown, AREAS[0]) + 10_000
    assert np.array_equal(np.array_split(shown, 2, axis=1)[1], np.array_split(hidden, 2, axis=1)[1])
    page.get_by_role("button", name="left").click()
    assert np.array_equal(pixels(canvas), shown)


def test_values_have_their_colours_a_bar_and_a_tip(page, tmp_path):
    sheet = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0.0]]), [[0, 1, 2], [0, 2, 3]]
    view = meshcut.show(sheet, {NAME: 5 * sheet[0][:, 0]}, eye=(0, 0, 1))
    row = pixels(open_view(page, view, tmp_path / "view.html"))[250]
    columns = np.flatnonzero(row.min(axis=1) < 240)
    for stop in (1, 4, 8):
        assert shade_of(row[None, [columns[len(columns) * stop // 9]]], RAMP[stop], 0.998).all()
    assert page.locator(".meshcut-scale").locator(".meshcut-name, span").all_text_contents() == [NAME, "-5", "0", "5"]
    page.mouse.move(int(columns[-20]), 100)
    assert page.text_content(".meshcut-tip") == "vertex 2: 5"


def test_at_480_pixels_the_title_and_the_rows_are_clear(page, tmp_path):
    vertices, faces = torus(24, 12)
    seeds = {f"a seed with the number {i}": i for i in range(12)}
    view = meshcut.show((vertices * [0.4, 1, 1], faces), seeds, eye=(0, 0, 1), title="W" * 60)
    page.set_viewport_size({"width": 480, "height": 640})
    for fills in (True, False):
        if fills:
            open_view(page, view, tmp_path / "view.html")
        else:
            page.set_content(view._repr_mimebundle_()["text/html"])
        image = pixels(page.locator("canvas"))
        page.screenshot(path=tmp_path / f"narrow_{fills}.png")
        assert ndimage.label((image.min(axis=2) < 250).any(axis=1))[1] == 2
        assert page.locator(".meshcut-legend").evaluate("rows => rows.scrollHeight <= rows.clientHeight")
    page.set_viewport_size({"width": 800, "height": 500})


def test_a_renderer_that_fails_in_the_browser_leaves_the_picture_and_says_so(page, tmp_path, monkeypatch):
    monkeypatch.setattr("meshcut.view.web.library", lambda: ("broken", "globalThis.broken = {};"))
    meshcut.show(torus(), size=(300, 200)).save(tmp_path / "view.html")
    page.goto((tmp_path / "view.html").as_uri())
    assert page.locator("p").inner_text().startswith("Only the still picture is shown")
    assert page.locator("img").is_visible()
