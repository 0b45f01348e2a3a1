"""Everything that needs coordinates and is of use to more than one room.

`vectors`, `groups` and `triangles` work on plain arrays, and `steps` does the same inside kernels. `measures` has a
surface's areas, normals, angles and bodies. `box_tree` finds what lies near something, `nearest` the nearest place on a
surface, and `nesting` tells inside from outside.
"""
