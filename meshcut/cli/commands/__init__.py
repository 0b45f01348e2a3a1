"""One module for each subcommand, whose docstring is its help.

Each has `describe(parser)`, which adds its options, and `run(surface, options, selections)`. Some have
`conflict(options)`, which says why options do not go together. Only `run` may import NumPy and the library.
"""

from . import clean, cut, disk, fit, girth, info, loops, path, refine, segment, split, tighten

_IN_ORDER = (info, cut, path, tighten, girth, loops, disk, clean, segment, refine, split, fit)
MODULES = {module.__name__.rpartition(".")[2]: module for module in _IN_ORDER}
BY_NAME = {name: module.run for name, module in MODULES.items()}
