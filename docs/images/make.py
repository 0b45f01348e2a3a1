"""Make the pictures in this folder: python docs/images/make.py"""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import meshcut
from meshcut.scene.palette import INK

FOLDER = Path(__file__).resolve().parent
ASSETS = FOLDER.parent.parent / "assets"
HEIGHT, CAPTION = 640, 56


def pretzel_cut():
    pretzel = meshcut.load(ASSETS / "pretzel.ply")
    x = pretzel.vertices[pretzel.faces].mean(axis=1)[:, 0]
    source, sink = x < -0.45, x > 0.85
    return pretzel, source, sink, meshcut.min_cut(pretzel, source, sink, smooth=True)


def hero():
    pretzel, _, _, cut = pretzel_cut()
    scan, critter = meshcut.load(ASSETS / "scan.obj"), meshcut.load(ASSETS / "critter.ply")
    handles = meshcut.handles(scan, smooth=True)
    panels = [
        ("Minimum cuts", 700, (pretzel, cut), {"explode": 0.2, "eye": (0.15, 0.1, 1)}),
        ("Shortest loops around handles", 540, (scan, handles), {"eye": (0.25, 0.3, 1)}),
        ("Parts, as people see them", 600, (critter, meshcut.segment(critter, smooth=True)), {"explode": 0.16}),
    ]
    image = Image.new("RGB", (sum(width for _, width, _, _ in panels), HEIGHT + CAPTION), "white")
    left = 0
    for caption, width, shown, options in panels:
        view = meshcut.show(*shown, size=(width, HEIGHT), title="", legend=False, **options)
        image.paste(view.to_image(), (left, 0))
        ImageDraw.Draw(image).text((left + width / 2, HEIGHT), caption, INK, ImageFont.load_default(30), "ma")
        left += width
    return image


def solids():
    critter = meshcut.load(ASSETS / "critter.ply")
    parts = meshcut.split(critter, meshcut.segment(critter, flat=True), cap=True, dowels=(0.06, 0.08))
    return meshcut.show(parts, explode=0.45, eye=(0.35, 0.55, 1), size=(900, 720), title="", legend=False)


def main():
    solids().save(FOLDER / "solids.png")
    hero().save(FOLDER / "hero.png", optimize=True)
    pretzel, source, sink, cut = pretzel_cut()
    meshcut.show(pretzel, cut, {"source": source, "sink": sink}).save(FOLDER / "view.png")
    meshcut.show(pretzel, {"height": pretzel.vertices[:, 1]}, cut, size=(720, 480)).save(FOLDER / "values.png")


if __name__ == "__main__":
    main()
