"""Both planners, on random groups: the matching for `occupy`, and the routes for `visit`."""

import math
from itertools import pairwise, permutations
from random import Random

import pytest
from ros_maps import SHUT_ROOMS
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ta_core import TargetAt, make_scenario
from ta_core.model.messages import Member
from ta_core.strategies.adaptive import match_planner, route_planner
from ta_core.strategies.adaptive.other_robots import OtherRobots
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.neighbours import Neighbours
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

TASKS = pytest.mark.parametrize("task", ["occupy", "visit"])


class Case:
    """The first `group` robots of a fleet, by default all, and their leader's planner."""

    def __init__(self, task, group=None, **keys):
        usual = {"r_comm": 2, "speed": 1} | ({} if "map" in keys else {"arena": [0, 0, 10, 10]})
        self.scenario = scenario = make_scenario(**usual | keys, task=task, strategy="adaptive")
        mission = scenario.mission()
        self.table, self.patience = JobTable(mission), timing(mission).patience
        self.stops = [TargetAt(job, *place) for job, place in enumerate(scenario.targets)]
        starts = enumerate(scenario.robots[:group])
        self.members = [Member(*place, 0.0, robot, (), ()) for robot, place in starts]
        others = OtherRobots(mission, self.table, Neighbours(mission, self.table))
        kind = route_planner.RoutePlanner if task == "visit" else match_planner.MatchPlanner
        self.planner = kind(mission, self.table, FloorSearch(mission, self.table), others)

    def change(self, robot, **fields):
        self.members[robot] = self.members[robot]._replace(**fields)

    def plan(self, now=0.0):
        """Return each member's jobs, having checked what holds of every plan."""
        steps = (self.planner.plan(now, self.members, 0.0) for _ in range(1000))
        routes = next(routes for routes in steps if routes is not None)
        assert [route.robot for route in routes] == [member.robot for member in self.members]
        stops = [stop for route in routes for stop in route.stops]
        assert len(set(stops)) == len(stops)
        assert all(stop.target in self.table and stop in self.stops for stop in stops)
        assert self.scenario.task == "visit" or all(len(route.stops) <= 1 for route in routes)
        return [[stop.target for stop in route.stops] for route in routes]

    def jobs(self, now=0.0):
        return {job for route in self.plan(now) for job in route}

    def cost(self, routes):
        robots, targets, power = self.scenario.robots, self.scenario.targets, self.scenario.power
        paths = ([robots[i], *(targets[job] for job in route)] for i, route in enumerate(routes))
        return sum(sum(math.dist(*leg) for leg in pairwise(path)) ** power for path in paths)


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_the_whole_fleet_gets_the_optimal_matching(power):
    for seed in range(10):
        robots, targets = Random(seed).choices(range(1, 25), k=2)
        case = Case("occupy", robots=robots, targets=targets, power=power, seed=seed)
        costs = cdist(case.scenario.robots, case.scenario.targets) ** power
        routes = case.plan()
        assert sum(map(len, routes)) == min(robots, targets)
        assert case.cost(routes) == pytest.approx(costs[linear_sum_assignment(costs)].sum())


@pytest.mark.parametrize("power", [1, 3])
def test_a_small_whole_fleet_gets_the_optimal_routes(power):
    for seed in range(8):
        case = Case("visit", robots=2, targets=5, power=power, seed=seed)
        splits = ([o[:cut], o[cut:]] for o in permutations(range(5)) for cut in range(6))
        assert case.cost(case.plan()) == pytest.approx(min(map(case.cost, splits)))


@TASKS
def test_no_robot_gets_a_job_that_is_barred_gone_or_another_groups(task):
    planned = 0
    for seed in range(60):
        random = Random(seed)
        robots, targets = random.randint(2, 12), random.randint(4, 16)
        group, power = random.randint(1, robots - 1), random.choice([1, 2])
        case = Case(task, group, robots=robots, targets=targets, power=power, seed=seed)
        gone, *held = random.sample(range(targets), random.randint(1, targets - 1))
        open_to_it = [stop for stop in case.stops if stop.target not in held]
        case.table.sense([], [gone], targets)
        for job in held:
            mark = (
                random.choice([marks.claimed, marks.taken]) if task == "occupy" else marks.claimed
            )
            case.table.set_mark(job, mark(0))
        for robot in range(group):  # their old routes may overlap
            stops = random.sample(open_to_it, random.randint(0, 1 if task == "occupy" else 2))
            barred = [s for s in random.sample(case.stops, seed % 3) if s not in stops]
            case.change(robot, stops=tuple(stops), barred=tuple(barred), idle_for=seed % 50)
        for member, jobs in zip(case.members, case.plan(), strict=True):
            assert not set(jobs) & {*held, *(stop.target for stop in member.barred)}, seed
            planned += len(jobs)
    assert planned > 60


