"""Parsing the command line, and the options of every subcommand."""

import difflib
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

from .. import __version__
from ..errors import InputError
from . import pick
from .commands import MODULES
from .names import expanded
from .options import JOBS
from .precompile import command as compile_command


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)  # or every new option could break an abbreviation
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e-3 for an option

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A bare `--fill-holes` may stand before a mesh, which argparse would take for its length."""
        words = list(sys.argv[1:] if args is None else args)
        for i, word in enumerate(words[:-1]):
            if word == "--fill-holes" and not re.fullmatch(r"[-+]?([\d.]+(e[-+]?\d+)?|inf|nan)", words[i + 1], re.I):
                words[i] = "--fill-holes=inf"
        return super().parse_known_args(words, namespace)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def _unit(text: str) -> str:
    if text not in ("um", "mm", "cm", "m", "inch", "foot"):  # those need no import, which would slow a usage error
        from ..reading.units import unit_named

        if unit_named(text) is None:
            raise ArgumentTypeError(f"{text!r} is not um, mm, cm, m, inch or foot")
    return text


def _add_shared(parser: ArgumentParser) -> None:
    parser.set_defaults(pieces=None, pieces_flag=None, pieces_format=None, no_uv=False, cap=False, fill_holes=False)
    parser.set_defaults(dowels=None)
    parser.add_argument(
        "meshes", nargs="+", metavar="MESH", help="OBJ, PLY, STL, OFF, glTF and other files, or patterns such as *.obj"
    )
    add = parser.add_argument_group("options of every subcommand").add_argument
    note = (
        "write a .ply, .obj, .glb, .stl, .off, .3mf, .vtp, .gii, .annot, .json, .png or .html file, or a FreeSurfer "
        "surface such as lh.white; may be repeated; {part} writes a file for each piece; "
        "{stem}, {name}, {parent} and {index} stand for those of the mesh"
    )
    add("-o", "--output", action="append", default=[], metavar="FILE", help=note)
    add(
        "--json",
        action="store_true",
        help="print one JSON line a mesh, as several meshes or --jobs always do",
    )
    add("-j", "--jobs", type=JOBS, metavar="N", help="work on N meshes at a time; 0 for one on each core")
    note = "what the coordinates are in, for the outputs: um, mm, cm, m, inch or foot (default: the file's own)"
    add("--unit", type=_unit, metavar="UNIT", help=note)
    note = "the names of the labels 0, 1 and so on, for the outputs, such as head,body"
    add("--names", type=lambda text: text.split(","), metavar="LIST", help=note)
    add("--no-weld", action="store_true", help="leave seams open when loading")
    add("--strict", action="store_true", help="refuse a mesh that needs repairs")
    add("-q", "--quiet", action="store_true", help="print no progress and no warnings")


def _conflict(options: Namespace) -> str | None:
    """Why some options do not go together. None is ever silently ignored."""
    seeds = [seed for name in ("source", "sink", "seed", "avoid") for seed in getattr(options, name, [])]
    if getattr(options, "radius", None) is not None and all(isinstance(seed, str) for seed in seeds):
        return "--radius goes with a seed that is given as a point"
    if options.pieces == "":
        return "the folder for the pieces has no name"
    if (options.unit or options.names) and not (options.output or options.pieces):
        return f"{'--unit' if options.unit else '--names'} goes with -o or --pieces"
    if options.no_uv and not options.pieces:
        return "--no-uv goes with --pieces"
    if options.fill_holes is not False and not options.cap:
        return "--fill-holes goes with --cap"
    if options.dowels and not options.cap:
        return "--dowels goes with --cap"
    module = MODULES[options.command]
    return module.conflict(options) if hasattr(module, "conflict") else None


def _cautions(options: Namespace) -> list[str]:
    """Warnings about options that are allowed, but are unlikely to do what was meant."""
    cautions = []
    if options.pieces_format and not options.pieces:
        cautions.append("--pieces-format writes nothing by itself; add --pieces DIR")
    if options.pieces_flag == "--parts" and options.pieces.isdecimal():
        cautions.append(
            f"--parts names a folder here, so the pieces go into {options.pieces!r}; "
            f"for that many parts, use 'meshcut segment --parts {options.pieces}'"
        )
    return cautions


def _complaint_about(unknown: list[str], parser: ArgumentParser) -> str:
    """What to say of words that the parser has no place for."""
    flags = [word.partition("=")[0] for word in unknown if re.match(r"--?[^\W\d]", word)]
    if not flags:
        return f"unknown arguments {' '.join(unknown)}; name the meshes together, and join indices by commas"
    similar = difflib.get_close_matches(flags[0], parser._option_string_actions, n=1, cutoff=0.7)
    hint = f" (did you mean {similar[0]}?)" if similar else ""
    return f"unknown option {flags[0]}{hint}"


def parsers() -> tuple[ArgumentParser, Mapping[str, ArgumentParser]]:
    """The parser of the whole command, and that of each subcommand."""
    top = _Parser(
        prog="meshcut",
        description="Provably shortest cuts and loops on triangle meshes.",
        epilog="Try: meshcut cut model.obj --ends -o cut.png. Each subcommand has its own --help.",
    )
    top.add_argument("--version", action="version", version=f"meshcut {__version__}")
    subcommands = top.add_subparsers(dest="command", required=True, metavar="SUBCOMMAND")
    for name, module in MODULES.items():
        summary = module.__doc__
        usage = "%(prog)s MESH [MESH ...] [options]"
        parser = subcommands.add_parser(name, help=summary, description=summary, usage=usage)
        _add_shared(parser)
        module.describe(parser)
    pick.describe(subcommands.add_parser("pick", help=pick.__doc__, description=pick.__doc__))
    summary = compile_command.__doc__
    compile_command.describe(subcommands.add_parser("compile", help=summary, description=summary))
    return top, subcommands.choices


def parse(argv: Sequence[str] | None) -> Namespace:
    """The checked options. A mistake is an `InputError`."""
    top, subcommands = parsers()
    options, unknown = top.parse_known_args(argv)
    parser = subcommands[options.command]
    if unknown:
        parser.error(_complaint_about(unknown, parser))
    if options.command not in MODULES:
        return options
    if conflict := _conflict(options):
        parser.error(conflict)
    options.arguments = list(sys.argv[1:] if argv is None else argv)
    options.cautions = _cautions(options)
    options.pieces_format = options.pieces_format or "ply"
    options.meshes = expanded(options.meshes)
    return options
