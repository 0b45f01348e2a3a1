"""Record picker.gif from `meshcut pick`: python docs/images/animate.py. It needs Chromium and the extra `test`."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from scipy.spatial import KDTree

FOLDER = Path(__file__).resolve().parent
sys.path.append(str(FOLDER.parent.parent / "tests" / "support"))
from browser import PickerOnPage, chromium, new_page, pick_command, pixels  # noqa: E402

MESH = FOLDER.parent.parent / "assets" / "critter.ply"
ARROW = np.array([(0, 0), (0, 19), (4.5, 15), (8, 22.5), (11, 21), (7.7, 13.7), (13.5, 13.7)])
STEP = 40  # milliseconds for each frame of the pointer's way
# In shares of the canvas's height, from its middle.
BODY, HEAD = (0, 0.05), (0.33, -0.12)
LIMBS = [(0.115, 0.29), (-0.21, 0.3), (-0.365, -0.2), (0.19, -0.39)]


def in_palette(frame, palette):
    """Each pixel takes the nearest colour. Pillow's own lookup is coarse, and would tint the white."""
    pixels = np.reshape(frame, (-1, 3))
    _, firsts, which = np.unique(pixels @ (1, 2**8, 2**16), return_index=True, return_inverse=True)
    image = Image.frombytes("P", frame.size, KDTree(palette).query(pixels[firsts])[1].astype(np.uint8)[which].tobytes())
    image.putpalette(palette.ravel().tolist())
    return image


class Film:
    """Screenshots of a picker, with a pointer drawn in."""

    def __init__(self, picker):
        self.picker, self.frames, self.durations = picker, [], []
        box = picker.root.bounding_box()
        self.corner, self.pointer = np.array([box["x"], box["y"]]), np.array(picker.place(0.5, 0.3))
        self.shoot(700)

    def shoot(self, duration):
        self.picker.settle()
        self.screen = Image.fromarray(pixels(self.picker.root))
        self.hold(duration)

    def hold(self, duration):
        arrow = Image.new("RGBA", (64, 100))
        ImageDraw.Draw(arrow).polygon([tuple(point) for point in 4 * ARROW + 4], "black", "white", 5)
        frame, arrow = self.screen.copy(), arrow.reduce(4)
        frame.paste(arrow, tuple(np.rint(self.pointer - self.corner).astype(int).tolist()), arrow)
        self.frames.append(frame)
        self.durations.append(duration)

    def glide(self, target):
        start = self.pointer
        for share in (1 - np.cos(np.linspace(0, np.pi, 9)[1:])) / 2:
            self.pointer = start + share * (target - start)
            self.hold(STEP)

    def click(self, x, y, pause=600):
        self.glide(self.picker.place(x, y))
        self.picker.click(x, y)
        self.shoot(pause)

    def press(self, name):
        box = self.picker.button(name).bounding_box()
        self.glide((box["x"] + box["width"] / 2, box["y"] + box["height"] / 2))
        self.picker.press(name)
        self.shoot(160)

    def rename(self, name):
        self.press("Rename")
        self.picker.page.keyboard.type(name)
        self.shoot(350)
        self.picker.key("Enter")
        self.shoot(200)

    def turn(self, start, steps):
        mouse = self.picker.page.mouse
        self.glide(self.picker.place(*start))
        mouse.move(*self.pointer)
        mouse.down()
        for step in steps:
            self.pointer = self.pointer + np.array(step)
            mouse.move(*self.pointer)
            self.picker.page.wait_for_timeout(1000)  # for the smooth outlines of a mesh at rest
            self.shoot(70)
        mouse.up()
        self.hold(900)

    def save(self, path):
        """With one palette for all frames, each stores only the pixels that changed."""
        sheet = Image.fromarray(np.vstack(self.frames[::5])).quantize(254, Image.Quantize.MAXCOVERAGE, kmeans=2)
        palette = np.reshape([255, 255, 255, *sheet.getpalette()], (-1, 3))
        first, *rest = (in_palette(frame, palette) for frame in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.durations, loop=0, optimize=True)


def record(picker):
    film = Film(picker)
    film.click(*BODY, pause=300)
    film.rename("body")
    film.press("part 1")
    film.click(*HEAD, pause=700)
    film.rename("head")
    for limb in LIMBS:
        film.press("New label")
        film.click(*limb)
    film.press("Preview")
    picker.root.locator("canvas[data-over=preview]").wait_for()
    film.shoot(700)
    film.turn((0.6, 0.25), [(-step, 1) for step in (6, 12, 12, 6)])
    film.press("Save")
    film.hold(2000)
    return film


def main():
    with tempfile.TemporaryDirectory() as folder, pick_command(folder, MESH) as command, chromium() as browser:
        page = new_page(browser, 820, 580)
        page.goto(command.address)
        film = record(PickerOnPage(page.locator(".meshcut-picker")))
    film.save(FOLDER / "picker.gif")


if __name__ == "__main__":
    main()
