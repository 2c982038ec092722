"""Strategies by name: the built-in ones, those that other packages register, and files."""

from __future__ import annotations

import inspect
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from ta_core.model.errors import InputError
from ta_core.robot.brain import Brain
from ta_core.strategies import files

ENTRY_POINT_GROUP = "ta.strategies"

_BUILT_IN = {
    "centralized": "paper.centralized:Centralized",
    "regions": "paper.hierarchies:Regions",
    "rendezvous": "paper.hierarchies:Rendezvous",
    "hierarchical": "paper.hierarchies:Hierarchical",
    "quad": "paper.hierarchies:Quad",
    "adaptive": "adaptive:Adaptive",
    "greedy": "baselines:Greedy",
    "cbaa": "baselines:Cbaa",
    "cbba": "baselines:Cbba",
}


@cache
def _registered() -> dict[str, EntryPoint]:
    found = {
        name: EntryPoint(name, f"{__name__}.{value}", ENTRY_POINT_GROUP)
        for name, value in _BUILT_IN.items()
    }
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        found.setdefault(entry.name, entry)
    return found


def strategy_names() -> list[str]:
    return [*_registered(), *files.allowed()]


def load_strategy(name: str) -> type[Brain]:
    """Return the `Brain` subclass that is registered as `name`, or that is in an allowed file."""
    if not files.names_a_file(name):
        return _load_registered(name)
    if not (isinstance(strategy := files.load(name), type) and issubclass(strategy, Brain)):
        raise InputError(f"{name} is not a subclass of ta_core.Brain")
    if inspect.isabstract(strategy):
        raise InputError(f"{name} needs the method think")
    return strategy


@cache
def _load_registered(name: str) -> type[Brain]:
    entry = _registered().get(name)
    if entry is None:
        raise InputError(f"unknown strategy {name!r}; choose from {', '.join(_registered())}")
    try:
        strategy = entry.load()
    except Exception as error:  # a plug-in's import can raise anything
        raise InputError(f"strategy {name!r} ({entry.value}) does not load: {error!r}") from error
    if not (isinstance(strategy, type) and issubclass(strategy, Brain)):
        raise InputError(f"strategy {name!r} ({entry.value}) is not a subclass of ta_core.Brain")
    return strategy


def fixed_targets_problem(name: str) -> str | None:
    """Return why a strategy cannot visit targets or follow changes, if it cannot."""
    if load_strategy(name).follows_changes:
        return None
    return (
        f"strategy {name} sends each robot to one target of a fixed list; "
        "use adaptive, greedy or cbba"
    )
