"""Single robots, fed with made-up messages."""

import math
from random import Random

import numpy as np
import pytest

from ta_core import Role, Senses, TargetAt, make_scenario
from ta_core.model.envelope import Envelope, fields_of
from ta_core.model.fleet import Activity
from ta_core.model.messages import Ask, Call, Hello, Orders, Report, Route, Update
from ta_core.model.transmissions import defect
from ta_core.strategies import load_strategy
from ta_core.strategies.adaptive import Adaptive
from ta_core.strategies.adaptive.group import Phase
from ta_core.strategies.shared import marks

HERE = (5.0, 5.0)


def mission(**keys):
    usual = {"strategy": "adaptive", "arena": [0, 0, 10, 10], "speed": 1, "r_comm": 2}
    return make_scenario(**usual | keys).mission()


def step(robot, position=HERE, **heard):
    """Take the next tick's step. `heard` has a payload for each of `r0`, `r1` and so on."""
    messages = [Envelope(payload, sender=int(name[1:])) for name, payload in heard.items()]
    return robot.step(Senses(robot.now + robot.mission.tick, position, messages=messages))


def parked_robot():
    robot = Adaptive(1, mission(robots=3, targets=[HERE, (9, 9), (1, 9)], tolerance=0.05))
    for _ in range(20):
        step(robot)
    assert robot.intent.role is Role.ARRIVED
    return robot


def mark_of_job_0(mark):
    jobs, none = np.zeros(1, np.int32), np.zeros(0, np.int32)
    columns = np.array([mark], np.uint16), np.zeros(0), np.zeros(0), none, none, none.view("u4")
    return Update(0, 1, 0, 1, 0, 0, jobs, *columns)


def test_a_parked_robot_stays_when_its_pose_jitters_or_hearsay_puts_another_on_its_target():
    robot = parked_robot()
    step(robot, (5.06, 5.0), r2=mark_of_job_0(marks.taken(marks.freed(robot.table.mark(0)))))
    for _ in range(20):
        assert step(robot).intent[:2] == (Role.ARRIVED, HERE)


def test_of_two_parked_robots_that_hear_each_other_the_lower_id_leaves():
    robot = parked_robot()
    rival = Hello(*HERE, 0.0, 0, 0, Activity.PARKED, False, (TargetAt(0, *HERE),))
    assert step(robot, r0=rival).intent.role is Role.ARRIVED
    step(robot, r2=rival)
    for _ in range(20):
        step(robot)
    assert robot.intent.role is Role.DRIVING and robot.intent.goal != HERE


def test_a_robot_that_is_wrongly_taken_for_dead_overrules_that_at_once():
    robot = parked_robot()
    freed = mark_of_job_0(marks.freed(robot.table.mark(0)))
    sent = [each.payload for each in step(robot, r2=freed).packets]
    (update,) = (payload for payload in sent if isinstance(payload, Update))
    assert marks.is_taken(update.marks).all() and marks.newer(update.marks, freed.marks).all()


def test_a_late_starter_that_is_heard_along_with_the_orders_does_not_hold_them_up():
    robot = Adaptive(1, mission(robots=4, targets=[(1, 1), (2, 2), (9, 0), (3, 3)]))
    step(robot, r3=Call(*HERE, 3, 7, 3, 0, 12, Phase.COLLECTING, False))
    assert any(each.kind == "report" for _ in range(20) for each in step(robot).packets)
    orders = Orders(0.0, 0.0, 3, 7, 0, 1, (Route(-1.0, 1, (TargetAt(2, 9.0, 0.0),)),))
    late = Call(*HERE, 0, 1, 0, 0, 12, Phase.COLLECTING, False)
    assert step(robot, r3=orders, r0=late).intent.goal == (9, 0)


class Nonsense:
    """Makes payloads in which each field has the right type, and any value."""

    def __init__(self, seed, targets):
        self.random, self.targets = Random(seed), targets

    def value(self, name, wire):
        choice = self.random.choice
        if name in ("target", "jobs"):
            return self.random.randrange(-(name == "target"), self.targets)
        if name in ("part", "parts"):
            return choice([0, 0, 0, 1]) + (name == "parts") * choice([1, 1, 2])
        if wire == "float64":
            return choice([-6e99, -1.0, 0.0, 0.0, 4.0, 5.0, 7.0, 6e99])
        if wire == "bool":
            return choice([False, True])
        limits = np.iinfo(wire)
        return choice([int(limits.min), 0, 1, 1, 2, 3, 4, 253, int(limits.max)])

    def row(self, kind, given):
        random, values = self.random, []
        length = random.choice([0, 2, 4])
        for name, wire, is_sequence, inner, is_robot in fields_of(kind):
            if name in given and random.random() < 0.8:
                values.append(given[name])
            elif inner:
                values.append(tuple(self.row(inner, {}) for _ in range(random.randrange(4))))
            elif is_sequence:
                values.append(np.array([self.value(name, wire) for _ in range(length)], wire))
            else:
                values.append(random.randrange(4) if is_robot else self.value(name, wire))
        return kind(*values)


@pytest.mark.parametrize("r_sense", [None, 2])
@pytest.mark.parametrize(
    ("strategy", "task", "targets"),
    [
        ("adaptive", "occupy", 4),
        ("adaptive", "occupy", 2),
        ("adaptive", "visit", 4),
        ("greedy", "visit", 4),
        ("cbba", "visit", 4),
    ],
)
def test_sound_messages_with_senseless_contents_stop_no_robot(strategy, task, targets, r_sense):
    fleet = mission(robots=4, targets=targets, r_sense=r_sense, task=task, strategy=strategy)
    for seed in range(6):
        nonsense, robot = Nonsense(seed, targets), load_strategy(strategy)(2, fleet)
        random, its_round = nonsense.random, {}
        for tick in range(80):
            kinds = random.choices([Hello, Ask, Update, Call, Report, Orders], k=3)
            messages = [
                Envelope(nonsense.row(kind, its_round), 2, random.choice([0, 1, 3]), fleet.id)
                for kind in kinds * (random.random() < 0.4)
            ]
            sound = [message for message in messages if not defect(message, fleet)]
            senses = Senses(tick * fleet.hop * 2, (4.0, 4.0), messages=sound, target_count=targets)
            intent, sent, wake_at = robot.step(senses)
            assert not math.isnan(wake_at)
            assert intent.goal is None or fleet.arena.inset(-1).contains(intent.goal), seed
            for each in sent:
                assert defect(each._replace(mission=fleet.id), fleet) is None, (seed, each)
                if each.kind == "call":
                    its_round = {"leader": each.payload.leader, "number": each.payload.number}