@TASKS
def test_a_job_that_one_robot_has_given_up_goes_to_another(task):
    case = Case(task, robots=[(1, 1), (9, 9)], targets=[(1, 2)])
    assert case.plan() == [[0], []]
    case.change(0, barred=tuple(case.stops))
    assert case.plan() == [[], [0]]
    case.change(1, barred=tuple(case.stops))
    assert case.plan() == [[], []]


@TASKS
@pytest.mark.parametrize("group", [1, 2, 3, 4])
def test_no_robot_gets_a_job_that_it_has_no_path_to(task, group):
    for seed in range(8):
        random = Random(seed)
        rooms = random.choices([0.5, 3.0], k=10)
        points = [(x + random.random() / 2, 0.5 + random.random()) for x in rooms]
        case = Case(task, group, map=SHUT_ROOMS, robots=points[:4], targets=points[4:])
        if seed % 2:
            case.change(0, barred=tuple(case.stops[:3]))
        routes = case.plan()
        for robot, jobs in enumerate(routes):
            assert all(rooms[4 + job] == rooms[robot] for job in jobs), seed
        assert any(routes) or seed % 2 or not set(rooms[:group]) & set(rooms[4:])


@TASKS
def test_a_claim_is_left_alone_while_it_is_renewed_and_no_longer(task):
    case = Case(task, 1, robots=[(1, 1), (9, 9)], targets=[(1, 2), (9, 8)])
    case.table.set_mark(1, marks.taken(0))
    if task == "visit":
        case.table.sense([], [1], 2)
    for quarter in range(12):
        case.table.set_mark(0, marks.claimed(case.table.mark(0)))
        assert case.jobs(now := quarter * case.patience / 4) == set()
    assert case.jobs(now + case.patience / 4) == set()
    assert case.jobs(now + case.patience * 1.01) == {0}


def test_a_taken_job_is_never_overdue_but_a_robot_that_stands_on_it_takes_it_again():
    for start, jobs in ((1, 1), set()), ((1, 2), {0}):
        case = Case("occupy", 1, robots=[start, (9, 9)], targets=[(1, 2)])
        case.table.set_mark(0, marks.taken(0))
        assert case.jobs() == case.jobs(100 * case.patience) == jobs


@TASKS
def test_the_whole_fleet_waits_for_no_claim(task):
    case = Case(task, robots=4)
    for job in range(4):
        case.table.set_mark(job, marks.claimed(0))
    assert case.jobs() == set(range(4))


def test_a_group_too_large_for_a_table_of_pairs_still_gets_a_free_job_each(monkeypatch):
    monkeypatch.setattr(match_planner, "_MAX_PAIRS", 10)
    for seed in range(10):
        case = Case("occupy", 20, robots=30, seed=seed)
        for job in range(5):
            case.table.set_mark(job, marks.taken(0))
        jobs = case.jobs()
        assert len(jobs) == 20 and min(jobs) >= 5


def test_cutting_a_large_group_loses_no_job(monkeypatch):
    monkeypatch.setattr(route_planner, "_MAX_NODES", 12)
    monkeypatch.setattr(route_planner, "_MAX_ITERATIONS", 40)
    for seed in range(10):
        random = Random(seed)
        robots, targets = random.randint(2, 20), random.randint(15, 60)
        starts = robots if seed % 4 else [(5, 5)] * robots
        case = Case("visit", robots=starts, targets=targets, seed=seed)
        for robot in range(robots * (seed % 2)):
            case.change(robot, stops=tuple(random.sample(case.stops, random.randrange(5))))
        assert case.jobs() == set(range(targets))
