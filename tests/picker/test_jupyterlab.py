"""`pick` and `show` in a real JupyterLab. Screenshots are left in the folder "jupyterlab0" of pytest's --basetemp."""

import numpy as np
import pytest
import trimesh

import meshcut
from browser import PickerOnPage, chromium, missing, notebook, pixels
from meshcut.scene.palette import AREAS
from pictures import shade_of

NAME = "<b>$x$</b>"
OUTLINE = [[0, -3], [1.5, -2.4], [1.5, -1], [0.5, 0], [1.5, 1], [1.5, 2.4], [0, 3]]
CELLS = [
    f"""import meshcut, trimesh
mesh = trimesh.load("dumbbell.ply", process=False)
mesh.metadata["name"] = {NAME!r}
surface = meshcut.load(mesh)
picker = meshcut.pick(surface, names=[{NAME!r}, "right"], eye=(0, 1, 0), up=(1, 0, 0), height=300)
picker""",
    f"""view = meshcut.show(surface, {{{NAME!r}: mesh.triangles_center[:, 2] // 4 == 0}})
view.save("view.png")
view""",
]
WHY_NOT = missing("jupyterlab", "anywidget")

pytestmark = pytest.mark.skipif(bool(WHY_NOT), reason=str(WHY_NOT))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jupyterlab")
    trimesh.creation.revolve(OUTLINE, sections=16).subdivide().subdivide().export(folder / "dumbbell.ply")
    return folder


