"""Minimum cuts by maximum flow: the polynomial baseline of the paper's introduction.

The entry points in `maximum` are `minimum_cut`, for any graph, and `MaximumFlow`, which keeps its flow while the seeds
change. `rounding` makes the capacities integers. On a surface, `potentials` finds most of the flow with the searches
of `bucket_search`. Then `pieces` bounds the degree, `network` makes the residual network, and `push_relabel` drains it.
"""

from .maximum import MaximumFlow, minimum_cut
from .network import graph_of

__all__ = ["MaximumFlow", "graph_of", "minimum_cut"]
