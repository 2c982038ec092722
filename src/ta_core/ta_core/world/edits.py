"""What an operator changes in a running mission: its jobs or targets, and its robots' duties."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from ta_core.model.scenario import Change
from ta_core.model.work import Duty, Job
from ta_core.world.jobs import JobJudge
from ta_core.world.targets import TrueTargets


class Action(str, Enum):
    ADD = "add"
    CANCEL = "cancel"
    PRIORITY = "priority"  # robots sense the job anew, and so forget that they gave it up
    HOLD = "hold"
    RELEASE = "release"
    CHARGE = "charge"
    RETIRE = "retire"


DUTIES = {
    Action.HOLD: Duty.HELD,
    Action.RELEASE: Duty.WORKING,
    Action.CHARGE: Duty.CHARGING,
    Action.RETIRE: Duty.RETIRED,
}


class Edit(NamedTuple):
    """`subject` is the id of a job or a target, or for one of `DUTIES` of a robot."""

    action: Action
    subject: int
    job: Job | None = None  # to add; a target is a job of one stop
    priority: float = 0.0


def apply_edit(edit: Edit, t: float, targets: TrueTargets, judge: JobJudge | None) -> None:
    """Make an edit at `t`. Ask `cancel_problem` first, unless it is known to have been made."""
    action, subject, job, priority = edit
    if job:
        targets.schedule(Change(max(job.release, t), add=job.stops[0].place), job)
    elif action is Action.CANCEL:
        if judge and subject in judge.holders:
            judge.unload(subject)
        targets.cancel(subject, t)
    elif judge and action is Action.PRIORITY:
        targets.jobs[subject] = targets.jobs[subject]._replace(priority=priority)
        if subject in judge.holders:
            judge.touch(judge.holders[subject][0])
        elif subject in targets.present:
            targets.renew(subject)
    elif judge:
        judge.order(subject, DUTIES[action])


def try_edit(edit: Edit, t: float, targets: TrueTargets, judge: JobJudge | None) -> str:
    """Make an edit that was accepted a moment ago. Return why it has come too late, or ""."""
    problem = cancel_problem(edit.subject, targets, judge) if edit.action is Action.CANCEL else ""
    if not problem:
        apply_edit(edit, t, targets, judge)
    return problem


def cancel_problem(job: int, targets: TrueTargets, judge: JobJudge | None) -> str:
    """Return why a job cannot be cancelled, or "". A load comes off only a robot that stands."""
    if judge and job in judge.holders:
        robot, stop = judge.holders[job]
        if judge.is_out_of_action(robot) and stop:
            return ""
        if not stop:
            return f"is being served by robot {robot}"
        return f"is carried by robot {robot}; hold that robot and take its load off first"
    if job in targets.cancelled or job in targets.removed_at:
        return "has been removed already"
    if job in targets.present or job not in targets.serials:
        return ""
    if judge:
        return "is done"
    visit = next(visit for visit in reversed(targets.visits) if visit.target == job)
    return f"is gone: robot {visit.robot} visited it at {visit.time:.1f} s"
