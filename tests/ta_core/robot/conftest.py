import pytest

from ta_core.robot.brain import Brain, Intent, Role


@pytest.fixture
def script(monkeypatch):
    """Give every robot a brain that follows `errands[robot]` and then takes its own target."""

    def install(errands=None):
        class Scripted(Brain):
            def __init__(self, robot, mission):
                super().__init__(robot, mission)
                self.errands = list((errands or {}).get(robot, ()))

            def think(self, senses):
                if self.errands and self.at(self.errands[0]):
                    del self.errands[0]
                if self.errands:
                    self.intent = Intent(Role.COURIER, self.errands[0], "is on an errand")
                elif self.robot < self.mission.target_count:
                    self.take_target(self.robot, self.mission.known_targets[self.robot])
                else:
                    self.intent = Intent(Role.SPARE, None, "is spare")

        monkeypatch.setattr("ta_sim.fast.load_strategy", lambda _: Scripted)

    return install
