"""Functions that return a changed mesh: cutting it open, to solids or to disks, and removing its handles.

`__init__.pyi` lists them. Each is imported on first use, because a run needs few of them.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
