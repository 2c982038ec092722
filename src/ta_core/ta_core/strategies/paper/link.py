"""Messages of any length to one neighbour, acknowledged and retried.

A message travels as numbered parts. The receiver acknowledges each, and hands the message on
once, when it is whole. The sender repeats the parts that are not acknowledged, and takes a long
silence to mean that the receiver is out of range or dead.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ta_core.model.mission import Settings
from ta_core.model.packets import Packet
from ta_core.model.retries import attempts
from ta_core.robot.brain import Brain
from ta_core.strategies.multipart import Reassembler, split

_ACK = "ack"


def patience(settings: Settings) -> float:
    """Return for how long a message is retried."""
    return _tries(settings) * 2 * settings.hop


def _tries(settings: Settings) -> int:
    return max(
        20, attempts(settings.loss, 1e-12)
    )  # 20 covers a radio that is worse than `loss` says


@dataclass
class Letter:
    """A message that was posted."""

    unacknowledged: dict[int, Packet]
    tries: int
    retry_at: float = -math.inf
    failed: bool = False

    @property
    def pending(self) -> bool:
        return bool(self.unacknowledged) and not self.failed


class Link:
    """Call `receive` at every step of the brain, as it also does the retrying."""

    def __init__(self, brain: Brain) -> None:
        self._brain = brain
        self._sequence = 0
        self._letters: dict[int, Letter] = {}
        self._incoming = Reassembler()

    def post(self, message: Packet) -> Letter:
        self._sequence += 1
        parts = split(message._replace(sequence=self._sequence), mix_tables=False)
        letter = Letter(dict(enumerate(parts)), _tries(self._brain.mission))
        self._letters[self._sequence] = letter
        self._retry(letter)
        return letter

    def receive(self, packets: Iterable[Packet]) -> list[Packet]:
        """Return the messages that are now whole, and the packets that were sent plainly."""
        arrived = []
        for packet in packets:
            if not packet.sequence:
                arrived.append(packet)
            elif packet.kind == _ACK:
                if letter := self._letters.get(packet.sequence):
                    letter.unacknowledged.pop(packet.part, None)
            elif message := self._assemble(packet):
                arrived.append(message)
        for sequence, letter in list(self._letters.items()):
            if letter.pending:
                self._retry(letter)
            else:
                del self._letters[sequence]
        return arrived

    def _assemble(self, packet: Packet) -> Packet | None:
        ack = Packet(_ACK, packet.sender, packet.level, packet.sequence, packet.part, packet.parts)
        for _ in range(
            attempts(self._brain.mission.loss, 0.01)
        ):  # the robot may be about to drive off
            self._brain.send(ack)
        return self._incoming.add(packet)

    def _retry(self, letter: Letter) -> None:
        brain = self._brain
        if not brain.due(letter.retry_at):
            return
        if not letter.tries:
            letter.failed = True
            return
        letter.tries -= 1
        for packet in letter.unacknowledged.values():
            brain.send(packet)
        letter.retry_at = brain.after(2 * brain.mission.hop)
