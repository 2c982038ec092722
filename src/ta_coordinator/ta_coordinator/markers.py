"""A mission as RViz markers: a few lists with fixed ids, whose size has a bound."""

from __future__ import annotations

import math
import textwrap
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, pairwise

import numpy as np
from geometry_msgs.msg import Point as Vertex
from scipy.spatial import cKDTree
from std_msgs.msg import ColorRGBA
from ta_interfaces.msg import FleetState, MissionState
from visualization_msgs.msg import Marker, MarkerArray

from ta_coordinator import palette
from ta_core.model.geometry import Box, Point, Points, inclusive
from ta_core.model.scenario import Cylinder, Scenario
from ta_core.robot.brain import Intent, Role
from ta_core.strategies import load_strategy
from ta_ros import conversions
from ta_ros.topics import FRAME

MAX_SEGMENTS = 2000  # in each of the links, the trails and the cells
MAX_LABELS = 40  # a larger number of robots, or of targets, is not labelled
_STATES = {
    MissionState.WAITING: "waiting for the robots",
    MissionState.READY: "ready",
    MissionState.RUNNING: "running",
    MissionState.PAUSED: "paused",
    MissionState.STOPPED: "EMERGENCY STOP",
    MissionState.FINISHED: "finished",
}
_LINE_LENGTH, _MOST_LINES = 70, 4  # of the status
# A robot that has arrived stands on its target, so that must differ from it.
TARGET_COLOURS = palette.TARGET_COLOURS | {"occupied": palette.SCENE_COLOURS["text"]}

Segment = Sequence[Sequence[float]]


