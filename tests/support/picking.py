"""Driving a notebook's picker by the events that a browser sends, with no browser."""

import numpy as np

import meshcut


def send(picker, kind, **values):
    """Send an event, and return the frame that answers it."""
    event = {"type": kind, "token": kind + str(values), "mode": picker.mode, "label": picker.label} | values
    picker._handle_custom_msg(event, [])
    assert picker._frame["token"] == event["token"]
    return picker._frame


def sent(picker, points):
    """Points as the browser has them."""
    return picker._dialogue.framer.place.sent(np.reshape(points, (-1, 3))).tolist()


def click(picker, points, radius=0.0, **values):
    radius = radius / picker._dialogue.framer.place.size
    return send(picker, "click", points=sent(picker, points), radius=radius, **values)


def paint_of(picker):
    """By face, on a mesh that is drawn whole."""
    return np.frombuffer(picker._frame["scene"]["paint"], np.uint8)[np.argsort(picker._session.drawn.face_id)]


def run(picker, **names):
    """The result of the picker's code."""
    exec(picker.code, names := {"meshcut": meshcut, "surface": picker.surface} | names)
    return names["result"]


def centroids(surface):
    return surface.vertices[surface.faces].mean(axis=1)
