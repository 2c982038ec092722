from enum import Enum

import pytest

from ta_core.strategies.state_machine import StateMachine, TransitionError

Door = Enum("Door", "SHUT OPEN")
Move = Enum("Move", "PUSH PULL")


def test_only_a_listed_transition_is_taken():
    door = StateMachine({Door.SHUT: {Move.PUSH: Door.OPEN}, Door.OPEN: {}}, Door.SHUT)
    with pytest.raises(TransitionError, match="PULL cannot happen in SHUT"):
        door.fire(Move.PULL)
    assert door.state is Door.SHUT
    assert door.fire(Move.PUSH) is door.state is Door.OPEN
