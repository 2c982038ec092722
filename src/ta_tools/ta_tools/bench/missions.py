"""Prints the figures of docs/adaptive.md. Arguments choose rows by the start of their names."""

import argparse
import time

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ta_core.io import make_scenario
from ta_sim.fast import simulate

SPEED = 0.1
RANGES = 0.16, 0.09, 0.057, 0.04


def bad_radio(r_comm):
    return {"loss": 0.3, "delay": r_comm / 10 / SPEED}


ROWS = {
    "connected": {"robots": 100, "r_comm": 0.25, "r_sense": 0.25},
    "connected-lossy": {"robots": 100, "r_comm": 0.25, "r_sense": 0.25, **bad_radio(0.25)},
    **{f"clear-{r}": {"robots": 100, "r_comm": r} for r in RANGES},
    **{f"lossy-{r}": {"robots": 100, "r_comm": r, **bad_radio(r)} for r in RANGES},
    "clear-sensing": {"robots": 100, "r_comm": 0.09, "r_sense": 0.09},
    "lossy-sensing": {"robots": 100, "r_comm": 0.09, "r_sense": 0.09, **bad_radio(0.09)},
    **{f"crashes-{r}": {"robots": 50, "targets": 40, "r_comm": r} for r in (0.3, 0.1)},
    "thousand": {"robots": 1000, "r_comm": 0.04},
    "ten-thousand": {"robots": 10_000, "r_comm": 0.04},
}


def crashes_on_the_way(keys):
    """Return 5 crashes, each of a robot that a run with the earlier ones shows driving then."""
    crashes = []
    while len(crashes) < 5:
        scenario = make_scenario(**keys, crashes=crashes)
        after = max((crash["at"] for crash in crashes), default=0.0)
        events, dead = simulate(scenario).events, {crash["robot"] for crash in crashes}
        legs = (
            (event.robot, max(event.t, after) + 2 * scenario.tick, end.t)
            for index, event in enumerate(events)
            if event.role == "driving" and event.robot not in dead
            for end in [later for later in events[index + 1 :] if later.robot == event.robot][:1]
        )
        robot, at, _ = next(leg for leg in legs if leg[2] > leg[1] + 2 * scenario.tick)
        crashes.append({"robot": robot, "at": at})
    return crashes


def measure(name, seed, strategy):
    keys = {"arena": [0, 0, 1, 1], "speed": SPEED, "strategy": strategy, "seed": seed} | ROWS[name]
    if name.startswith("crashes"):
        keys["crashes"] = crashes_on_the_way(keys)
    scenario = make_scenario(**keys)
    if name.startswith("connected"):
        assert (
            connected_components(cdist(scenario.robots, scenario.robots) <= keys["r_comm"])[0] == 1
        )
    started = time.process_time()
    result = simulate(scenario).result
    count = len(scenario.robots)
    return (
        result.status == "complete",
        result.ratio,
        result.makespan * SPEED,
        result.packets_sent / count,
        result.bytes_sent / count / 1000,
        time.process_time() - started,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=[""])
    parser.add_argument("--seeds", type=int, nargs="+", default=range(10))
    parser.add_argument("--strategy", default="adaptive")
    args = parser.parse_args()
    for name in (name for name in ROWS if name.startswith(tuple(args.rows))):
        runs = np.array([measure(name, seed, args.strategy) for seed in args.seeds])
        _, ratio, makespan, packets, kilobytes, _ = runs.mean(axis=0)
        print(
            f"{name:16} {runs[:, 0].sum():.0f}/{len(runs)} complete, D/D* {ratio:.4f} "
            f"(worst {runs[:, 1].max():.3f}), makespan {makespan:.2f} sides, a robot sends "
            f"{packets:.0f} packets and {kilobytes:.1f} kB, at most {runs[:, 5].max():.1f} CPU s",
            flush=True,
        )


if __name__ == "__main__":
    main()
