"""The same work with a real mouse, in JupyterLab and on the command's page.

Screenshots are left in the folders "mouse_lab0" and "mouse_page0" of pytest's --basetemp.
"""

import ast
import re
import shutil
import signal
from contextlib import ExitStack

import numpy as np
import pytest
import trimesh
from scipy import ndimage

import meshcut
from browser import PickerOnPage, chromium, missing, new_page, notebook, pick_command, pixels
from conftest import ROOT
from meshcut.picker.frames import Framer
from meshcut.picker.session import Session
from meshcut.scene.palette import AREAS, INK
from meshcut.view.camera import framing_of
from pictures import shade_of

JUG = ROOT / "assets" / "scan.obj"
CELL = "import meshcut; meshcut.pick('jug.obj', borders='smooth', weights='length', height=360)"
BELLY, FOOT, NECK = (0.08, 0.05), (0, 0.38), (0, -0.27)
GLOW = (255, 214, 0)

pytestmark = pytest.mark.skipif(
    bool(missing("jupyterlab", "anywidget")), reason=str(missing("jupyterlab", "anywidget"))
)


class InJupyterLab:
    def __init__(self, browser, folder, stack):
        self.folder = folder
        self.lab = stack.enter_context(notebook(browser, folder, [CELL], width=900, height=900))
        self.page = self.lab.page

    def stop(self):
        self.lab.kernel("restartKernel")

    def start_again(self):
        self.lab.run_all()


class OnThePage:
    def __init__(self, browser, folder, stack):
        self.folder, self.stack = folder, stack
        self.page = stack.enter_context(new_page(browser, 800, 520))
        self.start_again()

    def stop(self):
        self.command.send_signal(signal.SIGINT)
        assert self.command.wait() == 130

    def start_again(self):
        self.command = self.stack.enter_context(pick_command(self.folder, "jug.obj", "--quiet", "--mode", "path"))
        self.page.goto(self.command.address)


