"""Kills every process of a simulation, time and again, as jobs stream in, and then continues it.

Run as a module with the number of kills and a seed. It prints one JSON object.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

import psutil
import rclpy
from ta_interfaces.msg import NewJob, NewStop
from ta_interfaces.srv import AddJobs

from ta_bringup import loopback
from ta_coordinator.remote import operator_node, request
from ta_core.io.runs.cut_off import read_run
from ta_core.io.runs.recording import PROGRESS
from ta_ros.operator_api import ADD_JOBS
from ta_tools.replay import page
from ta_tools.replay.timeline import Timeline

_FLOOR = {
    "arena": [0, 0, 6, 6],
    "robots": 4,
    "jobs": [],
    "r_comm": 10,
    "radius": 0.2,
    "speed": 1,
    "drive": "differential",
}
_RUN = [sys.executable, "-m", "ta_tools", "run"]
_LONGEST, _PAUSE, _PATIENCE = 3.0, 0.3, 120.0  # seconds: of a stream, between additions, to start


class _Orders:
    """Adds jobs, each named as its key. One that was not answered is sent again after the kill."""

    def __init__(self, seed: int) -> None:
        self.acknowledged = 0
        self._random = Random(seed)

    def stream(self, process: psutil.Process) -> None:
        """Add jobs for a random time. The last is on its way as the processes are killed."""
        node, random = operator_node(), self._random
        client, end = node.create_client(AddJobs, ADD_JOBS), None
        while end is None or time.monotonic() < end:
            reply = request(node, AddJobs, ADD_JOBS, self._next(), _PATIENCE)
            if not (reply and reply.success):
                raise SystemExit(f"a job was not accepted: {reply and reply.message}")
            self.acknowledged += 1
            end = end or time.monotonic() + random.uniform(0, _LONGEST)
            time.sleep(random.uniform(0, 2 * _PAUSE))
        processes = [process, *process.children(recursive=True)]
        client.call_async(self._next())
        time.sleep(random.uniform(0, 0.01))
        for act in (psutil.Process.suspend, psutil.Process.kill):
            for each in processes:
                with suppress(psutil.NoSuchProcess):
                    act(each)
        psutil.wait_procs(processes[:1])
        node.destroy_node()
        rclpy.shutdown()

    def _next(self) -> AddJobs.Request:
        random, name = Random(self.acknowledged), f"order {self.acknowledged}"
        stops = [
            NewStop(x=random.uniform(1, 5), y=random.uniform(1, 5), load=n) for n in (1.0, -1.0)
        ]
        return AddJobs.Request(jobs=[NewJob(stops=stops, name=name)], key=name)


def _join(log: Path, process: psutil.Popen) -> None:
    while not (found := re.search(r"ROS_DOMAIN_ID=(\d+)", log.read_text())):
        if process.poll() is not None:
            raise SystemExit(log.read_text().strip().rpartition("\n")[2])
        time.sleep(0.05)
    os.environ.update(loopback.variables(int(found[1])))


def main(kills: int, seed: int, root: Path) -> dict[str, float]:
    orders, served, oldest = _Orders(seed), Counter[tuple[str, int]](), 0.0
    environment, source = dict(os.environ), [str(root / "floor.yaml")]
    (root / "floor.yaml").write_text(json.dumps(_FLOOR))
    for number in range(kills + 1):
        folder = root / str(number)
        command = [*_RUN, *source, "--out", str(folder)]
        if number == kills:  # it does what is left
            subprocess.run([*command, "--engine", "fast"], env=environment, capture_output=True)
        else:
            with (log := root / "log").open("w") as output:
                command += ["--stay", "--rate", "5", "--processes", "1"]
                process = psutil.Popen(command, env=environment, stdout=output, stderr=output)
            try:
                _join(log, process)
                orders.stream(process)
            finally:
                with suppress(psutil.NoSuchProcess):
                    process.terminate()
            with suppress(FileNotFoundError):  # the mission had not begun
                oldest = max(oldest, time.time() - (folder / PROGRESS).stat().st_mtime)
        run, source = read_run(folder), ["--continue", str(folder)]
        page.render(Timeline(run), folder.name)
        jobs, stops = run.scenario.jobs, run.work.stops if run.work else ()
        served.update((jobs[s.job].name, s.stop) for s in stops if s.stop >= jobs[s.job].stops_done)
    names = [f"order {number}" for number in range(orders.acknowledged)]
    return {
        "acknowledged": len(names),
        "lost": sum(not (served[name, 0] and served[name, 1]) for name in names),
        "twice": len({name for (name, _), count in served.items() if count > 1}),
        "oldest": oldest,
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(main(int(sys.argv[1]), int(sys.argv[2]), Path(scratch))), flush=True)
    os._exit(0)
