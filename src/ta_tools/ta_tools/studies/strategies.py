"""The paper's studies of Strategies 2 to 5: Figs. 10 to 17 and Table II."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

from matplotlib.figure import Figure

from ta_core.theory import bounds
from ta_tools.studies.plots import column, groups, label, log_x, style
from ta_tools.studies.study import PlannedRow, Row, Scope, Study
from ta_tools.studies.summaries import completion, deviation, mean
from ta_tools.studies.trials import MissionTrial, Outcome

_CELLS = {0.16: 9, 0.09: 16, 0.057: 25, 0.04: 36}  # b, a side, for each r_comm
_FLEETS = (100, 200, 500, 1000, 2000, 5000, 10000)
_RUNS = 10
_QUICK = Scope(runs=2, budget=400, max_robots=500)
_KEYS: dict[int, dict[str, Any]] = {
    3: {"strategy": "rendezvous"},
    4: {"strategy": "hierarchical", "levels": 2, "pick": "first"},
    5: {"strategy": "hierarchical", "levels": 3, "pick": "first"},
}

# The paper's Table II, in seconds: by fleet size, Strategy 3, then 4 and 5 at each r_comm.
_PAPER_TABLE2 = {
    100: (0.007, (0.001, 0.002, 0.002, 0.003), (0.001, 0.0001, 0.0004, 0.0004)),
    200: (0.02, (0.001, 0.005, 0.01, 0.02), (0.0001, 0.0003, 0.0004, 0.0006)),
    500: (0.34, (0.005, 0.02, 0.07, 0.14), (0.0006, 0.001, 0.002, 0.003)),
    1000: (2.76, (0.015, 0.07, 0.22, 0.54), (0.002, 0.003, 0.003, 0.006)),
    2000: (22.3, (0.05, 0.20, 0.70, 1.90), (0.009, 0.006, 0.011, 0.015)),
    5000: (345, (0.02, 0.78, 2.84, 8.28), (0.069, 0.032, 0.043, 0.058)),
    10000: (2756, (0.83, 2.32, 8.35, 24.4), (0.43, 0.11, 0.11, 0.14)),
}


def _missions(scope: Scope, robots: int, r_comm: float, **keys: Any) -> list[MissionTrial]:
    return [
        MissionTrial(robots, seed, r_comm=r_comm, **keys) for seed in scope.seeds(robots, _RUNS)
    ]


def _plan_distance(number: int, ranges: tuple[float, ...], scope: Scope) -> Iterator[PlannedRow]:
    for r_comm, robots in product(ranges, _FLEETS):
        paper = 1.4 if (number, robots) == (4, 10000) else None  # "around 1.4", for every r_comm
        known = {"strategy": number, "r_comm": r_comm, "robots": robots, "paper": paper}
        yield PlannedRow(known, _missions(scope, robots, r_comm, **_KEYS[number]))


def _plan_regions(levels: int, scope: Scope) -> Iterator[PlannedRow]:
    for pick, (r_comm, b), robots in product(("first", "best"), _CELLS.items(), _FLEETS):
        if pick == "first" or robots in (100, 1000, 10000):
            known = {"strategy": 2, "levels": levels, "pick": pick, "m": b * b, "robots": robots}
            keys = {"strategy": "regions", "levels": levels, "cells": b, "pick": pick}
            paper = {"paper": "1.06 to 2" if pick == "first" else None}
            yield PlannedRow(known | paper, _missions(scope, robots, r_comm, **keys))


def _distance(known: Row, outcomes: list[Outcome]) -> Row:
    optimum = mean(outcomes, "optimal_distance")
    return {
        "ratio": mean(outcomes, "ratio"),
        "sd": deviation(outcomes, "ratio"),
        "distance": mean(outcomes, "distance"),
        "bound": optimum and _bound(known, optimum),
    } | completion(outcomes)


def _bound(known: Row, optimum: float) -> float:
    """Return the paper's bound on the mean distance."""
    if known["strategy"] == 2:
        m = known["m"]
        middle = [round(m**0.5)] if known["levels"] == 3 else []
        return bounds.theorem16(known["robots"], (1, *middle, m))
    b = _CELLS[known["r_comm"]]
    if known["strategy"] == 3:
        return optimum + 2 * b + 2
    corollary = bounds.corollary18 if known["strategy"] == 4 else bounds.corollary19
    return corollary(known["robots"], b * b)


def _draw_lines(y_label: str, figure: Figure, rows: list[Row]) -> None:
    axes = figure.subplots()
    for index, (r_comm, line) in enumerate(groups(rows, "r_comm").items()):
        robots, ratios, spreads = (column(line, key) for key in ("robots", "ratio", "sd"))
        axes.errorbar(robots, ratios, spreads, label=f"r_comm {r_comm}", **style(index))
    if quoted := [row for row in rows if row.get("paper")]:
        points = (column(quoted, key) for key in ("robots", "paper"))
        axes.plot(*points, "ko", markersize=10, markerfacecolor="none", label="the paper's text")
    axes.axhline(1, color="0.4", linewidth=0.8)
    axes.legend()
    log_x(axes, rows, "robots")
    label(axes, "robots, n", y_label)


