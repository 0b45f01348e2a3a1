"""`meshcut pick` and its server, which each test starts for itself on the loopback address."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
import threading
import webbrowser

import pytest

import meshcut
from browser import pick_command
from meshcut.cli import main
from meshcut.picker.server import LARGEST_REQUEST, PickerServer
from shapes import torus

CLICK = {"type": "click", "token": "t", "mode": "path", "label": 0, "points": [[0.1, 0.1, 0.1]], "radius": 0}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    meshcut.save(folder / "ring.ply", torus(8, 6))
    meshcut.save(folder / "other.ply", torus(8, 5))
    return folder


@pytest.fixture(scope="module")
def command(folder):
    with pick_command(folder, "ring.ply", "--picks", "ring.json") as process:
        yield process


def ask(command, path, body=None, **headers):
    """The status and the content. In the path, {} stands for the token."""
    port, token = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/\?token=([\w-]{32})", command.address).groups()
    connection = http.client.HTTPConnection("127.0.0.1", int(port), timeout=120)
    headers = {name.replace("_", "-"): value.format(port) for name, value in headers.items()}
    try:
        connection.request("GET" if body is None else "POST", path.format(token), body, headers)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/", None, {}, 403),
        ("/start?token=", None, {}, 403),
        ("/?token={}x", None, {}, 403),
        ("/?token=%C3%A9", None, {}, 403),
        ("/event", json.dumps(CLICK), {}, 403),
        ("/?token={}", None, {"Host": "other.example:{}"}, 403),
        ("/event?token={}", json.dumps(CLICK), {"Origin": "http://other.example"}, 403),
        ("/ring.ply?token={}", None, {}, 404),
        ("/../ring.ply?token={}", None, {}, 404),
        ("/event?token={}", None, {}, 404),
        ("/event?token={}", "", {"Content_Length": str(LARGEST_REQUEST + 1)}, 413),
        ("/event?token={}", "", {"Content_Length": "-1"}, 411),
        ("/event?token={}", "[" * 5000, {}, 400),
        ("/event?token={}", "[]", {}, 400),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_request_is_refused_and_changes_nothing(command, path, body, headers, status):
    before = ask(command, "/revision?token={}")
    found, content = ask(command, path, body, **headers)
    assert found == status and len(content) < 40
    assert ask(command, "/revision?token={}") == before and before[0] == 200


@pytest.mark.parametrize("event", [{}, {"type": []}, CLICK | {"points": [[1e300, 0, 0]]}, CLICK | {"label": "x"}])
def test_a_wrong_event_is_answered_with_an_error(command, event):
    status, content = ask(command, "/event?token={}", json.dumps(event))
    frame = json.loads(content[4 : 4 + int.from_bytes(content[:4], "little")])
    assert status == 200 and frame["error"] and frame["label"] == 0


def test_the_file_of_the_command_opens_in_a_notebook_and_only_with_its_mesh(command, folder, capsys):
    pytest.importorskip("anywidget")
    assert ask(command, "/event?token={}", json.dumps(CLICK))[0] == 200
    picker = meshcut.pick(folder / "ring.ply", file=folder / "ring.json")
    assert picker.mode == "path" and len(picker.picks) == 1
    assert main(["pick", str(folder / "other.ply"), "--picks", str(folder / "ring.json"), "--no-browser"]) == 2
    assert "saved for another mesh" in capsys.readouterr().err


@pytest.mark.parametrize("flags", [[], ["--no-browser"]])
def test_it_listens_on_the_loopback_address_and_opens_the_browser_unless_told(folder, monkeypatch, capsys, flags):
    opened, bound, is_open = [], [], threading.Event()
    monkeypatch.setattr(webbrowser, "open", lambda address: [opened.append(address), is_open.set()])
    patience = 0.1 if flags else 60
    monkeypatch.setattr(
        PickerServer, "serve_forever", lambda self: [bound.append(self.socket.getsockname()), is_open.wait(patience)]
    )
    assert main(["pick", str(folder / "ring.ply"), *flags]) == 0
    address = capsys.readouterr().out.strip()
    assert address.startswith("http://{}:{}/".format(*bound[0])) and bound[0][0] == "127.0.0.1"
    assert opened == ([] if flags else [address])


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_it_needs_no_jupyter_and_ends_on_ctrl_c(folder):
    absent = "sys.modules.update(dict.fromkeys(['anywidget', 'ipywidgets', 'traitlets', 'IPython']))"
    script = f"import sys; {absent}; from meshcut.cli import main; main(['pick', 'ring.ply', '--no-browser', '-q'])"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=folder, **pipes) as process:
        try:
            process.address = process.stdout.readline().strip()
            assert ask(process, "/?token={}")[0] == ask(process, "/start?token={}")[0] == 200
        finally:
            process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "") and process.returncode == 130
