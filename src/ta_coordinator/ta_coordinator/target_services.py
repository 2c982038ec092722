"""Lets people add, remove and list the targets of a running mission, and publishes the list."""

from __future__ import annotations

import math
import time

from geometry_msgs.msg import PointStamped
from ta_interfaces.msg import TargetList
from ta_interfaces.srv import AddTarget, ListTargets, RemoveTarget

from ta_coordinator.commands import Commands, MissionControl
from ta_coordinator.job_list import JobList
from ta_coordinator.operator_services import Answers
from ta_core.model.result import named
from ta_ros import topics
from ta_ros.endpoints import service_qos
from ta_ros.nodes import MissionNode
from ta_ros.operator_api import ADD_TARGET, LIST_TARGETS, REMOVE_TARGET

_REPEAT = 0.5  # seconds after which an unchanged list is published again
_NOTICE = 10.0  # seconds for which the refusal of a click is shown
_NAMES_LISTED = 200
_VISITS_SHOWN = 200


class TargetServices:
    def __init__(
        self,
        node: MissionNode,
        mission: MissionControl,
        commands: Commands,
        answers: Answers,
        mission_id: int,
    ) -> None:
        self._mission, self._commands, self._mission_id = mission, commands, mission_id
        self._notice = "", -math.inf  # and until when
        self._published = (0, ""), -math.inf  # the revision and the notice, and when
        self._jobs = JobList()
        self._lists = topics.TARGETS.publisher(node)
        answers.serve(AddTarget, ADD_TARGET, lambda r: commands.add_target((r.x, r.y), ADD_TARGET))
        answers.serve(
            RemoveTarget, REMOVE_TARGET, lambda r: commands.cancel(r.target, REMOVE_TARGET)
        )
        node.create_service(ListTargets, LIST_TARGETS, self._serve_list, qos_profile=service_qos())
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

    def _serve_list(
        self, _: ListTargets.Request, response: ListTargets.Response
    ) -> ListTargets.Response:
        mission = self._mission
        present = dict(sorted(self._commands.coming(mission.targets.present).items()))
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
            success, text, _ = self._commands.add_target(point, topics.CLICKED_POINT.name)
        else:
            success, text = False, f"it is in the frame {frame!r}, not {topics.FRAME!r}"
        if not success:
            self._notice = f"the clicked point was refused: {text}", time.monotonic() + _NOTICE
            self._mission.log(self._notice[0])