class Scene:
    """Call `track` with states as they come, and `markers` for a picture of the last."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        side, count = scenario.floor.box.side, max(len(scenario.robots), len(scenario.targets))
        self._size = 2 * scenario.radius or side * min(0.02, 0.25 / math.sqrt(count))
        self._targets = np.array(scenario.targets).reshape(-1, 2)
        self._trails: deque[Segment] = deque(maxlen=MAX_SEGMENTS)
        self._trail_ends: Points | None = None
        self._floor = [
            self._lines("arena", _outline(scenario.floor.box), palette.SCENE_COLOURS["wall"], 0.25),
            self._lines("cells", _cell_borders(scenario), palette.SCENE_COLOURS["cell"], 0.08),
            self._lines(
                "clutter", _circles(scenario.clutter), palette.SCENE_COLOURS["clutter"], 0.15, 0.5
            ),
        ]

    def track(self, positions: Points) -> None:
        """Lengthen the trail of each robot that has moved by its own size."""
        if self._trail_ends is None:
            self._trail_ends = positions.copy()
        ends = self._trail_ends
        moved = np.hypot(*(positions - ends).T) >= self._size
        self._trails += np.stack([ends[moved], positions[moved]], axis=1).tolist()
        ends[moved] = positions[moved]

    def markers(
        self, state: FleetState, intents: Mapping[int, Intent], mission: MissionState
    ) -> MarkerArray:
        positions, alive = conversions.positions(state), conversions.alive(state)
        roles = [
            palette.CRASHED if not lives else intents[robot].role.value if robot in intents else ""
            for robot, lives in enumerate(alive)
        ]
        colours = [palette.ROBOT_COLOURS[role or Role.WAITING.value] for role in roles]
        goals = [
            (positions[robot], intent.goal)
            for robot, intent in intents.items()
            if intent.goal and alive[robot] and intent.role is not Role.ARRIVED
        ]
        live = cKDTree(positions[alive])
        gaps, nearest = live.query(self._targets)
        occupied = gaps <= inclusive(self._scenario.tolerance)
        if occupied.any():  # a wall may be thinner than the tolerance
            standing = live.data[nearest[occupied]]
            occupied[occupied] = self._scenario.floor.in_sight(standing, self._targets[occupied])
        found = conversions.found_at(state)
        shades = [
            TARGET_COLOURS["occupied" if taken else "free" if i in found else "unseen"]
            for i, taken in enumerate(occupied)
        ]
        scene, size = palette.SCENE_COLOURS, self._size
        return MarkerArray(
            markers=[
                *self._floor,
                self._lines("links", self._links(live), scene["link"], 0.08),
                self._lines("trails", self._trails, palette.ROBOT_COLOURS[Role.SPARE.value], 0.1),
                self._lines("goals", goals, palette.ROBOT_COLOURS[Role.DRIVING.value], 0.12),
                _shape_list(
                    "targets", Marker.CUBE_LIST, self._targets, shades, 1.2 * size, size / 10
                ),
                _shape_list("robots", Marker.SPHERE_LIST, positions, colours, size, size),
                *self._labels("robot ids", "{}", positions, 1.0, scene["text"]),
                *self._labels("target ids", "T{}", self._targets, -1.0, TARGET_COLOURS["free"]),
                self._status(state.time, mission),
            ]
        )

    def _labels(
        self, name: str, form: str, points: Points, side: float, colour: str
    ) -> list[Marker]:
        """Return the ids, above the points if `side` is 1, and below them if it is -1."""
        if len(points) > MAX_LABELS:
            return []
        height = max(0.7 * self._size, self._scenario.floor.box.side / 45)
        offset = side * 0.65 * (self._size + height)
        return [
            _text(name, index, form.format(index), (x, y + offset, self._size), height, colour)
            for index, (x, y) in enumerate(points.tolist())
        ]

    def _status(self, t: float, mission: MissionState) -> Marker:
        """Return the mission's state and its reason, above the floor."""
        box, state = self._scenario.floor.box, _STATES.get(mission.state, "")
        if mission.state == MissionState.FINISHED:
            state = "complete" if mission.complete else "incomplete"
        text = f"{t:.0f} s, {state}" + (f": {mission.reason}" if mission.reason else "")
        lines = textwrap.wrap(text, _LINE_LENGTH, max_lines=_MOST_LINES, placeholder=" ...")
        height = box.side / 38
        place = box.centre[0], box.ymax + height * (1 + len(lines) / 2), self._size
        return _text("status", 0, "\n".join(lines), place, height, palette.SCENE_COLOURS["text"])

    def _links(self, live: cKDTree) -> Iterable[Segment]:
        """Return the pairs in radio range; in a dense fleet, each robot's nearest ones."""
        if live.n < 2:
            return ()
        neighbours = min(max(1, MAX_SEGMENTS // live.n), live.n - 1)
        reach = inclusive(self._scenario.r_comm)
        _, near = live.query(live.data, neighbours + 1, distance_upper_bound=reach)
        pairs = np.column_stack([np.arange(live.n).repeat(neighbours + 1), near.ravel()])
        pairs = pairs[(pairs[:, 1] < live.n) & (pairs[:, 0] != pairs[:, 1])]
        links = live.data[np.unique(np.sort(pairs), axis=0)]
        if self._scenario.walls_block_radio and len(links):
            links = links[self._scenario.floor.in_sight(links[:, 0], links[:, 1])]
        return islice(links.tolist(), MAX_SEGMENTS)

    def _lines(
        self, name: str, segments: Iterable[Segment], colour: str, width: float, z: float = 0.0
    ) -> Marker:
        ends = (end for pair in segments for end in pair)
        marker = _marker(name, Marker.LINE_LIST, ends, z * self._size)
        marker.color, marker.scale.x = _colour(colour), width * self._size
        return marker


def _shape_list(
    name: str, shape: int, points: Points, colours: list[str], width: float, height: float
) -> Marker:
    marker = _marker(name, shape, points.tolist(), height / 2)
    known = {colour: _colour(colour) for colour in set(colours)}
    marker.colors, marker.color.a = [known[colour] for colour in colours], 1.0
    marker.scale.x, marker.scale.y, marker.scale.z = width, width, height
    return marker


def _marker(name: str, shape: int, points: Iterable[Sequence[float]], z: float) -> Marker:
    """Return a list with a zero stamp, which RViz takes as "now" on any clock.

    An empty one is deleted instead, as some versions of RViz take it for an error.
    """
    marker = Marker(ns=name, type=shape)
    marker.header.frame_id = FRAME
    marker.points = [Vertex(x=float(x), y=float(y), z=z) for x, y in points]
    marker.action = Marker.ADD if marker.points else Marker.DELETE
    return marker


def _text(
    name: str, index: int, text: str, place: Sequence[float], height: float, colour: str
) -> Marker:
    marker = Marker(
        ns=name, id=index, type=Marker.TEXT_VIEW_FACING, text=text, color=_colour(colour)
    )
    marker.header.frame_id, marker.scale.z = FRAME, height
    at = marker.pose.position
    at.x, at.y, at.z = map(float, place)
    return marker


def _colour(code: str) -> ColorRGBA:
    red, green, blue = palette.rgb(code)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def _outline(box: Box) -> list[tuple[Point, Point]]:
    left, bottom, right, top = box
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return list(pairwise([*corners, corners[0]]))


def _circles(cylinders: Iterable[Cylinder]) -> Iterable[Segment]:
    angles = np.linspace(0, math.tau, 25)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    sides = (
        side for x, y, radius in cylinders for side in pairwise((ring * radius + (x, y)).tolist())
    )
    return islice(sides, MAX_SEGMENTS)


def _cell_borders(scenario: Scenario) -> list[tuple[Point, Point]]:
    """Return the inner borders of the strategy's finest grid that is not too fine to draw."""
    grids = load_strategy(scenario.strategy).grids(scenario.settings)
    grids = [grid for grid in grids if grid.columns + grid.rows <= MAX_SEGMENTS]
    if not grids:
        return []
    left, bottom, right, top = grids[-1].box
    columns = np.linspace(left, right, grids[-1].columns + 1)[1:-1]
    rows = np.linspace(bottom, top, grids[-1].rows + 1)[1:-1]
    return [((x, bottom), (x, top)) for x in columns] + [((left, y), (right, y)) for y in rows]
