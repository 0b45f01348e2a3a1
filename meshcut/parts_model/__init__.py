"""The learned edge cost, `weights="parts"`: light where people draw the borders of parts.

`tiles` and `patches` reduce a component to about 2,000 patches. `rays`, `fields` and `measures` describe each link
between two of them, and the trees in `links.npz` turn that into the chance of a border. `shapes` keeps all
this for each component, and `costs` brings it back to the mesh's edges.

The trees are fitted to the Princeton Segmentation Benchmark (Chen, Golovinskiy and Funkhouser, SIGGRAPH 2009),
whose meshes are from the watertight track of SHREC 2007.
"""

from .costs import kept_parts_weights, parts_weights

__all__ = ["kept_parts_weights", "parts_weights"]
