"""Sockets for dowels, in both sides of each flat joint.

`sizes` has the room that a socket needs, `placing` finds it on a joint, and `sinking` makes the faces. The entry point
is `sink_sockets`, in `sockets`.
"""
