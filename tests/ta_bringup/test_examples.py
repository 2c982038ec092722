"""The named examples, and the lines that start a run."""

import pytest

from ta_bringup.examples import EXAMPLES, default_engine, find_scenario
from ta_bringup.overview import overview
from ta_bringup.share import share_path
from ta_core.io import load_scenario
from ta_core.model.errors import InputError
from ta_core.robot.brain import Role
from ta_sim.fast import simulate
from ta_tools.cli import main


def test_every_example_has_a_file_and_is_in_the_help(capsys):
    assert {path.stem for path in share_path("config/examples").iterdir()} == set(EXAMPLES)
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    shown = " ".join(capsys.readouterr().out.split())
    assert all(f"{name} ({summary})" in shown for name, summary in EXAMPLES.items())


@pytest.mark.parametrize("name", ["warehouse", "deliveries", "search"])
def test_an_example_moves_at_once_and_is_over_within_a_minute(name):
    run = simulate(load_scenario(find_scenario(name)))
    moving = (Role.DRIVING, Role.EXPLORING)
    early = {event.robot for event in run.events if event.role in moving and event.t < 3}
    assert run.result.complete
    assert run.result.duration < 55
    assert len(early) == len(run.scenario.robots)


def test_a_file_comes_before_the_example_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "warehouse").mkdir()
    assert find_scenario("warehouse") == share_path("config/examples/warehouse.yaml")
    assert default_engine("gazebo") == "gazebo"
    (tmp_path / "gazebo").write_text("robots: 1")
    assert find_scenario("gazebo").resolve() == tmp_path / "gazebo"
    assert default_engine("gazebo") == "ros"
    with pytest.raises(InputError, match="no such file or example; try warehouse, "):
        find_scenario("warehous")


def test_the_overview_says_which_keys_came_from_the_demo():
    flags = {"arena": "0,0,100,100", "r_comm": "30", "seed": "0", "r_sense": ""}
    lines = overview(load_scenario(find_scenario(""), flags), "", flags).splitlines()
    assert "  ranges    r_comm 30, r_sense 1.75" in lines
    assert lines[-1] == "  from demo.yaml: robots, r_sense"
    assert "demo" not in overview(load_scenario(find_scenario("search")), "search", {})


def test_a_run_starts_with_its_keys_and_an_incomplete_one_has_no_ratio(tmp_path, capsys):
    flags = ["--engine", "fast", "--time-limit", "8", "--out", str(tmp_path / "run")]
    assert main(["run", "warehouse", *flags]) == 1
    said = capsys.readouterr()
    assert said.err.startswith("scenario: the example warehouse\n  fleet     robots 14, ")
    assert "optimum" in said.out
    assert "ratio" not in said.out.replace(str(tmp_path), "")
