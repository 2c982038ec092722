"""Missions that mix every trouble and then heal: what is drawn, excused, demanded and kept."""

from dataclasses import replace

import numpy as np
import pytest

from ta_bringup.cli import main
from ta_core import FloorPlan, make_scenario
from ta_core.world.faults import NO_FAULTS, Faults, Partition
from ta_sim.fast import simulate
from ta_tools.fuzz import Case, make_mixed_case, make_shift, run_case
from ta_tools.fuzz.case_files import read_case, write_case
from ta_tools.fuzz.excuses import is_excused
from ta_tools.fuzz.shrink import shrink

HEALED = Faults(heals_at=0.0)
OPEN = {"arena": [0, 0, 10, 10], "r_comm": 2, "strategy": "adaptive"}


def excused(robots, targets, dead, **keys):
    scenario = make_scenario(**OPEN | keys, robots=robots, targets=targets)
    alive = np.array([robot not in dead for robot in range(len(robots))])
    return is_excused(scenario, dict(enumerate(targets)), np.array(robots, dtype=float), alive)


def test_one_mission_has_everything_and_every_fault_is_over_when_it_heals():
    cases = [make_mixed_case(seed) for seed in range(25)]
    assert any(
        s.map and s.radius and s.changes and s.task == "visit" and s.crashes and s.loss
        for s in (case.scenario for case in cases)
    )
    assert all(case.calm_at == case.faults.heals_at for case in cases)


def test_a_healed_radio_loses_nothing():
    keys = OPEN | {"robots": 4, "r_comm": 20, "strategy": "cbaa"}
    lossy = make_scenario(**keys, loss=0.5)
    healed, unhealed = (simulate(lossy, faults=faults).result for faults in (HEALED, NO_FAULTS))
    assert healed.messages == 3 * healed.packets_sent
    assert unhealed.messages < 2.5 * unhealed.packets_sent


def test_a_dead_body_excuses_only_the_target_that_it_covers():
    robots, keys = [(5, 5), (1, 1)], {"dead": [0], "task": "visit", "radius": 0.2}
    assert excused(robots, [(5.3, 5)], **keys)
    assert not excused(robots, [(5.3, 5), (5.7, 5)], **keys)
    assert not excused(robots, [], **keys)


@pytest.mark.parametrize(("doors", "closed"), [([1], True), ([1, 4], False)])
def test_a_dead_body_in_a_door_is_an_excuse_only_if_there_is_no_other_way(doors, closed):
    cells = np.zeros((6, 7), dtype=np.int8)
    cells[:, 3] = 100
    cells[doors, 3] = 0
    keys = {"map": FloorPlan(cells, 1, (0, 0)), "arena": None, "radius": 0.3, "r_comm": 5}
    assert excused([(3.5, 1.5), (1, 1)], [(6, 1)], [0], **keys) is closed


@pytest.mark.parametrize(
    ("witness", "spare", "expected"),
    [((6, 5), (7.5, 5), False), ((6, 5), (9, 5), True), ((8, 5), (9, 5), True)],
)
def test_a_death_on_a_target_is_excused_unless_a_spare_can_be_told(witness, spare, expected):
    assert excused([(5, 5), witness, spare], [(5, 5), witness], dead=[0]) is expected


def test_a_death_on_the_way_is_no_excuse():
    assert not excused([(4, 5), (9, 9)], [(5, 5)], dead=[0])


def test_it_catches_a_fleet_that_moves_again_when_left_on(brain):
    brain(lambda self, senses: self.take_target(0, (3, 3) if self.due(200) else (2, 2)))
    scenario = make_scenario(**OPEN, robots=[(1, 1)], targets=[(2, 2)])
    (violation,) = run_case(Case(0, scenario, HEALED)).violations
    assert violation.startswith("restless: robot 0 drove 1.41 m")


def test_a_shift_ends_as_soon_as_a_target_has_waited_too_long(brain):
    brain(lambda self, senses: None)
    shift = make_shift(0, visits=5)
    assert (len(shift.scenario.robots), len(shift.scenario.all_targets)) == (20, 5)
    violations = run_case(shift._replace(longest_wait=2)).violations
    assert violations == ["incomplete: target 0 has waited for over 2 s"]


def test_a_failure_shrinks_to_what_it_needs(brain):
    def think(self, senses):
        if any(row.x == 7 for row in senses.targets):
            raise ValueError("seven")

    brain(think)
    changes = [{"at": 1, "add": (6, 6)}, {"at": 2, "add": (7, 7)}, {"at": 3, "remove": 5}]
    crashes = [{"robot": 2, "at": 9}]
    scenario = make_scenario(**OPEN, robots=4, loss=0.2, changes=changes, crashes=crashes)
    faults = replace(HEALED, partitions=(Partition(0, 5, frozenset({1, 3})),))
    small = shrink(Case(0, scenario, faults))
    assert (len(small.scenario.robots), small.scenario.all_targets) == (1, ((7, 7),))
    assert small.troubles == set()


def test_a_written_case_is_read_back_whole(tmp_path, capsys):
    cases = map(make_mixed_case, range(100))
    case = next(case for case in cases if case.faults.partitions and case.faults.restarts)
    folder = write_case(case, str(tmp_path / "case"))
    assert read_case(str(folder)) == case
    (folder / "faults.json").write_text("[]")
    assert main(["fuzz", "--case", str(folder)]) == 2
    assert "faults.json: not the faults of this scenario" in capsys.readouterr().err


def test_mixed_seeds_hold_every_invariant(capsys):
    status = main(["fuzz", "--mixed", "--seeds", "2", "--jobs", "1"])
    assert status == 0, capsys.readouterr().out


def test_missions_of_jobs_are_clean(capsys):
    assert main(["fuzz", "--orders", "--seeds", "40", "--jobs", "1"]) == 0
    assert "40 seeds from 0: 0 failed" in capsys.readouterr().out


def test_traffic_gets_through(capsys):
    assert main(["fuzz", "--traffic", "--seeds", "4", "--jobs", "1"]) == 0
    assert "4 seeds from 0: 0 failed, 4 complete" in capsys.readouterr().out
