"""The true targets of a mission, as they appear and vanish.

A target's id is the user's: its place in `targets`, and then in `changes`. Robots know it by its
serial number instead, which counts targets in the order that they appear, so that it says nothing
of those still to come. The two are the same unless `changes` is out of order.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from dataclasses import replace

from ta_core.model.geometry import Point
from ta_core.model.result import Visit
from ta_core.model.scenario import Change, Scenario
from ta_core.model.work import Job, Stop


class TrueTargets:
    """Call `advance` as time passes, and `visit` when a robot has served a target."""

    def __init__(self, scenario: Scenario) -> None:
        self.points = list(scenario.targets)  # by id, with those still to come
        self.present = dict(enumerate(scenario.targets))  # by id, in the order of appearance
        self.ids = list(self.present)  # by serial number
        self.serials = dict(enumerate(self.ids))  # by id
        self.appeared_at = dict.fromkeys(self.ids, 0.0)
        self.vanished: list[tuple[int, int]] = []  # ids and serial numbers, in order
        self.removed_at: dict[int, float] = {}  # of those that a change took away
        self.cancelled: set[int] = set()  # by an operator, perhaps before their release
        self.changed_at = 0.0  # when a target last appeared or vanished
        self.visits: list[Visit] = []
        self.jobs = list(scenario.jobs)  # by id, in a mission of jobs
        self.changes: list[Change] = []
        self._scenario = scenario
        self._due: list[tuple[float, int, int]] = []  # a heap of time, place in `changes`, id
        for change in scenario.changes:
            self.schedule(change)

    @property
    def count(self) -> int:
        """How many targets there have been."""
        return len(self.ids)

    @property
    def revision(self) -> int:
        """How often a target has appeared or vanished since the start."""
        return self.count - len(self._scenario.targets) + len(self.vanished)

    @property
    def next_change_at(self) -> float | None:
        return self._due[0][0] if self._due else None

    def extend(self, scenario: Scenario) -> Scenario:
        """Return `scenario` with every change that has been scheduled."""
        names = tuple(job.name for job in self.jobs)
        names = names if any(names) else scenario.target_names
        return replace(
            scenario, changes=tuple(self.changes), jobs=tuple(self.jobs), target_names=names
        )

    def cancel(self, target: int, t: float) -> None:
        """Remove a target at `t`, or as it appears if that is later."""
        coming = (at for at, i, other in self._due if other == target and self.changes[i].add)
        self.schedule(Change(max([t, *coming]), remove=target))
        self.cancelled.add(target)

    def renew(self, target: int) -> None:
        """Give a target a new serial number, so that robots sense it as another."""
        self.vanished.append((target, self.serials[target]))
        self.serials[target] = len(self.ids)
        self.ids.append(target)

    def schedule(self, change: Change, job: Job | None = None) -> None:
        """In a mission of jobs, a live change adds `job`, or else one that visits its point."""
        if change.add:
            self.points.append(change.add)
            if self._scenario.has_jobs and len(self.jobs) < len(self.points):  # a live target
                job = job or Job((Stop(change.add, self._scenario.dwell),), change.at)
                self.jobs.append(job)
        target = len(self.points) - 1 if change.remove is None else change.remove
        heapq.heappush(self._due, (change.at, len(self.changes), target))
        self.changes.append(change)

    def advance(self, t: float) -> None:
        """Apply the changes that are due. To remove a target that has gone changes nothing."""
        while self._due and self._due[0][0] <= t + 1e-6 * self._scenario.tick:
            at, index, target = heapq.heappop(self._due)
            if point := self.changes[index].add:
                self._appear(target, point, at)
            elif self.present.pop(target, None):
                self.vanished.append((target, self.serials[target]))
                self.removed_at[target] = self.changed_at = at

    def visit(self, visit: Visit) -> None:
        del self.present[visit.target]
        self.vanished.append((visit.target, self.serials[visit.target]))
        self.visits.append(visit)
        self.changed_at = visit.time

    def waits_in_vain(self, unserved: Iterable[int], t: float) -> list[float]:
        """Return how long the `unserved` have waited at `t`, and any removed before their visit."""
        until = dict.fromkeys(unserved, t)
        until |= self.removed_at if self._scenario.task == "visit" else {}
        return [max(end - self.appeared_at[target], 0.0) for target, end in until.items()]

    def _appear(self, target: int, point: Point, at: float) -> None:
        self.present[target], self.appeared_at[target] = point, at
        self.serials[target] = len(self.ids)
        self.ids.append(target)
        self.changed_at = at
