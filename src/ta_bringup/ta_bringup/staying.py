"""The option `stay`, which keeps a mission open for new targets."""

from __future__ import annotations

from ta_core.model.errors import InputError
from ta_core.model.scenario import Scenario
from ta_core.strategies import fixed_targets_problem

STAY_HELP = "keep the mission open after its targets are served, until it is stopped"
_YEAR = 365 * 86_400.0


def stay_defaults(stay: bool) -> dict[str, object]:
    """Return the keys that stand in for the usual defaults."""
    return {"time_limit": _YEAR, "strategy": "adaptive"} if stay else {}


def check_stay(scenario: Scenario, stay: bool) -> None:
    """Raise InputError if the mission cannot stay open, or has nothing to do unless it does."""
    if stay and (problem := fixed_targets_problem(scenario.strategy)):
        raise InputError(f"stay waits for new targets, but {problem}")
    if not (stay or scenario.all_targets):
        raise InputError("targets: there is none; give some, add them with changes, or use stay")
