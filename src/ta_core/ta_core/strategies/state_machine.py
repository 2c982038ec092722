"""A current state, and the table of the transitions that it may take."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import Generic, TypeVar

StateT = TypeVar("StateT", bound=Enum)
EventT = TypeVar("EventT", bound=Enum)


class TransitionError(RuntimeError):
    """An event came in a state that does not list it, which is a bug in the strategy."""


class StateMachine(Generic[StateT, EventT]):
    """`transitions[state][event]` is the next state. Read `state`, and change it with `fire`."""

    def __init__(
        self, transitions: Mapping[StateT, Mapping[EventT, StateT]], start: StateT
    ) -> None:
        self.state = start
        self._transitions = transitions

    def fire(self, event: EventT) -> StateT:
        """Take the transition for `event` and return the new state, or raise `TransitionError`."""
        try:
            self.state = self._transitions[self.state][event]
        except KeyError:
            raise TransitionError(f"{event.name} cannot happen in {self.state.name}") from None
        return self.state
