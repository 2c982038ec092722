"""Whole missions under `adaptive`, on the fast engine."""

from collections import Counter
from dataclasses import replace

import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ta_core.io import make_scenario
from ta_core.robot.brain import Role
from ta_core.strategies.adaptive import leader
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.table import JobTable
from ta_core.world.faults import Faults, Partition, Restart
from ta_sim.fast import simulate

BAD_RADIO = {"loss": 0.3, "delay": 0.2}


def scenario(**keys):
    return make_scenario(**{"strategy": "adaptive", "arena": [0, 0, 10, 10], "speed": 1, **keys})


def complete(scenario, **options):
    run = simulate(scenario, **options)
    assert run.result.status == "complete", run.result.reason
    assert run.result.dropped == 0  # no packet was oversized or malformed
    return run


def least_cost(scenario):
    costs = cdist(scenario.robots, scenario.targets) ** scenario.power
    return costs[linear_sum_assignment(costs)].sum()


def groups(scenario):
    return connected_components(cdist(scenario.robots, scenario.robots) <= scenario.r_comm)[0]


def row(count, y=5.0):
    return [[1.0 + index, y] for index in range(count)]


LATTICE = [[x, y] for x in range(1, 6) for y in range(1, 6)]


@pytest.mark.parametrize(
    "keys",
    [
        {"robots": 1, "r_comm": 1},
        {"robots": 40, "r_comm": 3},
        {"robots": 40, "r_comm": 3, "r_sense": 3},
        {"robots": 40, "r_comm": 3, **BAD_RADIO},
        {"robots": 40, "targets": 25, "r_comm": 3},
        {"robots": 40, "targets": 60, "r_comm": 3},
        {"robots": 40, "r_comm": 3, "power": 2},
        {"robots": row(9), "r_comm": 1, **BAD_RADIO},
        {"robots": LATTICE, "targets": [[x + 2, y + 1] for x, y in LATTICE], "r_comm": 1},
    ],
    ids=["alone", "plain", "sensing", "lossy", "spares", "short", "power", "chain", "ties"],
)
def test_it_is_exactly_optimal_under_theorem_4(keys):
    mission = scenario(**keys)
    assert groups(mission) == 1
    faults = Faults(duplicates=0.2, clock_offsets={0: 1e4, 3: -77.7})
    assert complete(mission, faults=faults).result.cost == pytest.approx(least_cost(mission))


def test_a_large_fleet_gets_its_optimum_in_messages_of_several_parts(monkeypatch):
    monkeypatch.setattr("ta_core.strategies.shared.parts._PAGE", 20)
    mission = scenario(robots=90, r_comm=2.3, loss=0.05)
    assert groups(mission) == 1
    assert complete(mission).result.distance == pytest.approx(least_cost(mission))


def test_the_optimum_is_driven_in_silence():
    run = complete(scenario(robots=30, r_comm=6), trace=True)
    last_to_leave = max(event.t for event in run.events if event.role is Role.DRIVING)
    assert max(message.t for message in run.messages) <= last_to_leave < run.result.makespan / 2


def test_a_fleet_with_nothing_new_to_say_goes_nearly_quiet():
    # The mission is not judged before its last crash, so this one lasts 400 s.
    run = complete(scenario(robots=20, r_comm=2, crashes=[{"robot": 0, "at": 400}]), trace=True)
    assert run.result.makespan < 100
    late = [message for message in run.messages if 200 <= message.t < 400]
    assert {message.kind for message in late} == {"hello"}
    hellos = Counter(sender for _, sender in {(message.t, message.sender) for message in late})
    assert max(hellos.values()) <= 200 / run.scenario.tick / 150


@pytest.mark.parametrize(
    ("keys", "seeds"), [({}, 5), ({"r_sense": 1.3}, 1)], ids=["known", "unseen"]
)
def test_it_drives_less_than_the_auction_when_the_fleet_is_scattered(keys, seeds):
    def distance(strategy):
        fleets = (
            scenario(robots=20, r_comm=1.8, seed=s, strategy=strategy, **keys) for s in range(seeds)
        )
        return sum(complete(fleet).result.distance for fleet in fleets)

    assert distance("adaptive") < distance("cbaa")


def test_a_lone_robot_finds_a_target_in_the_far_corner():
    run = complete(scenario(robots=[[5, 5]], targets=[[10, 0]], r_comm=1, r_sense=1))
    assert Role.EXPLORING in {event.role for event in run.events}
    assert run.result.distance < 100  # lanes 2 m apart would take 60 m


@pytest.mark.parametrize("r_comm", [1.5, 15], ids=["scattered", "connected"])
@pytest.mark.parametrize("radio", [{}, BAD_RADIO], ids=["clear", "lossy"])
def test_spares_fill_the_targets_of_robots_that_die_on_their_way(r_comm, radio):
    keys = {"robots": row(6, y=1), "targets": row(4, y=9), "r_comm": r_comm, **radio}
    crashes = [{"robot": 0, "at": 7}, {"robot": 1, "at": 7}]
    result = complete(scenario(**keys, crashes=crashes)).result
    assert result.unserved == ()
    assert sorted(result.assignment[2:]) == [0, 1, 2, 3]


