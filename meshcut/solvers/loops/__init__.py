"""Shortest loops of a kind, and cut graphs. They stand on the searches of section 5.2, in `cover`.

Each question has one function. `nonseparating` and `noncontractible` find one cycle; where ties stall the latter,
`handle_slicing` takes over. `subspace_basis` finds the loops of part of the homology, for handles and tunnels.
`cut_graph` opens a surface into a disk along `greedy_arcs`, and `branch_exchange` lightens it by local search.
`based_loops` finds the loops through one vertex, and `face_width` the shortest curve through faces.
"""

from .based_loops import BasedLoops
from .cut_graph import light_cut_graph, slits
from .face_width import fewest_crossed_faces
from .noncontractible import shortest_noncontractible
from .nonseparating import shortest_nonseparating
from .subspace_basis import Member, minimum_subspace_basis

__all__ = [
    "BasedLoops",
    "Member",
    "fewest_crossed_faces",
    "light_cut_graph",
    "minimum_subspace_basis",
    "shortest_noncontractible",
    "shortest_nonseparating",
    "slits",
]
