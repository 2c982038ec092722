"""Where robots were held up: when one was on its way by its own word, and hardly moved."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.scenario import Scenario
from ta_core.world.intents import UNDER_WAY, Event
from ta_core.world.trajectories import Trajectories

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
    said: list[list[Event]] = [[] for _ in scenario.robots if scenario.radius]
    for event in events if said else ():
        said[event.robot].append(event)
    waits = []
    for robot, own in enumerate(said):
        (known, points), body = paths.path(robot), scenario.spec(robot)
        changes = [event.t for event in own]
        outages = [at for other, at in scenario.crashes + scenario.restarts if other == robot]
        times = np.unique(np.clip([*known, *changes, *outages], known[0], known[-1]))
        places = np.interp(times, known, points @ (1, 1j))
        middles = (times[1:] + times[:-1]) / 2
        under_way = np.array([False, *(event.role in UNDER_WAY for event in own)])
        held = under_way[np.searchsorted(changes, middles)]
        held &= np.abs(np.diff(places)) < _SLOW * body.speed * np.diff(times)
        held &= np.searchsorted(sorted(outages), middles) % 2 == 0
        for first, last in np.flatnonzero(np.diff(held, prepend=0, append=0)).reshape(-1, 2):
            begin, end, place = float(times[first]), float(times[last]), complex(places[first])
            if end - begin >= _SHORTEST + scenario.about_turn:
                waits.append(Wait(robot, begin, end, place.real, place.imag))
    return sorted(waits, key=lambda wait: (wait.begin, wait.robot))
