"""Where robots waited: in the run's folder, in a picture and on the page."""

import csv
import io

import numpy as np
import pytest
from PIL import Image
from traffic_lab import LANE, loaded

from ta_core import Run, make_scenario
from ta_sim.fast import simulate
from ta_tools.replay import picture
from ta_tools.replay.timeline import Timeline

KEYS = loaded([[0.5, 1.5], [15.5, 1.5]], [[15.5, 0.5], [0.5, 0.5]], map=LANE, r_comm=30)


@pytest.fixture(scope="module")
def turns():
    """One robot waits at a lane's mouth while the other drives its 10 m."""
    return simulate(make_scenario(**KEYS))


def test_the_folder_lists_each_wait(turns, tmp_path):
    turns.write(tmp_path / "run")
    (row,) = csv.DictReader((tmp_path / "run/waits.csv").read_text().splitlines())
    assert 10 < float(row["end"]) - float(row["begin"]) < 20
    assert Run.read(tmp_path / "run").waits == turns.waits


def test_neither_work_nor_a_crash_is_a_wait():
    keys = loaded([[0.5, 1.5]], [[15.5, 0.5]], map=LANE, dwell=9)
    crashes = [{"robot": 0, "at": 15, "until": 25}]
    assert simulate(make_scenario(**keys, crashes=crashes)).waits == []


def test_a_picture_shows_the_wait_once_it_has_happened(turns):
    def orange(t):
        image = Image.open(io.BytesIO(picture.png(Timeline(turns), t))).convert("RGB")
        red, green, blue = np.asarray(image).astype(int).transpose(2, 0, 1)
        return ((red > green + 30) & (abs(green - blue) < 12)).sum()

    assert orange(turns.result.duration) > orange(0) + 5000


def test_the_page_has_a_layer_of_waits(show, turns):
    tab = show(turns)
    tab.locator("#scrub").fill("30")
    with_waits = tab.locator("#map").screenshot()
    tab.get_by_label("waits", exact=True).uncheck()
    assert tab.locator("#map").screenshot() != with_waits
