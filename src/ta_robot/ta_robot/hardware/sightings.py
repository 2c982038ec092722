"""Which targets a robot has sensed: from a list that it may only read nearby, or from a detector.

A detector gives positions and no names, so each robot numbers targets in the order that it learns
of them. Every row of a packet or a payload that names a target also gives its position, and the
receiver rewrites the row in its own numbers.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ta_core.model.envelope import Envelope, fields_of
from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Point, inclusive
from ta_core.model.messages import Update
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TABLES, TargetAt
from ta_core.model.transmissions import Transmission

CANDIDATE_TIMEOUT = 2.0  # seconds without a sighting after which a candidate is forgotten
MAX_CANDIDATES = 256


class ListedTargets:
    """The base station's targets. That one is there, or gone, shows only in range and in sight."""

    surplus: Point | None = None
    cramped: Point | None = None

    def __init__(self, mission: Mission, targets: Sequence[Point]) -> None:
        self.count = mission.target_count  # how many there have been
        self._reach, self._floor = inclusive(mission.r_sense), mission.floor
        self._present, self._revision = dict(enumerate(targets)), 0
        self._first = mission.known_targets
        self._sensed = dict(enumerate(self._first))  # and not yet found gone

    def update(self, revision: int, count: int, present: dict[int, Point]) -> None:
        """Take the list of the targets that are there, unless a later one has come."""
        if revision > self._revision:
            self._revision, self.count, self._present = revision, count, present

    def sense(self, position: Point) -> list[TargetAt]:
        new = self._in_view(position, self._present, self._sensed)
        self._sensed.update((target, self._present[target]) for target in new)
        return [TargetAt(target, *self._present[target]) for target in new]

    def forget(self) -> None:
        """Report again the targets that are there, and as gone any of the first that are not."""
        self._sensed = dict(enumerate(self._first))

    def sense_gone(self, position: Point) -> list[int]:
        gone = self._in_view(position, self._sensed, self._present)
        for target in gone:
            del self._sensed[target]
        return gone

    def _in_view(self, position: Point, places: dict[int, Point], but: Container[int]) -> list[int]:
        others = [target for target in places if target not in but]
        if math.isinf(self._reach):
            return others
        near = [target for target in others if math.dist(places[target], position) <= self._reach]
        return [target for target in near if self._floor.sees(position, places[target])]

    def translate(self, packet: Transmission) -> Transmission:
        return packet


@dataclass
class _Candidate:
    mean: Point
    sightings: int = 0
    seen_at: float = -math.inf


class DetectedTargets:
    """Targets from noisy, repeated sightings. A target stays where it was first placed."""

    def __init__(self, mission: Mission, *, sightings: int, merge_distance: float) -> None:
        self.points: list[Point] = []  # by this robot's own ids
        self.surplus: Point | None = None  # a target beyond the mission's count
        self.cramped: Point | None = None  # one on which a body would touch a wall
        self._mission = mission
        self._needed = sightings
        self._merge = merge_distance
        self._candidates: list[_Candidate] = []
        self._seen: set[int] = set()
        self._unreported: list[TargetAt] = []

    def sight(self, now: float, position: Point, points: Iterable[Point]) -> None:
        """Record the points of one detector message, which were seen from `position`."""
        arena = self._mission.arena
        self._candidates = [c for c in self._candidates if now - c.seen_at <= CANDIDATE_TIMEOUT]
        for point in points:
            in_range = math.dist(point, position) <= self._mission.r_sense + self._merge
            if not (in_range and math.dist(point, arena.nearest(point)) <= self._merge):
                continue  # this also leaves out NaN
            if self._nearest(self.points, point) not in self._seen:
                self._count(now, point)

    def sense(self, position: Point) -> list[TargetAt]:
        confirmed, self._unreported = self._unreported, []
        return confirmed

    def translate(self, packet: Transmission) -> Transmission:
        """Return `packet` in this robot's target ids and positions."""
        if isinstance(packet, Envelope):
            return packet._replace(payload=self._translate_part(packet.payload))
        tables: dict[str, Any] = {
            table: tuple(filter(None, map(self._translate_row, getattr(packet, table))))
            for table, row in TABLES.items()
            if "target" in row._fields
        }
        return packet._replace(**tables)

    def _translate_part(self, part: Any) -> Any:
        """Translate a payload, or a row at any depth of one. Return None to drop the row."""
        form: type = type(part)
        if form is TargetAt:
            return self._translate_row(part)
        if form is Update:
            part = self._translate_jobs(part)
        rows = {
            field.name: tuple(filter(None, map(self._translate_part, getattr(part, field.name))))
            for field in fields_of(form)
            if field.row
        }
        return part._replace(**rows)

    def _translate_jobs(self, update: Update) -> Update:
        """A job that comes with no position cannot be identified."""
        found = map(self._identify, zip(update.x.tolist(), update.y.tolist(), strict=True))
        jobs = {row: job for row, job in enumerate(found) if job is not None}
        return update._replace(
            jobs=np.array(list(jobs.values()), dtype=np.int32),
            marks=update.marks[list(jobs)],
            x=np.array([self.points[job][0] for job in jobs.values()], dtype=float),
            y=np.array([self.points[job][1] for job in jobs.values()], dtype=float),
        )

    def _translate_row(self, row: Any) -> Any:
        if row.target == NO_TARGET:
            return row
        target = self._identify((row.x, row.y))
        if target is None:
            return None
        x, y = self.points[target]
        return row._replace(target=target, x=x, y=y)

    def _count(self, now: float, point: Point) -> None:
        index = self._nearest([candidate.mean for candidate in self._candidates], point)
        if index is None:
            self._candidates = [*self._candidates[1 - MAX_CANDIDATES :], _Candidate(point)]
            index = -1
        candidate = self._candidates[index]
        if candidate.seen_at == now:
            return  # two blobs of one target in one message are one sighting
        candidate.sightings += 1
        candidate.seen_at = now
        (x, y), count = candidate.mean, candidate.sightings
        candidate.mean = (x + (point[0] - x) / count, y + (point[1] - y) / count)
        if count >= self._needed:
            del self._candidates[index]
            mission, place = self._mission, self._mission.arena.nearest(candidate.mean)
            floor = MappedFloor(mission.map, mission.radius) if mission.map else None
            if floor and not floor.has_room(np.array([place]))[0]:
                self.cramped = place
                return
            target = self._identify(place)
            if target is not None and target not in self._seen:
                self._seen.add(target)
                self._unreported.append(TargetAt(target, *self.points[target]))

    def _identify(self, point: Point) -> int | None:
        """Return the id of the target at `point`, a new one if need be and one is left."""
        target = self._nearest(self.points, point)
        if target is None and len(self.points) < self._mission.target_count:
            target = len(self.points)
            self.points.append(point)
        if target is None:
            self.surplus = point
        return target

    def _nearest(self, points: Sequence[Point], point: Point) -> int | None:
        distances = [math.dist(other, point) for other in points]
        least = min(distances, default=math.inf)
        return distances.index(least) if least <= self._merge else None
