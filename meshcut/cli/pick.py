"""Click parts, planes, paths, girths or handles in the browser, and save the result."""

import threading
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from ..errors import InputError
from .terminal import say


def describe(parser: ArgumentParser) -> None:
    """It takes one mesh and writes from the page, so it has few of the options that the others share."""
    add = parser.add_argument
    add("mesh", metavar="MESH", help="an OBJ, PLY, STL, OFF, glTF or other file")
    add("--no-browser", action="store_true", help="only print the address")
    note = "keep the clicks, names and settings in this .json file, and start from it if it exists"
    add("--picks", metavar="FILE", help=note)
    modes = ("seeds", "plane", "path", "loop", "girth", "handles")
    add("--mode", choices=modes, default="seeds", help="what a click does at first (default: seeds)")
    note = "how borders and curves run at first (default: smooth)"
    add("--borders", choices=("edges", "smooth", "flat"), default="smooth", help=note)
    add("--no-weld", action="store_true", help="leave seams open when loading")
    add("--strict", action="store_true", help="refuse a mesh that needs repairs")
    add("-q", "--quiet", action="store_true", help="print only the address")


def _open_browser(address: str) -> None:
    import webbrowser

    with suppress(webbrowser.Error):  # the address has been printed
        webbrowser.open(address)


def serve(options: Namespace) -> None:
    """Print the page's address, and serve it until Ctrl-C."""
    from ..picker.dialogue import Dialogue
    from ..picker.frames import Framer
    from ..picker.keeping import Keeper
    from ..picker.modes.base import Complaints
    from ..picker.server import PickerServer
    from ..picker.session import Session
    from ..surface import load
    from .job import reworded

    complaints = Complaints()
    with complaints.collecting():
        session = Session(load(options.mesh, weld=not options.no_weld, strict=options.strict))
        session.start(borders=options.borders)
        session.mode = options.mode
        keeper = Keeper(session, options.picks)
        server = PickerServer(Dialogue(session, keeper, Framer(session, eye=None, up=None, height=None)))
    if complaints.error:
        raise InputError(reworded(complaints.error))

    with server:
        print(server.address, flush=True)
        if not options.quiet:
            for message in complaints.warnings:
                say(f"warning: {reworded(message)}")
            say("the picker is at that address; press Ctrl-C to end it")
        if not options.no_browser:  # a browser in the terminal would not return
            threading.Thread(target=_open_browser, args=(server.address,), daemon=True).start()
        server.serve_forever()
