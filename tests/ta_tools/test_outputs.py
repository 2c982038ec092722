"""A full disk or a closed pipe ends a command in one line or none, and destroys nothing."""

import json
import os
import re
import subprocess
import sys

import pytest

from ta_core import make_scenario
from ta_core.io.output import write_files
from ta_core.io.runs.cut_off import read_run
from ta_sim.fast import simulate

pytest.importorskip("resource")

# One child runs each command under a limit on the size of files, which fails as a full disk does.
LIMITED = """
import json, resource, sys
from ta_tools.cli import main
for limit, *command in json.loads(sys.argv[1]):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))
    print("status", main(command), file=sys.stderr)
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_output_is_written_whole_or_not_at_all(tmp_path):
    simulate(make_scenario(robots=2, r_comm=20)).write(tmp_path / "old")
    (tmp_path / "old" / "replay.html").write_text("the earlier page")
    (tmp_path / "study").mkdir()
    for name in ("fig6.csv", "fig6.png"):
        (tmp_path / "study" / name).write_text("an earlier result")
    before = contents(tmp_path / "old"), contents(tmp_path / "study")
    mission = ["run", "--engine", "fast", "--robots", "9", "--r-comm", "5", "--out"]
    study = ["study", "fig6", "--quick", "--runs", "1", "--jobs", "1", "--out", "study"]
    commands = [
        [5000, "replay", "old"],
        [100, *mission, "a"],
        [1200, *mission, "b"],
        [5000, *study],
    ]
    command = [sys.executable, "-B", "-c", LIMITED, json.dumps(commands)]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stderr
    outcomes = re.findall(
        r"^ta: error: (.*): cannot write it: File too large\nstatus 2$", said, re.M
    )
    assert re.fullmatch(r"b/\w+\.csv", outcomes.pop(2))  # whichever table first grew too long
    assert outcomes == ["old/replay.html", "a/scenario.yaml", "study/fig6.png"]
    assert "Traceback" not in said
    (tmp_path / "study" / "trials.jsonl").unlink()
    assert (contents(tmp_path / "old"), contents(tmp_path / "study")) == before
    assert os.listdir(tmp_path / "a") == []
    assert read_run(tmp_path / "b").result.reason.startswith("cut off")


def test_a_file_that_is_replaced_keeps_its_link_and_its_mode(tmp_path):
    (tmp_path / "page").touch(0o600)
    (tmp_path / "link").symlink_to("page")
    write_files({tmp_path / "link": b"new"})
    assert contents(tmp_path) == {"page": b"new", "link": b"new"}
    assert (tmp_path / "page").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(("arguments", "closed"), [(["pause", "--help"], 1), (["slove"], 2)])
def test_a_closed_pipe_ends_a_command_quietly(arguments, closed):
    reader, writer = os.pipe()
    os.close(reader)
    out, err = (writer if stream == closed else subprocess.PIPE for stream in (1, 2))
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    command = [sys.executable, "-m", "ta_tools", *arguments]
    ended = subprocess.run(command, stdout=out, stderr=err, env=environment, timeout=60)
    os.close(writer)
    assert (ended.returncode, ended.stdout or ended.stderr or b"") == ({1: 141, 2: 2}[closed], b"")
