"""What one robot knows of the jobs: where they are, their marks, and which have gone.

Two tables can be merged in any order and any number of times, with the same result: the newer mark
holds, and a job that has gone never comes back. The table grows with the jobs that are open, not
with those that there have been. Places and gone jobs are passed on only if `r_sense` is limited.
"""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ta_core.model.geometry import Ids, Point, Points
from ta_core.model.messages import JobRow, Update
from ta_core.model.mission import Mission
from ta_core.model.packets import TargetAt
from ta_core.model.work import Job
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.id_ranges import IdRanges
from ta_core.strategies.shared.job_rows import from_row, to_row
from ta_core.strategies.shared.marks import Marks

# Past this many runs, and one for each open job, the oldest are forgotten. At worst a robot then
# believes old news of a job, and drives there to find it gone.
_SPARE_RANGES = 512
SURELY_SENSED = 1 - 1e-6  # of r_sense: nearer than this, rounding cannot have hidden a target
_NOWHERE = np.zeros(0)


class JobTable:
    """Each job has a row. Those of the mission's `known_targets` come first, in their order."""

    def __init__(self, mission: Mission) -> None:
        self.count = mission.target_count  # how many jobs there have been
        self.additions = self.removals = 0  # of open jobs, since the start
        self.revision = 0  # rises with every change of a mark
        self.merges = 0  # how often another robot's rows have changed one
        self.turn = 0  # the latest courier's, as in `Update`
        self.details: dict[int, Job] = {}  # of the open jobs, in a mission of jobs
        self._unsent_details: list[int] = []
        self._mission, self._limited = mission, math.isfinite(mission.r_sense)
        # Jobs that all robots sense are claimed and gone within moments. What is missed can go.
        self.holds_lasting_news = self._limited or not mission.has_jobs
        self._listed = len(mission.known_targets)
        self._marks = np.zeros(self._listed, dtype=np.uint16)
        self._open = np.ones(self._listed, dtype=bool)
        self._unsent = np.zeros(self._listed, dtype=bool)
        self._later: dict[int, tuple[int, Point]] = {}  # the other open jobs' rows and places
        self._later_jobs = np.zeros(0, dtype=np.int64)  # by row, from `_listed` on
        self._gone, self._unsent_gone = IdRanges(), IdRanges()
        self._hearsay: set[int] = set()  # open, but never sensed by this robot
        self.has_news = False

    def __len__(self) -> int:
        """Return the number of open jobs."""
        return self._listed + self.additions - self.removals

    def __contains__(self, job: int) -> bool:
        return self._open.item(job) if 0 <= job < self._listed else job in self._later

    def place(self, job: int) -> Point:
        return self._mission.known_targets[job] if job < self._listed else self._later[job][1]

    def places(self, jobs: Ids) -> Points:
        if not self._later:
            return self._mission.known_points[jobs]
        points, later = np.empty((len(jobs), 2)), jobs >= self._listed
        points[~later] = self._mission.known_points[jobs[~later]]
        points[later] = np.reshape([self._later[job][1] for job in jobs[later].tolist()], (-1, 2))
        return points

    def open_jobs(self) -> tuple[Ids, Marks]:
        """Return the open jobs and their marks."""
        rows = np.flatnonzero(self._open)
        return self._jobs(rows), self._marks[rows]

    def mark(self, job: int) -> int:
        return self._marks.item(job if job < self._listed else self._later[job][0])

    def set_mark(self, job: int, mark: int) -> None:
        if mark != self.mark(job):
            self._marks[row := self._row(job)] = mark
            self._unsent[row] = self.has_news = True
            self.revision += 1

    def set_turn(self, turn: int) -> None:
        if turn > self.turn:
            self.turn, self.has_news = turn, True

    def first_missing(self, start: int) -> int:
        """Return the first job from `start` on of which nothing is known, or else `count`."""
        if not self._limited:
            return self.count
        job = self._gone.first_outside(start)
        while job in self._later:
            job = self._gone.first_outside(job + 1)
        return job

    def sense(self, found: Iterable[TargetAt], gone: Sequence[int], count: int) -> None:
        """Take in what the sensor reports."""
        self.count = max(self.count, count)
        for job, x, y in found:
            self._hearsay.discard(job)
            self._add(job, (x, y))
        if self.count > self._listed:
            for job in gone:
                self._remove(job, job + 1)
        elif gone:  # every robot of a large fleet senses each of these
            self.removals += int(np.count_nonzero(self._open.take(gone)))
            self._open.put(gone, False)

    def hear_details(self, now: float, rows: Iterable[JobRow]) -> None:
        """Take in jobs that another robot knows of, in a mission of jobs."""
        for row in rows if self._limited and self._mission.has_jobs else ():
            is_new = row.job not in self._later and row.job not in self._gone
            if is_new and row.stops and all(self._mission.arena.contains(s[:2]) for s in row.stops):
                self.details[row.job] = from_row(row, now, self._mission)
                self.hear_of([TargetAt(row.job, *row.stops[0][:2])])

    def take_details(self, now: float, whole: bool) -> list[JobRow]:
        """Return the jobs that are new since the last call, or all."""
        jobs, self._unsent_details = self.details if whole else self._unsent_details, []
        known = (job for job in jobs if job in self.details) if self._limited else ()
        return [to_row(job, self.details[job], now, self._mission) for job in known]

    def hear_of(self, rows: Iterable[TargetAt]) -> None:
        """Take in jobs that another robot knows of."""
        for job, x, y in rows if self._limited else ():
            is_new = job >= 0 and job not in self._later and job not in self._gone
            is_known = job in self.details or not self._mission.has_jobs
            if is_new and is_known and self._mission.arena.contains((x, y)):
                self._hearsay.add(job)
                self._add(job, (x, y))

    def check_places(self, position: Point) -> None:
        """Remove the jobs that it has only heard of, and would have sensed from here."""
        reach = self._mission.r_sense * SURELY_SENSED
        for job in sorted(self._hearsay):
            place = self.place(job)
            if math.dist(position, place) < reach and self._mission.floor.sees(position, place):
                self._remove(job, job + 1)

    def merge(self, update: Update) -> None:
        """Take in another robot's rows."""
        self.set_turn(update.turn)
        rows, heard = update.jobs.astype(np.intp), update.marks
        if self._limited:
            for start, end in update.gone.reshape(-1, 2).tolist():
                if 0 <= start < end <= self.count and self._gone.first_outside(start) < end:
                    self._remove(start, end)
            self.hear_of(map(TargetAt, rows.tolist(), update.x.tolist(), update.y.tolist()))
        if self.count > self._listed:
            later = rows >= self._listed
            rows[later] = [self._later.get(job, (-1,))[0] for job in rows[later].tolist()]
            rows, heard = rows[rows >= 0], heard[rows >= 0]
        newer = marks.newer(heard, self._marks[rows])
        if self.removals:
            newer &= self._open[rows]
        if len(rows := rows[newer]):
            self._marks[rows], self._unsent[rows], self.has_news = heard[newer], True, True
            self.revision += 1
            self.merges += 1

    def take_rows(self, whole: bool) -> dict[str, Any]:
        """Return the columns of an `Update`: what has changed since the last call, or all."""
        wanted = (self._marks != 0) | self._limited if whole else self._unsent
        rows = np.flatnonzero(wanted & self._open)
        jobs, gone = self._jobs(rows), self._gone if whole else self._unsent_gone
        x, y = self.places(jobs).T if self._limited else (_NOWHERE, _NOWHERE)
        bounds = np.array(gone.bounds(), dtype=np.int32)
        self._unsent[:], self._unsent_gone, self.has_news = False, IdRanges(), False
        held, jobs32 = self._marks[rows], jobs.astype(np.int32)
        return {"turn": self.turn, "jobs": jobs32, "marks": held, "x": x, "y": y, "gone": bounds}

    def digest(self) -> int:
        """Return a checksum that is the same for tables that hold the same."""
        listed = self._marks[: self._listed]
        if self.removals:
            listed = listed * self._open[: self._listed]
        rest: list[float] = [self.turn, *self._gone.bounds()]
        # With a detector, robots give one job different numbers, and different jobs the same.
        for job, (row, place) in sorted(self._later.items()):
            rest += job, self._marks.item(row), *place
        return zlib.crc32(
            np.array(rest, "<f8").tobytes(), zlib.crc32(listed.astype("<u2").tobytes())
        )

    def _row(self, job: int) -> int:
        return job if job < self._listed else self._later[job][0]

    def _jobs(self, rows: Ids) -> Ids:
        if not len(self._later_jobs):
            return rows
        return np.where(
            rows < self._listed, rows, self._later_jobs[np.maximum(rows - self._listed, 0)]
        )

    def _add(self, job: int, place: Point) -> None:
        if job < self._listed or job in self._later:
            return
        if len(self._later) == len(self._later_jobs):
            more = 0, len(self._later_jobs) // 2 + 4
            self._marks, self._later_jobs = (
                np.pad(self._marks, more),
                np.pad(self._later_jobs, more),
            )
            self._open, self._unsent = np.pad(self._open, more), np.pad(self._unsent, more)
        row = self._listed + int(self._open[self._listed :].argmin())
        self._later[job], self._later_jobs[row - self._listed] = (row, place), job
        self._marks[row], self._open[row], self._unsent[row] = 0, True, self._limited
        self.additions += 1
        self._unsent_details += [job] * (self._limited and job in self.details)
        self.has_news |= self._limited

    def _remove(self, start: int, end: int) -> None:
        few = end - start <= len(self._later) + 1
        for job in range(start, end) if few else [j for j in self._later if start <= j < end]:
            if job in self:
                self._open[self._row(job)] = False
                self._later.pop(job, None)
                self.details.pop(job, None)
                self._hearsay.discard(job)
                self.removals += 1
        if self._limited and self._gone.first_outside(start) < end:
            self._gone.add(start, end)
            self._gone.keep_last(_SPARE_RANGES + len(self))
            self._unsent_gone.add(start, end)
            self.has_news = True
