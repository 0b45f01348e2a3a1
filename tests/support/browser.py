"""Headless Chromium under Playwright, with JupyterLab or `meshcut pick` on the loopback address, and no network.

The benchmark and docs/images/animate.py use these too.
"""

import io
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
PATIENCE = 180  # seconds, after which the browser or the server counts as hung

_FLAGS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--use-angle=swiftshader",  # WebGL in software
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",  # in software, the plain compositor is the faster one
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "extensionmanager-extension/plugin": {"enabled": False},
    "docmanager-extension/plugin": {"autosave": False},
}
_PANEL = "window.jupyterapp?.shell.currentWidget"
_EVALUATE = f"""async (code) => {{
    const request = {{ code: "", silent: true, user_expressions: {{ value: code }} }};
    return (await {_PANEL}.sessionContext.session.kernel.requestExecute(request).done).content.user_expressions.value;
}}"""


def missing(*packages):
    """Why a browser cannot be run, or None."""
    absent = [name for name in ("playwright", *packages) if not find_spec(name)]
    return f"{absent[0]} is not installed" if absent else None if CHROMIUM else "there is no Chromium on the PATH"


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width, height, **options):
    """A page that keeps its uncaught `errors` and the `urls` that it asked for."""
    page = browser.new_page(viewport={"width": width, "height": height}, **options)
    page.set_default_timeout(1000 * PATIENCE)
    page.errors, page.urls = [], []
    page.on("pageerror", lambda error: page.errors.append(error.stack))
    page.on("request", lambda request: page.urls.append(request.url))
    return page


def pixels(target):
    """A screenshot of a page or of one element."""
    return np.array(Image.open(io.BytesIO(target.screenshot())).convert("RGB"))


def _environment(home):
    """Jupyter's folders lie in `home`, and the kernel imports the meshcut that this process does."""
    for name, values in _SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR", "IPYTHONDIR"]
    folders = {name: home / name.lower() for name in names} | {"JUPYTERLAB_SETTINGS_DIR": home / "settings"}
    folders["XDG_STATE_HOME"] = home / "state"
    folders["PYTHONPATH"] = Path(find_spec("meshcut").origin).parent.parent
    return os.environ | {name: str(folder) for name, folder in folders.items()}


@contextmanager
def jupyterlab(folder):
    """Serve a folder, and yield a function that gives the address of a notebook in it."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    home, token = Path(folder, ".jupyter"), secrets.token_hex()
    options = [
        "--ip=127.0.0.1",
        f"--port={port}",
        "--port-retries=0",
        "--no-browser",
        "--allow-root",
        f"--ServerApp.root_dir={folder}",
        "--ServerApp.terminals_enabled=False",
        "--ServerApp.jpserver_extensions=jupyter_lsp=False",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--expose-app-in-browser",
    ]
    environment, log = _environment(home) | {"JUPYTER_TOKEN": token}, home / "log"
    with log.open("w") as file:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, env=environment, stdout=file, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + PATIENCE
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield lambda name: f"http://127.0.0.1:{port}/lab/tree/{name}?token={token}"
    finally:
        server.terminate()  # which also ends its kernels
        server.wait(PATIENCE)


@contextmanager
def pick_command(folder, *arguments):
    """Run `meshcut pick` in a folder, and yield the process with its `address`."""
    command = [sys.executable, "-m", "meshcut", "pick", *arguments, "--no-browser"]
    environment = _environment(Path(folder, ".home"))
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.address = process.stdout.readline().strip()
            yield process
        finally:
            process.send_signal(signal.SIGINT)


class Notebook:
    """A notebook of some cells, open in JupyterLab and run."""

    def __init__(self, page, address, path, cells):
        import nbformat

        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), path)
        self.page = page
        page.goto(address(path.name))
        page.wait_for_function(f"{_PANEL}?.sessionContext?.session?.kernel?.status === 'idle'", polling=200)
        page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
        self.run_all()

    def run_all(self):
        self.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
        assert self.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []

    def kernel(self, method):
        """Call a method of the notebook's session, such as `restartKernel` or `shutdown`."""
        self.page.evaluate(f"{_PANEL}.sessionContext.{method}().then(() => null)")

    def value(self, expression):
        """The value of an expression in the kernel, by way of JSON."""
        found = self.page.evaluate(_EVALUATE, f"__import__('json').dumps({expression}).encode().hex()")
        assert found["status"] == "ok", found
        return json.loads(bytes.fromhex(found["data"]["text/plain"].strip("'")))


@contextmanager
def notebook(browser, folder, cells, width=1300, height=900, **options):
    with jupyterlab(folder) as address:
        page = new_page(browser, width, height, **options)
        try:
            yield Notebook(page, address, Path(folder, "notebook.ipynb"), cells)
        finally:
            page.close()


class PickerOnPage:
    """A picker in the browser. Each action waits until the whole answer is drawn."""

    def __init__(self, root):
        self.root, self.page, self.canvas = root, root.page, root.locator("canvas")
        root.scroll_into_view_if_needed()
        self.settle()

    def settle(self):
        is_done = "root => root.ariaBusy === 'false' && root.dataset.finished === 'true'"
        self.page.wait_for_function(is_done, arg=self.root.element_handle(), polling=20)

    def place(self, x, y):
        """The page's pixel at shares of the canvas's height from its middle, to the right and down."""
        box = self.canvas.bounding_box()
        return box["x"] + box["width"] / 2 + x * box["height"], box["y"] + (0.5 + y) * box["height"]

    def click(self, x, y, **options):
        self.page.mouse.click(*self.place(x, y), **options)
        self.settle()

    def drag(self, *places):
        self.page.mouse.move(*self.place(*places[0]))
        self.page.mouse.down()
        for place in places[1:]:
            self.page.mouse.move(*self.place(*place))
        self.page.mouse.up()
        self.settle()

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()
        self.settle()

    def key(self, name):
        self.page.keyboard.press(name)
        self.settle()

    def choose(self, option, value):
        self.root.get_by_role("combobox", name=option, exact=True).select_option(value)
        self.settle()

    @property
    def code(self):
        """The Python and the command, as the button Code shows them."""
        return self.root.locator("pre").all_text_contents()

    @property
    def status(self):
        return self.root.get_by_role("status").text_content()
