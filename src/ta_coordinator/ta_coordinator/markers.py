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
from ta_interfaces.msg import FleetState, MissionState, TargetList
from visualization_msgs.msg import Marker, MarkerArray

from ta_coordinator import palette
from ta_core.model.geometry import Box, Point, Points, inclusive
from ta_core.model.result import short_name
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
        self._ids: Sequence[int] = range(len(scenario.targets))
        self._list = TargetList()
        self._label_counts: dict[str, int] = {}  # the most that each namespace has had
        self._trails: deque[Segment] = deque(maxlen=MAX_SEGMENTS)
        self._trail_ends: Points | None = None
        self._floor = [
            *_ground(scenario),
            self._lines("arena", _outline(scenario.floor.box), palette.SCENE_COLOURS["wall"], 0.25),
            self._lines("cells", _cell_borders(scenario), palette.SCENE_COLOURS["cell"], 0.08),
            self._lines(
                "clutter", _circles(scenario.clutter), palette.SCENE_COLOURS["clutter"], 0.15, 0.5
            ),
        ]

    def take_targets(self, targets: TargetList) -> None:
        """Draw these from now on, in place of the scenario's."""
        self._list = targets
        if targets.revision:
            self._ids, self._targets = targets.target, np.column_stack([targets.x, targets.y])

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
        routes = (
            leg
            for robot, intent in intents.items()
            if intent.goal and alive[robot]
            for leg in pairwise((intent.goal, *intent.route))
        )
        live = cKDTree(positions[alive])
        gaps, nearest = live.query(self._targets)
        occupied = gaps <= inclusive(self._scenario.tolerance)
        if occupied.any():  # a wall may be thinner than the tolerance
            standing = live.data[nearest[occupied]]
            occupied[occupied] = self._scenario.floor.in_sight(standing, self._targets[occupied])
        found = conversions.found_at(state)
        shades = [
            TARGET_COLOURS["occupied" if taken else "free" if i in found else "unseen"]
            for i, taken in zip(self._ids, occupied, strict=True)
        ]
        scene, size, driving = palette.SCENE_COLOURS, self._size, palette.ROBOT_COLOURS["driving"]
        visited = np.column_stack([self._list.visited_x, self._list.visited_y])
        served = [palette.ROBOT_COLOURS[Role.ARRIVED.value]] * len(visited)
        robot_ids, target_ids = map(str, range(len(positions))), map(self._target_label, self._ids)
        return MarkerArray(
            markers=[
                *self._floor,
                self._lines("links", self._links(live), scene["link"], 0.08),
                self._lines("trails", self._trails, palette.ROBOT_COLOURS[Role.SPARE.value], 0.1),
                self._lines("goals", goals, driving, 0.12),
                self._lines("routes", islice(routes, MAX_SEGMENTS), driving, 0.09),
                _shape_list("visited", Marker.CUBE_LIST, visited, served, size / 2, size / 20),
                _shape_list(
                    "targets", Marker.CUBE_LIST, self._targets, shades, 1.2 * size, size / 10
                ),
                _shape_list("robots", Marker.SPHERE_LIST, positions, colours, size, size),
                *self._labels("robot ids", robot_ids, positions, 1.0, scene["text"]),
                *self._labels(
                    "target ids", target_ids, self._targets, -1.0, TARGET_COLOURS["free"]
                ),
                self._status(state.time, mission),
            ]
        )

    def _target_label(self, target: int) -> str:
        return short_name(self._scenario.target_name(target)) or f"T{target}"

    def _labels(
        self, name: str, texts: Iterable[str], points: Points, side: float, colour: str
    ) -> list[Marker]:
        """Return the ids, above the points if `side` is 1, and below them if it is -1."""
        places = points.tolist() if len(points) <= MAX_LABELS else []
        height = max(0.7 * self._size, self._scenario.floor.box.side / 45)
        offset = side * 0.65 * (self._size + height)
        labels = [
            _text(name, index, text, (x, y + offset, self._size), height, colour)
            for index, ((x, y), text) in enumerate(zip(places, texts, strict=False))
        ]
        most = self._label_counts[name] = max(len(labels), self._label_counts.get(name, 0))
        return labels + [
            _text(name, i, "", (0, 0, 0), height, colour) for i in range(len(labels), most)
        ]

    def _status(self, t: float, mission: MissionState) -> Marker:
        """Return the mission's state and its reason, above the floor."""
        box, state = self._scenario.floor.box, _STATES.get(mission.state, "")
        if mission.state == MissionState.FINISHED:
            state = "complete" if mission.complete else "incomplete"
        if self._scenario.task == "visit":
            state = f"{self._list.visited} visited, {len(self._ids)} open, {state}"
        reason = "; ".join(filter(None, (self._list.notice, mission.reason)))
        text = f"{t:.0f} s, {state}" + (f": {reason}" if reason else "")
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


def _ground(scenario: Scenario) -> list[Marker]:
    """Return a floor, as the Publish Point tool needs something to click on. A map is one."""
    if scenario.map:
        return []
    box, colour = scenario.arena, palette.SCENE_COLOURS["floor"]
    thickness = box.side / 1000
    marker = _shape_list(
        "floor", Marker.CUBE_LIST, np.array([box.centre]), [colour], 1.0, thickness
    )
    marker.scale.x, marker.scale.y, marker.pose.position.z = box.width, box.height, -2 * thickness
    return [marker]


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
    marker.action = Marker.ADD if text else Marker.DELETE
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
