"""A role can delay the verdict, but no decision and no motion depends on it."""

from dataclasses import replace

import pytest

from ta_core import Intent, Role, make_scenario
from ta_sim.fast import simulate


@pytest.mark.parametrize(
    "strategy", ["centralized", "regions", "rendezvous", "hierarchical", "quad", "greedy", "cbaa"]
)
def test_a_mission_is_the_same_under_other_labels(strategy, monkeypatch):
    ranges = {"r_comm": 9} if strategy == "centralized" else {"r_comm": 3, "r_sense": 3}
    scenario = make_scenario(robots=8, targets=6, loss=0.2, strategy=strategy, **ranges)
    usual = simulate(scenario).result
    make = Intent.__new__

    def relabelled(cls, role, goal, why, hold):  # `hold` has no default here
        return make(cls, Role.WAITING, goal, why, hold)

    monkeypatch.setattr(Intent, "__new__", relabelled)
    other = simulate(replace(scenario, time_limit=usual.duration)).result
    assert usual.complete
    assert (other.distance, other.packets_sent) == (usual.distance, usual.packets_sent)
