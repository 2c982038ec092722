"""RViz is started on the whole floor, and on the topics that the plan's viewer publishes."""

import pytest
import yaml

from ta_bringup.hardware_plan import Lab
from ta_bringup.plan import Options, fleet_plan
from ta_bringup.rviz import rviz_arguments
from ta_core.io import make_scenario


def test_the_base_stations_rviz_reads_the_fleets_tf(tmp_path):
    config = "robots: 2\nr_comm: 2\nradius: 0.15\ntolerance: 0.12\nhardware:\n  pose_noise: 0.01\n"
    (tmp_path / "lab.yaml").write_text(config)
    lab = Lab(str(tmp_path / "lab.yaml"), {})
    plan = lab.station_plan(tmp_path, viewer=True)
    arguments = " ".join(rviz_arguments(lab.scenario, plan, tmp_path, sim_time=False))
    assert arguments.endswith("time:=false -r /tf:=/fleet/tf -r /tf_static:=/fleet/tf_static")


def test_a_simulations_rviz_looks_at_the_floor_and_reads_plain_tf(tmp_path):
    scenario = make_scenario(robots=2, r_comm=1, arena=[100, 50, 103, 53])
    plan = fleet_plan(scenario, tmp_path, Options())
    arguments = rviz_arguments(scenario, plan, tmp_path, sim_time=True, scans=True)
    config = tmp_path / "fleet.rviz"
    assert arguments == ["-d", str(config), "--ros-args", "-p", "use_sim_time:=true"]
    manager = yaml.safe_load(config.read_text())["Visualization Manager"]
    view = manager["Views"]["Current"]
    assert (view["X"], view["Y"]) == pytest.approx((101.5, 51.5), abs=0.5)
    assert 500 < 3 * view["Scale"] < 700
    topics = [display["Topic"]["Value"] for display in manager["Displays"][-2:]]
    assert topics == ["/robot_0/scan", "/robot_1/scan"]


@pytest.mark.parametrize(
    ("keys", "least", "most"),
    [({"robots": 2, "radius": 0.15}, 0.3, 0.6), ({"robots": 1000}, 0.02, 0.05)],
)
def test_an_arrow_sticks_out_of_its_robot_and_does_not_cover_the_next(tmp_path, keys, least, most):
    scenario = make_scenario(**keys, r_comm=2, arena=[0, 0, 3, 3])
    rviz_arguments(scenario, [], tmp_path, sim_time=True)
    manager = yaml.safe_load((tmp_path / "fleet.rviz").read_text())["Visualization Manager"]
    (poses,) = (display for display in manager["Displays"] if display["Name"] == "Poses")
    assert least < poses["Arrow Length"] < most
