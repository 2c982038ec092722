"""The payloads with which robots share what they know, and plan as a group.

Each has a message of the same name and fields in `ta_interfaces`. A field's annotation gives its
type there. Jobs are known by the serial numbers of their targets.
"""

from __future__ import annotations

from typing import NamedTuple

from ta_core.model.field_types import (
    Float64Column,
    Int32,
    Int32Column,
    RobotId,
    UInt8,
    UInt16,
    UInt16Column,
    UInt32,
    UInt32Column,
)
from ta_core.model.packets import TargetAt

NEVER = 1e30  # stands for infinity, which no field may hold


class StopRow(NamedTuple):
    """One stop of a job. Its times count from the sending."""

    x: float
    y: float
    dwell: float
    load: float
    earliest: float
    due: float


class JobRow(NamedTuple):
    """What it takes to plan a job."""

    age: float  # seconds since its release
    priority: float
    job: Int32
    needs: UInt32  # a bit for each of the fleet's skills, in alphabetical order
    stops: tuple[StopRow, ...]


class Hello(NamedTuple):
    """Where the sender is, and what it is doing."""

    x: float
    y: float
    start_in: float  # seconds for which it stands, so that other robots can join its group
    digest: UInt32  # of its table, as of its last `Update`
    plan: UInt32  # the same for the robots that were last planned together
    activity: UInt8  # a `model.fleet.Activity`
    calls: bool  # it misses a neighbour, so all who hear this are to say hello
    stops: tuple[TargetAt, ...]  # those that it has claimed


class Ask(NamedTuple):
    """A request for the receiver's whole table."""

    digest: UInt32  # the last of the receiver's that the sender has all rows of


class Update(NamedTuple):
    """The rows that took the sender's table from the digest `before` to `digest`."""

    before: UInt32  # 0 for the whole table
    digest: UInt32
    part: UInt16
    parts: UInt16
    turn: UInt32  # names the latest spare to check the jobs; see `strategies.adaptive.spares`
    search: Int32  # how many jobs there had been when the search of `words` began
    jobs: Int32Column
    marks: UInt16Column  # for each of `jobs`
    x: Float64Column  # likewise, or empty if every robot senses every job
    y: Float64Column
    gone: Int32Column  # pairs: the first job of a run that has gone, and the first after it
    words: Int32Column  # which words of the bitmap of the floor that has been seen
    bits: UInt32Column  # for each of `words`
    details: tuple[JobRow, ...] = ()  # of jobs that are new, unless every robot senses every job


class Call(NamedTuple):
    """The sender takes part in round `number` of `leader`, and invites its neighbours."""

    x: float
    y: float
    leader: RobotId
    number: UInt32
    parent: RobotId  # the sender itself, if it is the root
    depth: UInt16
    hops: UInt8  # how much further the round may spread
    phase: UInt8  # a `strategies.adaptive.group.Phase`
    asks: bool  # it waits for the receiver's answer


class WorkState(NamedTuple):
    """Where and when a robot is free, after the stop or the charge that it has begun."""

    x: float
    y: float
    ready_in: float
    reach: float  # metres that it may then plan on
    full: float  # and on a full charge
    home_x: float
    home_y: float
    held: tuple[JobRow, ...]  # the jobs that it has begun, with the stops that are then left


class Member(NamedTuple):
    """One robot, as it reports itself to its leader."""

    x: float
    y: float
    idle_for: float  # seconds since it was last parked or visiting, or the jobs changed
    robot: RobotId
    stops: tuple[TargetAt, ...]  # its route; `NO_TARGET` for a place to look from
    barred: tuple[TargetAt, ...]  # the jobs that it has failed to reach
    work: tuple[WorkState, ...] = ()  # one in a mission of jobs


class Report(NamedTuple):
    """The members of the sender's subtree, for its parent."""

    leader: RobotId
    number: UInt32
    digest: UInt32  # the parent needs this much of the sender's table too
    part: UInt16
    parts: UInt16
    members: tuple[Member, ...]


class Route(NamedTuple):
    """What one robot is to do."""

    review_in: float  # seconds after which it is to ask for a new plan; negative for never
    robot: RobotId
    stops: tuple[TargetAt, ...]


class Orders(NamedTuple):
    """The routes of the receiver's subtree."""

    start_in: float  # seconds for which the group stands
    quiet_for: float  # seconds in which the group need not speak, as it is the whole fleet
    leader: RobotId
    number: UInt32
    part: UInt16
    parts: UInt16
    routes: tuple[Route, ...]


class ChargerClaim(NamedTuple):
    """The sender is on a charger, or on its way to one."""

    level: float
    seconds: float  # until it will have left
    charger: UInt16  # its place in `chargers`; one past the last withdraws a claim
    is_needed: bool  # the sender cannot go on without it
    is_on_it: bool
