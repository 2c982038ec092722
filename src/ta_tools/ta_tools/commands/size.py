"""Say how many robots it takes for the optimum to be reachable.

Robots and as many targets lie uniformly at random in a square. The optimum is reachable when, at
the start, the robots form one network and between them see every target.
"""

from __future__ import annotations

import argparse
import json
import math
from functools import partial

from tqdm import tqdm

from ta_core.theory import bounds
from ta_core.theory.random_fleets import SimulatedSize, TooLargeToSimulate, simulated_size

_MEANINGS = {
    "penrose": "(4)   asymptotic estimate for one network; no guarantee",
    "lemma5": "(7)   guarantees one network",
    "corollary6": "(8)   guarantees one network",
    "lemma11": "(14)  guarantees that every target is seen",
    "theorem12": "(15)  guarantees one network that sees every target",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--r-comm", type=float, required=True, metavar="R", help="the radio's range")
    add("--r-sense", type=float, default=math.inf, metavar="R", help="default: unlimited")
    add("--probability", type=float, required=True, metavar="P", help="above 0 and below 1")
    add("--side", type=float, default=1.0, metavar="L", help="the square's side (default: 1)")
    add("--trials", type=int, metavar="N", help="random fleets (default: a few seconds' worth)")
    add("--seed", type=int, default=0, help="fixes the random fleets (default: 0)")
    add("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    r_comm, r_sense, probability, side = args.r_comm, args.r_sense, args.probability, args.side
    sizes = {
        "penrose": bounds.penrose(r_comm, probability, side=side),
        "lemma5": bounds.lemma5(r_comm, probability, side=side),
        "corollary6": bounds.corollary6(r_comm, probability, side=side),
        "lemma11": None if r_sense == math.inf else bounds.lemma11(r_sense, probability, side=side),
        "theorem12": bounds.theorem12(r_comm, r_sense, probability, side=side),
    }
    simulated, note = _simulate(args)
    if args.json:
        extra = {
            "simulated": simulated and simulated.robots,
            "simulated_interval": simulated and [simulated.low, simulated.high],
            "trials": simulated.trials if simulated else 0,
            "note": note,
        }
        print(json.dumps(sizes | extra))
        return 0
    print(f"Robots needed with probability {probability}, in a square of side {side:g}:")
    for name, size in sizes.items():
        if size is not None:
            print(f"  {name:<11}{size:>8}  {_MEANINGS[name]}")
    print(f"  {'simulated':<11}{simulated.robots if simulated else '-':>8}  {note}")
    return 0


def _simulate(args: argparse.Namespace) -> tuple[SimulatedSize | None, str]:
    """Return the simulated size, if there is one, and a line to print beside it."""
    try:
        size = simulated_size(
            args.r_comm,
            args.r_sense,
            args.probability,
            side=args.side,
            trials=args.trials,
            seed=args.seed,
            progress=partial(tqdm, unit=" fleets", delay=1, leave=False, disable=None),
        )
    except TooLargeToSimulate as why:
        return None, str(why)
    return size, f"95% confidence interval {size.low} to {size.high}, from {size.trials} fleets"
