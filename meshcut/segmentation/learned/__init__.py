"""Parts as people draw them: minimum cuts of a component's patches, chosen by fitted models and redone on the mesh.

`pool` finds a few hundred cuts and `cut_features` describes them. Without seeds, `pairs` and `choice` rank them. With
clicks, `clicks` adds cuts between them, `drafts` picks some and `swaps` improves on those. `turns` tells a label's
main click from its further ones, which `corrections` applies. `inference` applies the models to these steps, `lifting`
redoes the borders on the mesh, and `splitting` and `clicking` are the entry points.

The models are fitted to the Princeton Segmentation Benchmark (Chen, Golovinskiy and Funkhouser, SIGGRAPH 2009),
whose meshes are from the watertight track of SHREC 2007.
"""

from .clicking import labels_from_clicks
from .splitting import split_at_learned_cuts

__all__ = ["labels_from_clicks", "split_at_learned_cuts"]
