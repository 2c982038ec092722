"""Couriers among bodies that they cannot pass."""

import pytest
from ros_maps import draw

from ta_core.io import make_scenario
from ta_core.model.packets import NO_TARGET
from ta_core.robot.brain import Brain, Hold, Intent, Role, Senses, Swap
from ta_core.strategies.paper.dispatch import OrderDispatcher
from ta_core.strategies.paper.leading import Leader
from ta_core.strategies.paper.link import Link
from ta_sim.fast import simulate

BENDS = draw(["...#...#...", ".#.#.#.#.#.", ".#...#...#."], 0.4)
CORRIDOR = make_scenario(
    map=draw(["." * 30], 0.4), robots=4, radius=0.15, r_comm=2, strategy="rendezvous"
).mission()


class Stand(Brain):
    """Keeps one intent, and makes way."""

    def __init__(self, robot, goal=None):
        super().__init__(robot, CORRIDOR)
        self.intent = Intent(Role.COURIER if goal else Role.WAITING, goal, "", Hold.NEAR)
        self.leader = Leader(self, OrderDispatcher(self, Link(self)))

    def think(self, senses):
        self.leader.before(senses)
        self.leader.after(senses)

    def goal(self, now, x, errand=None):
        return self.step(Senses(now, (x, 0.2), swap=errand and Swap(0, errand))).intent.goal


def errand_of(robot, goal):
    courier = Stand(robot, goal)
    courier.goal(0, 1)
    assert courier.leader.errand.target == NO_TARGET
    return courier.leader.errand


def test_a_waiting_robot_leads_for_a_stretch_and_goes_back():
    robot = Stand(3)
    assert robot.goal(0, 2) is None
    assert robot.goal(1, 2, errand_of(0, (9, 0.2))) == pytest.approx((3.5, 0.2))
    assert robot.goal(5, 3.5) == (2, 0.2)
    assert robot.goal(9, 2) is None


@pytest.mark.parametrize(("other", "goal"), [(0, 0.5), (2, 3.5)])
def test_of_two_couriers_the_lower_id_makes_way(other, goal):
    robot = Stand(1, (0.5, 0.2))
    robot.goal(0, 2)
    assert robot.goal(1, 2, errand_of(other, (9, 0.2))) == pytest.approx((goal, 0.2))


@pytest.mark.parametrize(("now", "leads"), [(2, True), (60, False)])
def test_a_queue_passes_the_request_on_until_it_lapses(now, leads):
    first, second = Stand(1), Stand(2)
    first.goal(0, 2), second.goal(0, 3)
    first.goal(1, 2, errand_of(0, (9, 0.2)))
    assert (second.goal(now, 3, first.leader.errand) is not None) == leads


@pytest.mark.parametrize("strategy", ["rendezvous", "hierarchical"])
def test_the_searcher_finds_targets_beyond_robots_that_fill_a_bent_corridor(strategy):
    robots = [(1.0, 0.6), (0.6, 1.0), (0.2, 0.2)]  # the searcher is at the closed end
    targets = [(4.2, 0.2), (3.8, 1.0), (3.0, 0.2)]
    keys = {"robots": robots, "targets": targets, "r_comm": 3, "r_sense": 1, "time_limit": 200}
    result = simulate(make_scenario(strategy=strategy, map=BENDS, radius=0.15, **keys)).result
    assert result.complete, result.reason


@pytest.mark.parametrize("strategy", ["rendezvous", "hierarchical", "quad", "regions"])
@pytest.mark.parametrize("r_sense", ["unlimited", 1])
def test_a_fleet_out_of_range_completes_in_an_arena_too_narrow_to_pass_in(strategy, r_sense):
    keys = {"robots": 5, "r_comm": 1.5, "r_sense": r_sense, "radius": 0.15, "loss": 0.1}
    result = simulate(make_scenario(strategy=strategy, arena=[0, 0, 8, 0.5], **keys)).result
    assert result.complete, result.reason


def test_a_robot_pushed_out_of_range_as_it_reports_still_gets_its_orders():
    aisle, shelves = "#...............#", "#.#####.#######.#"
    floor = draw(["#" * 17, *[aisle, shelves] * 3, aisle, "#" * 17], 0.4)
    robots = [(2.788, 1.37), (3.747, 2.17), (1.146, 1.413), (2.276, 1.394)]
    robots += [(1.222, 2.23), (6.216, 0.747), (0.656, 2.171), (4.181, 1.382)]
    targets = [(3.924, 3.031), (5.083, 1.374), (3.0, 2.851), (4.548, 0.598)]
    targets += [(6.17, 2.933), (3.021, 2.151), (1.333, 2.174), (3.016, 1.254)]
    keys = {"strategy": "hierarchical", "levels": 2, "r_comm": 1.5, "speed": 0.4, "radius": 0.15}
    scenario = make_scenario(map=floor, robots=robots, targets=targets, time_limit=200, **keys)
    result = simulate(scenario).result
    assert result.complete, result.reason
