"""Where robots were held up: when one was on its way by its own word, and hardly moved."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Points
from ta_core.model.scenario import Scenario
from ta_core.world.intents import UNDER_WAY, Event
from ta_core.world.trajectories import Floats, Trajectories

_SLOW = 0.1  # of a robot's top speed
_SHORTEST = 2.0  # seconds, beyond the time that it takes to turn round


class Wait(NamedTuple):
    robot: int
    begin: float
    end: float
    x: float
    y: float


def find_waits(scenario: Scenario, paths: Trajectories, events: Sequence[Event]) -> list[Wait]:
    """Return the waits in the order of their beginnings. Robots with no body have none."""
    log = WaitLog(scenario)
    log.take_events(events)
    log.take_paths(paths)
    return log.waits


class WaitLog:
    """Finds waits in one part of the trajectories after another, once it has their events."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._said: list[list[Event]] = [[] for _ in scenario.robots if scenario.radius]
        self._ended: list[Wait] = []
        self._last: dict[int, Wait] = {}  # by robot; it may go on in the next part

    @property
    def waits(self) -> list[Wait]:
        waits = [*self._ended, *filter(self._is_long, self._last.values())]
        return sorted(waits, key=lambda wait: (wait.begin, wait.robot))

    def take_events(self, events: Sequence[Event]) -> None:
        for event in events if self._said else ():
            self._said[event.robot].append(event)

    def take_paths(self, paths: Trajectories) -> None:
        """Take a part that begins with each robot's last row of the part before."""
        for robot, own in enumerate(self._said):
            known, points = paths.path(robot)
            changes = [event.t for event in own]
            for wait in self._find(robot, known, points, changes):
                if (last := self._last.get(robot)) and last.end == wait.begin:
                    wait = last._replace(end=wait.end)
                elif last and self._is_long(last):
                    self._ended.append(last)
                self._last[robot] = wait
            del own[: max(bisect_right(changes, known[-1]) - 1, 0)]

    def _is_long(self, wait: Wait) -> bool:
        return wait.end - wait.begin >= _SHORTEST + self._scenario.about_turn

    def _find(
        self, robot: int, known: Floats, points: Points, changes: list[float]
    ) -> Iterator[Wait]:
        scenario = self._scenario
        outages = [at for other, at in scenario.crashes + scenario.restarts if other == robot]
        times = np.unique(np.clip(np.concatenate([known, changes, outages]), known[0], known[-1]))
        places = np.interp(times, known, points @ (1, 1j))
        middles = (times[1:] + times[:-1]) / 2
        under_way = np.array([False, *(event.role in UNDER_WAY for event in self._said[robot])])
        held = under_way[np.searchsorted(changes, middles)]
        held &= np.abs(np.diff(places)) < _SLOW * scenario.spec(robot).speed * np.diff(times)
        held &= np.searchsorted(sorted(outages), middles) % 2 == 0
        for first, last in np.flatnonzero(np.diff(held, prepend=0, append=0)).reshape(-1, 2):
            place = complex(places[first])
            yield Wait(robot, float(times[first]), float(times[last]), place.real, place.imag)
