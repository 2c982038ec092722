"""The services by which an operator commands a mission, and asks what it is doing."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from std_srvs.srv import Trigger
from ta_interfaces.srv import AddJobs, Command, GetStatus

from ta_coordinator.commands import Commands, Reply
from ta_core.world.edits import DUTIES, Action
from ta_ros import jobs, operator_api
from ta_ros.endpoints import service_qos
from ta_ros.nodes import MissionNode
from ta_ros.operator_api import Answer, OperatorCommand

_REMEMBERED = 10_000  # tokens
_OF_THE_MISSION = {command.value: command for command in OperatorCommand}


class Answers:
    """Serves requests with a token, each once, as a caller on a bad link repeats its request."""

    def __init__(self, node: MissionNode) -> None:
        self._node = node
        self._replies: dict[int, Reply] = {}

    def serve(self, kind: Any, name: str, act: Callable[[Any], Reply]) -> None:
        def callback(request: Any, response: Any) -> Any:
            reply = self._replies.get(request.token) or act(request)
            if request.token:
                self._replies[request.token] = reply
                if len(self._replies) > _REMEMBERED:
                    del self._replies[next(iter(self._replies))]
            response.success, response.message, ids = reply
            if hasattr(response, "ids"):
                response.ids = list(ids)
            if hasattr(response, "target"):
                response.target = ids[0] if reply.success else -1
            return response

        self._node.create_service(kind, name, callback, qos_profile=service_qos())


class OperatorServices:
    def __init__(
        self,
        node: MissionNode,
        commands: Commands,
        execute: Callable[[OperatorCommand, str], Answer],
        status: Callable[[GetStatus.Request, GetStatus.Response], GetStatus.Response],
    ) -> None:
        self._commands, self._execute = commands, execute
        self.answers = Answers(node)
        self.answers.serve(AddJobs, operator_api.ADD_JOBS, self._add)
        self.answers.serve(Command, operator_api.COMMAND, self._command)
        node.create_service(GetStatus, operator_api.GET_STATUS, status, qos_profile=service_qos())
        for command in OperatorCommand:
            serve = partial(self._trigger, command)
            node.create_service(Trigger, command.service, serve, qos_profile=service_qos())

    def _trigger(
        self, command: OperatorCommand, _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        response.success, response.message = self._execute(command, command.service)
        return response

    def _add(self, request: AddJobs.Request) -> Reply:
        given = list(map(jobs.new_job_fields, request.jobs))
        return self._commands.add_jobs(given, request.key, request.by or operator_api.ADD_JOBS)

    def _command(self, request: Command.Request) -> Reply:
        commands, name, by = self._commands, request.command, request.by or operator_api.COMMAND
        if name in _OF_THE_MISSION:
            return Reply(*self._execute(_OF_THE_MISSION[name], by))
        if name in DUTIES:
            return commands.order(Action(name), request.id, by)
        if name == "priority":
            return commands.set_priority(request.id, request.priority, by)
        if name in ("cancel", "retry"):
            return (commands.cancel if name == "cancel" else commands.retry)(request.id, by)
        known = [*_OF_THE_MISSION, "cancel", "retry", "priority", *(each.value for each in DUTIES)]
        return Reply(False, f"there is no command {name!r}; choose from {', '.join(known)}")
