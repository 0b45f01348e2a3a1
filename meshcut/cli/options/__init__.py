"""The kinds of option that several subcommands have."""

import math
from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any

LIST = "such as 3,7,10-20, or @FILE to read them"


def number(kind: type, allowed: Callable[[Any], bool], wanted: str) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            if allowed(kind(text)):
                return kind(text)
        except ValueError:
            pass
        raise ArgumentTypeError(f"{text!r} is not {wanted}")

    return convert


AMOUNT = number(float, lambda value: value >= 0, "a number of 0 or more")
LENGTH = number(float, lambda value: 0 < value < math.inf, "a length over 0")
COORDINATE = number(float, math.isfinite, "a finite number")
SHARE = number(float, lambda value: 0 <= value < 0.5, "a share from 0 to under 0.5")
JOBS = number(int, lambda value: value >= 0, "a whole number, 0 or more")
COUNT = number(int, lambda value: value >= 1, "a whole number, 1 or more")


def add_seed(parser: ArgumentParser, name: str, what: str, note: str, at: str | None = None) -> None:
    """`--NAME` and `--NAME-at`, which fill one list in the order given."""
    shared: dict[str, Any] = {"dest": name, "action": "append", "default": []}
    parser.add_argument(f"--{name}", metavar="LIST", help=f"{what}, {LIST}; {note}", **shared)
    point: dict[str, Any] = {"nargs": 3, "type": COORDINATE, "metavar": ("X", "Y", "Z")}
    parser.add_argument(f"--{name}-at", help=f"{at or f'{what} around a point'}; {note}", **point, **shared)


def add_radius(parser: ArgumentParser) -> None:
    note = "how far a seed reaches from its point (default: over about 1.5%% of the area)"
    parser.add_argument("--radius", type=AMOUNT, metavar="R", help=note)


def add_weights(parser: ArgumentParser, default: str = "length") -> None:
    choices = ("length", "unit", "concavity", "convexity", "crease", "parts")
    parser.add_argument("--weights", choices=choices, default=default, help=f"an edge's cost (default: {default})")


def add_solver(parser: ArgumentParser, *methods: str) -> None:
    parser.add_argument("--method", choices=("auto", *methods), default="auto", help="the solver (default: auto)")
    note = "stop an exponential solver after this long, with its best answer and a lower bound"
    parser.add_argument("--time-limit", type=AMOUNT, metavar="SECONDS", help=note)


class _PiecesFolder(Action):
    """Stores the folder, and the flag by which it was given."""

    def __call__(self, parser: ArgumentParser, options: Namespace, folder: Any, flag: str | None = None) -> None:
        options.pieces = folder
        options.pieces_flag = flag


def add_dowels(parser: ArgumentParser) -> None:
    note = "sink matching sockets of this size into both sides of each flat joint, two where they fit"
    parser.add_argument("--dowels", nargs=2, type=LENGTH, metavar=("DIAMETER", "DEPTH"), help=note)


def add_pieces(parser: ArgumentParser, *aliases: str, cap: bool = True) -> None:
    note = "write each connected piece into this folder"
    parser.add_argument(*aliases, "--pieces", dest="pieces", action=_PiecesFolder, metavar="DIR", help=note)
    formats = ("ply", "obj", "glb", "stl", "off", "3mf", "vtp", "gii")
    parser.add_argument("--pieces-format", choices=formats, help="their format (default: ply)")
    parser.add_argument("--no-uv", action="store_true", help="write them without the input's UVs and UV seams")
    if cap:
        parser.add_argument("--cap", action="store_true", help="close each piece into a solid, in every output")
        note = "with --cap: close the input's holes too, or only those with rims up to LENGTH"
        parser.add_argument(
            "--fill-holes", nargs="?", const=True, default=False, type=float, metavar="LENGTH", help=note
        )
        add_dowels(parser)
