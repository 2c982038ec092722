"""Shortest paths, lines of sight and regions, against brute force."""

import math
import pickle

import numpy as np
import path_oracle
import pytest
from ros_maps import SHUT_ROOMS, TWO_ROOMS, draw

from ta_core.model.floor import roadmap
from ta_core.model.floor.paths import MappedFloor, path_length, point_along
from ta_core.model.floor.plan import FloorPlan
from ta_core.model.floor.rays import ray_caster
from ta_core.model.geometry import Box


def scattered(seed, side, share, resolution):
    rng = np.random.default_rng(seed)
    plan = FloorPlan(100 * (rng.random((side, side + 2)) < share), resolution, (-3.3, 7.1))
    return plan, rng.uniform(plan.box[:2], plan.box[2:], (300, 2))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("radius", "side", "share", "error"),
    [(0, 14, 0.3, 1e-4), (0.3, 6, 0.2, 0.005), (0.7, 8, 0.06, 0.01)],
)
def test_lengths_are_those_of_brute_force(seed, radius, side, share, error):
    plan, points = scattered(seed, side, share, 0.05)
    floor = MappedFloor(plan, radius := radius * plan.resolution)
    starts, goals = np.array_split(points[floor.has_room(points)][:24], 2)
    lengths = floor.distances(starts, goals)
    assert lengths == pytest.approx(path_oracle.lengths(plan, radius, starts, goals), rel=error)

    regions = floor.regions(np.vstack([starts, goals]))
    same = regions[: len(starts), None] == regions[len(starts) :]
    assert (same == np.isfinite(lengths)).all()
    for start, goal, length in zip(starts, goals, lengths.diagonal(), strict=False):
        if (path := floor.path(tuple(start), tuple(goal))) is None:
            assert length == math.inf
            continue
        assert path_length(path) == pytest.approx(length)
        bends = np.array(path) @ (1, 1j)
        assert path_oracle.clearance(plan, bends[:-1], bends[1:]).min() > radius


@pytest.mark.parametrize("radius", [0, 0.2, 0.8])
def test_the_ray_caster_agrees_with_brute_force_for_one_ray_and_for_many(radius):
    plan, points = scattered(1, 20, 0.04, 1.0)
    rays, points = ray_caster(plan, radius), points @ (1, 1j)
    nearest = path_oracle.clearance(plan, points, points)
    assert rays.clearances(points) == pytest.approx(np.minimum(nearest, rays.reach))
    starts = points[nearest > radius]
    ends = np.roll(starts, 1)
    clear = path_oracle.clearance(plan, starts, ends) > radius
    assert 0 < clear.sum() < len(clear)
    assert (rays.clear(starts, ends) == clear).all()
    assert list(map(rays.reaches, starts, ends)) == clear.tolist()


def test_cells_that_touch_at_a_corner_leave_no_gap():
    floor = MappedFloor(draw(["#.", ".#"], 1.0), 0)
    assert floor.distance((0.5, 0.5), (1.5, 1.5)) == math.inf
    assert not floor.sees((0.5, 0.5), (1.5, 1.5))


def test_a_body_needs_a_door_as_wide_as_itself():
    here, there = (1.0, 0.5), (3.2, 0.5)
    assert MappedFloor(TWO_ROOMS, 0).distance(here, there) == pytest.approx(2.43607, abs=1e-4)
    assert 2.7 < MappedFloor(TWO_ROOMS, 0.39).distance(here, there) < 3
    assert MappedFloor(TWO_ROOMS, 0.41).distance(here, there) == math.inf


def test_the_nearest_free_point_can_be_kept_to_one_side_of_a_wall():
    floor = MappedFloor(SHUT_ROOMS, 0.2)
    assert floor.nearest_free((2.15, 1.0)) == pytest.approx((2.4, 1.0), abs=0.06)
    assert floor.nearest_free((2.15, 1.0), start=(1, 1)) == pytest.approx((1.8, 1.0), abs=0.06)
    assert MappedFloor(SHUT_ROOMS, 5).nearest_free((1, 1)) is None


def test_answers_do_not_depend_on_the_caches(monkeypatch):
    plan, points = scattered(2, 12, 0.2, 1.0)
    points = points[plan.is_free(points)][:30]
    whole = roadmap.Roadmap(plan, 0).lengths(points, points)
    monkeypatch.setattr(roadmap, "_CACHE_BYTES", 3000)
    assert (roadmap.Roadmap(plan, 0).lengths(points, points) == whole).all()


def test_a_plan_is_a_value():
    assert pickle.loads(pickle.dumps(TWO_ROOMS)) == TWO_ROOMS != SHUT_ROOMS
    assert TWO_ROOMS.within(Box(0, 0, 1, 1)).free_area == pytest.approx(1)
    assert point_along([(0, 0), (1, 0), (1, 2)], 2) == (1, 1)
