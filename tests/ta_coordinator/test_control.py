"""The base station's answer to every command in every state."""

from itertools import product

import pytest

pytest.importorskip("ta_interfaces.msg")

from ta_interfaces.msg import MissionState

from ta_coordinator.control import Control, ControlState
from ta_ros.operator_api import OperatorCommand

COMMANDS = ("start", "pause", "resume", "estop", "reset")
# How a state is reached, and where each of COMMANDS leads from there. "-" is a refusal.
EXPECTED = {
    "": "- - - STOPPED WAITING",
    "ready": "RUNNING - - STOPPED WAITING",
    "ready unready": "- - - STOPPED WAITING",
    "ready estop ready": "- - - STOPPED WAITING",
    "ready start unready": "RUNNING PAUSED RUNNING STOPPED PAUSED",
    "ready start pause": "- PAUSED RUNNING STOPPED PAUSED",
    "ready start estop": "- - - STOPPED PAUSED",
}


def after(events):
    control = Control()
    for event in events:
        if event in COMMANDS:
            control.execute(OperatorCommand(event))
        else:
            control.set_readiness("" if event == "ready" else "robot 1 is late")
    return control


@pytest.mark.parametrize(("events", "outcomes"), EXPECTED.items())
def test_every_command_in_every_state(events, outcomes):
    for command, outcome in zip(COMMANDS, outcomes.split(), strict=True):
        control = after(events.split())
        before = control.mission_state
        assert control.execute(OperatorCommand(command)).success == (outcome != "-"), command
        assert control.mission_state == getattr(MissionState, outcome, before), command
        assert control.resets == (command == "reset")


def test_the_table_above_reaches_every_state():
    assert {after(events.split()).state for events in EXPECTED} == set(ControlState)


@pytest.mark.parametrize("before", ["", "ready", "ready start", "ready start pause"])
def test_after_an_emergency_stop_only_a_reset_and_then_an_order_moves_the_fleet(before):
    for events in product((*COMMANDS, "ready"), repeat=4):
        if after([*before.split(), "estop", *events]).state is ControlState.RUNNING:
            assert {"start", "resume"} & set(events[events.index("reset") :])


@pytest.mark.parametrize(
    ("events", "command", "words"),
    [
        ("unready", "start", "not ready: robot 1 is late"),
        ("ready", "resume", "has not started"),
        ("ready start pause", "start", "go on with resume"),
        ("ready estop", "start", "release it with reset"),
    ],
)
def test_a_refusal_says_why(events, command, words):
    assert words in after(events.split()).execute(OperatorCommand(command)).message