def dies_on_target(targets):
    robots = [[1, 4], [2, 4], [2.5, 4]]
    crashes = [{"robot": 0, "at": 30}]
    return simulate(scenario(robots=robots, targets=targets, r_comm=2, crashes=crashes)).result


def test_a_robot_that_dies_on_its_target_is_replaced_if_a_neighbour_notices():
    result = dies_on_target([[0.5, 5], [2, 5]])  # the spare hears robot 1, but not robot 0
    assert (result.status, result.assignment) == ("complete", (None, 1, 0))


def test_a_death_that_nobody_can_notice_is_named_in_the_result():
    keys = {"robots": [[1, 9], [8, 1], [2, 8]], "targets": [[1, 9.5], [9, 1]], "r_comm": 2}
    healthy = complete(scenario(**keys))
    holders, end = healthy.result.assignment, healthy.result.duration
    spare = healthy.trajectories.position(holders.index(None), end)
    far = int(cdist([spare], keys["targets"]).argmax())
    crashes = [{"robot": holders.index(far), "at": end + 10}]
    result = simulate(scenario(**keys, crashes=crashes, time_limit=end + 200)).result
    assert (result.status, result.unserved) == ("incomplete", (far,))
    assert f"target {far}" in result.reason


@pytest.mark.parametrize("robot", [0, 3, 6], ids=["leaf", "middle", "root"])
@pytest.mark.parametrize("tick", [3, 10, 15, 20])
def test_the_first_round_survives_a_death_or_a_restart_at_any_stage(robot, tick):
    keys = {"robots": row(7), "targets": row(7, y=7), "r_comm": 1.1, "tick": 0.05}
    complete(scenario(**keys, crashes=[{"robot": robot, "at": tick * 0.05}]))
    complete(scenario(**keys), faults=Faults(restarts=(Restart(robot, tick * 0.05),)))


def test_a_robot_that_restarts_on_its_target_stays_there():
    mission = scenario(robots=row(5), targets=row(5, y=6), r_comm=1.5)
    result = complete(mission, faults=Faults(restarts=(Restart(2, 20),))).result
    assert result.distance == pytest.approx(5)


def test_a_late_starter_learns_from_its_neighbours_which_target_is_left():
    mission = scenario(robots=row(5), targets=[*row(4, y=5.5), [9, 9]], r_comm=1.5)
    result = complete(mission, faults=Faults(late_starts={4: 30})).result
    assert result.assignment == (0, 1, 2, 3, 4)
    assert result.distance < 1.03 * least_cost(mission)


def test_two_robots_that_parked_on_one_target_part_when_the_partition_heals():
    mission = scenario(robots=[[4, 5], [6, 5]], targets=[[5, 5], [5, 9.9]], r_comm=3)
    run = complete(mission, faults=Faults(partitions=(Partition(0, 60, frozenset({0})),)))
    arrivals = [(e.robot, e.goal) for e in run.events if e.role is Role.ARRIVED and e.t < 60]
    assert sorted(arrivals) == [(0, (5, 5)), (1, (5, 5))]
    assert run.result.assignment == (1, 0)


def test_wheeled_bodies_search_and_keep_apart():
    keys = {"drive": "differential", "radius": 0.15, "speed": 0.5, "arena": [0, 0, 5, 5]}
    result = complete(scenario(robots=6, r_comm=2, r_sense=1, **keys)).result
    assert result.min_separation >= 0.3


def test_moving_a_robot_that_nobody_hears_changes_nothing_for_the_others():
    def first_moves(stranger):
        robots = [[1, 1], [2, 1], stranger]
        run = complete(scenario(robots=robots, targets=[[1, 3], [3, 3], [9, 6]], r_comm=1.5))
        return [event for event in run.events if event.robot < 2 and event.t < 2]

    assert first_moves([9, 9]) == first_moves([8, 4])
    assert any(event.role is Role.DRIVING for event in first_moves([9, 9]))


def test_a_spare_that_gives_way_steps_off_the_target():
    """It is not enough that it gives up its claim."""
    keys = {"robots": [[4, 5], [6, 5], [0, 0]], "targets": [[5, 5]], "r_comm": 3}
    apart = Faults(partitions=(Partition(0, 30, frozenset({0})),))
    ends = {}

    def watch(world, intents):
        ends.update(enumerate(world.positions.tolist()))

    mission = scenario(**keys, crashes=[{"robot": 2, "at": 90}])  # so that it lasts until then
    assert complete(mission, faults=apart, watch=watch).result.assignment == (None, 0, None)
    assert cdist([ends[0]], mission.targets) > 2 * mission.tolerance


