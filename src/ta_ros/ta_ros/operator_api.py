"""The names through which an operator commands a fleet. They need only standard message types."""

from __future__ import annotations

from enum import Enum

from std_msgs.msg import Empty

from ta_ros.endpoints import Topic

EMERGENCY = Topic("/mission/emergency", Empty, 1, reliable=False)


class Command(Enum):
    """An operator's command. Each is a `std_srvs/Trigger` service of the base station."""

    START = "start"
    PAUSE = "pause"
    RESUME = "resume"
    ESTOP = "estop"
    RESET = "reset"

    @property
    def service(self) -> str:
        return f"/mission/{self.value}"
