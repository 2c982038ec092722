"""Where the robot is in the shared frame, and whether that can be trusted enough to drive.

Every source is a smooth stream of poses in some frame, and an anchor that places that frame in
the arena. Motion capture needs no anchor. Odometry is anchored by the known start pose, and AMCL
anchors it again at each fix. `now` is the robot's steady clock; a stamp is the sender's.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from ta_core.model.geometry import Box, Point, Pose

ORIGIN = Pose(0.0, 0.0, 0.0)
HISTORY = 5.0  # seconds for which poses are kept, to place late fixes and sightings
FIX_DISTANCE = 1.0  # metres of odometry without a fix; AMCL gives one every 0.25 m
JUMP = 0.5  # metres from one odometry message to the next
FENCE = 0.5  # metres beyond the arena


def compose(frame: Pose, local: Pose) -> Pose:
    """Return `local`, which is relative to `frame`, in the frame that `frame` is given in."""
    cos, sin = math.cos(frame.heading), math.sin(frame.heading)
    return Pose(
        frame.x + cos * local.x - sin * local.y,
        frame.y + sin * local.x + cos * local.y,
        math.remainder(frame.heading + local.heading, math.tau),
    )


def inverse(pose: Pose) -> Pose:
    return compose(Pose(0.0, 0.0, -pose.heading), Pose(-pose.x, -pose.y))


class _Sample(NamedTuple):
    stamp: float
    pose: Pose


class Locator:
    """Tracks a stream of poses that are in the shared frame already."""

    unanchored = ""  # what to say while there is no anchor

    def __init__(self, arena: Box | None, timeout: float) -> None:
        self.arena = arena  # None until a mission is known
        self.timeout = timeout
        self._anchor: Pose | None = ORIGIN
        self._history: deque[_Sample] = deque(maxlen=2000)
        self._heard_at = -math.inf
        self._driven_since = math.inf  # since when it should have moved, and has not
        self._frozen = False

    def is_new(self, stamp: float) -> bool:
        return not self._history or stamp != self._history[-1].stamp

    def update(self, now: float, stamp: float, pose: Pose) -> None:
        """Record the stream's next pose. Call this only if its stamp `is_new`."""
        history = self._history
        if history and pose != history[-1].pose:
            self._driven_since, self._frozen = max(self._driven_since, now), False
        if history and stamp < history[-1].stamp:  # the sender's clock was set back
            history.clear()
        history.append(_Sample(stamp, pose))
        while history[0].stamp < stamp - HISTORY:
            history.popleft()
        self._heard_at = now

    def commanded(self, now: float, moving: bool) -> None:
        """Note whether the base is being told to move.

        A tracker that loses its marker may repeat its last pose under new stamps. A live pose
        never stays the same to the last bit while the wheels turn.
        """
        self._driven_since = min(self._driven_since, now) if moving else math.inf

    def clear_frozen(self) -> None:
        """Trust a frozen pose again, until it next fails to follow a command."""
        self._driven_since, self._frozen = math.inf, False

    def new_mission(self, arena: Box, start: Pose | None, targets: Sequence[Point]) -> None:
        """Take the next mission. `start` is where it lists this robot, if it does."""
        self.arena = arena

    def stalled(self) -> None:
        """Note that the robot was held fast, so that its wheels may have slipped."""

    def before_start(self) -> None:
        """Note that the mission has not started, so that the robot stands where it will start."""

    def after_start(self) -> None:
        """Note that the mission is running."""

    def pose(self, stamp: float = math.inf) -> Pose | None:
        """Return the newest pose however old it is, or the one at `stamp` if that is recent."""
        if not self._history or self._anchor is None:
            return None
        recent = stamp >= self._history[0].stamp
        return compose(self._anchor, self._stream_at(stamp if recent else math.inf))

    def problem(self, now: float) -> str:
        """Return why the pose is not fit to drive on, or "" if it is."""
        if not self._history:
            return "no pose has arrived"
        if now - self._heard_at > self.timeout:
            return "the pose is stale"
        self._frozen = self._frozen or now - self._driven_since > self.timeout
        if self._frozen:
            return "the pose is frozen, or the base ignores its commands"
        pose = self.pose()
        if pose is None:
            return self.unanchored
        if self.arena and math.dist(pose[:2], self.arena.nearest(pose[:2])) > FENCE:
            return (
                f"the pose ({pose.x:.1f}, {pose.y:.1f}) is outside the arena {list(self.arena)}; "
                "do they share an origin?"
            )
        return ""

    def doubt(self) -> str:
        """Return why a pose that is fit to drive on does not prove an arrival, or ""."""
        return ""

    def _stream_at(self, stamp: float) -> Pose:
        """Return the stream's pose at `stamp`, or at the nearer end of its history."""
        after = self._history[-1]
        for before in reversed(self._history):
            if before.stamp <= stamp:
                if before is after:
                    break
                share = (stamp - before.stamp) / (after.stamp - before.stamp)
                step = compose(inverse(before.pose), after.pose)
                return compose(before.pose, Pose(*(share * value for value in step)))
            after = before
        return after.pose


