"""`ta run --engine gazebo`, as a user starts it."""

import json
import subprocess
import sys

from ta_core import Run


def start(folder, keys, *flags):
    keys = {"r_comm": 3, "strategy": "adaptive", "time_limit": 150} | keys
    (folder / "s.yaml").write_text(json.dumps(keys))
    command = [sys.executable, "-m", "ta_tools", "run", "s.yaml", "--engine=gazebo", "--out=run"]
    with (folder / "said").open("w") as said:
        return subprocess.Popen([*command, *flags], cwd=folder, stdout=said, stderr=said)


def run(folder, keys, *flags):
    process = start(folder, keys, *flags)
    try:
        status = process.wait(500)
    finally:
        process.terminate()
        print((folder / "said").read_text())
    mission = Run.read(folder / "run")
    assert status == (0 if mission.result.complete else 1)
    assert (mission.result.engine, mission.result.scored_from) == ("gazebo", "true poses")
    return mission