def _draw_regions(figure: Figure, rows: list[Row]) -> None:
    axes = figure.subplots()
    axes.axhline(2, color="0.4", linestyle="--", linewidth=0.8, label="the paper's range")
    axes.axhline(1.06, color="0.4", linestyle="--", linewidth=0.8)
    for index, (m, cells) in enumerate(groups(rows, "m").items()):
        for pick, line in groups(cells, "pick").items():
            look = style(index)
            look |= {"label": f"m = {m}"} if pick == "first" else {"linestyle": ":", "mfc": "none"}
            axes.plot(column(line, "robots"), column(line, "ratio"), **look)
    axes.set_ylim(0.98, max(2.25, axes.get_ylim()[1]))
    axes.legend(ncol=3, loc="upper left", fontsize=9)
    log_x(axes, rows, "robots")
    label(axes, "robots, n", "D / D*; solid: pick first; dotted: pick best")


def _plan_time(number: int, scope: Scope) -> Iterator[PlannedRow]:
    for r_comm, robots in product(_CELLS, _FLEETS):
        both = [
            mission for n in (number, 3) for mission in _missions(scope, robots, r_comm, **_KEYS[n])
        ]
        yield PlannedRow({"strategy": number, "r_comm": r_comm, "robots": robots}, both)


def _time_ratio(known: Row, outcomes: list[Outcome]) -> Row:
    """Compare each mission in the first half with Strategy 3's, on the same points."""
    half = len(outcomes) // 2
    pairs = [
        {"reason": why}
        if (why := own["reason"] or third["reason"])
        else {"reason": "", "ratio": own["total_time"] / third["total_time"]}
        for own, third in zip(outcomes[:half], outcomes[half:], strict=True)
    ]
    return {"ratio": mean(pairs, "ratio"), "sd": deviation(pairs, "ratio")} | completion(pairs)


def _plan_table2(scope: Scope) -> Iterator[PlannedRow]:
    for number, (index, r_comm), robots in product(_KEYS, enumerate(_CELLS), _FLEETS):
        third, fourth, fifth = _PAPER_TABLE2[robots]
        paper = {3: third, 4: fourth[index], 5: fifth[index]}[number]
        known = {"strategy": number, "r_comm": r_comm, "robots": robots, "paper_seconds": paper}
        paper_speedup = {"paper_speedup": third / paper}
        yield PlannedRow(known | paper_speedup, _missions(scope, robots, r_comm, **_KEYS[number]))


def _solver_time(known: Row, outcomes: list[Outcome]) -> Row:
    steps = mean(outcomes, "hungarian_steps")
    return {
        "seconds": mean(outcomes, "solver_seconds"),
        "cubic_speedup": known["robots"] ** 3 / steps if steps else None,
    } | completion(outcomes)


def _draw_table2(figure: Figure, rows: list[Row]) -> None:
    figure.set_size_inches(10, 3.8)
    panels = figure.subplots(1, 3, sharey=True)
    for axes, (number, panel) in zip(panels, groups(rows, "strategy").items(), strict=True):
        for index, (r_comm, line) in enumerate(groups(panel, "r_comm").items()):
            robots, look = column(line, "robots"), style(index)
            axes.plot(robots, column(line, "seconds"), label=f"r_comm {r_comm}", **look)
            axes.plot(robots, column(line, "paper_seconds"), linestyle=":", mfc="none", **look)
        axes.set_yscale("log")
        axes.set_title(f"Strategy {number}", fontsize=10)
        log_x(axes, panel, "robots")
        axes.tick_params(labelsize=8)
        label(axes, "robots, n", "seconds, summed over the robots")
        axes.label_outer()
    panels[2].legend(title="solid: ours; dotted: the paper's", fontsize=9)


def _distance_study(name: str, title: str, number: int, *ranges: float) -> Study:
    plan, draw = partial(_plan_distance, number, ranges), partial(_draw_lines, "D / D*")
    return Study(name, title, plan, _distance, draw, _QUICK)


def _regions_study(name: str, title: str, levels: int) -> Study:
    return Study(name, title, partial(_plan_regions, levels), _distance, _draw_regions, _QUICK)


def _time_study(name: str, title: str, number: int) -> Study:
    draw = partial(_draw_lines, f"T of Strategy {number} / T of Strategy 3")
    return Study(name, title, partial(_plan_time, number), _time_ratio, draw, _QUICK)


STUDIES = (
    _distance_study("fig10", "Fig. 10: distance of Strategy 3 (rendezvous)", 3, *_CELLS),
    _distance_study("fig11", "Fig. 11: distance of Strategy 4 (hierarchical)", 4, *_CELLS),
    _distance_study("fig12", "Fig. 12: distance of Strategy 4 at r_comm 0.16", 4, 0.16),
    _distance_study(
        "fig13", "Fig. 13: distance of Strategy 5 (hierarchical, 3 levels)", 5, *_CELLS
    ),
    _regions_study("fig14", "Fig. 14: distance of Strategy 2 (regions, 2 levels)", 2),
    _regions_study("fig15", "Fig. 15: distance of Strategy 2 (regions, 3 levels)", 3),
    _time_study("fig16", "Fig. 16: total completion time of Strategy 4 against Strategy 3", 4),
    _time_study("fig17", "Fig. 17: total completion time of Strategy 5 against Strategy 3", 5),
    Study(
        "table2",
        "Table II: time spent solving assignments",
        _plan_table2,
        _solver_time,
        _draw_table2,
        _QUICK,
    ),
)
