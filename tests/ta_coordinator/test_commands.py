"""What an operator's commands do to jobs and robots. The monitor's commands need no ROS."""

import math

import pytest
from operated import BATTERY, BODIES, Operated

from ta_core.io.runs import timeline
from ta_core.model.errors import InputError
from ta_core.model.work import Duty
from ta_core.world.edits import Action

KINDS = [{}, BODIES, BODIES | {"strategy": "greedy", "r_comm": 8, "loss": 0.2}, {"r_sense": 30}]
every_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture
def start(tmp_path):
    return lambda **keys: Operated(tmp_path / "run", **keys)


def test_a_job_is_on_disk_when_it_is_answered_and_every_state_follows(start):
    mission = start()
    mission.run(5)
    assert mission.add([3, 2], "dock", due=100, name="=A1") == (True, "added job 0", [0])
    (row,) = timeline.read_timeline(mission.folder)
    job = timeline.meaning(row).job
    assert (row.event, row.by, job.name, job.stops[1].place) == ("add", "tester", "=A1", (18, 2))
    assert (job.release, job.stops[1].due) == pytest.approx((5, 105))
    mission.until(0, "done")
    assert mission.events(0) == ["add", "open", "stop", "carried", "stop", "done"]


def test_a_key_adds_nothing_twice(start):
    mission = start()
    replies = [mission.add([3, 2], [4, 4], key=key) for key in ("a", "b", "a", "")]
    assert [list(reply.ids) for reply in replies] == [[0], [1], [0], [2]]
    assert replies[2][:2] == (True, "added nothing: the key 'a' is that of job 0")


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        ({"place": [30, 2]}, "stop 0 at [30.0, 2.0] is outside the arena"),
        ({"place": "dok"}, "no place is named 'dok'; did you mean"),
        ({"place": [3, 2], "needs": ["lift"]}, "no robot has the skill lift"),
        ({"from": [3, 2], "to": [4, 4], "load": 2}, "its load is 2, and no robot has"),
        ({"place": [math.nan, 2]}, "job 1"),
        ({"place": [3, 2], "release": 9, "due": 3}, "it is due at 3 s, before it may begin"),
    ],
)
def test_one_bad_job_refuses_the_whole_call(start, job, cause):
    mission = start()
    reply = mission.commands.add_jobs([{"place": [1, 1]}, job], "k", "")
    assert not reply.success and cause in reply.message
    assert mission.events() == [] and mission.add([1, 1], key="k").ids == [0]


@every_kind
def test_a_cancelled_job_is_never_served(start, kind):
    mission = start(**kind)
    mission.add([15, 2], [15, 8]), mission.add([15, 5], release=20)
    mission.run(4)
    assert [mission.commands.cancel(job, "").success for job in (0, 1, 1)] == [True, True, False]
    mission.run(40)
    assert (mission.state(0), mission.state(1), mission.jobs.stops) == ("removed", "removed", [])
    assert mission.events(1) == ["add", "cancel", "removed"]
    assert not mission.world.moving


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "strategy" not in kind])
def test_a_higher_priority_changes_the_order(start, kind):
    mission = start(**kind, robots=[[10, 5]])
    mission.add([4, 5], dwell=5), mission.add([19, 5], dwell=5)
    mission.run(2)
    assert mission.commands.set_priority(1, 5, "").success
    mission.until(0, "done")
    assert mission.state(1) == "done"
    assert mission.events(1).count("open") == 1


@every_kind
def test_a_held_robot_stands_and_its_open_job_goes_to_another(start, kind):
    mission = start(**kind)
    mission.add([9, 2], [12, 2])
    mission.run(3)
    assert mission.commands.order(Action.HOLD, 0, "").success
    mission.run(2)
    place = mission.world.pose(0)
    mission.until(0, "done")
    assert (mission.world.pose(0), mission.jobs.stops[-1].robot) == (place, 1)
    assert mission.engine.intents[0].why == "is held by the operator"
    mission.commands.order(Action.RELEASE, 0, "")
    mission.add([2, 1])
    mission.until(1, "done")
    assert mission.jobs.stops[-1].robot == 0


