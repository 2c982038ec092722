import numpy as np

from ta_core import make_scenario
from ta_core.strategies.adaptive.prices import prices, unheard_places


def mission(r_comm):
    return make_scenario(robots=5, arena=[0, 0, 10, 10], r_comm=r_comm).mission()


def test_a_job_among_many_is_cheaper_than_a_lone_one():
    jobs = np.array([[8, 5], [2, 5], [2, 5.5], [1.5, 5], [2, 4.5]])
    unheard = unheard_places(mission(2), known=np.array([[5.0, 5.0]]))
    assert np.hypot(*(unheard - 5).T).min() > 2
    price = prices(mission(2), unheard, jobs, unknown=4)
    assert price[0] > price[1:].max() + 0.5


def test_nothing_has_a_price_if_every_place_is_within_hearing():
    jobs = np.array([[8.0, 5.0], [2.0, 5.0]])
    assert prices(mission(15), unheard_places(mission(15), jobs), jobs, 3).tolist() == [0, 0]


def test_a_robot_is_steered_to_the_side_that_has_more_jobs_than_robots():
    jobs = np.array([[1.0, 5.0], *([9.0, y] for y in (1, 3, 5, 7, 9))])
    unheard = unheard_places(mission(1), known=np.array([[4.5, 5.0]]))
    lengths = np.hypot(*(jobs - (4.5, 5)).T)
    assert lengths.argmin() == 0
    assert (lengths + prices(mission(1), unheard, jobs, unknown=5)).argmin() == 3
