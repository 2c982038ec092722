"""Targets that appear, are visited or are removed, and the routes that robots plan."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageColor

from ta_coordinator.palette import TARGET_COLOURS
from ta_core.io import make_scenario
from ta_core.model.result import Visit
from ta_core.model.scenario import Change
from ta_core.robot.brain import Role
from ta_core.world.intents import Event, PlannedRoute
from ta_sim.fast import simulate
from ta_tools.replay import picture
from ta_tools.replay.timeline import Timeline


@pytest.fixture(scope="module")
def visits(story):
    """The story under `visit`. Target 5 appears before 4, and the run ends before 6 does."""
    changes = (
        Change(5, add=(5, 9)),
        Change(3, add=(3, 7)),
        Change(4, remove=3),
        Change(5, remove=2),  # which has been visited
        Change(9, add=(9, 9)),
    )
    result = replace(
        story.result,
        assignment=(None,) * 4,
        visits=(Visit(2, 2, 2.5), Visit(0, 0, 6.5)),
        optimal_distance=None,
        lower_bound=11.0,
        mean_wait=4.5,
        longest_wait=6.5,
    )
    return replace(
        story,
        scenario=replace(story.scenario, task="visit", changes=changes),
        result=result,
        events=[*story.events, Event(7, 0, Role.DRIVING, (3, 7), "drives on")],
        found_at={**story.found_at, 5: 3.0},
        routes=[
            PlannedRoute(0, 2, ((8, 6), (6, 3))),
            PlannedRoute(1, 0, ((4, 5), (1, 9))),
            PlannedRoute(4, 0, ((4, 5), (3, 7), (5, 9))),
        ],
    )


@pytest.mark.parametrize(
    ("t", "states"),
    [
        (2, ["unseen", "unseen", "found", "unseen", "to come", "to come", "never"]),
        (4, ["found", "found", "visited", "removed", "to come", "found", "never"]),
        (8, ["visited", "found", "visited", "removed", "unseen", "found", "never"]),
    ],
)
def test_targets_appear_and_are_visited_or_removed(visits, t, states):
    assert Timeline(visits).target_states(t) == states


def test_a_resting_robot_occupies_a_target_only_while_it_is_there(story):
    under_the_spare = Change(2, add=(9, 1)), Change(5, remove=4)
    timeline = Timeline(replace(story, scenario=replace(story.scenario, changes=under_the_spare)))
    assert [timeline.target_states(t)[4] for t in (1, 2, 5)] == ["to come", "occupied", "removed"]


def test_a_route_runs_from_the_goal_on_and_ends_with_a_crash(visits):
    first, _, crashed, _ = Timeline(visits).histories
    assert [first.route(t) for t in (0, 1, 6, 7)] == [
        [],
        [(4, 5), (1, 9)],
        [(4, 5), (3, 7), (5, 9)],
        [(3, 7), (5, 9)],
    ]
    assert (crashed.route(6), crashed.route(7)) == ([(8, 6), (6, 3)], [])


def test_the_png_draws_visited_targets_and_routes(visits):
    def floor(run, t):
        image = Image.open(io.BytesIO(picture.png(Timeline(run), t)))
        return np.asarray(image.convert("RGB"))[:, : image.width * 5 // 8]

    def green(pixels):
        return (pixels == ImageColor.getrgb(TARGET_COLOURS["visited"])).all(axis=2).sum()

    end, uncovered = floor(visits, 8), replace(visits.result, visits=(Visit(4, 3, 7.0),))
    assert green(floor(replace(visits, result=uncovered), 8)) > green(end) + 20
    assert (end != floor(replace(visits, routes=visits.routes[:1]), 8)).any()


def test_the_page_tells_what_is_true_at_each_time(show, visits):
    expect = pytest.importorskip("playwright.sync_api").expect
    tab = show(visits, viewport={"width": 760, "height": 480})
    expect(tab.locator("#headline")).to_contain_text("6 targets in all")
    expect(tab.locator("#status")).to_have_text("ends incomplete")
    expect(tab.locator("#baseline")).to_have_text("lower bound 11.00 m")
    expect(tab.locator("#waits")).to_contain_text("mean wait 4.5 s, longest 6.5 s")
    tab.locator("#scrub").fill("4")
    expect(tab.locator("#progress")).to_have_text("1 of 4 targets visited so far")
    tab.locator("#scrub").fill("8")
    expect(tab.locator("#progress")).to_have_text("2 of 5 targets visited")
    expect(tab.locator("#count-removed")).to_have_text("1")
    assert "optimum" not in tab.locator("body").inner_text()
    routed = tab.locator("#map").screenshot()
    tab.get_by_label("routes").click()
    assert tab.locator("#map").screenshot() != routed


@pytest.mark.parametrize("task", ["occupy", "visit"])
def test_a_run_with_no_targets_is_drawn(task):
    run = simulate(make_scenario(robots=2, targets=[], task=task, strategy="adaptive", r_comm=2))
    assert picture.png(Timeline(run), 0)