@pytest.fixture(scope="module", params=["lab", "page"])
def host(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(f"mouse_{request.param}")
    shutil.copy(JUG, folder / "jug.obj")
    with chromium() as browser, ExitStack() as stack:
        opened = {"lab": InJupyterLab, "page": OnThePage}[request.param](browser, folder, stack)
        yield opened
        assert opened.page.errors == []
        assert [url for url in opened.page.urls if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []


@pytest.fixture
def picker(host, request):
    yield PickerOnPage(host.page.locator(".meshcut-picker"))
    host.page.screenshot(path=host.folder / f"{request.function.__name__}.png")


@pytest.fixture(scope="module")
def jug():
    """The surface, and how a picker sees it at first."""
    session = Session(JUG)
    camera = Framer(session, None, None, None).camera
    return session.surface, camera, framing_of(camera, session.drawn.points)


def places_of(picker, jug, points):
    """Where some points are seen, as `PickerOnPage` counts."""
    _, camera, framing = jug
    box = picker.canvas.bounding_box()
    magnify = framing.magnification(box["width"], box["height"], 0)
    return ((np.asarray(points) - framing.middle) @ camera.axes)[..., :2] * magnify / box["height"]


def start(picker, mode):
    picker.press(mode)
    picker.press("Reset view")
    if picker.button("Clear").is_enabled():
        picker.press("Clear")


def first_list(code):
    return ast.literal_eval(re.search(r"\[.*\]", code)[0])


def color_at(picker, place):
    image = pixels(picker.canvas)
    return image[round((0.5 + place[1]) * len(image)), round(image.shape[1] / 2 + place[0] * len(image))].astype(int)


def save(picker, name):
    picker.root.get_by_role("textbox", name="File").fill(name)
    picker.press("Write")
    return picker.root.locator(".meshcut-report").text_content()


def test_parts_are_named_previewed_and_saved(host, picker):
    start(picker, "Parts")
    picker.choose("Weights", "concavity")
    picker.page.mouse.dblclick(*picker.place(*BELLY))
    picker.key("1")
    picker.click(*FOOT)
    picker.key("n")
    picker.click(*NECK)
    assert picker.status.startswith("3 parts")
    picker.press("Remove")
    picker.button("part 1").dblclick()
    picker.page.keyboard.type("a/foot 1")
    picker.key("Enter")
    python, command = picker.code
    picker.press("Code")
    assert picker.root.locator("pre:visible").count() == 2
    picker.press("Code")
    assert python.startswith("names = ['part 0', 'a/foot 1']") and "smooth=True" in python
    assert re.fullmatch(r"meshcut segment \S*jug.obj --seed \d+ --seed \d+ --smooth --weights concavity", command)

    whole = pixels(picker.canvas)
    picker.press("Preview")
    picker.root.locator("canvas[data-over=preview]").wait_for()
    host.page.screenshot(path=host.folder / "preview.png")
    rows = [np.flatnonzero(shade_of(image, AREAS[0]).sum(axis=1) > 20) for image in (whole, pixels(picker.canvas))]
    assert rows[1].max() < rows[0].max() - 10
    picker.key("p")

    picker.press("Save")
    picker.root.get_by_label("own holes").check()
    assert "it is an input file" in save(picker, "jug.obj")
    assert save(picker, "out.stl").startswith("Saved")
    assert [trimesh.load(host.folder / f"out_{name}.stl").is_volume for name in ("part 0", "a_foot 1")] == [True] * 2
    (host.folder / "out.3mf").write_text("mine")
    assert save(picker, "out.3mf") == "Replace out.3mf?" and (host.folder / "out.3mf").read_text() == "mine"
    picker.press("Replace")
    assert sorted(trimesh.load(host.folder / "out.3mf").geometry) == ["a/foot 1", "part 0"]
    picker.press("Close")

    picker.choose("Borders", "flat")
    assert "flat=True" in picker.code[0]
    picker.key("Control+z")
    picker.press("Clear")
    picker.key("Control+z")
    assert picker.code == [python, command]
    picker.key("Control+Shift+z")
    assert picker.status == "Click a part to seed it."


def test_a_loop_is_corrected(picker, jug):
    def points():
        return places_of(picker, jug, first_list(picker.code[0]))

    start(picker, "Loop")
    corners = np.array([(-0.1, -0.08), (0.1, -0.08), (0.05, 0.2)])
    for corner in corners:
        picker.click(*corner)
    picker.click(*corners[0])
    assert np.allclose(points(), corners, atol=0.01) and "through 3 points" in picker.status

    picker.drag(corners[2], (0, 0.22), (-0.05, 0.25))
    surface = jug[0]
    leg = meshcut.shortest_path(surface, first_list(picker.code[0])[:2], smooth=True).polylines[0]
    middle = places_of(picker, jug, leg[len(leg) // 2])
    picker.click(*middle)
    assert np.allclose(points(), [corners[0], middle, corners[1], (-0.05, 0.25)], atol=0.01)

    picker.click(*corners[0], button="right")
    assert np.allclose(points()[0], middle, atol=0.01)
    picker.key("Control+z")
    picker.click(*corners[1])
    picker.key("Delete")
    assert np.allclose(points(), [corners[0], middle, (-0.05, 0.25)], atol=0.01)
    picker.press("Undo")
    picker.press("Redo")
    assert "through 3 points" in picker.status

    picker.drag((0.45, 0), (0.45 - np.pi / 4, 0))  # half a turn, which puts every point behind the jug
    image = pixels(picker.canvas).astype(int)
    is_pale_ink = (np.ptp(image, axis=2) < 40) & (image.max(axis=2) < 135) & (image.min(axis=2) > INK[0] + 20)
    assert ndimage.label(ndimage.binary_erosion(is_pale_ink, np.ones((4, 4))))[1] >= 3


def test_a_plane_is_clicked_or_drawn(picker, jug):
    start(picker, "Plane")
    picker.choose("Square to", "y")
    picker.root.get_by_label("Only here").uncheck()
    picker.click(*BELLY)
    assert shade_of(color_at(picker, (0.05, -0.1))[None, None], AREAS[1]) and "--plane" in picker.code[1]
    picker.page.keyboard.down("Shift")
    picker.drag((0.1, -0.1), (0.1, 0), (0.1, 0.2))
    picker.page.keyboard.up("Shift")
    normal = first_list(picker.code[0].partition("], ")[2])
    assert abs(jug[1].axes[:, 0] @ normal) == pytest.approx(1)
    assert np.abs(color_at(picker, (0.08, -0.03)) - color_at(picker, (0.12, -0.03))).max() > 50


def test_the_loop_under_the_pointer_is_chosen(host, picker, jug):
    start(picker, "Handles")
    loops = [loop for handle in meshcut.handles(jug[0]) for loop in (handle.handle_loop, handle.tunnel_loop)]
    lines = [places_of(picker, jug, loop.polylines[0]) for loop in loops]
    dense = [np.linspace(line[:-1], line[1:], 9).reshape(-1, 2) for line in lines]
    tip = picker.root.locator(".meshcut-tip")
    for number, own in enumerate(dense):
        others = np.vstack(dense[:number] + dense[number + 1 :])
        clear = own[np.linalg.norm(own[:, None] - others, axis=2).min(axis=1).argmax()]
        picker.page.mouse.move(*picker.place(*clear))
        assert tip.text_content().startswith(f"{('Sever', 'Fill')[number % 2]} handle {number // 2}:")
        if number == 3:
            assert (np.abs(pixels(picker.canvas).astype(int) - GLOW).max(axis=2) < 60).sum() > 20
            picker.click(*clear)
    picker.click(0.08, 0.25)
    assert picker.root.locator(".meshcut-handle [aria-pressed=true]").get_attribute("title") == "Fill handle 1"

    picker.root.get_by_label("Length").fill("0.2")
    picker.press("Choose")
    assert picker.status == "3 handles removed: genus 5 → 2"
    before = (pixels(picker.canvas).min(axis=2) < 240).mean()
    picker.press("Go to handle 2")
    assert (pixels(picker.canvas).min(axis=2) < 240).mean() > 1.5 * before
    host.page.screenshot(path=host.folder / "go_to.png")
    picker.press("Preview")
    picker.root.locator("canvas[data-over=preview]").wait_for()


def test_nothing_is_lost_when_the_other_side_ends(host, picker):
    start(picker, "Parts")
    picker.key("0")
    picker.key("F2")
    picker.page.keyboard.type("kept")
    picker.key("Enter")
    picker.click(*BELLY)
    before = picker.code

    host.stop()
    assert "no more clicks" in picker.root.get_by_role("alert").inner_text()
    host.page.screenshot(path=host.folder / "ended.png")
    host.start_again()
    picker.button("Restore").wait_for()
    host.page.screenshot(path=host.folder / "offer.png")
    picker.press("Restore")
    assert picker.code == before and "kept" in before[0]
