"""How long a place will be busy with the bodies that are bound for it, which use it in turn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from ta_core.model.geometry import Point
from ta_core.model.mission import Settings
from ta_core.model.packets import TargetAt
from ta_core.model.work import Job
from ta_core.robot.clearance import Clearance

_NEXT_STOPS = 2  # of a route; a robot is not yet bound for later ones


class Queues:
    """The queues that some robots' present `routes` make."""

    def __init__(self, settings: Settings, routes: Iterable[Sequence[TargetAt]]) -> None:
        bound = [route[:_NEXT_STOPS] for route in routes if settings.radius]
        self._jobs = {stop.target for stops in bound for stop in stops}
        self._robots: Counter[Point] = Counter(
            place for stops in bound for place in {stop[1:] for stop in stops}
        )
        self._change_over = settings.travel_time(Clearance.of(settings).approach)

    def free_in(self, serial: int, job: Job) -> list[float]:
        """Return the seconds until each stop has its turn, or nothing if the job is in a queue."""
        if serial in self._jobs:
            return []
        return [self._robots[s.place] * (s.dwell + self._change_over) for s in job.stops]
