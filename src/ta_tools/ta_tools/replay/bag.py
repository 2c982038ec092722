"""A run as a rosbag2 folder in MCAP, for `ros2 bag play` and Foxglove. It needs no ROS."""

from __future__ import annotations

import math
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Final

import numpy as np

from ta_coordinator.palette import CRASHED, ROBOT_COLOURS, SCENE_COLOURS, TARGET_COLOURS, rgb
from ta_coordinator.sizes import robot_size
from ta_core.model.errors import InputError
from ta_core.model.geometry import Points
from ta_core.world.trajectories import Floats
from ta_tools.replay.timeline import RobotHistory, Timeline

TOPICS = {
    "/fleet/map": "nav_msgs/msg/OccupancyGrid",
    "/fleet/state": "ta_interfaces/msg/FleetState",
    "/markers": "visualization_msgs/msg/MarkerArray",
    "/tf": "tf2_msgs/msg/TFMessage",
}
_PERIOD, _MOST_POSES = 0.1, 400_000  # a longer run, or a larger fleet, has fewer frames a second
_MOST_LABELS = 40
_LINE_LIST, _SPHERE_LIST, _POINTS, _TEXT, _DELETE = 5, 7, 8, 9, 2  # as in Marker
_VERSION: Final = 8  # of metadata.yaml, which Jazzy and later read


def write_bag(timeline: Timeline, path: Path) -> None:
    """Write a new folder, whole or not at all. Its stamps are mission time, as /clock was."""
    if find_spec("rosbags") is None:
        raise InputError("--bag needs the library rosbags: pip install rosbags")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path}: it exists; choose another name, as a bag overwrites nothing")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".", suffix=".part") as parts:
            _write(_Messages(timeline), Path(parts) / path.name)
            shutil.move(Path(parts) / path.name, path)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from None


def _write(messages: _Messages, path: Path) -> None:
    from rosbags import interfaces as qos
    from rosbags.rosbag2 import StoragePlugin, Writer

    never = qos.QosTime(0, 0)
    latched = qos.Qos(
        history=qos.QosHistory.KEEP_LAST,
        depth=1,
        reliability=qos.QosReliability.RELIABLE,
        durability=qos.QosDurability.TRANSIENT_LOCAL,
        deadline=never,
        lifespan=never,
        liveliness=qos.QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=never,
        avoid_ros_namespace_conventions=False,
    )
    with Writer(path, version=_VERSION, storage_plugin=StoragePlugin.MCAP) as writer:
        connections = {
            topic: writer.add_connection(
                *(topic, kind),
                typestore=messages.store,
                offered_qos_profiles=[latched] * topic.startswith("/fleet/"),
            )
            for topic, kind in TOPICS.items()
        }
        for t, topic, message in messages:
            data = messages.store.serialize_cdr(message, TOPICS[topic])
            writer.write(connections[topic], round(t * 1e9), data)


