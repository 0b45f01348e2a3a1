"""The minimum cut when no seeds are given (section 7).

The entry point is `lightest_cut`, for any graph: `contraction` shrinks it, and `local_flows` go on where that
stalls. The paper's own way is `lightest_separation`, in `separating`, which takes a solver of homology classes
and gets its contractible case from `planar_cycle`.
"""

from .contraction import EdgeList, lightest_cut
from .separating import lightest_separation

__all__ = ["EdgeList", "lightest_cut", "lightest_separation"]
