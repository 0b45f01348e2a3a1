"""From a click in the picker to the redrawn cut, and the size of a view in a notebook."""

import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from scipy import ndimage

import meshcut
from meshes import ROOT, mesh, title
from reporting import row, table

sys.path.append(str(ROOT / "tests" / "support"))
from browser import PickerOnPage, chromium, missing, notebook, pixels

MESHES = [("koala", 1), ("skull", 1), ("rocker-arm", 64)]
LABELS = 5  # each gets one click, and all but the first move a border

# From the release of the button until the new pixels can be read from the canvas: along edges, and then smooth.
_STOPWATCH = """root => {
    const canvas = root.querySelector("canvas");
    root.addEventListener("pointerup", (event) => {
        root.start = event.target === canvas && event.timeStamp;
        root.seconds = null;
    }, true);
    new MutationObserver(() => {
        if (root.ariaBusy !== "false" || !root.start) return;
        canvas.getContext("2d").getImageData(0, 0, 1, 1);
        root.smoothed = (performance.now() - root.start) / 1000;
        root.seconds ??= root.smoothed;
        if (root.dataset.finished === "true") root.start = false;
    }).observe(root, { attributeFilter: ["aria-busy"] });
}"""


def spread(points):
    """The rows of some points that lie far apart, starting near the middle."""
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
    while len(chosen) < LABELS:
        chosen.append(int(np.min([np.linalg.norm(points - points[i], axis=1) for i in chosen], axis=0).argmax()))
    return chosen


def seconds(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return time.perf_counter() - start


def in_kernel(surface):
    """Opening and preparing a picker, and the clicks after the first."""
    start = time.perf_counter()
    picker, faces = meshcut.pick(surface), spread(surface.vertices[surface.faces[:, 0]])
    meshcut.segment(surface, faces[:2])
    opening = time.perf_counter() - start
    return opening, [seconds(picker.add, face, label) for label, face in enumerate(faces)][1:]


def in_jupyterlab(browser, arrays):
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "mesh.npz"), *arrays)
        cell = "import meshcut, numpy; meshcut.pick(tuple(numpy.load('mesh.npz').values()), borders='smooth')"
        with notebook(browser, folder, [cell]) as opened:
            picker = PickerOnPage(opened.page.locator(".meshcut-picker"))
            picker.root.evaluate(_STOPWATCH)
            covered = pixels(picker.canvas).min(axis=2) < 240
            inside = np.argwhere(ndimage.binary_erosion(covered, iterations=8))
            times = []
            for label, (y, x) in enumerate((inside[spread(inside)] - np.divide(covered.shape, 2)) / len(covered)):
                if label:
                    picker.press("part 1" if label == 1 else "New label")
                picker.click(x, y)
                times.append(picker.root.evaluate("root => [root.seconds, root.smoothed]"))
            assert picker.status.startswith(f"{LABELS} parts"), picker.status
            return np.transpose(times[1:])


def clicks(_):
    columns = "open, s", "in the kernel, s", "in JupyterLab, s", "smoothed, s", "`show`, s", "`show`, MB"
    table(f"Clicks that add parts 2 to {LABELS}: the median, and the slowest", "mesh", "faces", *columns)
    small = meshcut.load(mesh("rocker-arm", 1))
    in_kernel(small)  # this and the next compile
    meshcut.pick(small, spread(small.vertices[small.faces[:, 0]]), borders="smooth")._repr_mimebundle_()
    for name, factor in MESHES:
        surface = meshcut.load(mesh(name, factor))
        opening, own = in_kernel(surface)
        whole = [missing("jupyterlab")] * 2
        if not whole[0]:
            with chromium() as browser:
                whole = [_summary(times) for times in in_jupyterlab(browser, mesh(name, factor))]
        parts = meshcut.segment(surface, spread(surface.vertices[surface.faces[:, 0]]))
        start = time.perf_counter()
        output = json.dumps(meshcut.show(surface, parts)._repr_mimebundle_())
        shown = time.perf_counter() - start, len(output) / 1e6
        row(title(name, factor), f"{surface.n_faces:,}", opening, _summary(own), *whole, *shown)


def _summary(times):
    return f"{median(times):.2g}, {max(times):.2g}"


SECTIONS = [clicks]
