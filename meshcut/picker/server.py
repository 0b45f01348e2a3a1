"""The picker as a page, served to this computer alone and only to whoever has its address.

    GET  /          the page, with its script
    GET  /start     the setup and the present frame
    GET  /revision  a number that changes with the work, by which a page finds that it is behind, or alone
    POST /event     an event in JSON, which is answered with a frame

No path names a file. Each request needs the token, and the Host of the address: a site that points its own name at
127.0.0.1 has neither.
"""

import base64
import hashlib
import html
import json
import secrets
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any
from urllib.parse import parse_qs

from .dialogue import Dialogue
from .frames import Message, text
from .front_end import script_for

_HOST = "127.0.0.1"
LARGEST_REQUEST = 1 << 20  # bytes; a long stroke of the brush has a tenth of that
_PATIENCE = 30  # seconds for which a connection may be silent

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>html, body, #picker {{ height: 100%; margin: 0; }}</style>
</head>
<body>
<div id="picker"><noscript>The picker needs JavaScript and WebGL 2.</noscript></div>
<script type="module">{script}</script>
</body>
</html>
"""


def encoded(message: Message) -> bytes:
    """The length of some JSON in four bytes, that JSON, and then the buffers, for which it holds their places."""
    buffers = bytearray()

    def placed(buffer: bytes) -> dict[str, list[int]]:
        buffers.extend(buffer)
        return {"$bytes": [len(buffers) - len(buffer), len(buffer)]}

    header = json.dumps(message, default=placed, allow_nan=False).encode()
    return len(header).to_bytes(4, "little") + header + buffers


class PickerServer(ThreadingTCPServer):
    """It listens at a free port as soon as it is made, and answers during `serve_forever`."""

    daemon_threads = True

    def __init__(self, dialogue: Dialogue) -> None:
        self.dialogue = dialogue
        self.token = secrets.token_urlsafe(24)
        script = script_for("page.js").replace("</script", "<\\/script").replace("<!--", "<\\!--")
        title = html.escape(text(dialogue.session.title or "meshcut"))
        self.page = _PAGE.format(title=title, script=script).encode()
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        self.policy = (
            f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data: blob:; "
            "connect-src 'self'; frame-ancestors 'none'"
        )
        super().__init__((_HOST, 0), _Handler)
        self.host = f"{_HOST}:{self.server_address[1]}"

    @property
    def address(self) -> str:
        return f"http://{self.host}/?token={self.token}"


class _RefusalError(Exception):
    def __init__(self, status: HTTPStatus) -> None:
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: PickerServer
    timeout = _PATIENCE
    disable_nagle_algorithm = True  # or each answer would wait for the headers to be acknowledged

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:  # the page was closed
            self.close_connection = True

    def log_message(self, format: str, *args: Any) -> None:
        """The log would show the token."""

    def do_GET(self) -> None:
        try:
            self._send(HTTPStatus.OK, *self._answer(self._checked_path()))
        except _RefusalError as refusal:
            self._send(refusal.status, "text/plain", f"{refusal.status.phrase}\n".encode())

    do_POST = do_GET

    def _checked_path(self) -> str:
        path, _, query = self.path.partition("?")
        own = f"http://{self.server.host}"
        is_ours = self.headers.get_all("Host") == [self.server.host] and self.headers.get("Origin", own) == own
        token = parse_qs(query).get("token", [""])[0]
        if not is_ours or not secrets.compare_digest(token.encode(), self.server.token.encode()):
            raise _RefusalError(HTTPStatus.FORBIDDEN)
        return path

    def _answer(self, path: str) -> tuple[str, bytes]:
        """The type and the content."""
        dialogue = self.server.dialogue
        match self.command, path:
            case "GET", "/":
                return "text/html; charset=utf-8", self.server.page
            case "GET", "/revision":
                return "application/octet-stream", encoded({"revision": dialogue.revision})
            case "GET", "/start":
                with dialogue.lock:
                    dialogue.session.current.update(finish=False)
                    message = {"setup": dialogue.framer.setup(), "frame": dialogue.frame()}
            case "POST", "/event":
                event = self._read_event()
                with dialogue.lock:
                    dialogue.receive(event)
                    message = dialogue.frame()
            case _:
                raise _RefusalError(HTTPStatus.NOT_FOUND)
        return "application/octet-stream", encoded(message)

    def _read_event(self) -> Message:
        length = self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdigit()):
            raise _RefusalError(HTTPStatus.LENGTH_REQUIRED)
        if len(length) > 9 or int(length) > LARGEST_REQUEST:
            raise _RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        try:
            event = json.loads(self.rfile.read(int(length)))
        except (ValueError, RecursionError):
            event = None
        if not isinstance(event, dict):
            raise _RefusalError(HTTPStatus.BAD_REQUEST)
        return event

    def _send(self, status: HTTPStatus, kind: str, content: bytes) -> None:
        headers = {
            "Content-Type": kind,
            "Content-Length": str(len(content)),
            "Content-Security-Policy": self.server.policy,
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)