class _Messages:
    """Yields each message with its time and its topic, in order."""

    def __init__(self, timeline: Timeline) -> None:
        from rosbags.typesys import Stores, get_types_from_msg, get_typestore

        self.store: Any = get_typestore(Stores.ROS2_JAZZY)
        definition = (files("ta_tools.replay") / "assets" / "FleetState.msg").read_text()
        self.store.register(get_types_from_msg(definition, TOPICS["/fleet/state"]))
        self._timeline, self._size = timeline, robot_size(timeline.scenario)
        self._places = np.reshape([target.place for target in timeline.targets], (-1, 2))
        self._found, self._appeared, self._vanished = (
            np.array([getattr(target, name) for target in timeline.targets])
            for name in ("found_at", "appeared_at", "vanished_at")
        )

    def __iter__(self) -> Iterator[tuple[float, str, Any]]:
        timeline, histories = self._timeline, self._timeline.histories
        frames = min(math.ceil(timeline.duration / _PERIOD), _MOST_POSES // len(histories))
        times = np.linspace(0, timeline.duration, frames + 1)
        poses = np.stack([_poses(history, times) for history in histories], axis=1)
        if timeline.scenario.map:
            yield 0.0, "/fleet/map", self._grid()
        for t, fleet in zip(times.tolist(), poses, strict=True):
            roles = [history.change(t).role for history in histories]
            yield t, "/fleet/state", self._state(t, fleet, roles)
            yield t, "/tf", self._make("tf2_msgs/TFMessage", [*self._transforms(t, fleet)])
            markers = [*self._markers(t, fleet[:, :2], roles)]
            yield t, "/markers", self._make("visualization_msgs/MarkerArray", markers)

    def _make(self, kind: str, *values: object, **fields: object) -> Any:
        return self.store.types[kind.replace("/", "/msg/")](*values, **fields)

    def _header(self, t: float) -> Any:
        stamp = self._make("builtin_interfaces/Time", *divmod(round(t * 1e9), 10**9))
        return self._make("std_msgs/Header", stamp, "map")

    def _pose(self, x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Any:
        point = self._make("geometry_msgs/Point", x, y, z)
        return self._make("geometry_msgs/Pose", point, self._turn(0.0))

    def _turn(self, heading: float) -> Any:
        half = heading / 2
        return self._make("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(half), math.cos(half))

    def _grid(self) -> Any:
        plan, header = self._timeline.scenario.map, self._header(0.0)
        assert plan
        size = plan.resolution, *plan.cells.shape[::-1]
        info = self._make("nav_msgs/MapMetaData", header.stamp, *size, self._pose(*plan.origin))
        return self._make("nav_msgs/OccupancyGrid", header, info, plan.cells.ravel())

    def _state(self, t: float, fleet: Floats, roles: Sequence[str]) -> Any:
        alive = np.array([role != CRASHED for role in roles])
        found_at = np.where(self._found <= t, self._found, math.nan)
        in_lockstep: tuple[object, ...] = 0, 0, 0, 0, False, False, False, [], []
        columns = map(np.ascontiguousarray, fleet.T)
        return self._make("ta_interfaces/FleetState", t, *columns, alive, found_at, *in_lockstep)

    def _transforms(self, t: float, fleet: Floats) -> Iterator[Any]:
        header = self._header(t)
        for robot, (x, y, heading) in enumerate(fleet.tolist()):
            shift = self._make("geometry_msgs/Vector3", x, y, 0.0)
            where = self._make("geometry_msgs/Transform", shift, self._turn(heading))
            yield self._make(
                "geometry_msgs/TransformStamped", header, f"robot_{robot}/base_link", where
            )

    def _markers(self, t: float, positions: Points, roles: Sequence[str]) -> Iterator[Any]:
        """Yield the main ones of the viewer's markers, under its names."""
        size, (left, bottom, right, top) = self._size, self._timeline.scenario.floor.box
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
        edges = [corners[(k + 1) // 2 % 4] for k in range(8)]
        yield self._marker("arena", _LINE_LIST, edges, SCENE_COLOURS["wall"], size / 4)
        goals = (history.change(t).goal for history in self._timeline.histories)
        ends = [
            end for at, goal in zip(positions, goals, strict=True) if goal for end in (at, goal)
        ]
        yield self._marker("goals", _LINE_LIST, ends, ROBOT_COLOURS["driving"], size / 8)
        present = self._places[(self._appeared <= t) & (t < self._vanished)]
        yield self._marker("targets", _POINTS, present, TARGET_COLOURS["free"], 1.2 * size)
        robots = self._marker("robots", _SPHERE_LIST, positions, SCENE_COLOURS["text"], size)
        robots.colors = [self._colour(ROBOT_COLOURS[role]) for role in roles]
        yield robots
        for robot, (x, y) in enumerate(positions.tolist() * (len(positions) <= _MOST_LABELS)):
            label = self._marker("robot ids", _TEXT, (), SCENE_COLOURS["text"], size)
            label.id, label.text, label.action = robot, str(robot), 0
            label.pose = self._pose(x, y + 1.2 * size, size)
            yield label

    def _colour(self, code: str) -> Any:
        return self._make("std_msgs/ColorRGBA", *rgb(code), 1.0)

    def _marker(
        self, name: str, shape: int, points: Iterable[Any], colour: str, size: float
    ) -> Any:
        vertices = [self._make("geometry_msgs/Point", float(x), float(y), 0.02) for x, y in points]
        header, nothing = self._header(0.0), np.zeros(0, dtype=np.uint8)  # any time will do
        return self._make(
            "visualization_msgs/Marker",
            *(header, name, 0, shape, 0 if vertices else _DELETE, self._pose()),
            scale=self._make("geometry_msgs/Vector3", size, size, size),
            color=self._colour(colour),
            lifetime=self._make("builtin_interfaces/Duration", 0, 0),
            frame_locked=False,
            points=vertices,
            colors=[],
            texture_resource="",
            texture=self._make("sensor_msgs/CompressedImage", header, "", nothing),
            uv_coordinates=[],
            text="",
            mesh_resource="",
            mesh_file=self._make("visualization_msgs/MeshFile", "", nothing),
            mesh_use_embedded_materials=False,
        )


def _poses(history: RobotHistory, times: Floats) -> Floats:
    """Return x, y and the heading at each time. A folder has no heading: this is that of motion."""
    places = np.interp(times, history.times, history.points @ (1, 1j))
    steps = np.diff(places, append=places[-1])
    latest = np.maximum.accumulate(np.where(steps != 0, np.arange(len(steps)), 0))
    return np.column_stack([places.real, places.imag, np.angle(steps[latest])])
