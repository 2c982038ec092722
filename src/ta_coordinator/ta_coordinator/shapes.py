"""Single markers, made as RViz needs them. Their stamp is zero, which is "now" on any clock.

A marker with nothing to show is a deletion, as some versions of RViz take it for an error.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from geometry_msgs.msg import Point as Vertex
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ta_coordinator import palette
from ta_core.model.geometry import Box, Points
from ta_ros.topics import FRAME

Segment = Sequence[Sequence[float]]


def lines(name: str, segments: Iterable[Segment], colour: str, width: float, z: float) -> Marker:
    marker = _list(name, Marker.LINE_LIST, (end for pair in segments for end in pair), z)
    marker.color, marker.scale.x = _colour(colour), width
    return marker


def dots(
    name: str, shape: int, points: Points, colours: Sequence[str], width: float, z: float
) -> Marker:
    """Return a `SPHERE_LIST`, or `POINTS`: squares, which RViz does not darken as it does cubes."""
    marker = _list(name, shape, points.tolist(), z)
    marker.colors, marker.color.a = [_colour(colour) for colour in colours], 1.0
    marker.scale.x = marker.scale.y = marker.scale.z = width
    return marker


def sheet(name: str, box: Box | None, colour: str, z: float) -> Marker:
    """Return a rectangle that the Publish Point tool can pick, as it cannot a `CUBE_LIST`."""
    corners = []
    if box:
        left, bottom, right, top = box
        corners = [(left, top), (left, bottom), (right, bottom)]
        corners += [(right, bottom), (right, top), (left, top)]
    marker = _list(name, Marker.TRIANGLE_LIST, corners, z)
    marker.colors, marker.color.a = [_colour(colour)] * len(corners), 1.0
    marker.scale.x = marker.scale.y = marker.scale.z = 1.0
    return marker


def text(
    name: str, index: int, words: str, centre: Sequence[float], height: float, colour: str
) -> Marker:
    """Return `words` in ASCII, which is all that RViz's font has."""
    marker = Marker(ns=name, id=index, type=Marker.TEXT_VIEW_FACING, color=_colour(colour))
    letters = (c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c))
    marker.text = "".join(letters).encode("ascii", "replace").decode()
    marker.header.frame_id = FRAME
    marker.scale.x, marker.scale.z = 0.5 * height, height  # rviz2 takes x as the width of a space
    marker.action = Marker.ADD if words else Marker.DELETE
    at = marker.pose.position
    at.x, at.y, at.z = map(float, centre)
    return marker


@lru_cache(maxsize=256)
def no_text(name: str, index: int) -> Marker:
    """Return the deletion of a text. Callers share it."""
    return text(name, index, "", (0, 0, 0), 1.0, palette.SCENE_COLOURS["text"])


def _list(name: str, shape: int, points: Iterable[Sequence[float]], z: float) -> Marker:
    marker = Marker(ns=name, type=shape)
    marker.header.frame_id = FRAME
    marker.points = [Vertex(x=float(x), y=float(y), z=z) for x, y in points]
    marker.action = Marker.ADD if marker.points else Marker.DELETE
    return marker


@lru_cache(maxsize=64)
def _colour(code: str) -> ColorRGBA:
    red, green, blue = palette.rgb(code)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)
