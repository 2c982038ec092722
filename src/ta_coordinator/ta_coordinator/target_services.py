"""Lets people add, remove and list the targets of a running mission, and publishes the list."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, Protocol

from geometry_msgs.msg import PointStamped
from ta_interfaces.msg import TargetList
from ta_interfaces.srv import AddTarget, ListTargets, RemoveTarget

from ta_coordinator.job_list import JobList
from ta_core.model.geometry import Point
from ta_core.model.result import named
from ta_core.model.scenario import Change, Scenario
from ta_core.model.work import Job
from ta_core.world.jobs import JobJudge
from ta_core.world.referee import Referee
from ta_core.world.refusals import at_the_start, job_problem
from ta_core.world.spacing import new_target_problem
from ta_core.world.targets import TrueTargets
from ta_ros import operator_api, topics
from ta_ros.nodes import MissionNode
from ta_ros.operator_api import Answer

_REPEAT = 0.5  # seconds after which an unchanged list is published again
_NOTICE = 10.0  # seconds for which the refusal of a click is shown
_NAMES_LISTED = 200
_REMEMBERED = 1000  # tokens
_VISITS_SHOWN = 200


class MissionControl(Protocol):
    """What the services need of the monitor."""

    targets: TrueTargets
    jobs: JobJudge | None
    pending: list[Change]  # accepted, and not yet among the `targets`

    @property
    def referee(self) -> Referee: ...

    def change_problem(self) -> str:
        """Return why no target can be added or removed now, or ""."""

    def new_target_problem(self, point: Point, target: int) -> str:
        """Return why `point` does not suit these robots, beyond what suits a scenario, or ""."""

    def apply(self, change: Change) -> None:
        """Make a change as soon as possible, whatever its time."""

    def log(self, text: str) -> None: ...


class TargetServices:
    def __init__(self, node: MissionNode, mission: MissionControl, mission_id: int) -> None:
        self._mission, self._mission_id = mission, mission_id
        self._answers: dict[int, Any] = {}  # by token
        self._notice = "", -math.inf  # and until when
        self._published = (0, ""), -math.inf  # the revision and the notice, and when
        self._jobs = JobList()
        self._lists = topics.TARGETS.publisher(node)
        node.create_service(AddTarget, operator_api.ADD_TARGET, self._once(self._serve_add))
        node.create_service(
            RemoveTarget, operator_api.REMOVE_TARGET, self._once(self._serve_remove)
        )
        node.create_service(ListTargets, operator_api.LIST_TARGETS, self._serve_list)
        topics.CLICKED_POINT.subscribe(node, self._on_click)
        node.wall_timer(0.1, self.publish)

    def publish(self) -> None:
        """Publish the list if it has changed or is due again."""
        targets, now = self._mission.targets, time.monotonic()
        judge = self._mission.jobs
        revision = targets.revision + (judge.revision if judge else 0)
        state = revision, self._notice[0] * (now < self._notice[1])
        last, last_at = self._published
        if state == last and ((state == (0, "") and not judge) or now < last_at + _REPEAT):
            return
        self._published = state, now
        visited = [targets.points[visit.target] for visit in targets.visits[-_VISITS_SHOWN:]]
        message = TargetList(
            mission=self._mission_id,
            revision=targets.revision,
            count=targets.count,
            target=list(targets.present),
            serial=[targets.serials[target] for target in targets.present],
            x=[x for x, _ in targets.present.values()],
            y=[y for _, y in targets.present.values()],
            visited=len(targets.visits),
            visited_x=[x for x, _ in visited],
            visited_y=[y for _, y in visited],
            notice=state[1],
        )
        if judge:
            self._jobs.fill(message, targets, judge, self._mission.referee.scenario.robots)
        self._lists.publish(message)

    def _once(self, serve: Callable[[Any, Any], None]) -> Callable[[Any, Any], Any]:
        """Return a callback that acts on each token once, as a caller on a bad link repeats."""

        def callback(request: Any, response: Any) -> Any:
            if request.token in self._answers:
                return self._answers[request.token]
            serve(request, response)
            if request.token:
                self._answers[request.token] = response
                if len(self._answers) > _REMEMBERED:
                    del self._answers[next(iter(self._answers))]
            return response

        return callback

    def _serve_add(self, request: AddTarget.Request, response: AddTarget.Response) -> None:
        target = self._next_id()
        response.success, response.message = self._add((request.x, request.y))
        response.target = target if response.success else -1

    def _serve_remove(self, request: RemoveTarget.Request, response: RemoveTarget.Response) -> None:
        mission, target = self._mission, request.target
        response.message = mission.change_problem() or self._removal_problem(target)
        if not response.message:
            response.success, response.message = self._apply(
                Change(0.0, remove=target), f"removed {self._named(target)}"
            )

    def _serve_list(
        self, _: ListTargets.Request, response: ListTargets.Response
    ) -> ListTargets.Response:
        mission = self._mission
        present = dict(sorted(self._coming(mission.targets.present).items()))
        robots = {
            target: robot for robot, target in enumerate(mission.referee.assignment().tolist())
        }
        response.success, response.target = True, list(present)
        response.x, response.y = ([point[axis] for point in present.values()] for axis in (0, 1))
        response.robot = [robots.get(target, -1) for target in present]
        response.message = f"{len(present)} open, {len(mission.targets.visits)} visited"
        names = mission.referee.scenario.target_names
        known = [target for target in present if mission.referee.scenario.target_name(target)]
        if known:
            response.message += f"; {named('target', known, _NAMES_LISTED, names=names)}"
        return response

    def _on_click(self, message: PointStamped) -> None:
        frame = message.header.frame_id.lstrip("/")
        if frame in ("", topics.FRAME):
            side = self._mission.referee.scenario.arena.side
            digits = max(3, 3 - math.floor(math.log10(side)))  # finer than a pixel of the view
            point = round(message.point.x, digits), round(message.point.y, digits)
            success, text = self._add(point)
        else:
            success, text = False, f"it is in the frame {frame!r}, not {topics.FRAME!r}"
        if not success:
            self._notice = f"the clicked point was refused: {text}", time.monotonic() + _NOTICE
            self._mission.log(self._notice[0])

    def _add(self, point: Point) -> Answer:
        mission, target = self._mission, self._next_id()
        scenario = mission.targets.extend(mission.referee.scenario)
        job = Job.at(point, scenario.settings)
        problem = (
            mission.change_problem()
            or (job_problem(scenario, job, at_the_start(scenario)) if mission.jobs else "")
            or ("" if mission.jobs else self._place_problem(scenario, point, target))
        )
        if problem:
            return Answer(False, problem)
        text = f"added target {target} at ({point[0]:g}, {point[1]:g})"
        return self._apply(Change(0.0, add=point), text)

    def _place_problem(self, scenario: Scenario, point: Point, target: int) -> str:
        others = self._coming(scenario.kept_targets)
        problem = new_target_problem(scenario, point, target, others)
        return problem or self._mission.new_target_problem(point, target)

    def _apply(self, change: Change, text: str) -> Answer:
        self._mission.apply(change)
        self._mission.log(text)
        self.publish()
        return Answer(True, text)

    def _named(self, target: int) -> str:
        return self._mission.referee.scenario.name_targets(target)

    def _next_id(self) -> int:
        mission = self._mission
        return len(mission.targets.points) + sum(bool(change.add) for change in mission.pending)

    def _coming(self, targets: dict[int, Point]) -> dict[int, Point]:
        """Return `targets` as they will be once the pending changes are made."""
        pending = self._mission.pending
        added = (change.add for change in pending if change.add)
        every = targets | dict(enumerate(added, len(self._mission.targets.points)))
        removed = {change.remove for change in pending}
        return {target: point for target, point in every.items() if target not in removed}

    def _removal_problem(self, target: int) -> str:
        targets, who = self._mission.targets, self._named(target)
        if target in self._coming(targets.present):
            return ""
        if visit := next((visit for visit in targets.visits if visit.target == target), None):
            return f"{who} is gone: robot {visit.robot} visited it at {visit.time:.1f} s"
        if target in targets.appeared_at or len(targets.points) <= target < self._next_id():
            return f"{who} has been removed already"
        if 0 <= target < len(targets.points):
            return f"{who} has yet to appear"
        return f"there is no target {target}; `ta target list` shows the ids"
