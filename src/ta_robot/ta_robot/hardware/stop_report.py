"""A robot's confirmation of the emergency stop, which `ta estop` waits for."""

from __future__ import annotations

from rclpy.node import Node
from ta_interfaces.msg import StopReport

from ta_ros import topics


class StopReporter:
    """Publishes the `StopReport` of one robot. `source` is one of that message's constants."""

    def __init__(self, node: Node, source: int, robot: int, fleet_size: int) -> None:
        self.fleet_size = fleet_size  # 0 if it is not known
        self._report = StopReport(source=source, robot=robot)
        self._publisher = topics.STOP_REPORTS.publisher(node)

    def publish(self, *, base_reached: bool | None) -> None:
        """Call this only after the base has been told to stop. For None it says nothing."""
        if base_reached is None:
            return
        self._report.fleet_size = self.fleet_size
        self._report.outcome = StopReport.STOPPED if base_reached else StopReport.BASE_UNREACHABLE
        self._publisher.publish(self._report)
