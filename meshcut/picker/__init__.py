"""Clicking on a mesh, in a notebook or on a page of its own. Both have one model and one front end.

    web/*.js  ⇄  widget.py or server.py  ⇄  dialogue.py  →  session.py  →  modes/

A `Session` is the model: the clicks, names and settings of each of the `modes`, with their `history`. `stored` is its
file, `keeping` writes that after each change, and `saving` writes the results. A `Dialogue` applies the browser's
events to a session, and answers with the `frames` to show. `widget` carries those in a notebook, where `notebook` has
`pick`, and `server` carries them for the command. `front_end` joins the scripts of `web/`.
"""
