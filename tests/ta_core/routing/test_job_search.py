"""The search for routes through jobs, against trying every route."""

import math
from itertools import permutations, product
from random import Random

import pytest

from ta_core.io import make_scenario
from ta_core.model.work import Job, Stop
from ta_core.routing.job_schedule import Problem, Schedule
from ta_core.routing.job_search import JobSearch
from ta_core.routing.vehicles import FreeRobot, add_vehicles


def problem_of(seed, jobs, objective):
    random = Random(seed)

    def place():
        return random.uniform(0, 10), random.uniform(0, 10)

    keys = {"arena": [0, 0, 10, 10], "robots": 2, "r_comm": 9, "capacity": 2}
    settings = make_scenario(**keys, jobs=[{"place": [1, 1]}], objective=objective).settings
    problem, places = Problem(0.0, settings), []
    for _ in range(jobs):
        load = random.choice([1, 2])
        stops = Stop(place(), 1, load), Stop(place(), 1, -load)
        problem.add(Job(stops, priority=random.choice([0, 1])), [0, 1])
        places += (stop.place for stop in stops)
    add_vehicles(problem, places, [FreeRobot(settings, place()) for _ in range(2)])
    return problem


def least_cost(problem, vehicle, requests):
    nodes = [node for request in requests for node in request.nodes]
    return min(
        problem.cost(vehicle, route)
        for route in permutations(nodes)
        if all(route.index(r.nodes[0]) < route.index(r.nodes[1]) for r in requests)
    )


@pytest.mark.parametrize("objective", ["wait", "distance"])
@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_best_routes_through_three_jobs(seed, objective):
    problem = problem_of(seed, 3, objective)
    best = min(
        sum(
            least_cost(
                problem,
                vehicle,
                [r for r, o in zip(problem.requests, owners, strict=True) if o == index],
            )
            for index, vehicle in enumerate(problem.vehicles)
        )
        for owners in product(range(2), repeat=3)
    )
    search = JobSearch(problem, [[], []], iterations=300, work=10**7)
    search.improve(10**7)
    assert sum(map(problem.cost, problem.vehicles, search.routes)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(20))
def test_an_insertion_is_priced_as_the_whole_route_is(seed):
    problem = problem_of(seed, 5, "wait")
    schedule = Schedule(problem, problem.vehicles[0], [])
    for request in problem.requests:
        added, first, second, _ = schedule.cheapest_insertion(request, math.inf)
        ends = range(len(schedule.nodes) + 1)
        costs = [schedule.with_request(request, a, b).cost for a in ends for b in ends[a:]]
        assert schedule.cost + added == pytest.approx(min(costs))
        schedule = schedule.with_request(request, first, second)
        assert schedule.cost == pytest.approx(min(costs))
