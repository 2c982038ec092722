"""What all the baselines ask of a mission."""

from __future__ import annotations

from ta_core.model.mission import Mission, Settings
from ta_core.robot.brain import Brain
from ta_core.strategies.frontier import search_objection


class Baseline(Brain):
    """It searches by frontier, and at worst one robot tries every target."""

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        return search_objection(settings)

    @classmethod
    def time_limit(cls, mission: Mission) -> float:
        return 2 * super().time_limit(mission) + mission.tour_time
