import csv
import os
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest
from PIL import Image

from ta_bringup.cli import main
from ta_tools.studies import runner
from ta_tools.studies.catalogue import STUDIES

SMALL = ("table1", "--max-robots", 400, "--runs", 20)


def study(out, *flags):
    return main(["study", *map(str, flags), "--out", str(out)])


def command(out, *flags):
    return [sys.executable, "-m", "ta_bringup", "study", *map(str, flags), "--out", str(out)]


def read(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def journal(folder):
    path = folder / "trials.jsonl"
    return path.read_text().splitlines() if path.exists() else []


@pytest.fixture(scope="module")
def small_table(tmp_path_factory):
    """What `SMALL` gives in one process, with no interruption."""
    folder = tmp_path_factory.mktemp("alone")
    assert study(folder, *SMALL, "--jobs", 1) == 0
    return read(folder / "table1.csv")


def test_every_figure_and_table_of_the_paper_is_drawn_and_within_its_bounds(tmp_path):
    names = ["fig6", *(f"fig{number}" for number in range(9, 18)), "table1", "table2"]
    assert set(STUDIES) == {*names, "compare", "visit", "replace", "large", "arrivals"}
    assert study(tmp_path, *names, "--max-robots", 100, "--runs", 1, "--jobs", 1) == 0

    rows = {name: read(tmp_path / f"{name}.csv") for name in names}
    for name in names:
        assert len(Image.open(tmp_path / f"{name}.png").getcolors()) > 10
    for row in (row for number in range(10, 16) for row in rows[f"fig{number}"]):
        assert float(row["ratio"]) > 0.99
        assert float(row["distance"]) <= float(row["bound"])
    assert rows["fig12"] == rows["fig11"][:1]
    assert all(0.1 < float(row["ratio"]) < 3 for row in rows["fig16"] + rows["fig17"])
    speedups = {row["strategy"]: float(row["cubic_speedup"]) for row in rows["table2"]}
    assert speedups["3"] == 1  # one problem of the whole fleet, and the optimum's is not counted
    assert speedups["5"] > speedups["4"] > 1


def test_table1_has_the_papers_figure_beside_ours(small_table):
    row = next(row for row in small_table if row["robots"] == "248")
    assert (row["probability"], row["r_comm"], row["paper"]) == ("0.9", "0.1", "0.31")
    assert float(row["low"]) < 0.31 < float(row["high"]) < 0.9


def test_the_seed_decides_the_result_and_the_number_of_processes_does_not(tmp_path, small_table):
    assert study(tmp_path, *SMALL, "--jobs", 2) == 0
    assert read(tmp_path / "table1.csv") == small_table
    assert study(tmp_path, *SMALL, "--jobs", 1, "--seed", 1) == 0
    assert read(tmp_path / "table1.csv") != small_table


def test_a_study_goes_on_from_a_journal_cut_off_in_mid_line(tmp_path, small_table):
    study(tmp_path, *SMALL, "--jobs", 1)
    whole = journal(tmp_path)
    (tmp_path / "trials.jsonl").write_text("\n".join([*whole[:3], whole[3][:20]]))

    assert study(tmp_path, *SMALL, "--jobs", 1) == 0
    assert journal(tmp_path) == [*whole[:3], whole[3][:20], *whole[3:]]
    assert read(tmp_path / "table1.csv") == small_table


def test_an_interrupted_study_keeps_its_trials_and_leaves_no_worker(tmp_path):
    with subprocess.Popen(
        command(tmp_path, "fig9", "--jobs", 2), stderr=subprocess.PIPE
    ) as process:
        try:
            while not journal(tmp_path) and process.poll() is None:
                time.sleep(0.05)
            process.terminate()
            errors = process.communicate(timeout=60)[1].decode()  # workers hold this pipe too
        finally:
            process.kill()
    assert process.returncode == 130
    assert "fig9:" in errors and "run the same command to go on" in errors
    assert "Traceback" not in errors
    assert journal(tmp_path) and not (tmp_path / "fig9.csv").exists()


def test_a_dask_cluster_runs_the_same_trials(tmp_path, small_table, monkeypatch):
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with (
        dask.config.set({"distributed.scheduler.http.routes": []}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster,
    ):
        monkeypatch.setattr(runner, "_on_cores", None)
        assert study(tmp_path, *SMALL, "--scheduler", cluster.scheduler_address) == 0
    assert read(tmp_path / "table1.csv") == small_table


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runner, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert study(tmp_path, *SMALL, "--scheduler", address) == 2
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err


def test_without_dask_a_scheduler_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert study(tmp_path, *SMALL, "--scheduler", "tcp://127.0.0.1:0") == 2
    assert "dask[distributed]" in capsys.readouterr().err


def test_compare_takes_in_plug_ins_and_shows_what_did_not_complete(tmp_path):
    plug_in = tmp_path / "by_id.py"
    plug_in.write_text(
        textwrap.dedent("""
        from ta_core.robot.brain import Brain

        class ById(Brain):
            def think(self, senses):
                self.take_target(self.robot, self.mission.known_targets[self.robot])
        """)
    )
    info = tmp_path / "by_id-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: by-id\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[ta.strategies]\nby_id = by_id:ById\ngone = gone:X\n")
    path = os.pathsep.join([str(tmp_path), *filter(None, sys.path)])

    def compare(*flags):
        flags = ("compare", "--max-robots", 4, "--runs", 1, "--jobs", 1, *flags)
        environment = os.environ | {"PYTHONPATH": path}
        done = subprocess.run(
            command(tmp_path, *flags), env=environment, capture_output=True, text=True, check=True
        )
        return done, read(tmp_path / "compare.csv")

    done, rows = compare()
    assert "left out: strategy 'gone'" in done.stderr
    assert "did not complete" in done.stdout
    assert {"by_id", "adaptive", "greedy", "cbaa", "quad"} < {row["strategy"] for row in rows}
    for row in rows:
        if row["strategy"] == "by_id" and row["varied"] != "r_sense":
            assert (row["complete"], row["packets_sent"], row["reason"]) == ("1", "0", "")
            assert float(row["ratio"]) >= 0.99
        elif row["strategy"] == "by_id":
            assert (row["complete"], row["ratio"]) == ("0", "")
            assert row["reason"].startswith("robot 0 raised IndexError")
            assert row["reason"].endswith(f"at 0.0 s, in {plug_in}, line 6")
        elif row["strategy"] == "centralized" and row["varied"] == "loss":  # out of range
            assert (row["complete"], row["ratio"]) == ("0", "") and row["reason"]

    # Trials of a strategy whose code has changed are run again, and only those.
    before = len(journal(tmp_path))
    plug_in.write_text(plug_in.read_text().replace("[self.robot]", "[0]"))
    _, rows = compare("--strategies", "by_id,quad")
    assert {row["complete"] for row in rows if row["strategy"] == "by_id"} == {"0"}
    assert {"by_id" in line for line in journal(tmp_path)[before:]} == {True}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["fig18"], "'fig18' is unknown"),
        (["fig6", "--runs", "0"], "--runs"),
        (["fig6", "--seed", "-1"], "--seed"),
        (["fig10", "--max-robots", "50"], "no fleet of 50 robots or fewer"),
        (["compare", "--strategies", "adaptiv"], "unknown strategy 'adaptiv'"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(tmp_path, capsys, flags, cause):
    assert study(tmp_path / "out", *flags) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_an_output_folder_that_is_a_file_is_named(capsys):
    assert study(Path(__file__), *SMALL) == 2
    assert f"cannot write {__file__}" in capsys.readouterr().err


def test_the_studies_of_visits_and_changes_are_drawn(tmp_path):
    names = "visit", "replace", "large", "arrivals"
    flags = "--max-robots", 2, "--runs", 1, "--jobs", 1, "--strategies", "adaptive"
    assert study(tmp_path, *names, *flags) == 0
    visit, replace, large, arrivals = (read(tmp_path / f"{name}.csv")[0] for name in names)
    if sys.version_info >= (3, 11):  # PyVRP needs it
        assert 0.999 < float(visit["ratio"]) < 1.05
    assert float(replace["ratio"]) == pytest.approx(1, abs=0.01)
    assert float(large["megabytes"]) > 10
    assert float(arrivals["state_bytes_4"]) < 2 * float(arrivals["state_bytes_2"])