class _OdometryStream(Locator):
    """A stream of odometry, which has no place in the arena until it is given one."""

    def __init__(self, arena: Box | None, timeout: float) -> None:
        super().__init__(arena, timeout)
        self._anchor = None

    def update(self, now: float, stamp: float, pose: Pose) -> None:
        if self._anchor and math.dist(pose[:2], self._history[-1].pose[:2]) > JUMP:
            self._history.clear()
            self._anchor = None
            self.unanchored = "its odometry jumped, as when a base restarts, so it is lost"
        super().update(now, stamp, pose)


class OdometryLocator(_OdometryStream):
    """Odometry from a known start. The robot may be carried about until its first mission starts.

    A later mission goes on from where the last one ended. But one with the same targets means that
    the robot was to be carried back, which odometry cannot confirm.
    """

    unanchored = "odometry can only be placed in the arena before a mission's start"

    def __init__(self, arena: Box | None, timeout: float, start: Pose | None) -> None:
        super().__init__(arena, timeout)
        self._start = start
        self._targets: Sequence[Point] = ()
        self._driven_to: Sequence[Point] | None = None  # the targets of its last mission
        self._slipped = False

    def new_mission(self, arena: Box, start: Pose | None, targets: Sequence[Point]) -> None:
        self.arena, self._start, self._targets = arena, start, targets

    def stalled(self) -> None:
        self._slipped = True

    def before_start(self) -> None:
        if self._driven_to == self._targets or self._slipped:
            self._anchor = None
            self.unanchored = "it has left its start; put it back there and restart its node"
        elif self._driven_to is None and self._start and self._history:
            self._anchor = compose(self._start, inverse(self._history[-1].pose))

    def after_start(self) -> None:
        self._driven_to = self._targets

    def doubt(self) -> str:
        return "it was stuck, which has spoilt its odometry" if self._slipped else ""


class AmclLocator(_OdometryStream):
    """The last of some sparse fixes, carried forward on odometry."""

    unanchored = "AMCL has given no fix; set its initial pose"

    def __init__(self, arena: Box | None, timeout: float) -> None:
        super().__init__(arena, timeout)
        self._early_fix: _Sample | None = None
        self._odometry_at_fix = ORIGIN
        self._started_at: float | None = None  # the odometry's stamp at the mission's start
        self._fixed_since_start = False

    def before_start(self) -> None:
        self._started_at, self._fixed_since_start = None, False

    def after_start(self) -> None:
        if self._started_at is None and self._history:
            self._started_at = self._history[-1].stamp

    def doubt(self) -> str:
        """Require a fix since the start, as odometry does not show that a robot was carried."""
        return "" if self._fixed_since_start else "AMCL has given no fix since the mission's start"

    def update(self, now: float, stamp: float, pose: Pose) -> None:
        if self._started_at is not None:  # the sender's clock may have been set back
            self._started_at = min(self._started_at, stamp)
        super().update(now, stamp, pose)
        if self._early_fix:
            self.fix(*self._early_fix)

    def fix(self, stamp: float, pose: Pose) -> None:
        """Anchor the odometry by the pose that the robot had at the earlier time `stamp`."""
        self._early_fix = None if self._history else _Sample(stamp, pose)
        if not self._history or (self._anchor and stamp < self._history[-1].stamp - HISTORY):
            return  # the odometry of that time is not known
        self._odometry_at_fix = self._stream_at(stamp)
        self._anchor = compose(pose, inverse(self._odometry_at_fix))
        self._fixed_since_start |= self._started_at is not None and stamp > self._started_at

    def problem(self, now: float) -> str:
        if problem := super().problem(now):
            return problem
        if math.dist(self._history[-1].pose[:2], self._odometry_at_fix[:2]) > FIX_DISTANCE:
            return f"AMCL has given no fix in the last {FIX_DISTANCE:g} m"
        return ""