@pytest.fixture(scope="module")
def lab(folder):
    with chromium() as browser, notebook(browser, folder, CELLS, height=1300) as opened:
        yield opened
        assert opened.page.errors == []
        assert [url for url in opened.page.urls if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []


@pytest.fixture
def picker(lab):
    lab.value("[setattr(picker, 'mode', 'seeds'), setattr(picker, 'label', 0), picker.clear()]")
    picker = PickerOnPage(lab.page.locator(".meshcut-picker"))
    picker.press("Reset view")
    return picker


def test_two_clicks_give_the_labels_of_segment(lab, picker, folder):
    picker.click(-0.5, 0.05)
    picker.press("right")
    picker.click(0.5, -0.05)
    lab.page.screenshot(path=folder / "clicks.png")
    seeds, labels = lab.value("[picker.seeds, picker.result.labels.tolist()]")
    surface = meshcut.load(folder / "dumbbell.ply")
    assert labels == meshcut.segment(surface, seeds).labels.tolist()

    # The canvas's height shows 3 / 0.9, with x up and z to the right.
    for (face,), (x, z) in zip(seeds, [(-0.05, -0.5), (0.05, 0.5)], strict=True):
        corners = surface.vertices[surface.faces[face]]
        shares = np.linalg.solve(np.vstack([corners.T[::2], np.ones(3)]), [x * 3 / 0.9, z * 3 / 0.9, 1])
        assert shares.min() > -0.1 and corners[:, 1].min() > 0
    left, right = np.array_split(pixels(picker.canvas), 2, axis=1)
    assert min(shade_of(left, AREAS[0]).sum(), shade_of(right, AREAS[1]).sum()) > 30_000
    assert picker.status.startswith("2 parts")
    picker.press("Undo")
    assert lab.value("picker.seeds") == seeds[:1]


def test_turning_places_no_seed_and_the_brush_does_not_turn(lab, picker):
    before = pixels(picker.canvas)
    picker.drag((0.5, 0), (0.6, 0), (0.5, 0))
    picker.click(1.4, 0.4)
    picker.drag((0.5, 0), (0.7, 0.1))
    assert lab.value("picker.seeds") == [] and np.abs(pixels(picker.canvas).astype(int) - before).mean() > 3

    picker.press("Reset view")
    lab.page.keyboard.press("1")
    lab.page.keyboard.down("Shift")
    picker.drag((0.35, 0), (0.7, 0))
    lab.page.keyboard.up("Shift")
    names, (seed,) = lab.value("[picker.names, picker.seeds]")
    assert names == ["right"] and len(seed) > 10
    assert np.abs(pixels(picker.canvas).astype(int) - before)[:, :400].mean() < 0.5
    assert lab.page.locator(".jp-MarkdownCell").count() == 0  # what the key 1 means to JupyterLab


def test_a_path_and_an_error_show_in_the_widget(lab, picker):
    picker.press("Path")
    picker.click(-0.5, 0)
    picker.click(0.5, 0)
    assert picker.status.startswith(f"Path of length {lab.value('picker.result.length'):.4g}")
    lab.value("setattr(picker, 'weights', surface.edge_lengths * float('inf'))")
    picker.root.locator("[data-kind=error]").wait_for()
    assert picker.status == lab.value("picker.error") and len(lab.value("picker.picks")) == 2


def test_a_double_click_seeds_once(lab, picker):
    lab.page.mouse.move(*picker.place(-0.5, 0.05))
    for count, shift in ((1, 0), (2, 0.012)):  # a hand moves a little, onto another face
        lab.page.mouse.move(*picker.place(-0.5 + shift, 0.05 + shift))
        lab.page.mouse.down(click_count=count)
        lab.page.mouse.up(click_count=count)
    picker.settle()
    assert len(lab.value("picker.seeds")[0]) == 1
    picker.press("Undo")
    assert lab.value("picker.seeds") == []


def test_names_stay_text(lab, picker):
    assert picker.button(NAME).count() == 1
    assert lab.page.locator(".meshcut-title, .meshcut-name").all_text_contents() == [NAME] * 3
    assert lab.page.locator(".jp-OutputArea b, .jp-OutputArea mjx-container").count() == 0


def test_show_is_the_picture_at_once_and_fits_any_width(lab, folder):
    from PIL import Image

    view = lab.page.locator(".meshcut-view")
    image, picture = pixels(view), np.array(Image.open(folder / "view.png"))
    Image.fromarray(image).save(folder / "show.png")
    assert np.abs(np.subtract(image.shape, picture.shape)).max() <= 1
    drawn, expected = (each[40:639, :700].min(axis=2) < 240 for each in (image, picture))
    assert (drawn ^ expected).sum() < 0.02 * expected.sum()
    view.hover()
    assert np.abs(pixels(view).astype(int) - image).mean() < 1

    for width in (800, 450):
        lab.page.set_viewport_size({"width": width, "height": 1300})
        lab.page.wait_for_function(f"[...document.querySelectorAll('.meshcut canvas')].every(c => c.width < {width})")
        lab.page.screenshot(path=folder / f"width{width}.png")
        covered = pixels(view.locator("canvas"))[25:].min(axis=2) < 240
        assert covered.mean() > 0.2 and not (covered[-2].any() or covered[:, [1, -2]].any())
        outer, legend = view.bounding_box(), view.locator(".meshcut-value").bounding_box()
        assert legend["x"] + legend["width"] <= outer["x"] + outer["width"] <= width
        assert legend["y"] + legend["height"] <= outer["y"] + outer["height"]
    lab.page.set_viewport_size({"width": 1300, "height": 1300})


def test_the_notebook_keeps_its_shortcuts_and_a_cell_run_again_loses_nothing(lab, picker, folder):
    picker.click(-0.5, 0.05)
    seeds = lab.value("picker.seeds")
    picker.key("x")  # which would cut the cell
    with lab.page.expect_response(lambda response: response.request.method == "PUT" and ".ipynb" in response.url):
        picker.key("Control+s")
    assert "widget-view" in (folder / "notebook.ipynb").read_text()

    old = picker.root.element_handle()
    lab.page.keyboard.press("Shift+Enter")
    old.wait_for_element_state("hidden")
    picker.button("Restore").wait_for()
    assert lab.value("picker.seeds") == []
    picker.press("Restore")
    assert lab.value("picker.seeds") == seeds


def test_in_a_shadow_root_the_picker_has_its_style(lab, picker):
    """As in marimo."""
    size = picker.root.evaluate(
        """(root) => {
            const [parent, host] = [root.parentElement, document.createElement("div")];
            parent.appendChild(host).attachShadow({ mode: "open" }).append(root);
            const { clientWidth, clientHeight } = root.querySelector("canvas");
            parent.replaceChildren(root);
            return [clientWidth, clientHeight];
        }"""
    )
    assert size[0] > 600 and size[1] == 300


def test_without_three_js_the_picker_is_a_picture_with_the_reason(lab):
    lab.value(
        "[setattr(scripts := meshcut.view.web.scripts, '_THREE', 'not in any page'), scripts.library.cache_clear()]"
    )
    lab.value("__import__('warnings').simplefilter('ignore')")
    lab.run_all()
    assert "pip install" in lab.page.get_by_role("alert").filter(has_text="cannot start").inner_text()
    lab.page.wait_for_function("document.querySelector('img[alt=\"The mesh\"]')?.naturalHeight === 300")
