"""The work that a fleet is given, and what a robot senses and says of it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from enum import IntEnum
from itertools import accumulate
from types import MappingProxyType
from typing import NamedTuple

from ta_core.model.geometry import Point
from ta_core.model.mission import Settings

HEADING_TOLERANCE = 0.3  # radians; just above Nav2's
LOAD_ROUNDING = 1e-9
CHARGED = 0.99  # the level at which an order to charge ends; a real battery may never read 1


class Duty(IntEnum):
    """What the operator wants of a robot. Only one that is `WORKING` takes new jobs."""

    WORKING = 0
    HELD = 1  # it stands where it is, with its load
    CHARGING = 2  # it finishes what it carries, charges, and is then `WORKING` again
    RETIRED = 3  # it finishes what it carries


class Stop(NamedTuple):
    """A place at which a robot must rest for `dwell` seconds, which may be infinite."""

    place: Point
    dwell: float
    load: float = 0.0  # above 0 to pick up, and below 0 to drop
    earliest: float = 0.0  # for its beginning, as is the next
    due: float = math.inf
    heading: float | None = None
    action: str = ""


class Job(NamedTuple):
    """Stops that one robot makes, in order. Their loads add up to 0."""

    stops: tuple[Stop, ...]
    release: float = 0.0
    priority: float = 0.0
    needs: tuple[str, ...] = ()
    name: str = ""
    carried_by: int | None = None  # the robot that has it when the mission starts
    stops_done: int = 0  # by then

    @classmethod
    def at(cls, place: Point, settings: Settings) -> Job:
        """Return the job that a target stands for: one stop, which under `occupy` never ends."""
        return cls((Stop(place, settings.dwell if settings.task == "visit" else math.inf),))

    @property
    def ends(self) -> bool:
        """Whether its robot is free for other work afterwards."""
        return math.isfinite(self.stops[-1].dwell)

    @property
    def peak_load(self) -> float:
        """The most that it has on board at once."""
        return max(accumulate(stop.load for stop in self.stops))

    def load_before(self, stop: int) -> float:
        """Return what is on board until the stop with this index. Earlier ones may be left out."""
        return 0.0 - sum(each.load for each in self.stops[stop:])

    def shifted(self, seconds: float) -> Job:
        """Return it as on a clock that is so many seconds ahead."""
        if not seconds:
            return self
        stops = (s._replace(earliest=s.earliest + seconds, due=s.due + seconds) for s in self.stops)
        return self._replace(stops=tuple(stops), release=self.release + seconds)


class Held(NamedTuple):
    """A job that a robot has begun, and that no other robot can serve."""

    job: int  # its serial number
    details: Job
    stop: int  # the index of the next
    is_begun: bool  # whether the robot is serving that stop now


class Serving(NamedTuple):
    """A robot's command to serve a stop. It has an effect only while the robot rests there."""

    job: int
    stop: int
    may_end: bool = True  # False until the stop's action has succeeded


class WorkSenses(NamedTuple):
    """What a robot senses in a mission of jobs. Times are by its own clock."""

    jobs: Mapping[int, Job] = MappingProxyType({})  # those that it senses for the first time
    held: tuple[Held, ...] = ()
    level: float = 1.0  # the share of its battery that is left
    home: Point = (0.0, 0.0)  # its own start
    runs_actions: bool = False  # if not, as in a simulation, an action takes no time
    acted: tuple[int, int] | None = None  # the job and the stop whose action has last succeeded
    duty: Duty = Duty.WORKING

    def shifted(self, seconds: float) -> WorkSenses:
        if not seconds:
            return self
        return self._replace(
            jobs={serial: job.shifted(seconds) for serial, job in self.jobs.items()},
            held=tuple(each._replace(details=each.details.shifted(seconds)) for each in self.held),
        )
