"""The topics and services for an operator's commands. This imports only standard messages."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from std_msgs.msg import Empty

from ta_ros.endpoints import Topic

EMERGENCY = Topic("/mission/emergency", Empty, 1, reliable=False)
START_FLEET = "/mission/start_fleet"  # a ta_interfaces/StartFleet service
ADD_TARGET = "/mission/add_target"  # AddTarget
REMOVE_TARGET = "/mission/remove_target"  # RemoveTarget
LIST_TARGETS = "/mission/list_targets"  # ListTargets
ADD_JOBS = "/mission/add_jobs"  # AddJobs
COMMAND = "/mission/command"  # Command
GET_STATUS = "/mission/get_status"  # GetStatus


def stop_reports() -> Topic:
    """Return the topic that confirms an emergency stop. This loads `ta_interfaces`."""
    from ta_interfaces.msg import StopReport

    return Topic("/fleet/stopped", StopReport, 1000, reliable=False)


class Answer(NamedTuple):
    """The base station's answer to an `OperatorCommand`. The message is for people."""

    success: bool
    message: str


class OperatorCommand(Enum):
    """An operator's command. Each is a `std_srvs/Trigger` service of the base station."""

    START = "start"
    PAUSE = "pause"
    RESUME = "resume"
    ESTOP = "estop"
    RESET = "reset"

    @property
    def service(self) -> str:
        return f"/mission/{self.value}"