@every_kind
def test_a_retired_robot_delivers_its_load_and_takes_no_more(start, kind):
    mission = start(**kind)
    mission.add([2, 2], [12, 2])
    mission.until(0, "carried")
    mission.add([13, 2])
    mission.run(3)
    mission.commands.order(Action.RETIRE, 0, "")
    mission.add([12, 3.5], release=15)
    for job in range(3):
        mission.until(job, "done")
    assert [mission.recording.states.finished[job] for job in range(3)] == [0, 1, 1]


@every_kind
def test_a_robot_that_is_sent_to_charge_does_so_and_then_works_again(start, kind):
    mission = start(**kind, **BATTERY, robots=[[5, 8]])
    mission.commands.order(Action.CHARGE, 0, "")
    mission.add([4, 8])
    mission.until(0, "done")
    assert mission.jobs.duties == [Duty.WORKING]
    assert mission.jobs.batteries.levels[0] > 0.96 and mission.jobs.stops[0].end > 10


def test_a_load_comes_off_only_a_robot_that_stands(start):
    mission = start()
    mission.add([2, 2], [18, 2], name="crate")
    mission.until(0, "carried")
    for command in (mission.commands.cancel, mission.commands.retry):
        assert "is carried by robot 0; hold that robot" in command(0, "").message
    mission.commands.order(Action.HOLD, 0, "")
    mission.run(1)
    assert mission.commands.cancel(0, "").success
    mission.run(1)
    assert (mission.state(0), mission.jobs.loads[0], mission.jobs.held(0)) == ("removed", 0, ())


def test_a_stranded_job_is_retried_once(start):
    mission = start(crashes=[{"robot": 0, "at": 6}])
    mission.add([2, 2], [18, 2], name="crate")
    mission.until(0, "stranded")
    assert [list(mission.commands.retry(0, "").ids) for _ in range(2)] == [[1], [1]]
    mission.until(1, "done")
    assert (mission.state(0), mission.targets.jobs[1].name) == ("removed", "crate")
    assert "outage" in mission.events()
    assert not mission.commands.retry(1, "").success


@pytest.mark.parametrize(
    ("keys", "act", "cause"),
    [
        ({}, lambda c: c.order(Action.HOLD, 2, ""), "there is no robot 2; ids run from 0 to 1"),
        ({}, lambda c: c.order(Action.CHARGE, 0, ""), "robot 0 cannot charge: it has no battery"),
        ({}, lambda c: c.retry(0, ""), "there is no job 0"),
        ({}, lambda c: c.set_priority(0, math.inf, ""), "priority: "),
        ({}, lambda c: c.add_jobs([], "", ""), "a call adds 1 to 1,000 jobs, not 0"),
        (
            {"jobs": None, "targets": []},
            lambda c: c.order(Action.HOLD, 0, ""),
            "has targets, not jobs",
        ),
    ],
)
def test_a_command_that_cannot_work_is_refused_with_the_cause(start, keys, act, cause):
    mission = start(**keys)
    reply = act(mission.commands)
    assert not reply.success and cause in reply.message
    assert mission.events() == []


def test_a_full_disk_refuses_new_jobs_and_holds_no_robot_up(start, monkeypatch):
    def full(path, *_, **__):
        raise InputError(f"{path}: cannot write it: No space left on device")

    mission = start()
    mission.add([3, 2], [6, 2])
    with monkeypatch.context() as disk:
        for module in ("timeline", "recording"):
            disk.setattr(f"ta_core.io.runs.{module}.append_whole", full)
        assert "No space left" in mission.add([3, 8], key="k").message
        assert mission.commands.order(Action.RETIRE, 1, "").success
        mission.until(0, "done")
        mission.save()
        assert len(mission.reports) == 1 and "No space left" in mission.recording.problem
    mission.save()
    assert mission.reports[1:] == [""]
    assert mission.events() == ["add", "retire", "open", "stop", "carried", "stop", "done"]
    assert mission.add([3, 8], key="k").ids == [1]
