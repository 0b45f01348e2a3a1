"""The lightest members of homology classes, by searches in the Z2-homology cover (section 5).

The entry point is `lightest_subgraph`, in `one_class`; `face_cut` does a cut, `every_class` all classes, and `cells` a
class of many handles. They sum closed walks by the `dynamic_program` of Theorem 5.8, over generators from `basis`.
`closed_walks` finds each walk (section 5.2): `bisection` halves the `stretches` of its possible roots, with the
`root_searches` and `root_bounds` that prune them, and hands `tied_roots` to `multiple_source` (Lemma 5.5).
"""

from .basis import Basis, Generator, light_generators, minimum_basis
from .cells import lightest_by_cells
from .closed_walks import GROWTH, Cover, Walk, cover_of, max_bits
from .every_class import lightest_of_every_class, max_betti
from .face_cut import separate_faces
from .one_class import lightest_subgraph, shortest_closed_walk
from .stretches import Support

__all__ = [
    "GROWTH",
    "Basis",
    "Cover",
    "Generator",
    "Support",
    "Walk",
    "cover_of",
    "light_generators",
    "lightest_by_cells",
    "lightest_of_every_class",
    "lightest_subgraph",
    "max_betti",
    "max_bits",
    "minimum_basis",
    "separate_faces",
    "shortest_closed_walk",
]
