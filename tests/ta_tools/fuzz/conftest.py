"""What the tests of the fuzz share."""

import pytest

from ta_core.robot.brain import Brain


@pytest.fixture
def brain(monkeypatch):
    def install(think):
        broken = type("Broken", (Brain,), {"think": think})
        monkeypatch.setattr("ta_sim.fast.load_strategy", lambda _: broken)

    return install
