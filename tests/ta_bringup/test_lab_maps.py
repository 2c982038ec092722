"""A lab's config with a map, before any node starts."""

import numpy as np
import pytest
from ros_maps import TWO_ROOMS, save

from ta_bringup.hardware_plan import Lab
from ta_core.model.errors import InputError

CONFIG = "robots: 3\nr_comm: 2\nradius: 0.15\ntolerance: 0.12\nhardware:\n  pose_noise: 0.02\n"


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "lab.yaml").write_text(f"map: {save(TWO_ROOMS, tmp_path).name}\n{CONFIG}")
    return lambda **arguments: Lab(str(tmp_path / "lab.yaml"), arguments)


def test_none_switches_the_map_off_in_every_process(lab, tmp_path):
    assert lab().scenario.map == TWO_ROOMS
    plain = lab(map="none")
    assert plain.scenario.map is None
    for plan in (plain.robot_plan("0"), plain.station_plan(tmp_path, viewer=False)):
        assert "map=none" in next(node for node in plan if node.leads).arguments


def test_paths_and_random_targets_keep_a_margin_for_the_noise(lab):
    for seed in range(10):
        scenario = lab(seed=str(seed)).scenario
        assert np.abs(np.array(scenario.targets) - (2, 1)).max(axis=0)[1] <= 1 - 0.225
    path = np.array(scenario.mission().floor.path((1.5, 0.4), (2.7, 0.4)))
    assert path[:, 1].max() == pytest.approx(1 + 0.15 + 0.015 + 3 * 0.02, abs=0.01)


def test_a_target_within_that_margin_is_refused(lab):
    with pytest.raises(InputError, match=r"lab.yaml: target 1 .* pose_noise 0.02; the nearest"):
        lab(targets="[[1, 1], [1.8, 0.4]]")


def test_without_a_map_robots_need_not_agree_on_their_noise(lab):
    missions = [lab(map="none", pose_noise=noise).scenario.mission() for noise in ("0.01", "0.02")]
    assert missions[0] == missions[1]
