"""The failure detector frees the jobs of robots that must be in range and are silent."""

import math
from random import Random

import pytest
from ros_maps import SHUT_ROOMS

from ta_core import TargetAt, make_scenario
from ta_core.model.fleet import Activity
from ta_core.model.messages import Hello
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.neighbours import Neighbours
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

HERE = (1.0, 1.0)
BOTH = pytest.mark.parametrize("activity", [Activity.PARKED, Activity.WORKING])


class Listener:
    """A robot at `HERE`, and a neighbour at `place` that holds job 0, which is there too."""

    def __init__(self, activity, place=(2.0, 1.0), **keys):
        usual = {"robots": 3, "targets": [place], "r_comm": 8, "speed": 1, "tick": 0.1}
        floor = {} if "map" in keys else {"arena": [0, 0, 10, 10]}
        self.mission = make_scenario(**usual | floor | keys, strategy="adaptive").mission()
        self.timing, self.table = timing(self.mission), JobTable(self.mission)
        self.neighbours = Neighbours(self.mission, self.table)
        is_parked = activity is Activity.PARKED
        self.table.set_mark(0, marks.taken(0) if is_parked else marks.claimed(0))
        self.hello = Hello(*place, 0.0, 0, 0, activity, False, (TargetAt(0, *place),))
        self.gap = self.timing.heartbeat if is_parked else self.timing.period
        self.calls = 0

    def freed_at(self, dies_at, seed=0, own=-1):
        """Return when job 0 is freed, or infinity if not within 30 heartbeats."""
        random, loss, hello_at = Random(seed), self.mission.loss, 0.0
        for tick in range(round(30 * self.timing.heartbeat / 0.1)):
            now = tick * 0.1
            if hello_at <= now <= dies_at:
                hello_at = now + self.gap
                if not tick or random.random() >= loss:
                    self.neighbours.note(now, HERE, 1, self.hello)
            if now >= self.neighbours.check_at and self.neighbours.check(now, HERE, own):
                self.calls += 1
                hello_at = now if random.random() >= loss else hello_at
            if marks.is_free(self.table.mark(0)):
                return now
        return math.inf


@BOTH
@pytest.mark.parametrize("loss", [0, 0.2])
def test_a_dead_neighbours_job_is_freed_soon_and_only_after_calls(activity, loss):
    for seed in range(5):
        listener, dies_at = Listener(activity, loss=loss, r_comm=15), Random(seed).uniform(0, 20)
        timers = listener.timing
        latest = dies_at + 6 * listener.gap + 3 * timers.requests * timers.round_trip
        assert dies_at < listener.freed_at(dies_at, seed) < latest
        assert listener.calls >= timers.requests
        assert not listener.neighbours.heard


@BOTH
@pytest.mark.parametrize("loss", [0, 0.3, 0.6])
def test_a_live_neighbour_keeps_its_job_however_many_hellos_are_lost(activity, loss):
    for seed in range(3):
        listener = Listener(activity, loss=loss, r_comm=50)
        assert listener.freed_at(math.inf, seed) == math.inf
        assert loss or not listener.calls


@pytest.mark.parametrize(
    ("activity", "keys"),
    [
        (Activity.PARKED, {"place": (9.5, 1.0)}),
        (Activity.WORKING, {"place": (8.5, 1.0)}),  # it may have driven out of range
        (Activity.PARKED, {"place": (3.0, 1.0), "map": SHUT_ROOMS, "walls_block_radio": True}),
    ],
    ids=["far", "leaving", "behind a wall"],
)
def test_silence_means_nothing_where_a_robot_need_not_be_heard(activity, keys):
    listener = Listener(activity, **keys)
    assert (listener.freed_at(dies_at=0), listener.calls) == (math.inf, 0)


@BOTH
def test_a_robot_never_frees_its_own_job(activity):
    assert Listener(activity).freed_at(dies_at=0, own=0) == math.inf


def test_a_job_that_another_has_taken_is_not_freed_for_a_dead_robot_that_was_bound_for_it():
    listener = Listener(Activity.WORKING, place=(9.5, 9.5))
    listener.hello = listener.hello._replace(x=2.0, y=1.0)
    listener.table.set_mark(0, marks.taken(0))
    assert listener.freed_at(dies_at=0) == math.inf
    assert listener.calls and not listener.neighbours.heard


def test_robots_that_have_long_been_silent_are_forgotten():
    listener = Listener(Activity.WORKING)
    neighbours = listener.neighbours
    neighbours.note(0.0, HERE, 1, listener.hello)
    assert list(neighbours.working(0.1)) == [1] and not neighbours.forget_old(0.1)
    neighbours.note(1000.0, HERE, 2, listener.hello)
    assert list(neighbours.working(1000.0)) == [2]
    assert (neighbours.forget_old(1000.0), list(neighbours.heard)) == ([1], [2])
