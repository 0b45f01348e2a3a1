"""The lightest curves across faces: `smooth=True`.

A global search with little bias of direction finds where a curve runs, and a local one pulls it tight. `terrain` says
what it costs. The global one is `searches` over `chords` in the homology cover, for one class in `closed_routes` and
for sums and bases in `classes`; on a large mesh it runs on a `proxy`, and on a coarse one whose rates differ,
over `steiner_points`.
 The local one is `pulling`: it moves the curves of `strips` by the `funnel`, or by
`refraction` where rates differ. `cuts`, `loops` and `paths` (with `stops`) pose each problem, and `finishing` makes
the tracks.
"""

from .classes import duals_of, lightest_basis, lightest_sum
from .closed_routes import TightLoop
from .cuts import smooth_cut
from .loops import cover_across, curves_of_loops, smooth_basis, smooth_class, smooth_cycle, smooth_cycle_through
from .paths import smooth_path

__all__ = [
    "TightLoop",
    "cover_across",
    "curves_of_loops",
    "duals_of",
    "lightest_basis",
    "lightest_sum",
    "smooth_basis",
    "smooth_class",
    "smooth_cut",
    "smooth_cycle",
    "smooth_cycle_through",
    "smooth_path",
]
