"""A simulation's monitor that writes nothing until the end: the baseline for the cost of that."""

from ta_coordinator.monitor import LockstepMonitor
from ta_ros import process


class _Unrecorded(LockstepMonitor):
    def _save(self) -> None:
        pass


if __name__ == "__main__":
    process.run(lambda: [_Unrecorded()])