def test_a_spare_that_heard_a_claim_made_notices_that_it_is_never_confirmed():
    robots = [[1, 1], [1, 2], [9, 9]]
    crashes = [{"robot": 2, "at": 0}, {"robot": 1, "at": 1.9}]
    result = complete(scenario(robots=robots, targets=[[1, 5]], r_comm=5, crashes=crashes)).result
    assert result.assignment == (0, None, None)


def test_a_group_waits_for_a_straggler_and_plans_again(monkeypatch):
    mission = scenario(robots=[*row(7), [4, 6.3]], targets=[[x, 4] for x in range(8)], r_comm=1.1)
    assert groups(mission) == 2
    replanned = complete(mission).result.distance
    monkeypatch.setattr(leader, "_HEAD_START", 0.0)
    assert replanned < 1.02 * least_cost(mission) < complete(mission).result.distance


def test_the_work_is_done_before_spares_try_every_target():
    result = simulate(scenario(robots=60, targets=6, r_comm=0.6, time_limit=20)).result
    assert result.unserved == ()
    assert result.distance < 8 * result.optimal_distance


def test_a_far_spare_comes_in_the_end():
    keys = {
        "robots": [(x / 3, 0) for x in range(9)],
        "targets": [(0, 1), (10, 10)],
        "r_comm": 0.25,
    }
    assert complete(make_scenario(**keys, strategy="adaptive")).result.unserved == ()


def test_a_target_that_is_removed_and_added_again_changes_little():
    plain = scenario(robots=40, r_comm=1)
    changes = [{"at": 0.1, "remove": 0}, {"at": 0.1, "add": list(plain.targets[0])}]
    changed = scenario(robots=plain.robots, targets=plain.targets, r_comm=1, changes=changes)
    assert groups(plain) > 10
    assert complete(changed).result.distance < 1.1 * complete(plain).result.distance


def test_a_sparse_fleet_with_spares_comes_to_rest_for_good():
    mission = scenario(robots=20, targets=10, r_comm=1.4)
    assert groups(mission) > 5
    run = complete(mission, run_on=600)
    assert run.run_on.moved == ()
    busy = simulate(replace(mission, time_limit=run.result.served_at)).result
    assert run.run_on.bytes_sent / 600 < busy.bytes_sent / busy.duration / 10


def test_a_spare_replaces_a_courier_that_dies():
    robots, targets = [[1, 1], [4, 1], [1, 4], [4, 4]], [[29, 29]]
    keys = {"arena": [0, 0, 30, 30], "robots": robots, "targets": targets, "r_comm": 2}
    first = next(e for e in complete(scenario(**keys)).events if e.role is Role.COURIER)
    run = complete(scenario(**keys, crashes=[{"robot": first.robot, "at": first.t + 1}]))
    couriers = {event.robot for event in run.events if event.role is Role.COURIER}
    assert run.result.unserved == ()
    assert run.result.assignment.index(0) in couriers - {first.robot}


def test_a_target_that_is_wrongly_marked_as_taken_is_still_served(monkeypatch):
    start = JobTable.__init__

    def with_a_wrong_mark(self, mission):
        start(self, mission)
        self.set_mark(2, marks.taken(0))

    monkeypatch.setattr(JobTable, "__init__", with_a_wrong_mark)
    keys = {"robots": [[0, 0], [0.5, 0], [9, 9]], "targets": [[0, 1], [1, 1], [5, 5]]}
    assert complete(scenario(**keys, r_comm=1, time_limit=300)).result.unserved == ()


@pytest.mark.parametrize("restart_at", [0.2, 0.3, 0.4, 0.5, 0.6])
def test_a_parent_that_restarts_mid_round_does_not_become_its_childs_child(restart_at):
    robots, targets = [[1, 1], [2, 1], [3, 1]], [[1, 3], [2, 3], [3, 3]]
    mission = scenario(robots=robots, targets=targets, r_comm=1.2, tick=0.05)
    cut_off = Partition(0.2, 5.0, frozenset({2}))
    faults = Faults(partitions=(cut_off,), restarts=(Restart(1, restart_at),))
    assert complete(mission, faults=faults).result.served_at < 10


@pytest.mark.parametrize("start", [5.0, 5.07, 5.14, 5.21])
@pytest.mark.parametrize("radio", [{}, {"delay": 0.2}], ids=["clear", "slow"])
def test_a_robot_turns_back_as_soon_as_it_can_hear_that_its_target_is_taken(start, radio):
    robots, targets = [[2, 5], [start, 5]], [[2, 5], [10, 5]]
    result = complete(scenario(robots=robots, targets=targets, r_comm=1, **radio)).result
    there_and_back = (start - 3) + (10 - 3)
    assert result.distance == pytest.approx(there_and_back, abs=0.07)  # a tick's drive each way
