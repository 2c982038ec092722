"""Print the table in docs/motion.md. The one argument is the number of seeds."""

import sys

import numpy as np

from ta_core.io import make_scenario
from ta_sim.fast import simulate

GRID = [(4 + i / 2, 4 + j / 2) for i in range(5) for j in range(5)]
MISSIONS = {
    "30 robots": ({"robots": 30}, 1),
    "30 robots, `loss` 0.3, `delay` 0.4": ({"robots": 30, "loss": 0.3, "delay": 0.4}, 5),
    "5 x 5 targets, 0.5 m apart": ({"robots": 25, "targets": GRID}, 5),
}


def measure(**keys):
    keys |= {"arena": [0, 0, 10, 10], "r_comm": 2}
    scenario = make_scenario(**keys, drive="differential", radius=0.15)
    points = make_scenario(**keys | {"robots": scenario.robots, "targets": scenario.targets})
    bodies, ideal = simulate(scenario).result, simulate(points).result
    return bodies.complete, bodies.min_separation, bodies.distance / ideal.distance, bodies.makespan


if __name__ == "__main__":
    for name, (keys, fewer) in MISSIONS.items():
        for strategy in ("adaptive", "hierarchical"):
            seeds = range(max(1, int(sys.argv[1]) // fewer))
            runs = [measure(**keys, strategy=strategy, seed=seed) for seed in seeds]
            complete, closest, ratio, makespan = np.transpose(runs)
            print(
                f"| {name} | `{strategy}` | {complete.sum():.0f} of {len(runs)} | "
                f"{closest.min():.3f} m | {ratio.mean():.2f}, {ratio.max():.2f} | "
                f"{makespan.mean():.0f} s |",
                flush=True,
            )
