"""`ta sweep`, and strategies that are given as files."""

import csv
import json
import shlex
from pathlib import Path

import pytest
from scipy import stats

from ta_core import Run, load_scenario
from ta_sim.fast import simulate
from ta_tools.cli import main

EXAMPLES = Path(__file__).parents[3] / "examples"
BY_ID = """
import ta_core as ta

class ById(ta.Brain):
    def think(self, senses):
        if self.robot == 1 and self.due(LIMIT):
            raise KeyError("lost")
        self.take_target(self.robot, self.mission.known_targets[self.robot])
"""
SMALL = ["s.yaml", "--out", "out", "--processes", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TA_STRATEGY_FILES", "")
    Path("s.yaml").write_text("robots: 4\nr_comm: 3\n")
    Path("good.py").write_text(BY_ID.replace("LIMIT", "1e5"))
    Path("bad.py").write_text(BY_ID.replace("LIMIT", "1.0"))


def table(name):
    with Path("out", name).open() as file:
        return list(csv.DictReader(file))


def test_the_summary_is_that_of_single_runs_and_of_scipys_interval(capsys):
    varied = ["--vary", "strategy=adaptive,good.py:ById", "--vary", "r_comm=2,8"]
    assert main(["sweep", *SMALL, *varied, "--seeds", "4"]) == 0
    said, rows, distances = capsys.readouterr().out, table("summary.csv"), {}
    assert len(rows) == 4 and len(table("runs.csv")) == 16
    for row in rows:
        keys = {key: row[key] for key in ("strategy", "r_comm")}
        runs = (simulate(load_scenario("s.yaml", keys | {"seed": seed})) for seed in range(4))
        distances[tuple(keys.values())] = values = [run.result.distance for run in runs]
        low, high = stats.t.interval(0.95, 3, scale=stats.sem(values))
        assert (row["runs"], row["complete"], row["reason"]) == ("4", "4", "")
        assert float(row["distance"]) == pytest.approx(sum(values) / 4)
        assert float(row["distance_ci"]) == pytest.approx((high - low) / 2)
    gaps = [
        a - b
        for a, b in zip(distances["good.py:ById", "8"], distances["adaptive", "8"], strict=True)
    ]
    mean, _, half = said.split("r_comm 8: good.py:ById - adaptive: distance ")[1].split()[:3]
    assert float(mean) == pytest.approx(sum(gaps) / 4, abs=0.06)
    assert float(half[:-1]) == pytest.approx(stats.t.ppf(0.975, 3) * stats.sem(gaps), abs=0.06)
    assert Path("out/summary.pdf").read_bytes()[:4] == b"%PDF"
    assert Path("out/summary.png").read_bytes()[1:4] == b"PNG"

    row = table("runs.csv")[-2]
    assert main([*shlex.split(row["command"])[1:], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["distance"] == float(row["distance"])


def test_only_runs_that_are_new_or_have_changed_are_run(capsys):
    def sweep(*flags):
        assert main(["sweep", *SMALL, "--vary", "arena=[0,0,5,5],[0,0,9,9]", *flags]) == 0
        return len(Path("out/trials.jsonl").read_text().splitlines())

    assert [sweep("--seeds", n) for n in ("2", "2", "3")] == [4, 4, 6]
    Path("s.yaml").write_text("robots: 4\nr_comm: 3.5\n")
    assert sweep("--seeds", "1") == 8
    assert [row["arena"] for row in table("summary.csv")] == ["[0,0,5,5]", "[0,0,9,9]"]


def test_runs_that_fail_are_counted_and_explained(capsys):
    varied = ["--vary", "strategy=bad.py:ById,centralized,adaptive", "--vary", "task=occupy,visit"]
    assert main(["sweep", *SMALL, *varied, "--r-comm", "0.5", "--seeds", "2"]) == 1
    rows = table("summary.csv")
    assert [row["complete"] for row in rows] == ["0", "0", "0", "0", "2", "2"]
    assert rows[0]["reason"].startswith("robot 1 raised KeyError('lost') at 1.0 s, in /")
    assert rows[0]["reason"].endswith("bad.py, line 7") and rows[0]["distance"] == ""
    assert rows[3]["reason"].startswith("refused: ")
    assert {row["status"] for row in table("runs.csv")} == {"complete", "incomplete", "refused"}
    assert "strategy centralized, task occupy: 2 not complete" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--vary", "rcomm=1,2"], "unknown key 'rcomm'; did you mean 'r_comm'"),
        (["--vary", "r_comm"], "must be a key and its values"),
        (["--vary", "r_comm=1,,2"], "must be a key and its values"),
        (["--vary", "r_comm=1,far"], "r_comm: "),
        (["--vary", "loss=0,0.1", "--loss", "0.2"], "loss is given twice"),
        (["--vary", "strategy=good.py"], "name the class too"),
        (["--vary", "strategy=good.py:Byid"], "has no Byid; it defines ById"),
        (["--vary", "strategy=none.py:A"], "none.py: no such file"),
        (["--dwell", "3"], "every run was refused: dwell is for the task visit"),
    ],
)
def test_a_bad_sweep_is_refused_with_the_cause(flags, cause, capsys):
    assert main(["sweep", *SMALL, *flags]) == 2
    assert cause in capsys.readouterr().err


def test_a_file_that_does_not_load_is_named_with_its_line(capsys):
    for name, text, cause in [
        ("a", "\ndef f(:", "a.py, line 2: "),
        ("b", "\n\n1 / 0", "b.py, line 3: Zero"),
    ]:
        Path(f"{name}.py").write_text(text)
        assert main(["run", "s.yaml", "--engine", "fast", "--strategy", f"{name}.py:A"]) == 2
        assert cause in capsys.readouterr().err


def test_no_scenario_and_no_folder_runs_a_file(monkeypatch, capsys):
    flags = ["--engine", "fast", "--strategy", "good.py:ById", "--out", "run"]
    assert main(["run", "s.yaml", *flags]) == 0
    monkeypatch.setenv("TA_STRATEGY_FILES", "")
    Path("good.py").write_text("open('ran', 'w')")
    assert main(["run", "run/scenario.yaml", "--engine", "fast"]) == 2
    assert "give it on the command line, as --strategy good.py:ById" in capsys.readouterr().err
    assert main(["replay", "run"]) == 0
    assert Run.read("run").result.strategy == "good.py:ById" and not Path("ran").exists()


def test_a_cluster_with_no_copy_of_the_files_gives_the_same_figures():
    distributed = pytest.importorskip("distributed")
    flags = ["s.yaml", "--vary", "strategy=greedy,good.py:ById", "--seeds", "2"]
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:  # before any file is allowed
        assert (
            main(["sweep", *flags, "--out", "far", "--scheduler", cluster.scheduler_address]) == 0
        )
    assert main(["sweep", *flags, "--out", "out", "--processes", "1"]) == 0
    assert Path("far/runs.csv").read_text() == Path("out/runs.csv").read_text()


def test_a_strategy_in_a_file_does_jobs_on_ros_as_on_the_fast_engine(tmp_path):
    pytest.importorskip("rclpy")
    from ros_runs import FleetProcess

    Path("jobs.yaml").write_text(
        "robots: 2\nr_comm: 3\njobs: [{from: [2, 2], to: [3, 5]}, {place: [8, 8]}]"
    )
    strategy = f"{EXAMPLES / 'nearest.py'}:Nearest"
    with FleetProcess.start(tmp_path / "run", "jobs.yaml", "--strategy", strategy) as fleet:
        assert fleet.wait() == 0
    fast = simulate(load_scenario("jobs.yaml", {"strategy": strategy})).result
    assert (fleet.result["jobs_done"], fleet.result["distance"]) == (2, fast.distance)


def test_compare_runs_as_many_as_asked_even_if_none_completes():
    flags = ["--max-robots", "10", "--strategies", "centralized", "--runs", "12", "--jobs", "1"]
    assert main(["study", "compare", *flags, "--out", "out"]) == 0
    assert {row["runs"] for row in table("compare.csv")} == {"12"}
    assert "ratio_ci" in table("compare.csv")[0]
