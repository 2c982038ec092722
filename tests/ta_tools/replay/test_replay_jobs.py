"""A mission of jobs in the replay: a job that was only picked up is never shown as done."""

import io

import numpy as np
import pytest
from PIL import Image, ImageColor

from ta_core.io import make_scenario
from ta_sim.fast import simulate
from ta_tools.replay import picture, style
from ta_tools.replay.timeline import Timeline


@pytest.fixture(scope="module")
def shift():
    """Robot 0 restarts with job 0 on board, and then delivers it. Robot 1 dies with job 1."""
    scenario = make_scenario(
        arena=[0, 0, 20, 10],
        robots=[[1, 2], [1, 8]],
        jobs=[{"from": [2, y], "to": [18, y]} for y in (2, 8)],
        crashes=[{"robot": 0, "at": 6, "until": 10}, {"robot": 1, "at": 12}],
        battery={"range": 100, "charge_time": 50},
        chargers=[[18, 4]],
        r_comm=30,
        speed=1,
        tick=0.125,
    )
    return simulate(scenario)


def test_jobs_are_open_then_carried_then_done_or_stranded(shift):
    timeline = Timeline(shift)
    assert timeline.target_states(0.5) == ["found", "found"]
    assert timeline.target_states(8) == ["carried", "carried"]
    assert timeline.target_states(timeline.duration) == ["done", "stranded"]
    roles = [timeline.histories[0].change(t).role for t in (5, 8, 15)]
    assert roles == ["driving", "crashed", "driving"]
    driven = timeline.histories[0].driven(np.array([15.0]))[0]
    assert timeline.work.gauges(0, 15) == pytest.approx((1, 1 - driven / 100), abs=0.003)


def test_a_picture_shows_a_charger(shift):
    pixels = np.asarray(Image.open(io.BytesIO(picture.png(Timeline(shift), 8))).convert("RGB"))
    on_the_map = pixels[: pixels.shape[0] // 2, pixels.shape[1] * 4 // 5 :]
    assert (on_the_map == ImageColor.getrgb(style.WORK_COLOURS["charger"])).all(axis=2).sum() > 50


def test_the_page_counts_jobs_and_charts_each_robots_time(show, shift):
    expect = pytest.importorskip("playwright.sync_api").expect
    tab = show(shift)
    tab.locator("#scrub").fill("15")
    for name, count in {"carried": 1, "stranded": 1, "done": 0}.items():
        expect(tab.locator(f"#count-{name}")).to_have_text(str(count), timeout=60_000)
    expect(tab.locator("#progress")).to_have_text("0 of 2 jobs done")
    share = sum(robot.driving for robot in shift.work.robots) / (2 * shift.result.duration)
    expect(tab.locator("#share-driving")).to_have_text(f"{share:.0%}")
    box = tab.locator("#time-chart").bounding_box()
    tab.locator("#time-chart").click(position={"x": box["width"] - 2, "y": box["height"] - 3})
    expect(tab.locator("#robot")).to_have_value("1")
    expect(tab.locator("#robot-now")).to_contain_text("Now crashed, load 1, charge 8")
